// What each line is doing, kept where --status can read it without asking any getty.
//
// Each getty has a file in /run/getty/status, named for its pid. Every row is one JSON object. The
// first is a Header, and each other is an Entry that replaces any earlier one with its slot. Rows are
// appended a moment after a change, and the file is replaced when most of it is out of date.

import { Open, open, writeAt } from "../../../ffi/descriptors.ts";
import { removeFile, rename } from "../../../ffi/files.ts";
import { processExists } from "../../../ffi/signals.ts";
import { type Bytes, toArray } from "../../text/bytes.ts";
import type { LineState } from "../../reports/status.ts";
import { attempt } from "../failure.ts";
import { inSlices, sleep, startTask, type Task } from "../loop.ts";
import { MACHINE, namesIn, withFile } from "../machine.ts";
import { identified, ownIdentity } from "../processes.ts";
import type { DeviceKey } from "../line/device.ts";
import { openInRun, RUN_DIRECTORY } from "../line/line_lock.ts";

export const STATUS_DIRECTORY = `${RUN_DIRECTORY}/status`;

/** A release may add fields and states under the same version. */
const VERSION = 1;

export interface Header {
  readonly version: number;
  /** The identity of the getty, as in a claim file. */
  readonly getty: Bytes;
}

export interface Entry {
  readonly slot: number;
  readonly line: Bytes;
  /** Null once the line is no longer served. */
  readonly state: LineState | null;
  /** In Unix seconds. */
  readonly since: number;
  readonly device?: DeviceKey;
  readonly class?: Bytes;
  readonly speed?: number;
  readonly reason?: string;
  /** The identity of a login that is not the getty's own process, and may outlive it. */
  readonly login?: Bytes;
}

/** Changes that come together share one write, after the prompts. */
const DELAY_MS = 10;

const LARGEST_FILE = 256 * 1024 * 1024;

const entries = new Map<number, Entry>();
const unwritten = new Map<number, Entry>();
/** Null if the file has to be written whole. */
let file: { rows: number; size: number } | null = null;
let isWriting = false;
let hasSwept = false;

export function publish(entry: Entry): void {
  if (entry.state === null) entries.delete(entry.slot);
  else entries.set(entry.slot, entry);
  unwritten.set(entry.slot, entry);
  if (!isWriting) startTask(writeSoon());
  isWriting = true;
}

/** Call it before the process execs or exits. */
export function flushStatus(): void {
  if (unwritten.size > 0) { for (const _ of write()); }
}

/** Null if the file is of another version, or no status file at all. */
export function readStatusFile(name: Bytes): { getty: Bytes; entries: Entry[] } | null {
  const content = MACHINE.readFile(`${STATUS_DIRECTORY}/${name}`, LARGEST_FILE);
  const [header, ...rows] = content.ok ? content.bytes.split("\n").map(parsed) : [];
  if (header?.version !== VERSION || typeof header.getty !== "string") return null;
  const latest = new Map(rows.map((row) => [row?.slot, row]));
  const isEntry = (row: Row): row is Entry =>
    typeof row?.line === "string" && typeof row.state === "string";
  return { getty: header.getty, entries: [...latest.values()].filter(isEntry) };
}

type Row = Partial<Header & Entry> | null;

/** The last row may be half written. */
function parsed(row: Bytes): Row {
  try {
    return row === "" ? null : JSON.parse(row);
  } catch {
    return null;
  }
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
  const path = `${STATUS_DIRECTORY}/${Deno.pid}`;
  const old = file;
  const changes = [...unwritten.values()];
  unwritten.clear();
  file = null;
  if (old !== null && old.rows + changes.length <= 2 * entries.size + 64) {
    const bytes = yield* encode(changes);
    const append = (): void =>
      withFile(open(path, Open.O_WRONLY), (fd) => writeAt(fd, bytes, old.size));
    if (attempt(append) === null) {
      return void (file = { rows: old.rows + changes.length, size: old.size + bytes.length });
    }
  }
  const rows = [{ version: VERSION, getty: ownIdentity() }, ...entries.values()];
  const bytes = yield* encode(rows);
  attempt(() => {
    withFile(openInRun(`${path}.new`, Open.O_WRONLY | Open.O_TRUNC), (fd) => writeAt(fd, bytes, 0));
    rename(`${path}.new`, path);
    file = { rows: rows.length, size: bytes.length };
  });
}

function* encode(rows: readonly (Header | Entry)[]): Generator<void, Uint8Array> {
  let text = "";
  for (const [index, row] of rows.entries()) {
    text += `${JSON.stringify(row)}\n`;
    if (index % 256 === 255) yield;
  }
  return toArray(text);
}

/** Removes the files of gettys that have ended, unless one of their logins goes on. */
function* sweep(): Generator<void> {
  hasSwept = true;
  for (const name of namesIn(STATUS_DIRECTORY)) {
    yield;
    if (processExists(parseInt(name))) continue;
    const logins = readStatusFile(name)?.entries.map(({ login }) => login ?? "") ?? [];
    if (!logins.some(identified)) attempt(() => removeFile(`${STATUS_DIRECTORY}/${name}`));
  }
}
