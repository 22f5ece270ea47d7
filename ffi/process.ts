// This process: what it started with, its session and its limits.

import type { Bytes } from "../lib/text/bytes.ts";
import { ARCHITECTURE } from "./architecture.ts";
import { addressOf, checked, cString, declare, pinnedBuffer, readString } from "./libc.ts";

export const Process = {
  RLIMIT_NOFILE: 7,
  PRIO_PROCESS: 0,
  PR_SET_NAME: 15,
  PR_SET_PDEATHSIG: 1,
  CLOSE_RANGE_CLOEXEC: 4,
} as const;

export const RLIMIT = { size: 16, rlim_cur: 0, rlim_max: 8 } as const;

/** Collecting a larger heap would take long enough to delay the echo of a key. */
const LARGEST_COLLECTED_HEAP = 32 * 1024 * 1024;

const c = {
  getpriority: declare("getpriority", ["int", "int"], "int"),
  getsid: declare("getsid", ["int"], "int"),
  setsid: declare("setsid", [], "int"),
  getpgid: declare("getpgid", ["int"], "int"),
  setpgid: declare("setpgid", ["int", "int"], "int"),
  prctl: declare("prctl", ["int", "bytes"], "int"),
  mallocTrim: declare("malloc_trim", ["long"], "int"),
  getrlimit: declare("getrlimit", ["int", "bytes"], "int"),
  setrlimit: declare("setrlimit", ["int", "bytes"], "int"),
  closeRange: declare("syscall", ["long", "long", "long", "long"], "long"),
};

/** `argv[0]`, which Deno does not pass on. */
export function invocationName(): Bytes {
  return readString(pointerAt(addressOf("program_invocation_name")));
}

/** The short name that `ps` shows. */
export function setProcessName(name: Bytes): void {
  c.prctl(Process.PR_SET_NAME, cString(name));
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

/** The pid of the leader of a process's session; by default, of ours. */
export function sessionId(pid = 0): number {
  return c.getsid(pid);
}

/** setsid. It fails, and this returns false, if we lead a process group. */
export function startSession(): boolean {
  return c.setsid() !== -1;
}

export function processGroup(pid = 0): number {
  return c.getpgid(pid);
}

export function joinGroup(group: number): void {
  c.setpgid(0, group);
}

export function niceness(): number {
  return c.getpriority(Process.PRIO_PROCESS, 0);
}

/** A `struct rlimit` for this many open files, or as near as the hard limit allows. */
export function fileLimit(most: number): DataView {
  const limit = new DataView(pinnedBuffer(RLIMIT.size).buffer);
  checked(c.getrlimit(Process.RLIMIT_NOFILE, limit));
  const hard = limit.getBigUint64(RLIMIT.rlim_max, true);
  limit.setBigUint64(RLIMIT.rlim_cur, most < hard ? BigInt(most) : hard, true);
  return limit;
}

export function raiseFileLimit(): void {
  c.setrlimit(Process.RLIMIT_NOFILE, fileLimit(Infinity));
}

/**
 * V8 starts a collection only when it allocates, so an idle process has to ask for one. The second
 * pass compacts what the first has freed.
 */
export function collectGarbage(): void {
  const { gc } = globalThis as { gc?: () => void };
  for (let pass = 0; pass < 2 && Deno.memoryUsage().heapUsed < LARGEST_COLLECTED_HEAP; pass++) {
    gc?.();
  }
}

/** Gives the kernel back the pages that malloc is keeping for reuse. */
export function releaseFreeMemory(): void {
  c.mallocTrim(0);
}

/** False on a kernel older than 5.11. */
export function closeOnExecFrom(first: number): boolean {
  const { SYS_close_range } = ARCHITECTURE.Syscall;
  return c.closeRange(SYS_close_range, first, 0xffffffff, Process.CLOSE_RANGE_CLOEXEC) ===
    0;
}
