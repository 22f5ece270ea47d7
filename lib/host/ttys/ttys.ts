// --ttys: every line of a ttys file, served from this one process, following edits to the file.

import { now } from "../../../ffi/clock.ts";
import { raiseFileLimit } from "../../../ffi/process.ts";
import { defaultSignal, sendSignal, Signal } from "../../../ffi/signals.ts";
import type { RowContext } from "../../cli/row_command.ts";
import { type ServedLine, type ServedRows, servedRowsInSteps } from "../../cli/rows.ts";
import type { FileContent } from "../../config/machine.ts";
import { headline } from "../../diagnostics/diagnostic.ts";
import { passwordOf } from "../../plan/password.ts";
import { reachable } from "../../plan/service.ts";
import { TABLE_LIMIT } from "../../plan/table.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import type { Steps } from "../../text/in_steps.ts";
import { LargeMap } from "../../text/large_map.ts";
import { giveUp } from "../start_up.ts";
import { flushStatus, keepStatus } from "../status/status_file.ts";
import { explain, Failure } from "../system/failure.ts";
import { flushLog, type Log, systemLog } from "../system/log.ts";
import {
  inSlices,
  runLoopWithImports,
  sleep,
  startTask,
  type Task,
  unless,
} from "../system/loop.ts";
import { MACHINE, readInSteps } from "../system/machine.ts";
import { complain } from "../system/output.ts";
import { prepareToServe, SIGHUP, SIGTERM } from "../system/signals.ts";
import { Watch } from "../system/watch.ts";
import { LineSet } from "./line_set.ts";

interface TtysCommand {
  readonly file: Bytes;
  readonly options: readonly Bytes[];
}

const MOST_DIAGNOSTICS = 20;

/** An editor empties a file and then writes it. It has finished once it has been still this long. */
const SETTLE_MS = 100;

/** How often the files are read again when the kernel has no watches to spare. */
const UNWATCHED_MS = 10_000;

/** Returns an exit status only if it cannot go on. */
export async function supervise(
  command: TtysCommand,
  { byHand }: { byHand: boolean },
): Promise<number> {
  prepareToServe();
  // Caught, so that it cannot come between starting a login and recording it.
  SIGTERM.catch();
  raiseFileLimit();
  const log = systemLog("auth");
  const onFault = (error: unknown): void => log({ priority: "error", message: explain(error) });
  const lines = new LineSet();
  startTask(keepStatus());
  try {
    await runLoopWithImports(unless(SIGTERM, followFile(command, { lines, log }), 0), onFault);
  } catch (error) {
    defaultSignal(Signal.SIGTERM);
    return giveUp(explain(error), { log, byHand, status: 1 });
  }
  defaultSignal(Signal.SIGTERM);
  await runLoopWithImports(lines.shutDown(), onFault);
  flushStatus();
  flushLog();
  sendSignal(Deno.pid, Signal.SIGTERM);
  return 0;
}

function* followFile(command: TtysCommand, { lines, log }: { lines: LineSet; log: Log }): Task {
  const file = visible(command.file);
  const edits = new Watch();
  for (let good: readonly ServedLine[] | null = null;;) {
    const [editsSeen, signalsSeen] = [edits.count, SIGHUP.count];
    edits.clear();
    const files = new Set<Bytes>();
    try {
      const { rows, hasErrors } = yield* readRows(command, { source: watching(edits, files), log });
      // At the start, the good rows of a broken file are better than no line at all.
      if (hasErrors && !(good === null && rows.lines.length > 0)) {
        throw new Failure(`${file} has errors`);
      }
      good = yield* inSlices(withLastGood(rows.lines, { earlier: good ?? [], log }));
      const count = yield* lines.assign({ ...rows, lines: good });
      log({ priority: "info", message: `Read ${file}; lines to serve: ${count}` });
    } catch (error) {
      if (good === null) throw error;
      log({ priority: "error", message: `${explain(error)}; the lines stay as they were` });
    }
    yield* unless(SIGHUP, awaitEdit(edits, { files, seen: editsSeen }), signalsSeen);
  }
}

/** Ends when a file has been edited and then left alone. */
function* awaitEdit(
  edits: Watch,
  { files, seen }: { files: ReadonlySet<Bytes>; seen: number },
): Task {
  const until = edits.failure === null ? Infinity : now() + UNWATCHED_MS;
  while (edits.count === seen && now() < until) yield { on: [edits], until };
  do {
    seen = edits.latest();
    // A path may lead to another file by now.
    edits.clear();
    for (const path of files) edits.add(path);
    yield* sleep(SETTLE_MS);
  } while (edits.latest() !== seen);
}

type Source = Required<Pick<RowContext, "machine" | "fetch">>;

/** Notes each file that is read in `files`, and watches it first, so that no edit falls between. */
function watching(edits: Watch, files: Set<Bytes>): Source {
  const fetched = new Map<Bytes, FileContent>();
  function watch(path: Bytes): Bytes {
    if (!files.has(path)) edits.add(path);
    files.add(path);
    return path;
  }
  const readFile = (path: Bytes, limit: number): FileContent =>
    fetched.get(path) ?? MACHINE.readFile(watch(path), limit);
  return {
    machine: { ...MACHINE, readFile },
    *fetch(path: Bytes): Steps<void> {
      if (!fetched.has(path)) fetched.set(path, yield* readInSteps(watch(path), TABLE_LIMIT));
    },
  };
}

function* readRows(
  { file, options }: TtysCommand,
  { source, log }: { source: Source; log: Log },
): Task<{ rows: ServedRows; hasErrors: boolean }> {
  yield* inSlices(source.fetch(file));
  const content = source.machine.readFile(file, TABLE_LIMIT);
  if (!content.ok) throw new Failure(`Cannot read ${visible(file)}: ${content.cause}`);
  const rows = yield* inSlices(servedRowsInSteps(content.bytes, { file, options, ...source }));
  const errors = rows.diagnostics.filter(({ severity }) => severity === "error");
  const warnings = rows.diagnostics.filter(({ severity }) => severity === "warning");
  for (const diagnostic of errors.concat(warnings).slice(0, MOST_DIAGNOSTICS)) {
    const message = headline(diagnostic) + (diagnostic.fix ? `. ${diagnostic.fix}` : "");
    log({ priority: diagnostic.severity === "error" ? "error" : "warning", message });
    complain(message);
  }
  return { rows, hasErrors: errors.length > 0 };
}

/**
 * A row whose class an edit has broken keeps its last good one. But the edit may have been meant to
 * shut a way in, so nothing is kept that could let a caller past the password.
 */
function* withLastGood(
  edited: readonly ServedLine[],
  { earlier, log }: { earlier: readonly ServedLine[]; log: Log },
): Generator<void, readonly ServedLine[]> {
  if (!edited.some(({ isBroken }) => isBroken)) return edited;
  const olds = new LargeMap<ServedLine>(earlier.length * 32);
  for (const row of earlier) yield void olds.set(row.port, row);
  const rows: ServedLine[] = [];
  for (const row of edited) {
    yield;
    const old = olds.get(row.port);
    const isKept = row.isBroken && old?.isBroken === false && old.command === row.command &&
      // Nothing is known of the class that a selection will choose.
      reachable(old.service.plans).every((plan) =>
        passwordOf(plan).kind === "asked" && plan.selection === null
      );
    rows.push(
      isKept ? { ...row, service: old.service, meaning: old.meaning, isBroken: false } : row,
    );
    if (!isKept) continue;
    const message = `${visible(row.port)} keeps its earlier class until the table is mended`;
    log({ priority: "warning", message });
  }
  return rows;
}
