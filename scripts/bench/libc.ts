// The calls that the benchmark makes. They are its own, and not getty's wrappers, so that a change
// to getty cannot change how it is measured.

import { checked, cString, cStringArray, declare, readString } from "../../ffi/libc.ts";
import { type Bytes, fromArray, fromText, toArray } from "../../lib/text/bytes.ts";
import { TaskFailure } from "../task.ts";

const c = {
  open: declare("open", ["bytes", "int"], "int"),
  close: declare("close", ["int"], "int"),
  read: declare("read", ["int", "bytes", "long"], "long"),
  write: declare("write", ["int", "bytes", "long"], "long"),
  poll: declare("poll", ["bytes", "long", "int"], "int"),
  unlockpt: declare("unlockpt", ["int"], "int"),
  ptsname: declare("ptsname", ["int"], "pointer"),
  spawn: declare("posix_spawn", ["bytes", "bytes", "bytes", "bytes", "bytes", "bytes"], "int"),
  setFlags: declare("posix_spawnattr_setflags", ["bytes", "int"], "int"),
  addOpen: declare(
    "posix_spawn_file_actions_addopen",
    ["bytes", "int", "bytes", "int", "int"],
    "int",
  ),
  kill: declare("kill", ["int", "int"], "int"),
  waitpid: declare("waitpid", ["int", "bytes", "int"], "int"),
};

const [O_RDWR, O_RDWR_NOCTTY_NONBLOCK_CLOEXEC] = [2, 0o2004402];
const [POLLIN, POSIX_SPAWN_SETSID, SIGKILL] = [1, 0x80, 9];

const buffer = new Uint8Array(16 * 1024);

// In glibc, both structures are initialized by filling them with zeros.
const [attributes, actions] = [new Uint8Array(512), new Uint8Array(512)];
c.setFlags(attributes, POSIX_SPAWN_SETSID);
for (const fd of [0, 1, 2]) c.addOpen(actions, fd, cString("/dev/null"), O_RDWR, 0);

export const close = c.close;

export function openTerminal(path: Bytes): number {
  return checked(c.open(cString(path), O_RDWR_NOCTTY_NONBLOCK_CLOEXEC));
}

export function openPseudoTerminal(): { master: number; path: Bytes } {
  const master = openTerminal("/dev/ptmx");
  checked(c.unlockpt(master));
  return { master, path: readString(c.ptsname(master)) };
}

/** Whatever is waiting. A master cannot be read for a moment while a getty reopens the line. */
export function read(fd: number): Bytes {
  return fromArray(buffer.subarray(0, Math.max(c.read(fd, buffer, buffer.length), 0)));
}

/** Drops what does not fit. */
export function write(fd: number, bytes: Bytes): void {
  c.write(fd, toArray(bytes), bytes.length);
}

/** Blocks until some of the descriptors can be read, or for `ms`. Says of each whether it can. */
export function poll(fds: readonly number[], ms: number): boolean[] {
  // A `struct pollfd` is two words. The upper half of the second is `revents`.
  const set = Int32Array.from(fds.flatMap((fd) => [fd, POLLIN]));
  c.poll(set, fds.length, ms);
  return fds.map((_, index) => set[2 * index + 1] >> 16 !== 0);
}

export function pause(ms: number): void {
  poll([], ms);
}

/** Starts a program as init would: in a new session, on /dev/null. Returns its pid. */
export function spawn(path: string, { argv, env }: { argv: Bytes[]; env: Bytes[] }): number {
  const pid = new Int32Array(1);
  const [words, variables] = [cStringArray(argv), cStringArray(env)];
  const error = c.spawn(pid, cString(fromText(path)), actions, attributes, words, variables);
  if (error !== 0) throw new TaskFailure(`Cannot start ${path}: error ${error}`);
  return pid[0];
}

export function killAndReap(pids: readonly number[]): void {
  for (const pid of pids) c.kill(-pid, SIGKILL);
  for (const pid of pids) c.waitpid(pid, null, 0);
}
