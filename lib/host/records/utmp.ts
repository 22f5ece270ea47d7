// utmp and wtmp. Neither file is ever created, and no failure here keeps anyone from logging in.
// Changes that many lines ask for together share one reading of utmp and one write to wtmp.

import { Open, open } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { Errno } from "../../../ffi/libc.ts";
import { processExists } from "../../../ffi/signals.ts";
import {
  readRecord,
  readRecords,
  recordsIn,
  RecordType,
  type StoredRecord,
  type UtmpRecord,
  writeRecords,
} from "../../../ffi/utmp.ts";
import type { Bytes } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { attempt, attempting, orNull } from "../system/failure.ts";
import { withLock } from "../system/file_lock.ts";
import { systemLog } from "../system/log.ts";
import { AT_ONCE, Batch, type Task } from "../system/loop.ts";
import { withFile } from "../system/machine.ts";
import { type Account, RecordTable, spareIds, usualId } from "./record_table.ts";

const UTMP_PATH = "/var/run/utmp";
const WTMP_PATH = "/var/log/wtmp";

/** Far more records than a machine has terminals. */
const LARGEST_UTMP = 32 * 1024 * 1024;

/** Errors that get no warning: no such file, getty is not root, or the disk is still read-only. */
const UNREMARKABLE: readonly number[] = [Errno.ENOENT, Errno.EACCES, Errno.EROFS];

/** No other task runs while utmp is locked, so one lock covers at most this many changes. */
const MOST_CHANGES = 256;

interface RecordChange {
  readonly account: Account;
  apply(table: RecordTable): void;
}

const changes = new Batch(function* (all: readonly RecordChange[]): Task {
  for (let first = 0; first < all.length; first += MOST_CHANGES) {
    if (first > 0) yield AT_ONCE;
    yield* applyChanges(all.slice(first, first + MOST_CHANGES));
  }
});

/** Writes the line's LOGIN_PROCESS record. Returns its index in utmp, or null if there is none. */
export function* markWaiting(account: Account): Task<number | null> {
  let index: number | null = null;
  yield* changes.join({ account, apply: (table) => index = table.markWaiting(account, Deno.pid) });
  return index;
}

/** Marks the line's utmp record DEAD_PROCESS and logs the logout in wtmp, as init would. */
export function markDead(account: Account, pid: number): Task {
  const wasLogin = pid !== Deno.pid;
  return changes.join({ account, apply: (table) => table.markDead(account, pid, { wasLogin }) });
}

/**
 * Calls `startLogin`, and writes the new pid into the record at `index`. Login looks up its record
 * by pid, and may run before we do, so utmp stays locked until the pid is written.
 */
export function* handOver(
  { index, host }: { index: number | null; host: Bytes | null },
  startLogin: () => number,
): Task<number> {
  const fd = index === null ? null : openRecords(UTMP_PATH, Open.O_RDWR);
  if (fd === null || index === null) return startLogin();
  return yield* withLock(UTMP_PATH, fd, () => {
    const pid = startLogin();
    attempt(() => {
      const old = readRecord(fd, index);
      if (old.type !== RecordType.LOGIN_PROCESS || old.pid !== Deno.pid) return;
      writeRecords(fd, [{ ...old, pid, host: host ?? old.host }], index);
    });
    return pid;
  });
}

/** The records of users who are logged in. */
export function userRecords(): StoredRecord[] {
  const fd = openRecords(UTMP_PATH, Open.O_RDONLY);
  const records = fd === null ? null : withFile(fd, () => orNull(() => readRecords(fd)));
  return records?.filter(({ type }) => type === RecordType.USER_PROCESS) ?? [];
}

function* applyChanges(batch: readonly RecordChange[]): Task {
  let history: readonly UtmpRecord[] | undefined;
  const apply = (records: readonly StoredRecord[], count: number): RecordTable => {
    const table = new RecordTable(records, { count, isAlive: processExists });
    for (const change of batch) change.apply(table);
    history = table.history;
    return table;
  };

  yield* update(UTMP_PATH, Open.O_RDWR, (fd) => {
    const names = batch.flatMap((
      { account: { line, realLine } },
    ) => [line, realLine, usualId(line), ...spareIds(line)]);
    const pid = batch[0].account.hasInit ? Deno.pid : -1;
    const table = apply(readRecords(fd, { pid, names }), recordsIn(status(fd)!.size));
    for (const run of table.changedRuns()) writeRecords(fd, run, run[0].index);
  });
  const added = history ?? apply([], 0).history;
  // Write after the last whole record. A partial one, from a full disk, would shift all later ones.
  yield* update(
    WTMP_PATH,
    Open.O_WRONLY,
    (fd) => writeRecords(fd, added, recordsIn(status(fd)!.size)),
  );
}

function* update(path: Bytes, access: number, step: (fd: number) => void): Task {
  const fd = openRecords(path, access);
  const error = fd === null ? null : yield* attempting(withLock(path, fd, () => step(fd)));
  if (error !== null) warn(path, error.message);
}

/** Null if the file is not there or cannot be used. A device is never opened. */
function openRecords(path: Bytes, access: number): number | null {
  const file = status(path);
  let fd: number | null = null;
  if (file === null) return null;
  if (file.type !== "regular") warn(path, "Not a regular file");
  else if (path === UTMP_PATH && file.size > LARGEST_UTMP) warn(path, "Larger than 32 MiB");
  else {
    const error = attempt(() => fd = open(path, access | Open.O_NONBLOCK));
    if (error !== null && !UNREMARKABLE.includes(error.errno)) warn(path, error.message);
  }
  return fd;
}

const warn = memoized((path: Bytes, cause: string): void =>
  systemLog("auth")({ priority: "warning", message: `Cannot keep records in ${path}: ${cause}` })
);
