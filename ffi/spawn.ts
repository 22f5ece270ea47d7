// Starting a program, and learning of its end. The runtime has threads, so it must not fork: the
// steps before exec are a list of calls, which runs in this process or in a child.

import type { Bytes } from "../lib/text/bytes.ts";
import type { SystemCall } from "./calls.ts";
import { close } from "./descriptors.ts";
import { checked, cString, cStringArray, declare, pinnedCopy } from "./libc.ts";
import { fileLimit, niceness, Process } from "./process.ts";

export const Spawn = { WNOHANG: 1, SYS_pidfd_open: 434, SYS_pidfd_getfd: 438 } as const;

const c = {
  waitpid: declare("waitpid", ["int", "bytes", "int"], "int"),
  syscall: declare("syscall", ["long", "long", "long", "long"], "long"),
};

export interface Program {
  readonly path: Bytes;
  readonly argv: readonly Bytes[];
  readonly environment: readonly Bytes[];
}

export function startSessionCall(): SystemCall {
  return { name: "SYS_setsid", args: [] };
}

/** The process that makes this call gets the signal when its parent ends. */
export function parentDeathCall(signal: number): SystemCall {
  return { name: "SYS_prctl", args: [Process.PR_SET_PDEATHSIG, signal] };
}

export function executeCall({ path, argv, environment }: Program): SystemCall {
  const args = [pinnedCopy(cString(path)), cStringArray(argv), cStringArray(environment)];
  return { name: "SYS_execve", args };
}

export function changeRootCall(path: Bytes): SystemCall {
  return { name: "SYS_chroot", args: [pinnedCopy(cString(path))] };
}

export function changeDirectoryCall(path: Bytes): SystemCall {
  return { name: "SYS_chdir", args: [pinnedCopy(cString(path))] };
}

/** Sets the niceness of the process that makes this call to ours plus `amount`. */
export function nicenessCall(amount: number): SystemCall {
  return { name: "SYS_setpriority", args: [Process.PRIO_PROCESS, 0, niceness() + amount] };
}

export function fileLimitCall(most: number): SystemCall {
  return { name: "SYS_prlimit64", args: [0, Process.RLIMIT_NOFILE, fileLimit(most), 0] };
}

/** A child's wait status, which is 0 for success; or null while it runs. */
export function reap(pid: number, { wait = false } = {}): number | null {
  const status = new Int32Array(1);
  return checked(c.waitpid(pid, status, wait ? 0 : Spawn.WNOHANG)) === 0 ? null : status[0];
}

/** A descriptor that is readable once the process has ended. Null on a kernel older than 5.3. */
export function exitDescriptor(pid: number): number | null {
  const fd = c.syscall(Spawn.SYS_pidfd_open, pid, 0, 0);
  return fd === -1 ? null : fd;
}

/** A copy of another process's descriptor. Null before Linux 5.6, or without CAP_SYS_PTRACE. */
export function borrowDescriptor(pid: number, fd: number): number | null {
  const process = exitDescriptor(pid);
  if (process === null) return null;
  const copy = c.syscall(Spawn.SYS_pidfd_getfd, process, fd, 0);
  close(process);
  return copy === -1 ? null : copy;
}

/** setuid comes last, since only root may call setgroups and setgid. */
export function becomeUserCalls(
  { uid, gid, groups }: { uid: number; gid: number; groups: readonly number[] },
): SystemCall[] {
  const list = pinnedCopy(new Uint8Array(Uint32Array.from(groups).buffer));
  return [
    { name: "SYS_setgroups", args: [groups.length, list] },
    { name: "SYS_setgid", args: [gid] },
    { name: "SYS_setuid", args: [uid] },
  ];
}
