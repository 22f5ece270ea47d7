// This process: what it started with, and what the next program will inherit from it.

import type { Bytes } from "../lib/text/bytes.ts";
import {
  addressOf,
  checked,
  cString,
  cStringArray,
  declare,
  errno,
  readString,
  SystemError,
} from "./libc.ts";

export const Process = {
  RLIMIT_NOFILE: 7,
  PRIO_PROCESS: 0,
  SYS_close_range: 436,
  CLOSE_RANGE_CLOEXEC: 4,
} as const;

export const RLIMIT = { size: 16, rlim_cur: 0, rlim_max: 8 } as const;

export const GROUP = { gr_gid: 16 } as const;

const c = {
  execve: declare("execve", ["bytes", "bytes", "bytes"], "int"),
  chroot: declare("chroot", ["bytes"], "int"),
  chdir: declare("chdir", ["bytes"], "int"),
  fchdir: declare("fchdir", ["int"], "int"),
  getpriority: declare("getpriority", ["int", "int"], "int"),
  setpriority: declare("setpriority", ["int", "int", "int"], "int"),
  getrlimit: declare("getrlimit", ["int", "bytes"], "int"),
  setrlimit: declare("setrlimit", ["int", "bytes"], "int"),
  closeRange: declare("syscall", ["long", "long", "long", "long"], "long"),
  getgrnam: declare("getgrnam", ["bytes"], "pointer"),
};

/** `argv[0]`, which Deno does not pass on. */
export function invocationName(): Bytes {
  return readString(pointerAt(addressOf("program_invocation_name")));
}

export function currentEnvironment(): Bytes[] {
  const items: Bytes[] = [];
  const list = pointerAt(addressOf("environ"));
  for (let item = pointerAt(list); item !== null; item = pointerAt(list, items.length)) {
    items.push(readString(item));
  }
  return items;
}

function pointerAt(array: Deno.PointerValue, index = 0): Deno.PointerValue {
  return array === null ? null : new Deno.UnsafePointerView(array).getPointer(index * 8);
}

export interface Program {
  readonly path: Bytes;
  readonly argv: readonly Bytes[];
  readonly environment: readonly Bytes[];
}

export function execute({ path, argv, environment }: Program): never {
  c.execve(cString(path), cStringArray(argv), cStringArray(environment));
  throw new SystemError(errno());
}

export function changeRoot(path: Bytes): void {
  checked(c.chroot(cString(path)));
}

/** To a path, or to the directory that a descriptor is open on. */
export function changeDirectory(directory: Bytes | number): void {
  checked(typeof directory === "number" ? c.fchdir(directory) : c.chdir(cString(directory)));
}

/** Makes a process this much nicer than we are. */
export function addNiceness(pid: number, amount: number): void {
  checked(
    c.setpriority(Process.PRIO_PROCESS, pid, c.getpriority(Process.PRIO_PROCESS, 0) + amount),
  );
}

/** Sets the soft limit on open files, or as near as the hard limit allows. */
export function setFileLimit(most: number): void {
  const limit = new DataView(new ArrayBuffer(RLIMIT.size));
  checked(c.getrlimit(Process.RLIMIT_NOFILE, limit));
  const hard = limit.getBigUint64(RLIMIT.rlim_max, true);
  limit.setBigUint64(RLIMIT.rlim_cur, most < hard ? BigInt(most) : hard, true);
  c.setrlimit(Process.RLIMIT_NOFILE, limit);
}

/** False on a kernel older than 5.11. */
export function closeOnExecFrom(first: number): boolean {
  return c.closeRange(Process.SYS_close_range, first, 0xffffffff, Process.CLOSE_RANGE_CLOEXEC) ===
    0;
}

export function groupId(name: Bytes): number | null {
  const group = c.getgrnam(cString(name));
  return group === null ? null : new Deno.UnsafePointerView(group).getUint32(GROUP.gr_gid);
}
