// Which of the machine's addresses a banner shows.

import type { Bytes } from "../text/bytes.ts";
import type { Facts, InterfaceAddress } from "./facts.ts";

type Addresses = readonly InterfaceAddress[];

/**
 * The address of widest scope on `device`, or on any running interface but loopback. Without a
 * device, the last resort is a DNS lookup of the host's name.
 */
export function oneAddress(wanted: { family: 4 | 6; device: Bytes | null }, facts: Facts): Bytes {
  const { family, device } = wanted;
  const [found] = facts.addresses().filter((address) =>
    address.family === family &&
    (device === null ? leadsOutside(address) : address.device === device)
  ).sort((a, b) => scopeOf(b) - scopeOf(a));
  if (found !== undefined || device !== null) return found?.text ?? "";
  return facts.lookUp(facts.kernel().host, family) ?? "";
}

/** The addresses for a remote login. Link-local ones show only if an interface has no others. */
export function bestAddresses(addresses: Addresses): Bytes {
  return listing(addresses.filter(leadsOutside), (own) => {
    const routed = own.filter((address) => !isLinkLocal(address));
    return routed.length > 0 ? routed : own;
  });
}

export function allAddresses(addresses: Addresses): Bytes {
  return listing(addresses, (own) => own);
}

/** One line for each interface. */
function listing(addresses: Addresses, choose: (own: Addresses) => Addresses): Bytes {
  const byDevice = new Map<Bytes, InterfaceAddress[]>();
  for (const address of addresses) {
    if (!byDevice.get(address.device)?.push(address)) byDevice.set(address.device, [address]);
  }
  return [...byDevice]
    .map(([device, own]) => `${device}: ${choose(own).map(withZone).join(" ")}\n`)
    .join("");
}

function leadsOutside({ isLoopback, isRunning }: InterfaceAddress): boolean {
  return isRunning && !isLoopback;
}

function isLinkLocal({ text }: InterfaceAddress): boolean {
  return /^(169\.254\.|fe[89ab].:)/.test(text);
}

/** Link-local, then IPv6's private ranges, then global. */
function scopeOf(address: InterfaceAddress): number {
  return isLinkLocal(address) ? 0 : /^(f[cd]..|fe[c-f].):/.test(address.text) ? 1 : 2;
}

function withZone(address: InterfaceAddress): Bytes {
  const needsZone = address.family === 6 && isLinkLocal(address);
  return needsZone ? `${address.text}%${address.device}` : address.text;
}
