// The machine's addresses, and a netlink socket that reports their changes.

import type { Bytes } from "../lib/text/bytes.ts";
import { close } from "./descriptors.ts";
import { checked, declare, errno, readString, stringIn, SystemError } from "./libc.ts";

export const Family = { AF_UNSPEC: 0, AF_INET: 2, AF_INET6: 10, AF_NETLINK: 16 } as const;

export const Interface = { IFF_UP: 0x1, IFF_LOOPBACK: 0x8, IFF_RUNNING: 0x40 } as const;

export const Netlink = {
  SOCK_RAW: 3,
  SOCK_NONBLOCK: 0o4000,
  SOCK_CLOEXEC: 0o2000000,
  NETLINK_ROUTE: 0,
  RTMGRP_LINK: 0x1,
  RTMGRP_IPV4_IFADDR: 0x10,
  RTMGRP_IPV6_IFADDR: 0x100,
} as const;

export const IFADDRS = { ifa_next: 0, ifa_name: 8, ifa_flags: 16, ifa_addr: 24 } as const;

export const SOCKADDR_IN = { sin_family: 0, sin_addr: 4 } as const;

export const SOCKADDR_IN6 = { sin6_addr: 8 } as const;

export const SOCKADDR_NL = { size: 12, nl_family: 0, nl_groups: 8 } as const;

const c = {
  getifaddrs: declare("getifaddrs", ["bytes"], "int"),
  freeifaddrs: declare("freeifaddrs", ["pointer"], "int"),
  inetNtop: declare("inet_ntop", ["int", "pointer", "bytes", "int"], "pointer"),
  socket: declare("socket", ["int", "int", "int"], "int"),
  bind: declare("bind", ["int", "bytes", "int"], "int"),
};

interface Address {
  readonly family: 4 | 6;
  readonly text: Bytes;
}

interface DeviceAddress extends Address {
  readonly device: Bytes;
  readonly isLoopback: boolean;
  readonly isRunning: boolean;
}

const UP_AND_RUNNING = Interface.IFF_UP | Interface.IFF_RUNNING;

/** Empty if getifaddrs fails. */
export function interfaceAddresses(): DeviceAddress[] {
  const head = new BigUint64Array(1);
  if (c.getifaddrs(head) === -1) return [];
  const first = Deno.UnsafePointer.create(head[0]);
  const addresses: DeviceAddress[] = [];
  for (let entry = first; entry !== null;) {
    const fields = new Deno.UnsafePointerView(entry);
    const address = readAddress(fields.getPointer(IFADDRS.ifa_addr));
    const flags = fields.getUint32(IFADDRS.ifa_flags);
    if (address !== null) {
      addresses.push({
        ...address,
        device: readString(fields.getPointer(IFADDRS.ifa_name)),
        isLoopback: (flags & Interface.IFF_LOOPBACK) !== 0,
        isRunning: (flags & UP_AND_RUNNING) === UP_AND_RUNNING,
      });
    }
    entry = fields.getPointer(IFADDRS.ifa_next);
  }
  c.freeifaddrs(first);
  return addresses;
}

/** Reads a `struct sockaddr`; null unless it holds an Internet address. */
export function readAddress(sockaddr: Deno.PointerValue): Address | null {
  if (sockaddr === null) return null;
  const family = new Deno.UnsafePointerView(sockaddr).getUint16(SOCKADDR_IN.sin_family);
  if (family !== Family.AF_INET && family !== Family.AF_INET6) return null;
  const offset = family === Family.AF_INET ? SOCKADDR_IN.sin_addr : SOCKADDR_IN6.sin6_addr;
  const text = new Uint8Array(64);
  c.inetNtop(family, Deno.UnsafePointer.offset(sockaddr, offset), text, text.length);
  return { family: family === Family.AF_INET ? 4 : 6, text: stringIn(text) };
}

/** A descriptor that becomes readable when an address or a link changes. */
export function openAddressNews(): number {
  const type = Netlink.SOCK_RAW | Netlink.SOCK_NONBLOCK | Netlink.SOCK_CLOEXEC;
  const fd = checked(c.socket(Family.AF_NETLINK, type, Netlink.NETLINK_ROUTE));
  const groups = Netlink.RTMGRP_LINK | Netlink.RTMGRP_IPV4_IFADDR | Netlink.RTMGRP_IPV6_IFADDR;
  const address = new DataView(new ArrayBuffer(SOCKADDR_NL.size));
  address.setUint16(SOCKADDR_NL.nl_family, Family.AF_NETLINK, true);
  address.setUint32(SOCKADDR_NL.nl_groups, groups, true);
  if (c.bind(fd, address, SOCKADDR_NL.size) === 0) return fd;
  const error = new SystemError(errno());
  close(fd);
  throw error;
}
