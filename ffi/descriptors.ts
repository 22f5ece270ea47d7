import { type Bytes, fromArray, toArray } from "../lib/text/bytes.ts";
import { checked, cString, declare, Errno, errno } from "./libc.ts";

export const Open = {
  O_RDONLY: 0o0,
  O_WRONLY: 0o1,
  O_RDWR: 0o2,
  O_CREAT: 0o100,
  O_NOCTTY: 0o400,
  O_NONBLOCK: 0o4000,
  O_CLOEXEC: 0o2000000,
} as const;

export const Fcntl = { F_SETFD: 2, F_GETFL: 3, F_SETFL: 4, FD_CLOEXEC: 1 } as const;

const c = {
  open: declare("open", ["bytes", "int", "int"], "int"),
  close: declare("close", ["int"], "int"),
  read: declare("read", ["int", "bytes", "long"], "long"),
  write: declare("write", ["int", "bytes", "long"], "long"),
  lseek: declare("lseek", ["int", "long", "int"], "long"),
  dup2: declare("dup2", ["int", "int"], "int"),
  fcntl: declare("fcntl", ["int", "int", "int"], "int"),
};

const ACCESS_MODES = 0o3;
const scratch = new Uint8Array(16 * 1024);

/** Every descriptor closes on exec, and no terminal becomes ours by being opened. */
export function open(path: Bytes, flags: number, mode = 0): number {
  return checked(c.open(cString(path), flags | Open.O_CLOEXEC | Open.O_NOCTTY, mode));
}

export function close(fd: number): void {
  c.close(fd);
}

/** Up to `most` bytes: none at the end of the file, and null if reading would have to wait. */
export function read(fd: number, most: number = scratch.length): Bytes | null {
  const count = c.read(fd, scratch, Math.min(most, scratch.length));
  if (count === 1) return String.fromCharCode(scratch[0]);
  return mustWait(count) ? null : fromArray(scratch.subarray(0, checked(count)));
}

/** How many bytes were taken; 0 if writing would have to wait. */
export function write(fd: number, bytes: Bytes): number {
  const buffer = toArray(bytes.slice(0, scratch.length));
  const count = c.write(fd, buffer, buffer.length);
  return mustWait(count) ? 0 : checked(count);
}

function mustWait(result: number): boolean {
  return result === -1 && (errno() === Errno.EAGAIN || errno() === Errno.EINTR);
}

export function rewind(fd: number): void {
  checked(c.lseek(fd, 0, 0));
}

/** Makes `target` a copy of `fd` that survives exec. */
export function duplicate(fd: number, target: number): void {
  checked(fd === target ? c.fcntl(fd, Fcntl.F_SETFD, 0) : c.dup2(fd, target));
}

export function closeOnExec(fd: number): void {
  c.fcntl(fd, Fcntl.F_SETFD, Fcntl.FD_CLOEXEC);
}

/** This changes every copy of the descriptor, in other processes too. */
export function setBlocking(fd: number, blocking: boolean): void {
  const flags = checked(c.fcntl(fd, Fcntl.F_GETFL, 0)) & ~Open.O_NONBLOCK;
  checked(c.fcntl(fd, Fcntl.F_SETFL, blocking ? flags : flags | Open.O_NONBLOCK));
}

export function isReadWrite(fd: number): boolean {
  return (checked(c.fcntl(fd, Fcntl.F_GETFL, 0)) & ACCESS_MODES) === Open.O_RDWR;
}
