// --ttys: every line of a ttys file, served from this one process, following edits to the file.

import { now } from "../../../ffi/clock.ts";
import { raiseFileLimit } from "../../../ffi/process.ts";
import { defaultSignal, sendSignal, Signal } from "../../../ffi/signals.ts";
import type { FileContent, Machine } from "../../config/machine.ts";
import { headline } from "../../diagnostics/diagnostic.ts";
import { TABLE_LIMIT } from "../../plan/table.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { withLastGood } from "../../ttys/last_good.ts";
import { type ServedLine, type ServedRows, servedRowsInSteps } from "../../ttys/served_rows.ts";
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
import { MACHINE } from "../system/machine.ts";
import { complain } from "../system/output.ts";
import { prepareToServe, SIGHUP, SIGTERM } from "../system/signals.ts";
import { Watch } from "../system/watch.ts";
import { LineSet } from "./line_set.ts";

interface TtysCommand {
  readonly file: Bytes;
  readonly options: readonly Bytes[];
}

const MOST_DIAGNOSTICS = 20;

/** An editor empties a file and then writes it, so wait until it has not changed for this long. */
const SETTLE_MS = 100;

/** How often the files are read again when inotify has reached its limit of watches. */
const UNWATCHED_MS = 10_000;

/** Returns an exit status only if it cannot go on. */
export async function supervise(
  command: TtysCommand,
  { byHand }: { byHand: boolean },
): Promise<number> {
  prepareToServe();
  // Catch SIGTERM, so that it cannot kill us between starting a login and writing its utmp record.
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
  function onKept(port: Bytes): void {
    const message = `${visible(port)} keeps its earlier class until the table is mended`;
    log({ priority: "warning", message });
  }
  for (let good: readonly ServedLine[] | null = null;;) {
    const [editsSeen, signalsSeen] = [edits.count, SIGHUP.count];
    edits.clear();
    const files = new Set<Bytes>();
    try {
      const { rows, hasErrors } = yield* readRows(command, {
        machine: watching(edits, files),
        log,
      });
      // At start-up, serve the good rows of a file with errors. Later, keep the previous lines.
      if (hasErrors && !(good === null && rows.lines.length > 0)) {
        throw new Failure(`${file} has errors`);
      }
      good = yield* inSlices(withLastGood(rows.lines, { earlier: good ?? [], onKept }));
      const count = yield* lines.assign({ ...rows, lines: good });
      log({ priority: "info", message: `Read ${file}; lines to serve: ${count}` });
    } catch (error) {
      if (good === null) throw error;
      log({ priority: "error", message: `${explain(error)}; the lines stay as they were` });
    }
    yield* unless(SIGHUP, awaitEdit(edits, { files, seen: editsSeen }), signalsSeen);
  }
}

/** Returns once a file has changed, and has then stayed the same for `SETTLE_MS`. */
function* awaitEdit(
  edits: Watch,
  { files, seen }: { files: ReadonlySet<Bytes>; seen: number },
): Task {
  const until = edits.failure === null ? Infinity : now() + UNWATCHED_MS;
  while (edits.count === seen && now() < until) yield { on: [edits], until };
  do {
    seen = edits.latest();
    // Watch the paths again: an editor that saves by rename(2) has replaced the watched file.
    edits.clear();
    for (const path of files) edits.add(path);
    yield* sleep(SETTLE_MS);
  } while (edits.latest() !== seen);
}

/** Adds each file that is read to `files`. It is watched before it is read, so no edit is missed. */
function watching(edits: Watch, files: Set<Bytes>): Machine {
  return {
    ...MACHINE,
    readFile(path: Bytes, limit: number): FileContent {
      if (!files.has(path)) edits.add(path);
      files.add(path);
      return MACHINE.readFile(path, limit);
    },
  };
}

function* readRows(
  { file, options }: TtysCommand,
  { machine, log }: { machine: Machine; log: Log },
): Task<{ rows: ServedRows; hasErrors: boolean }> {
  const content = machine.readFile(file, TABLE_LIMIT);
  if (!content.ok) throw new Failure(`Cannot read ${visible(file)}: ${content.cause}`);
  const rows = yield* inSlices(servedRowsInSteps(content.bytes, { file, options, machine }));
  const errors = rows.diagnostics.filter(({ severity }) => severity === "error");
  const warnings = rows.diagnostics.filter(({ severity }) => severity === "warning");
  for (const diagnostic of errors.concat(warnings).slice(0, MOST_DIAGNOSTICS)) {
    const message = headline(diagnostic) + (diagnostic.fix ? `. ${diagnostic.fix}` : "");
    log({ priority: diagnostic.severity === "error" ? "error" : "warning", message });
    complain(message);
  }
  return { rows, hasErrors: errors.length > 0 };
}
