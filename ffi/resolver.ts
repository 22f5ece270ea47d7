// Name lookups with getaddrinfo_a, which runs on a thread of libc's. No JavaScript can run there,
// so the completion callback is libc's `close`, on the write end of a pipe. The loop polls the read
// end.

import type { Bytes } from "../lib/text/bytes.ts";
import { close, openPipe } from "./descriptors.ts";
import {
  addressOf,
  addressValue,
  baseOf,
  cString,
  declare,
  pinnedBuffer,
  readString,
} from "./libc.ts";
import { Family, readAddress } from "./network.ts";

export const Resolver = {
  AI_CANONNAME: 0x2,
  AI_V4MAPPED: 0x8,
  GAI_NOWAIT: 1,
  SIGEV_THREAD: 2,
} as const;

export const GAICB = { size: 56, ar_name: 0, ar_request: 16, ar_result: 24 } as const;

export const ADDRINFO = {
  size: 48,
  ai_flags: 0,
  ai_family: 4,
  ai_addr: 24,
  ai_canonname: 32,
} as const;

export const SIGEVENT = {
  size: 64,
  sigev_value: 0,
  sigev_notify: 12,
  sigev_notify_function: 16,
} as const;

const c = {
  freeaddrinfo: declare("freeaddrinfo", ["pointer"], "int"),
};

const HINTS = {
  canonical: { family: Family.AF_UNSPEC, flags: Resolver.AI_CANONNAME },
  4: { family: Family.AF_INET, flags: 0 },
  6: { family: Family.AF_INET6, flags: Resolver.AI_V4MAPPED },
} as const;

/** The running requests, by pipe. This also keeps their memory from being garbage collected. */
const underWay = new Map<number, DataView>();

type GetaddrinfoA = (mode: number, list: BigUint64Array, count: number, event: DataView) => number;

let getaddrinfoA: GetaddrinfoA | null | undefined;

/** Before 2.34, glibc kept this function in libanl. */
function findGetaddrinfoA(): GetaddrinfoA | null {
  const signature = { parameters: ["i32", "buffer", "i32", "buffer"], result: "i32" } as const;
  try {
    const address = addressOf("getaddrinfo_a") ??
      Deno.dlopen("libanl.so.1", { getaddrinfo_a: { type: "pointer" } }).symbols.getaddrinfo_a;
    const pointer = new Deno.UnsafeFnPointer(address as never, signature);
    return (...values) => pointer.call(...values as [number, never, number, never]);
  } catch {
    return null;
  }
}

/** A pipe that reports POLLHUP when the lookup has ended. Null if libc has no getaddrinfo_a. */
export function startLookup(name: Bytes, wanted: keyof typeof HINTS): number | null {
  if ((getaddrinfoA ??= findGetaddrinfoA()) === null) return null;
  const ends = openPipe();
  const request = newRequest(name, HINTS[wanted]);
  const event = new DataView(new ArrayBuffer(SIGEVENT.size));
  event.setInt32(SIGEVENT.sigev_value, ends[1], true);
  event.setInt32(SIGEVENT.sigev_notify, Resolver.SIGEV_THREAD, true);
  event.setBigUint64(
    SIGEVENT.sigev_notify_function,
    BigInt(addressValue(addressOf("close"))),
    true,
  );
  // The result is not checked: libc runs the callback even when it fails to queue the request.
  getaddrinfoA(Resolver.GAI_NOWAIT, BigUint64Array.of(BigInt(baseOf(request))), 1, event);
  underWay.set(ends[0], request);
  return ends[0];
}

/** Call this once the descriptor has hung up; it is closed here. Null if nothing was found. */
export function finishLookup(fd: number): Bytes | null {
  const result = Deno.UnsafePointer.create(underWay.get(fd)!.getBigUint64(GAICB.ar_result, true));
  underWay.delete(fd);
  close(fd);
  if (result === null) return null;
  const fields = new Deno.UnsafePointerView(result);
  const answer = readString(fields.getPointer(ADDRINFO.ai_canonname)) ||
    readAddress(fields.getPointer(ADDRINFO.ai_addr))?.text;
  c.freeaddrinfo(result);
  return answer ?? null;
}

/** A `struct gaicb`, followed by the hints and the name that it points to. */
function newRequest(name: Bytes, hints: { family: number; flags: number }): DataView {
  const nameOffset = GAICB.size + ADDRINFO.size;
  const memory = pinnedBuffer(nameOffset + name.length + 1);
  memory.set(cString(name), nameOffset);
  const request = new DataView(memory.buffer);
  request.setBigUint64(GAICB.ar_name, BigInt(baseOf(request) + nameOffset), true);
  request.setBigUint64(GAICB.ar_request, BigInt(baseOf(request) + GAICB.size), true);
  request.setInt32(GAICB.size + ADDRINFO.ai_flags, hints.flags, true);
  request.setInt32(GAICB.size + ADDRINFO.ai_family, hints.family, true);
  return request;
}
