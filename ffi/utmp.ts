// Reads and writes the records of utmp and wtmp. libc's functions are not used: they wait ten
// seconds for a lock that any user can hold, and make several system calls for every record.

import { type Bytes, toArray } from "../lib/text/bytes.ts";
import { ARCHITECTURE } from "./architecture.ts";
import { readAt, writeAt } from "./descriptors.ts";
import { stringIn } from "./libc.ts";

export const RecordType = {
  INIT_PROCESS: 5,
  LOGIN_PROCESS: 6,
  USER_PROCESS: 7,
  DEAD_PROCESS: 8,
} as const;

export const UtmpLength = { UT_LINESIZE: 32, UT_NAMESIZE: 32, UT_HOSTSIZE: 256 } as const;

/** The fields whose offsets are the same on every architecture. */
export const UTMP = {
  ut_type: 0,
  ut_pid: 4,
  ut_line: 8,
  ut_id: 40,
  ut_user: 44,
  ut_host: 76,
} as const;

const ID_LENGTH = 4;
const RECORDS_PER_READ = 128;

export interface UtmpRecord {
  readonly type: number;
  readonly pid: number;
  readonly line: Bytes;
  readonly id: Bytes;
  readonly user: Bytes;
  readonly host: Bytes;
}

/** A record with its index in the file. */
export interface StoredRecord extends UtmpRecord {
  readonly index: number;
}

/** Picks the records that have this pid, or one of these names as their id or their line. */
export interface RecordFilter {
  readonly pid: number;
  readonly names: readonly Bytes[];
}

let chunk: Uint8Array | undefined;

/** The filter compares hashes, to avoid decoding every record, so a few extra ones may pass. */
export function readRecords(fd: number, filter?: RecordFilter): StoredRecord[] {
  const { size } = ARCHITECTURE.UTMP_TAIL;
  const bytes = chunk ??= new Uint8Array(size * RECORDS_PER_READ);
  const view = new DataView(bytes.buffer);
  const hashes = new Set(
    filter?.names.map((name) => hash(toArray(name), 0, UtmpLength.UT_LINESIZE)),
  );
  const records: StoredRecord[] = [];
  for (let first = 0, count = RECORDS_PER_READ; count === RECORDS_PER_READ; first += count) {
    count = recordsIn(readAt(fd, bytes, first * size));
    for (let index = 0, start = 0; index < count; index++, start += size) {
      const isWanted = filter === undefined ||
        view.getInt32(start + UTMP.ut_pid, true) === filter.pid ||
        hashes.has(hash(bytes, start + UTMP.ut_id, ID_LENGTH)) ||
        hashes.has(hash(bytes, start + UTMP.ut_line, UtmpLength.UT_LINESIZE));
      if (isWanted) records.push(decode(bytes.subarray(start, start + size), first + index));
    }
  }
  return records;
}

export function readRecord(fd: number, index: number): StoredRecord {
  const bytes = new Uint8Array(ARCHITECTURE.UTMP_TAIL.size);
  readAt(fd, bytes, index * bytes.length);
  return decode(bytes, index);
}

/** A hash of the text in a `char` array. */
function hash(bytes: Uint8Array, start: number, length: number): number {
  let value = 0;
  for (let at = start; at < start + length && bytes[at]; at++) {
    value = value * 31 + bytes[at] & 0xffffff;
  }
  return value;
}

function decode(bytes: Uint8Array, index: number): StoredRecord {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const text = (field: number, length: number): Bytes =>
    stringIn(bytes.subarray(field, field + length));
  return {
    index,
    type: view.getInt16(UTMP.ut_type, true),
    pid: view.getInt32(UTMP.ut_pid, true),
    line: text(UTMP.ut_line, UtmpLength.UT_LINESIZE),
    id: text(UTMP.ut_id, ID_LENGTH),
    user: text(UTMP.ut_user, UtmpLength.UT_NAMESIZE),
    host: text(UTMP.ut_host, UtmpLength.UT_HOSTSIZE),
  };
}

/** How many whole records a file of this size holds. */
export function recordsIn(fileSize: number): number {
  return Math.floor(fileSize / ARCHITECTURE.UTMP_TAIL.size);
}

/** Writes consecutive records from index `first`, stamped with the present time. */
export function writeRecords(fd: number, records: readonly UtmpRecord[], first: number): void {
  const tail = ARCHITECTURE.UTMP_TAIL;
  const bytes = new Uint8Array(records.length * tail.size);
  const view = new DataView(bytes.buffer);
  const time = Date.now();
  const setText = (start: number, text: Bytes, length: number): void => {
    for (let at = 0; at < text.length && at < length; at++) bytes[start + at] = text.charCodeAt(at);
  };
  records.forEach((record, index) => {
    const start = index * tail.size;
    view.setInt16(start + UTMP.ut_type, record.type, true);
    view.setInt32(start + UTMP.ut_pid, record.pid, true);
    setText(start + UTMP.ut_line, record.line, UtmpLength.UT_LINESIZE);
    setText(start + UTMP.ut_id, record.id, ID_LENGTH);
    setText(start + UTMP.ut_user, record.user, UtmpLength.UT_NAMESIZE);
    setText(start + UTMP.ut_host, record.host, UtmpLength.UT_HOSTSIZE);
    // Where these fields have 64 bits, their upper halves stay zero.
    view.setUint32(start + tail.ut_session, record.pid, true);
    view.setUint32(start + tail["ut_tv.tv_sec"], time / 1000, true);
    view.setUint32(start + tail["ut_tv.tv_usec"], time % 1000 * 1000, true);
  });
  writeAt(fd, bytes, first * tail.size);
}
