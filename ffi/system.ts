import type { Bytes } from "../lib/text/bytes.ts";
import { declare, stringIn } from "./libc.ts";

export const UTSNAME = {
  size: 390,
  sysname: 0,
  nodename: 65,
  release: 130,
  version: 195,
  machine: 260,
  domainname: 325,
} as const;

const uname = declare("uname", ["bytes"], "int");

export function kernelNames(): Record<
  "system" | "host" | "release" | "version" | "machine" | "domain",
  Bytes
> {
  const names = new Uint8Array(UTSNAME.size);
  uname(names);
  const field = (offset: number): Bytes => stringIn(names.subarray(offset));
  return {
    system: field(UTSNAME.sysname),
    host: field(UTSNAME.nodename),
    release: field(UTSNAME.release),
    version: field(UTSNAME.version),
    machine: field(UTSNAME.machine),
    domain: field(UTSNAME.domainname),
  };
}
