import { type Bytes, fromArray } from "../lib/text/bytes.ts";
import type { SystemCall } from "./calls.ts";
import { cArgument, checked, cString, declare, Errno, errno, pinnedCopy } from "./libc.ts";

export const Open = {
  O_RDONLY: 0o0,
  O_WRONLY: 0o1,
  O_RDWR: 0o2,
  O_CREAT: 0o100,
  O_EXCL: 0o200,
  O_NOCTTY: 0o400,
  O_TRUNC: 0o1000,
  O_NONBLOCK: 0o4000,
  O_CLOEXEC: 0o2000000,
  AT_FDCWD: -100,
} as const;

export const Fcntl = { F_SETFD: 2, F_GETFL: 3, F_SETFL: 4, FD_CLOEXEC: 1 } as const;

// Byte counts are declared `int`, not `long`. None reaches 2 GiB, and for a 64-bit result Deno
// compiles an extra wrapper at each start.
const c = {
  open: declare("open", ["bytes", "int", "int"], "int"),
  lseek: declare("lseek", ["int", "long", "int"], "long"),
  close: declare("close", ["int"], "int"),
  read: declare("read", ["int", "bytes", "long"], "int"),
  write: declare("write", ["int", "bytes", "long"], "int"),
  pread: declare("pread", ["int", "bytes", "long", "long"], "int"),
  pwrite: declare("pwrite", ["int", "bytes", "long", "long"], "int"),
  pipe2: declare("pipe2", ["bytes", "int"], "int"),
  eventfd: declare("eventfd", ["int", "int"], "int"),
  fcntl: declare("fcntl", ["int", "int", "int"], "int"),
};

const ACCESS_MODES = 0o3;
const scratch = new Uint8Array(16 * 1024);

/** Always adds O_CLOEXEC and O_NOCTTY. */
export function open(path: Bytes, flags: number, mode = 0): number {
  return checked(c.open(cArgument(path), flags | Open.O_CLOEXEC | Open.O_NOCTTY, mode));
}

export function close(fd: number): void {
  c.close(fd);
}

export function openCall(path: Bytes, flags: number): SystemCall {
  const args = [Open.AT_FDCWD, pinnedCopy(cString(path)), flags | Open.O_CLOEXEC | Open.O_NOCTTY];
  return { name: "SYS_openat", args };
}

export function closeCall(fd: number): SystemCall {
  return { name: "SYS_close", args: [fd] };
}

/** Closes every descriptor from `first` to `last`. It fails on a kernel older than 5.9. */
export function closeRangeCall(first: number, last: number): SystemCall {
  return { name: "SYS_close_range", args: [first, last, 0] };
}

/** The end to read from, and the end to write to. */
export function openPipe(): [number, number] {
  const ends = new Int32Array(2);
  checked(c.pipe2(ends, Open.O_CLOEXEC | Open.O_NONBLOCK));
  return [ends[0], ends[1]];
}

/** An eventfd. It is readable from when `signalEventCall` has run until it is next read. */
export function openEvent(): number {
  return checked(c.eventfd(0, Open.O_CLOEXEC | Open.O_NONBLOCK));
}

const ONE = pinnedCopy(Uint8Array.of(1, 0, 0, 0, 0, 0, 0, 0));

export function signalEventCall(fd: number): SystemCall {
  return { name: "SYS_write", args: [fd, ONE, ONE.length] };
}

/** Up to `most` bytes: none at the end of the file, and null if reading would have to wait. */
export function read(fd: number, most: number = scratch.length): Bytes | null {
  const count = c.read(fd, scratch, Math.min(most, scratch.length));
  if (count === 1) return String.fromCharCode(scratch[0]);
  return mustWait(count) ? null : fromArray(scratch.subarray(0, checked(count)));
}

/** How many bytes were taken; 0 if writing would have to wait. */
export function write(fd: number, bytes: Bytes): number {
  const length = Math.min(bytes.length, scratch.length);
  for (let index = 0; index < length; index++) scratch[index] = bytes.charCodeAt(index);
  const count = c.write(fd, scratch, length);
  return mustWait(count) ? 0 : checked(count);
}

export function writeByte(fd: number, byte: number): boolean {
  scratch[0] = byte;
  return c.write(fd, scratch, 1) === 1;
}

function mustWait(result: number): boolean {
  return result === -1 && (errno() === Errno.EAGAIN || errno() === Errno.EINTR);
}

/** Returns how many bytes were read. */
export function readAt(fd: number, buffer: Uint8Array, offset: number): number {
  return checked(c.pread(fd, buffer, buffer.length, offset));
}

/** Writes all the bytes. After a short write, the next pwrite fails and gives the errno. */
export function writeAt(fd: number, bytes: Uint8Array, offset: number): void {
  const count = checked(c.pwrite(fd, bytes, bytes.length, offset));
  if (count < bytes.length) writeAt(fd, bytes.subarray(count), offset + count);
}

/** Makes `target` a copy of `fd` that survives exec. */
export function duplicateCall(fd: number, target: number): SystemCall {
  return fd === target
    ? { name: "SYS_fcntl", args: [fd, Fcntl.F_SETFD, 0] }
    : { name: "SYS_dup3", args: [fd, target, 0] };
}

export function setCloseOnExec(fd: number, closes: boolean): void {
  c.fcntl(fd, Fcntl.F_SETFD, closes ? Fcntl.FD_CLOEXEC : 0);
}

/** O_NONBLOCK is shared by every copy of the descriptor, in other processes too. */
export function setBlocking(fd: number, blocking: boolean): void {
  const flags = checked(c.fcntl(fd, Fcntl.F_GETFL, 0)) & ~Open.O_NONBLOCK;
  checked(c.fcntl(fd, Fcntl.F_SETFL, blocking ? flags : flags | Open.O_NONBLOCK));
}

export function isReadWrite(fd: number): boolean {
  return (checked(c.fcntl(fd, Fcntl.F_GETFL, 0)) & ACCESS_MODES) === Open.O_RDWR;
}

export const Seek = { SEEK_END: 2 } as const;

export function skipToEnd(fd: number): void {
  c.lseek(fd, 0, Seek.SEEK_END);
}
