// Reading the command line, and giving up.

import { whyUnsupported } from "../../ffi/architecture.ts";
import { invocationName, sessionId } from "../../ffi/process.ts";
import { isTerminal } from "../../ffi/terminal.ts";
import { fromText } from "../text/bytes.ts";
import type { Service } from "../plan/service.ts";
import type { Machine } from "../config/machine.ts";
import type { TableForm } from "../config/reading.ts";
import { type TableFormat, tablesIn } from "../config/tables.ts";
import { type Command, parseCommand } from "../cli/command.ts";
import { REPORTING_MACHINE } from "./accounts.ts";
import { flushLog, type Log, systemLog } from "./log.ts";
import { runLoop, sleep } from "./loop.ts";
import { MACHINE } from "./machine.ts";
import { complain } from "./output.ts";
import { type Saved, savedState } from "./hibernation/saved.ts";

/** How this process came to run. */
export interface Invocation {
  readonly command: Command;
  /** Null unless it has just woken from hibernation. */
  readonly saved: Saved | null;
  /** What the machine answered while the command line was read. */
  readonly answers: readonly unknown[];
  readonly byHand: boolean;
}

/** Keeps init from starting us again and again. SIGTERM ends it at once. */
const PAUSE_MS = 5000;

/** Why this system cannot run getty, or null. Ask first: everything else needs its libc. */
export function obstacle(): string | null {
  return whyUnsupported(Deno.build);
}

/** Thrown to have the command line read again, with the readers of tables loaded. */
const NEEDS_TABLES = Symbol();

export async function readInvocation(): Promise<Invocation> {
  try {
    return readWith(() => {
      throw NEEDS_TABLES;
    });
  } catch (error) {
    if (error !== NEEDS_TABLES) throw error;
    return readWith((await import("../config/table_formats.ts")).tableFormat);
  }
}

function readWith(formatOf: (form: TableForm) => TableFormat): Invocation {
  const answers: unknown[] = [];
  const noted = <T>(answer: T): T => (answers.push(answer), answer);
  const machine: Machine = {
    ...REPORTING_MACHINE,
    readFile: (path, limit) => noted(MACHINE.readFile(path, limit)),
    isProgram: (path) => noted(MACHINE.isProgram(path)),
  };
  const tables = tablesIn(machine, { formatOf });
  const command = parseCommand(Deno.args.map(fromText), {
    invokedAs: invocationName(),
    machine,
    tables,
  });
  const saved = savedState();
  return { command, saved, answers: [...answers], byHand: saved?.byHand ?? isRunByHand() };
}

/** Every init makes a getty a session's leader, or is its parent. Ask before leading one. */
function isRunByHand(): boolean {
  return sessionId() !== Deno.pid && Deno.ppid !== 1;
}

/** Whether a wrong command line is to end in this password prompt, and not in an exit. */
export function servesFallback({ port }: Service, { saved, byHand }: Invocation): boolean {
  return saved !== null || !byHand && (port !== null || isTerminal(0));
}

/** Reports a fatal error, in the log and on standard error, and returns the status to exit with. */
export function giveUp(
  message: string,
  { log, byHand, status }: { log: Log; byHand: boolean; status: number },
): number {
  log({ priority: "error", message });
  complain(message);
  if (!byHand) runLoop(sleep(PAUSE_MS), () => {});
  flushLog();
  return status;
}

/** Turns down a command line. `serving` means that it may have come from init. */
export function refuse(refusal: { message: string; status: number; serving: boolean }): number {
  const { message, status, serving } = refusal;
  if (serving) return giveUp(message, { log: systemLog("auth"), byHand: isRunByHand(), status });
  complain(message);
  return status;
}
