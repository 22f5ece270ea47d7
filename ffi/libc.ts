// All calls into libc are declared through this file. Each function is looked up on its first call,
// so importing this folder loads nothing, and a login looks up only the symbols that it uses.

import { type Bytes, fromArray, toArray } from "../lib/text/bytes.ts";

/** `long` is any 64-bit integer, `bytes` a buffer of ours, and `pointer` an address from libc. */
type CType = "int" | "long" | "bytes" | "pointer";

const NATIVE_TYPES = { int: "i32", long: "i64", bytes: "buffer", pointer: "pointer" } as const;

type Argument<T> = T extends "bytes" ? ArrayBufferView | null
  : T extends "pointer" ? Deno.PointerValue
  : number;
type Arguments<P> = { -readonly [K in keyof P]: Argument<P[K]> };
type Returned<T> = T extends "pointer" ? Deno.PointerValue : number;
type NativeFunction = (...values: unknown[]) => unknown;

export const Errno = {
  EPERM: 1,
  ENOENT: 2,
  ESRCH: 3,
  EINTR: 4,
  EIO: 5,
  ENXIO: 6,
  EBADF: 9,
  EAGAIN: 11,
  ENOMEM: 12,
  EACCES: 13,
  EEXIST: 17,
  ENODEV: 19,
  ENOTDIR: 20,
  EINVAL: 22,
  ENFILE: 23,
  EMFILE: 24,
  ENOSPC: 28,
  EROFS: 30,
  EPIPE: 32,
  ENAMETOOLONG: 36,
  ELOOP: 40,
} as const;

/** A failed call. The message is libc's own text for the error number. */
export class SystemError extends Error {
  constructor(readonly errno: number) {
    super(readString(strerror(errno)));
  }
}

export const DL_INFO = { size: 32, dli_fname: 0 } as const;

let libc: { readonly path: string; readonly errnoCell: Int32Array } | undefined;
let savedErrno = 0;

/** Declares a function of libc. A variadic one is declared once for each list of types. */
export function declare<const P extends readonly CType[], R extends Exclude<CType, "bytes">>(
  name: string,
  parameters: P,
  result: R,
): (...values: Arguments<P>) => Returned<R> {
  let call: NativeFunction | undefined;
  return (...values: unknown[]): Returned<R> => {
    call ??= bind(name, parameters, result);
    const { errnoCell } = libc!;
    const value = call(...values);
    // The runtime overwrites errno as soon as it allocates, so this must be the next statement.
    savedErrno = errnoCell[0];
    // A 64-bit result is a bigint, or on Deno 1 a number when it is small.
    return (result === "long" ? Number(value) : value) as Returned<R>;
  };
}

function bind(name: string, parameters: readonly CType[], result: CType): NativeFunction {
  const signature = {
    name,
    parameters: parameters.map((type) => NATIVE_TYPES[type]),
    result: NATIVE_TYPES[result],
    // Turns off Deno 1's fast calls, which take a page of machine code for each function.
    callback: true,
  };
  return Deno.dlopen((libc ??= findLibc()).path, { call: signature }).symbols
    .call as NativeFunction;
}

/**
 * Finds libc's full path. Given a bare name, `Deno.dlopen` calls getcwd, which fails once the
 * working directory is removed or lies outside a new root.
 *
 * The library that we want is the one that holds `pthread_create`: libc, or before glibc 2.34
 * libpthread. `dlsym` also searches what a library depends on, so it finds all of libc in both.
 */
function findLibc(): NonNullable<typeof libc> {
  // Later versions of glibc keep these two files, as empty libraries that depend on libc.
  const { dladdr } = Deno.dlopen("libdl.so.2", {
    dladdr: { parameters: ["pointer", "buffer"], result: "i32" },
  }).symbols;
  const { symbols } = Deno.dlopen("libpthread.so.0", {
    errnoLocation: { name: "__errno_location", parameters: [], result: "pointer" },
    createThread: { name: "pthread_create", type: "pointer" },
  });
  const info = new BigUint64Array(DL_INFO.size / 8);
  dladdr(symbols.createThread, info);
  const name = Deno.UnsafePointer.create(info[DL_INFO.dli_fname / 8])!;
  return {
    path: Deno.UnsafePointerView.getCString(name),
    errnoCell: new Int32Array(Deno.UnsafePointerView.getArrayBuffer(symbols.errnoLocation()!, 4)),
  };
}

/** The error number that the latest call left. */
export function errno(): number {
  return savedErrno;
}

/** Passes a result through, or throws if it is the usual -1. */
export function checked(result: number): number {
  if (result === -1) throw new SystemError(savedErrno);
  return result;
}

/** The address of one of libc's symbols, or null if this libc lacks it. */
export function addressOf(name: string): Deno.PointerValue {
  const symbol = { name, type: "pointer", optional: true } as const;
  return Deno.dlopen((libc ??= findLibc()).path, { symbol }).symbols.symbol;
}

export function cString(bytes: Bytes): Uint8Array {
  return toArray(`${bytes}\0`);
}

const argument = pinnedBuffer(512);

/** Like `cString`, but in one shared buffer that the next call overwrites. For frequent calls. */
export function cArgument(bytes: Bytes): Uint8Array {
  if (bytes.length >= argument.length) return cString(bytes);
  for (let index = 0; index < bytes.length; index++) argument[index] = bytes.charCodeAt(index);
  argument[bytes.length] = 0;
  return argument;
}

/**
 * A `char *[]` ended by null. The strings are in the same buffer, so they cannot be freed first.
 */
export function cStringArray(strings: readonly Bytes[]): Uint8Array {
  let offset = (strings.length + 1) * 8;
  const text = toArray(strings.map((string) => `${string}\0`).join(""));
  const buffer = pinnedBuffer(offset + text.length);
  buffer.set(text, offset);
  const base = baseOf(buffer);
  const slots = new BigUint64Array(buffer.buffer, 0, strings.length);
  strings.forEach((string, index) => {
    slots[index] = BigInt(base + offset);
    offset += string.length + 1;
  });
  return buffer;
}

/**
 * Memory whose address never changes. V8 would put a small `new Uint8Array(n)` on its moving heap.
 */
export function pinnedBuffer(size: number): Uint8Array {
  return new Uint8Array(new ArrayBuffer(size));
}

export function pinnedCopy(bytes: Uint8Array): Uint8Array {
  const copy = pinnedBuffer(bytes.length);
  copy.set(bytes);
  return copy;
}

/** Where a pinned buffer starts. */
export function baseOf(buffer: ArrayBufferView): number {
  return addressValue(Deno.UnsafePointer.of(buffer as BufferSource));
}

/** Addresses in user space have at most 52 bits, so a number holds them exactly. */
export function addressValue(pointer: Deno.PointerValue): number {
  return Number(Deno.UnsafePointer.value(pointer));
}

/** The bytes of a C string that libc owns; nothing for a null pointer. */
export function readString(pointer: Deno.PointerValue): Bytes {
  const length = pointer === null ? 0 : strlen(pointer);
  if (pointer === null || length === 0) return "";
  // A copy, since a view of foreign memory costs the garbage collector far more.
  const copy = length <= argument.length ? argument.subarray(0, length) : new Uint8Array(length);
  Deno.UnsafePointerView.copyInto(pointer, copy as Uint8Array<ArrayBuffer>);
  return fromArray(copy);
}

/** The bytes of a `char` array, up to its first NUL if it has one. */
export function stringIn(field: Uint8Array): Bytes {
  const end = field.indexOf(0);
  return fromArray(end < 0 ? field : field.subarray(0, end));
}

const strlen = declare("strlen", ["pointer"], "long");
const strerror = declare("strerror", ["int"], "pointer");
