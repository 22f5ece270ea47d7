// utmp and wtmp. Neither file is ever created, and no failure here keeps anyone from logging in.

import { close, Open, open } from "../../ffi/descriptors.ts";
import { status } from "../../ffi/files.ts";
import {
  RecordCursor,
  recordsIn,
  RecordType,
  type UtmpRecord,
  writeRecord,
} from "../../ffi/utmp.ts";
import type { Bytes } from "../text/bytes.ts";
import { attempt } from "./failure.ts";
import { lockBriefly } from "./locking.ts";

const UTMP_PATH = "/var/run/utmp";
const WTMP_PATH = "/var/log/wtmp";

/** A line as utmp knows it. */
export interface Account {
  readonly line: Bytes;
  /** What login calls the line, which differs if ours is the name of a link. */
  readonly realLine?: Bytes;
  /** Init finds the record by this, to mark it dead. */
  readonly id: Bytes;
  readonly host: Bytes;
}

/** The id that agetty would make up for a line, where init has made none. */
export function usualId(line: Bytes): Bytes {
  return /^tty([0-9]{1,4})$/.exec(line)?.[1] ?? line.slice(-4);
}

/** The id of the record that init made for this process, if it made one. */
export function idFromInit(): Bytes | null {
  let id: Bytes | null = null;
  withFile(UTMP_PATH, Open.O_RDONLY, (fd) => {
    id = find(fd, (record) => record.pid === Deno.pid)?.id ?? null;
  });
  return id || null;
}

/** Records that `pid` waits for a login on the line. */
export function markWaiting(account: Account, pid: number): void {
  const record = waitingRecord(account, pid);
  withFile(UTMP_PATH, Open.O_RDWR, (fd) => {
    let index: number | undefined;
    const at = new RecordCursor(fd);
    while (at.advance()) {
      if (!concerns(at, account)) continue;
      // No init saw the last login end, and `last` would show it as going on for ever.
      if (at.type === RecordType.USER_PROCESS && at.pid !== pid) {
        appendToHistory(deadRecord({ ...account, line: at.line }, at.pid));
      }
      if (at.hasId(account.id)) index ??= at.index;
      else if (isInUse(at)) bury(fd, at);
    }
    writeRecord(fd, { record, index: index ?? at.index });
  });
  appendToHistory(record);
}

/**
 * Starts a login, and gives it the line's record. Login looks for its own pid, and may run before
 * we do again, so utmp stays locked until the pid is there.
 */
export function handOver(account: Account, startLogin: () => number): number {
  const fd = openRecords(UTMP_PATH, Open.O_RDWR);
  if (fd === null) return startLogin();
  try {
    const pid = startLogin();
    attempt(() => {
      const at = find(fd, (old) => old.hasId(account.id));
      if (at?.type !== RecordType.LOGIN_PROCESS) return;
      writeRecord(fd, { record: waitingRecord(account, pid), index: at.index });
    });
    return pid;
  } finally {
    close(fd);
  }
}

/** Does what init does when a line's process ends. */
export function markDead(account: Account, pid: number): void {
  let { line } = account;
  withFile(UTMP_PATH, Open.O_RDWR, (fd) => {
    for (const at = new RecordCursor(fd); at.advance();) {
      if (!isInUse(at) || !concerns(at, account)) continue;
      // `last` pairs a logout with its login by the name of the line.
      if (at.type === RecordType.USER_PROCESS) line = at.line;
      bury(fd, at);
    }
  });
  appendToHistory(deadRecord({ ...account, line }, pid));
}

/** The lines that have another getty or a login, as far as utmp knows. */
export function linesInUse(): { account: Account; pid: number }[] {
  const found: { account: Account; pid: number }[] = [];
  const ownPid = Deno.pid;
  withFile(UTMP_PATH, Open.O_RDONLY, (fd) => {
    for (const at = new RecordCursor(fd); at.advance();) {
      if (!isInUse(at) || at.pid === ownPid) continue;
      found.push({ account: { line: at.line, id: at.id, host: "" }, pid: at.pid });
    }
  });
  return found;
}

export function countUsers(): number {
  let count = 0;
  withFile(UTMP_PATH, Open.O_RDONLY, (fd) => {
    for (const at = new RecordCursor(fd); at.advance();) {
      if (at.type === RecordType.USER_PROCESS) count++;
    }
  });
  return count;
}

function waitingRecord(account: Account, pid: number): UtmpRecord {
  return { ...account, type: RecordType.LOGIN_PROCESS, pid, user: "LOGIN" };
}

function bury(fd: number, at: RecordCursor): void {
  writeRecord(fd, { record: deadRecord(at, at.pid), index: at.index });
}

function deadRecord({ line, id }: Pick<Account, "line" | "id">, pid: number): UtmpRecord {
  return { type: RecordType.DEAD_PROCESS, pid, line, id, user: "", host: "" };
}

/** After the last whole record, so that one torn by a full disk does not shift all that follow. */
function appendToHistory(record: UtmpRecord): void {
  withFile(WTMP_PATH, Open.O_WRONLY, (fd) => {
    writeRecord(fd, { record, index: recordsIn(status(fd)?.size ?? 0) });
  });
}

function find(fd: number, matches: (record: RecordCursor) => boolean): RecordCursor | null {
  for (const at = new RecordCursor(fd); at.advance();) if (isProcess(at) && matches(at)) return at;
  return null;
}

/** Login, or another getty, may have made a record for the line under an id of its own. */
function concerns(at: RecordCursor, { id, line, realLine }: Account): boolean {
  return isProcess(at) &&
    (at.hasId(id) || at.hasLine(line) || (realLine !== undefined && at.hasLine(realLine)));
}

function isInUse({ type }: RecordCursor): boolean {
  return type === RecordType.LOGIN_PROCESS || type === RecordType.USER_PROCESS;
}

function isProcess({ type }: RecordCursor): boolean {
  return type >= RecordType.INIT_PROCESS && type <= RecordType.DEAD_PROCESS;
}

function withFile(path: Bytes, access: number, use: (fd: number) => void): void {
  const fd = openRecords(path, access);
  if (fd === null) return;
  try {
    attempt(() => use(fd));
  } finally {
    close(fd);
  }
}

/** Locked, if it is for writing. Null if it cannot be opened. */
function openRecords(path: Bytes, access: number): number | null {
  let fd: number | null = null;
  attempt(() => fd = open(path, access | Open.O_NONBLOCK));
  if (fd !== null && access !== Open.O_RDONLY) lockBriefly(fd, path);
  return fd;
}
