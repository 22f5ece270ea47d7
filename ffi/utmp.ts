// The records of utmp and wtmp. libc's own functions will not do: they wait ten seconds for a lock
// that any user can hold, and make several system calls for each record of a thousand.

import { type Bytes, toArray } from "../lib/text/bytes.ts";
import { ARCHITECTURE } from "./architecture.ts";
import { checked, declare, pinnedBuffer, stringIn } from "./libc.ts";

export const RecordType = {
  INIT_PROCESS: 5,
  LOGIN_PROCESS: 6,
  USER_PROCESS: 7,
  DEAD_PROCESS: 8,
} as const;

export const UtmpLength = { UT_LINESIZE: 32, UT_NAMESIZE: 32, UT_HOSTSIZE: 256 } as const;

/** The fields that lie alike on every architecture. */
export const UTMP = {
  ut_type: 0,
  ut_pid: 4,
  ut_line: 8,
  ut_id: 40,
  ut_user: 44,
  ut_host: 76,
} as const;

const ID_LENGTH = 4;
const RECORDS_PER_READ = 64;

const c = {
  pread: declare("pread", ["int", "bytes", "long", "long"], "long"),
  pwrite: declare("pwrite", ["int", "bytes", "long", "long"], "long"),
};

export interface UtmpRecord {
  readonly type: number;
  readonly pid: number;
  readonly line: Bytes;
  readonly id: Bytes;
  readonly user: Bytes;
  readonly host: Bytes;
}

/** One record after another of a file, read in place. Each field is decoded only if asked for. */
export class RecordCursor {
  static #buffer: Uint8Array | undefined;
  /** The present record's place in the file; after the last, the place for a new one. */
  index = -1;
  readonly #size = ARCHITECTURE.UTMP_TAIL.size;
  readonly #bytes = RecordCursor.#buffer ??= pinnedBuffer(this.#size * RECORDS_PER_READ);
  readonly #view = new DataView(this.#bytes.buffer);
  #offset = 0;
  #filled = 0;

  constructor(private readonly fd: number) {}

  /** False at the end of the file. */
  advance(): boolean {
    this.index++;
    this.#offset += this.#size;
    if (this.#offset + this.#size > this.#filled) {
      this.#filled = checked(
        c.pread(this.fd, this.#bytes, this.#bytes.length, this.index * this.#size),
      );
      this.#offset = 0;
    }
    return this.#filled >= this.#size;
  }

  get type(): number {
    return this.#view.getInt16(this.#offset + UTMP.ut_type, true);
  }

  get pid(): number {
    return this.#view.getInt32(this.#offset + UTMP.ut_pid, true);
  }

  get id(): Bytes {
    return this.#text(UTMP.ut_id, ID_LENGTH);
  }

  get line(): Bytes {
    return this.#text(UTMP.ut_line, UtmpLength.UT_LINESIZE);
  }

  hasId(id: Bytes): boolean {
    return this.#holds(UTMP.ut_id, id, ID_LENGTH);
  }

  hasLine(line: Bytes): boolean {
    return this.#holds(UTMP.ut_line, line, UtmpLength.UT_LINESIZE);
  }

  #text(field: number, length: number): Bytes {
    return stringIn(this.#bytes.subarray(this.#offset + field, this.#offset + field + length));
  }

  #holds(field: number, text: Bytes, length: number): boolean {
    for (let index = 0; index <= text.length && index < length; index++) {
      const wanted = index < text.length ? text.charCodeAt(index) : 0;
      if (this.#bytes[this.#offset + field + index] !== wanted) return false;
    }
    return true;
  }
}

/** How many whole records a file of this size holds. */
export function recordsIn(fileSize: number): number {
  return Math.floor(fileSize / ARCHITECTURE.UTMP_TAIL.size);
}

/** Writes a record, stamped with the present time, at its place in the file. */
export function writeRecord(
  fd: number,
  { record, index }: { record: UtmpRecord; index: number },
): void {
  const tail = ARCHITECTURE.UTMP_TAIL;
  const bytes = new Uint8Array(tail.size);
  const view = new DataView(bytes.buffer);
  const setText = (field: number, text: Bytes, length: number): void =>
    bytes.set(toArray(text.slice(0, length)), field);
  const time = Date.now();
  view.setInt16(UTMP.ut_type, record.type, true);
  view.setInt32(UTMP.ut_pid, record.pid, true);
  setText(UTMP.ut_line, record.line, UtmpLength.UT_LINESIZE);
  setText(UTMP.ut_id, record.id, ID_LENGTH);
  setText(UTMP.ut_user, record.user, UtmpLength.UT_NAMESIZE);
  setText(UTMP.ut_host, record.host, UtmpLength.UT_HOSTSIZE);
  // Where these fields have 64 bits, their upper halves stay zero.
  view.setUint32(tail.ut_session, record.pid, true);
  view.setUint32(tail["ut_tv.tv_sec"], time / 1000, true);
  view.setUint32(tail["ut_tv.tv_usec"], time % 1000 * 1000, true);
  checked(c.pwrite(fd, bytes, bytes.length, index * tail.size));
}
