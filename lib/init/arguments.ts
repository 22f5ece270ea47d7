// The arguments that a switched line gets: kept, given or usual; and whether they will work.

import { parseArgv } from "../cli/argv.ts";
import { parseCommand } from "../cli/command.ts";
import type { Machine } from "../config/machine.ts";
import { lastUse } from "../config/options.ts";
import { mayBeLine, namesVirtualConsole, portPath } from "../config/ports.ts";
import type { Reading } from "../config/reading.ts";
import { Refusal } from "../config/refusal.ts";
import { namedTable } from "../config/serving.ts";
import { tablesOf } from "../config/table_formats.ts";
import { headline } from "../diagnostics/diagnostic.ts";
import { findLoginProgram, pathOnMachine, resolvedOnMachine } from "../plan/login_program.ts";
import { effectOf, isOpen, passwordOf, runsLogin } from "../plan/password.ts";
import type { Plan } from "../plan/plan.ts";
import { reachable } from "../plan/service.ts";
import { checkFile } from "../reports/checked_file.ts";
import { type Bytes, quoted, visible } from "../text/bytes.ts";

export interface Installation {
  /** The path of this getty's executable. */
  readonly program: Bytes;
  readonly machine: Machine;
  /** Whether two paths lead to one terminal, as `/dev/console` and `/dev/ttyS0` may. */
  isSameLine(a: Bytes, b: Bytes): boolean;
}

export interface EnableRequest {
  /** A full path. */
  readonly line: Bytes;
  /** Null keeps those that the line's getty has. */
  readonly arguments: readonly Bytes[] | null;
  /** The line's present speed, to record for --disable. */
  readonly speed?: number | null;
}

/** The line's name as init and people write it: `ttyS0`. */
export function shortName(line: Bytes): Bytes {
  return line.replace(/^\/dev\//, "");
}

export function isNamedGetty(program: Bytes): boolean {
  return /getty[^/]*$/.test(program);
}

/** agetty, mingetty or BusyBox's, whose arguments this getty can keep. */
export function isLinuxGetty(program: Bytes): boolean {
  return /(^[-@:+!]*|\/)(a|min)?getty$/.test(program);
}

/**
 * What to put between our program and the arguments of this one, so that they keep their meaning.
 * Null if they are not in a language of ours. A bare `getty` is agetty or BusyBox's on Linux.
 */
export function signFor(program: Bytes, installation: Installation): Bytes[] | null {
  if (program === installation.program || program.endsWith("/libexec/getty")) return [];
  return isLinuxGetty(program) ? ["--agetty"] : null;
}

export function cannotKeep(where: string, program: Bytes): Refusal {
  return new Refusal(
    `${where} runs ${quoted(program)} in a way that this getty cannot take over: ` +
      "give the arguments to use, as in --enable LINE ARGUMENT...",
    1,
  );
}

/** For a line that has no getty. These are the speeds that systemd tries. */
export function usualArguments(line: Bytes): Bytes[] {
  return namesVirtualConsole(line)
    ? ["--agetty", "--noclear", shortName(line), "linux"]
    : ["--agetty", "--keep-baud", "115200,57600,38400,9600", shortName(line), "vt220"];
}

/** The arguments given, with the line added where its form has it, unless they name one. */
export function withLine(args: readonly Bytes[], line: Bytes, machine: Machine): Bytes[] {
  const { given, operands } = parseArgv(args);
  const tables = tablesOf(machine);
  const named = namedTable(given);
  const isLoneClass = operands.length === 1 && operands[0] !== "-" &&
    named?.form !== "gettydefs" && tables("gettytab", named?.path).has(operands[0]);
  if (!isLoneClass && operands.some((word) => mayBeLine(word, machine))) return [...args];
  const isLabel = named?.form === "gettydefs" ||
    !isLoneClass && operands.length === 1 && tables("gettydefs").exists &&
      tables("gettydefs").has(operands[0]);
  // A lone unknown word goes before the line, where it is refused. After it, it would be TERM.
  return isLabel || operands.length > 1 ? [shortName(line), ...args] : [...args, shortName(line)];
}

/** Whether a getty's command line has `-a`, `--autologin` or login's `-f`, judging by its text. */
export function mayLogInAutomatically(command: Bytes): boolean {
  return /\s["']?(-\w*a|--au)|login\s+-f/.test(command);
}

/** Whether these words run one of our own commands, which name a line but do not serve it. */
export function isManaging(words: readonly Bytes[]): boolean {
  const commands = ["enable", "disable", "status", "lend"] as const;
  return words.some((word) => commands.some((name) => word === `--${name}`));
}

export function servesManyLines(args: readonly Bytes[]): boolean {
  return lastUse(parseArgv(args).given, "ttys") !== undefined;
}

/** The line that a getty's arguments name. Null is its standard input. */
export function portOf(args: readonly Bytes[], { program, machine }: Installation): Bytes | null {
  const command = parseCommand(args, { invokedAs: program, machine, tables: tablesOf(machine) });
  if (command.kind === "serve") return command.reading.service.port;
  return portPath(parseArgv(args).operands.find((word) => mayBeLine(word, machine)) ?? "-");
}

export interface Verdict {
  /** What the administrator should know, though the line will work. */
  readonly warnings: readonly string[];
  /** How long the getty waits before it opens the line. */
  readonly delayMs: number;
}

/**
 * Refuses arguments that would not serve this line as they say. A getty falls back to a plain
 * prompt on most mistakes, so a prompt on the line proves nothing about them.
 */
export function checkArguments(
  args: readonly Bytes[],
  { line, installation }: { line: Bytes; installation: Installation },
): Verdict {
  const { machine } = installation;
  const { service, table, form } = readingOf(args, installation);
  if (service.port !== null && !installation.isSameLine(service.port, line)) {
    throw new Refusal(`These arguments would serve ${quoted(service.port)}, not ${quoted(line)}`);
  }
  const plans = reachable(service.plans);
  const notices = [...service.notices, ...service.plans.notices(service.plans.first.name)];
  const error = notices.find(({ priority }) => priority === "error");
  if (error !== undefined) throw new Refusal(error.message, 1);

  if (form !== "agetty" && table?.file) {
    const { diagnostics } = checkFile(table.file, { form, machine });
    const first = diagnostics.find(({ severity }) => severity === "error");
    if (first) throw new Refusal(`${headline(first)}; see --check ${visible(table.file)}`, 1);
  }
  for (const plan of plans) {
    const cause = whyNoLogin(plan, machine);
    if (cause !== null) throw new Refusal(cause, 1);
  }

  const open = plans.map(passwordOf).filter(isOpen)
    .map((password) => `${shortName(line)} ${effectOf(password)} without a password`);
  const warned = notices.filter(({ priority }) => priority === "warning");
  return {
    warnings: [...new Set([...warned.map(({ message }) => message), ...open])],
    delayMs: service.claim.delayMs,
  };
}

function whyNoLogin(plan: Plan, machine: Machine): string | null {
  const { login } = plan;
  const { programs, directory, user } = login;
  if (findLoginProgram(login, machine) === null) {
    return `There is no login program ${quoted(pathOnMachine(programs[0], login))}`;
  }
  const start = directory && resolvedOnMachine("", login, machine);
  if (start && machine.isDirectory?.(start) === false) {
    return `There is no directory ${quoted(start)}`;
  }
  if (user === null || user === "root") return null;
  if (machine.hasUser?.(user) === false) return `There is no user ${quoted(user)}`;
  return runsLogin(plan) ? `Login needs root, and would run as ${quoted(user)}` : null;
}

function readingOf(args: readonly Bytes[], { program, machine }: Installation): Reading {
  const invocation = { invokedAs: program, machine, tables: tablesOf(machine) };
  const command = parseCommand(args, invocation);
  if (command.kind === "refusal") throw new Refusal(command.message, command.status);
  if (command.kind !== "serve") throw new Refusal(`A line cannot be given "--${command.kind}"`);
  const look = parseCommand(["--dump-flags", ...args], invocation);
  if (look.kind === "refusal") throw new Refusal(look.message, look.status);
  // This reading also has the warnings of what the machine lacks.
  return look.kind === "dump-flags" ? look.reading : command.reading;
}
