// --ttys: every line of a ttys file, served from this one process, following edits to the file.

import { Signal, takeSignal } from "../../../ffi/signals.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { type ServedLine, servedRows } from "../../cli/rows.ts";
import { headline } from "../../diagnostics/diagnostic.ts";
import type { Machine } from "../../config/machine.ts";
import { TABLE_LIMIT } from "../../plan/table.ts";
import { explain, Failure } from "../failure.ts";
import { giveUp, isRunByHand } from "../giving_up.ts";
import { prepareToServe } from "../inheritance.ts";
import { type Log, systemLog } from "../log.ts";
import { Loop, type Task, unless } from "../loop.ts";
import { complain } from "../output.ts";
import { EditWatch } from "./edit_watch.ts";
import { Roster } from "./roster.ts";

interface TtysInvocation {
  readonly file: Bytes;
  readonly options: readonly Bytes[];
}

const MOST_DIAGNOSTICS = 20;

/** Returns an exit status only if it cannot go on. */
export function supervise(invocation: TtysInvocation): number {
  const byHand = isRunByHand();
  prepareToServe();
  const log = systemLog("auth");
  const loop = new Loop((error) => log({ priority: "error", message: explain(error) }));
  try {
    return loop.run(followFile(invocation, { roster: new Roster(loop, log), log }));
  } catch (error) {
    return giveUp(explain(error), { log, byHand, status: 1 });
  }
}

function* followFile(
  invocation: TtysInvocation,
  { roster, log }: { roster: Roster; log: Log },
): Task<never> {
  const file = visible(invocation.file);
  const edits = new EditWatch();
  for (let isStart = true;; isStart = false) {
    try {
      const { lines, hasErrors } = readRows(invocation, { machine: edits.beginReading(), log });
      // At the start, the good rows of a broken file are better than no line at all.
      if (hasErrors && !(isStart && lines.length > 0)) throw new Failure(`${file} has errors`);
      const count = roster.assign(lines);
      log({ priority: "info", message: `Read ${file}; lines to serve: ${count}` });
    } catch (error) {
      if (isStart) throw error;
      log({ priority: "error", message: `${explain(error)}; the lines stay as they were` });
    }
    yield* unless(() => takeSignal(Signal.SIGHUP), edits.next());
  }
}

function readRows(
  { file, options }: TtysInvocation,
  { machine, log }: { machine: Machine; log: Log },
): { lines: readonly ServedLine[]; hasErrors: boolean } {
  const content = machine.readFile(file, TABLE_LIMIT);
  if (!content.ok) throw new Failure(`Cannot read ${visible(file)}: ${content.cause}`);
  const { lines, diagnostics } = servedRows(content.bytes, { file, options, machine });
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  const warnings = diagnostics.filter(({ severity }) => severity === "warning");
  for (const diagnostic of [...errors, ...warnings].slice(0, MOST_DIAGNOSTICS)) {
    const message = headline(diagnostic) + (diagnostic.fix ? `. ${diagnostic.fix}` : "");
    log({ priority: diagnostic.severity === "error" ? "error" : "warning", message });
    complain(message);
  }
  return { lines, hasErrors: errors.length > 0 };
}
