// What each line is doing, kept where --status can read it without asking any getty.
//
// Each getty has a file in /run/getty/status, named for its pid. Every row is one JSON object. The
// first is a StatusHeader, and each other is a StatusEntry that replaces any earlier one with its slot. Rows are
// appended a moment after a change, and the file is replaced when most of it is out of date.

import { close, Open, open, writeAt } from "../../../ffi/descriptors.ts";
import { removeFile, rename, status } from "../../../ffi/files.ts";
import { processExists } from "../../../ffi/signals.ts";
import type { StateName } from "../../reports/status.ts";
import { type Bytes, toArray } from "../../text/bytes.ts";
import { finished } from "../../text/in_steps.ts";
import type { DeviceKey } from "../system/device.ts";
import { attempt, orNull } from "../system/failure.ts";
import { inSlices, Notifier, sleep, startTask, type Task } from "../system/loop.ts";
import { MACHINE, namesIn } from "../system/machine.ts";
import { identified, ownIdentity } from "../system/processes.ts";
import { openInRun, RUN_DIRECTORY } from "../system/run_directory.ts";
import { Watch } from "../system/watch.ts";

export const STATUS_DIRECTORY = `${RUN_DIRECTORY}/status`;

/** A release may add fields and states under the same version. */
const VERSION = 1;

export interface StatusHeader {
  readonly version: number;
  /** The identity of the getty, as in a claim file. */
  readonly getty: Bytes;
}

export interface StatusEntry {
  readonly slot: number;
  readonly line: Bytes;
  /** Null once the line is no longer served. */
  readonly state: StateName | null;
  /** In Unix seconds. */
  readonly since: number;
  readonly device?: DeviceKey;
  readonly class?: Bytes;
  readonly speed?: number;
  readonly reason?: string;
  /** The identity of a login that is not the getty's own process, and may outlive it. */
  readonly login?: Bytes;
  /** The getty's descriptor on a serial port. */
  readonly fd?: number;
  /** The user who had the device from before the login, and so need not be the one who logged in. */
  readonly owner?: number;
  /** Why the line's getty does not hibernate; empty if it does. */
  readonly resident?: string;
  /** `shared` if the getty shares the port, and so heeds --lend. */
  readonly access?: string;
}

/** Another release may have written an entry, so a field of another type is dropped. */
const TEXTS = [
  "line",
  "state",
  "device",
  "class",
  "reason",
  "login",
  "resident",
  "access",
] as const;
const NUMBERS = ["since", "speed", "fd", "owner"] as const;

/** Changes that come together share one write, after the prompts. */
const DELAY_MS = 10;

/** The wait before a removed file is written again, so that `rm -r` can finish. */
const REMOVAL_MS = 200;

const RETRY_MS = 5000;

const LARGEST_FILE = 256 * 1024 * 1024;

const entries = new Map<number, StatusEntry>();
const unwritten = new Map<number, StatusEntry>();
const failures = new Notifier();
/** Null if the file has to be written whole. */
let file: { rows: number; size: number } | null = null;
let isWriting = false;
let hasSwept = false;

/** Does nothing if the entry says what the last one for its slot did. */
export function publish(entry: StatusEntry): void {
  const old = entries.get(entry.slot);
  if (old === undefined || [...TEXTS, ...NUMBERS].some((key) => entry[key] !== old[key])) {
    queue(entry);
  }
}

function queue(entry: StatusEntry): void {
  if (entry.state === null) entries.delete(entry.slot);
  else entries.set(entry.slot, entry);
  unwritten.set(entry.slot, entry);
  if (!isWriting) startTask(writeSoon());
  isWriting = true;
}

/** Call it before the process execs or exits. */
export function flushStatus(): void {
  if (unwritten.size > 0 || isWriting && file === null) finished(write());
  if (!hasSwept) finished(sweep());
}

/** Writes the file again once it has been removed, or could not be written. */
export function* keepStatus(): Task {
  for (const watch = new Watch();; watch.clear()) {
    watch.add(STATUS_DIRECTORY, [`${Deno.pid}`]);
    const [seen, failuresSeen] = [watch.count, failures.count];
    const [any] = entries.values();
    // An append that fails leads to a whole new file.
    if (any !== undefined && status(ownFile()) === null) queue(any);
    while (watch.count === seen && failures.count === failuresSeen) yield { on: [watch, failures] };
    yield* sleep(REMOVAL_MS);
    if (failures.count !== failuresSeen) yield* sleep(RETRY_MS);
  }
}

/** Null if the file is of another version, or no status file at all. */
export function readStatusFile(name: Bytes): { getty: Bytes; entries: StatusEntry[] } | null {
  const content = MACHINE.readFile(`${STATUS_DIRECTORY}/${name}`, LARGEST_FILE);
  const [header, ...rows] = content.ok ? content.bytes.split("\n").map(parsed) : [];
  if (header?.version !== VERSION || typeof header.getty !== "string") return null;
  const entries: StatusEntry[] = [];
  for (const row of new Map(rows.map((row) => [row.slot, row])).values()) {
    for (const key of TEXTS) if (typeof row[key] !== "string") row[key] = undefined;
    for (const key of NUMBERS) if (!Number.isSafeInteger(row[key])) row[key] = undefined;
    if (row.line && row.state) entries.push(row as unknown as StatusEntry);
  }
  return { getty: header.getty, entries };
}

/** The last row may be half written. */
function parsed(row: Bytes): Record<string, unknown> {
  try {
    return row.startsWith("{") ? JSON.parse(row) : {};
  } catch {
    return {};
  }
}

function ownFile(): Bytes {
  return `${STATUS_DIRECTORY}/${Deno.pid}`;
}

function* writeSoon(): Task {
  while (unwritten.size > 0) {
    yield* sleep(DELAY_MS);
    if (unwritten.size > 0) yield* inSlices(write());
  }
  isWriting = false;
  if (!hasSwept) yield* inSlices(sweep());
}

function* write(): Generator<void> {
  const path = ownFile();
  const old = file;
  const changes = [...unwritten.values()];
  unwritten.clear();
  file = null;
  if (old !== null && old.rows + changes.length <= 2 * entries.size + 64) {
    const size = yield* writeRows(changes, () => open(path, Open.O_WRONLY), old.size);
    if (size !== null) return void (file = { rows: old.rows + changes.length, size });
  }
  const rows = [{ version: VERSION, getty: ownIdentity() }, ...entries.values()];
  const draft = `${path}.new`;
  attempt(() => removeFile(draft));
  const size = yield* writeRows(rows, () => openInRun(draft, Open.O_WRONLY), 0);
  if (size !== null && attempt(() => rename(draft, path)) === null) {
    return void (file = { rows: rows.length, size });
  }
  // No status is better than one that is out of date.
  for (const name of [draft, path]) attempt(() => removeFile(name));
  failures.notify();
}

/** Returns the file's new size, or null if it cannot be written. */
function* writeRows(
  rows: readonly (StatusHeader | StatusEntry)[],
  openFile: () => number,
  size: number,
): Generator<void, number | null> {
  const fd = orNull(openFile);
  if (fd === null) return null;
  try {
    for (let first = 0; first < rows.length; first += 256) {
      if (first > 0) yield;
      const texts = rows.slice(first, first + 256).map((row) => `${JSON.stringify(row)}\n`);
      const bytes = toArray(texts.join(""));
      if (attempt(() => writeAt(fd, bytes, size)) !== null) return null;
      size += bytes.length;
    }
    return size;
  } finally {
    close(fd);
  }
}

/** Removes the files of gettys that have ended, unless one of their logins goes on. */
function* sweep(): Generator<void> {
  hasSwept = true;
  for (const name of namesIn(STATUS_DIRECTORY)) {
    yield;
    if (!/^\d+(\.new)?$/.test(name) || processExists(parseInt(name))) continue;
    const logins = readStatusFile(name)?.entries.map(({ login }) => login ?? "") ?? [];
    if (!logins.some(identified)) attempt(() => removeFile(`${STATUS_DIRECTORY}/${name}`));
  }
}
