// Which of the machine's addresses a banner shows.

import type { Bytes } from "../text/bytes.ts";
import type { Facts, InterfaceAddress } from "./facts.ts";

type Addresses = readonly InterfaceAddress[];

/** Of that interface; or of the first that leads outside; or else of the host's name. */
export function oneAddress(wanted: { family: 4 | 6; device: Bytes | null }, facts: Facts): Bytes {
  const { family, device } = wanted;
  const found = facts.addresses().find((address) =>
    address.family === family &&
    (device === null ? leadsOutside(address) : address.device === device)
  );
  if (found !== undefined || device !== null) return found?.text ?? "";
  return facts.lookUp(facts.kernel().host, family) ?? "";
}

/** Where a remote login may reach us. Link-local addresses count only for want of others. */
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

function withZone(address: InterfaceAddress): Bytes {
  const needsZone = address.family === 6 && isLinkLocal(address);
  return needsZone ? `${address.text}%${address.device}` : address.text;
}
