// Reads the command line, and reports fatal errors.

import { whyUnsupported } from "../../ffi/architecture.ts";
import { now } from "../../ffi/clock.ts";
import { awaitOne } from "../../ffi/poll.ts";
import { invocationName, sessionId } from "../../ffi/process.ts";
import { isTerminal } from "../../ffi/terminal.ts";
import { parseArgv } from "../cli/argv.ts";
import { type Command, commandOf, withFallback } from "../cli/command.ts";
import { mayNeedParsers } from "../cli/needs_parsers.ts";
import type { Machine } from "../config/machine.ts";
import { tablesIn } from "../config/tables.ts";
import type { Service } from "../plan/service.ts";
import { fromText } from "../text/bytes.ts";
import { flushLog, type Log, systemLog } from "./system/log.ts";
import { textOf } from "./system/machine.ts";
import { complain, complainToo } from "./system/output.ts";
import { livingProcess } from "./system/processes.ts";

/** The pause after a fatal error, so that init does not restart us in a tight loop. */
const PAUSE_MS = 5000;

/**
 * The supervisors of runit, s6 and OpenRC, which count as init. The kernel cuts names at 15 bytes.
 */
const SUPERVISORS = ["runsv", "s6-supervise", "supervise-daemo"];

/** Why this system cannot run getty, or null. Call this first: everything else needs glibc. */
export function obstacle(): string | null {
  return whyUnsupported(Deno.build);
}

/** `parseCommand`, except that it imports the parsers of tables only if they may be needed. */
export async function readCommand(machine: Machine): Promise<Command> {
  const args = Deno.args.map(fromText);
  const words = parseArgv(args);
  const plain = { invokedAs: invocationName(), machine, tables: tablesIn(machine) };
  const withParsers = async (): Promise<typeof plain> => {
    const { tablesOf } = await import("../config/table_formats.ts");
    return { ...plain, tables: tablesOf(machine) };
  };
  const command = commandOf(words, mayNeedParsers(words, plain) ? await withParsers() : plain);
  return command.kind === "refusal" ? withFallback(command, args, await withParsers()) : command;
}

/**
 * False if init started us: we lead a session, or init is our parent, perhaps through shell
 * scripts. Call this before setsid.
 */
export function isRunByHand(): boolean {
  if (sessionId() === Deno.pid) return false;
  let pid = Deno.ppid;
  while (pid > 1 && runsScript(pid)) pid = livingProcess(pid)?.parent ?? 0;
  return pid !== 1 && !SUPERVISORS.includes(livingProcess(pid)?.command ?? "");
}

/** Whether a process is a shell that was given a script or a command. */
function runsScript(pid: number): boolean {
  const [name, ...args] = textOf(`/proc/${pid}/cmdline`).split("\0").slice(0, -1);
  return /(^|\/)(a|ba|da|hu|k|mk|z)?sh$/.test(name ?? "") &&
    args.some((word) => !word.startsWith("-"));
}

/** Whether there is a line for the fallback password prompt, after a wrong command line. */
export function hasLine({ port }: Service): boolean {
  return port !== null || isTerminal(0);
}

/** Reports a fatal error, in the log and on standard error, and returns the status to exit with. */
export function giveUp(
  message: string,
  { log, byHand, status }: { log: Log; byHand: boolean; status: number },
): number {
  log({ priority: "error", message });
  complainToo(message);
  flushLog();
  // Sleep outside the loop: after a failed exec, its tasks would run under another root or user.
  for (const until = now() + PAUSE_MS; !byHand && now() < until; flushLog()) {
    awaitOne(-1, { events: 0, ms: until - now() });
  }
  return status;
}

/** Reports a wrong command line. With `serving` it may have come from init, so getty pauses too. */
export function refuse(refusal: { message: string; status: number; serving: boolean }): number {
  const { message, status, serving } = refusal;
  if (serving) return giveUp(message, { log: systemLog("auth"), byHand: isRunByHand(), status });
  complain(message);
  return status;
}
