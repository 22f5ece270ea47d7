// Who is on a line now, as the kernel tells it. utmp may be absent, and knows nothing of shells.

import { isRoot } from "../../../ffi/administration.ts";
import { realPath, status } from "../../../ffi/files.ts";
import { portPath } from "../../config/ports.ts";
import { isManaging, isNamedGetty, servesManyLines } from "../../init/arguments.ts";
import type { LineStatus } from "../../reports/status.ts";
import type { Bytes } from "../../text/bytes.ts";
import { readStatuses } from "../status/status.ts";
import { namesIn, textOf } from "../system/machine.ts";
import { type LivingProcess, livingProcess } from "../system/processes.ts";

export interface Process {
  readonly pid: number;
  readonly parent: number;
  readonly name: Bytes;
  /** The terminal that it is logged in on or waiting on, as `deviceOf` gives it. */
  readonly terminal: string | null;
}

const CONSOLE = "5:1";

/** A terminal's numbers. `/dev/console` has those of the terminal behind it. */
function deviceOf(path: Bytes): string | null {
  const file = status(path);
  if (file?.type !== "character-device") return null;
  const device = file.device.join(":");
  const behind = device === CONSOLE ? behindConsole() : null;
  return behind === null ? device : status(behind)?.device.join(":") ?? device;
}

function behindConsole(): Bytes | null {
  const active = (name: Bytes): Bytes | undefined =>
    textOf(`/sys/class/tty/${name}/active`).match(/\S+(?=\s*$)/)?.[0];
  const name = active("console");
  return name === undefined ? null : `/dev/${name === "tty0" && active(name) || name}`;
}

export function isSameLine(a: Bytes, b: Bytes): boolean {
  if (a === b) return true;
  const device = deviceOf(a);
  return device !== null && device === deviceOf(b);
}

/** The paths under which init may know a line, this one first. */
export function namesOf(line: Bytes): Bytes[] {
  const paths = [line, realPath(line), behindConsole(), "/dev/console"];
  return [
    ...new Set(paths.filter((path) => path !== null).filter((path) => isSameLine(line, path))),
  ];
}

export function argumentsOf(pid: number): Bytes[] {
  return textOf(`/proc/${pid}/cmdline`).split("\0").slice(0, -1);
}

export function processes(): Process[] {
  return namesIn("/proc").filter((name) => /^\d+$/.test(name)).flatMap((entry) => {
    const process = livingProcess(Number(entry));
    if (process === null) return [];
    const { pid, parent, command: name } = process;
    return { pid, name, parent, terminal: terminalOf(process) };
  });
}

function terminalOf({ pid, command: name, terminal }: LivingProcess): string | null {
  if (terminal !== null) return terminal.join(":");
  // Init starts a shell on the console with no controlling terminal.
  if (!/^(login|sulogin|(a|ba|da|hu|k|z)?sh)$/.test(name)) return null;
  const isInteractive = name.endsWith("login") || !runsScript(pid);
  const input = `/proc/${pid}/fd/0`;
  // Major number 1 has /dev/null and its like.
  return isInteractive && status(input)?.device[0] !== 1 ? deviceOf(input) : null;
}

/** Whether a process is a shell that runs a file or a `-c` command, and not a person's. */
function runsScript(pid: number): boolean {
  const [program = "", ...args] = argumentsOf(pid);
  return /(^|\/)(a|ba|da|hu|k|z)?sh$/.test(program) && !args.every((word) => /^-[il-]/.test(word));
}

/** From init's child down to the process's parent. */
export function ancestorsOf({ parent }: Pick<Process, "parent">): LivingProcess[] {
  const process = parent > 1 ? livingProcess(parent) : null;
  return process === null ? [] : [...ancestorsOf(process), process];
}

/** The shells through which init runs a getty. Null if anything else stands between them. */
export function wrappersOf(getty: Process): LivingProcess[] | null {
  const ancestors = ancestorsOf(getty);
  const isWrapper = ({ pid, command }: LivingProcess): boolean =>
    runsScript(pid) || command === "setsid";
  return getty.parent !== 0 && ancestors.every(isWrapper) ? ancestors : null;
}

/** The children of init that the processes on a line descend from, apart from a `getty --ttys`. */
export function leadersOn(line: Bytes): number[] {
  const { gettys, users } = occupantsOf(line);
  return [...gettys, ...users].map((process) => ancestorsOf(process)[0] ?? process)
    .filter((leader) => !isSupervisor(leader)).map(({ pid }) => pid);
}

/** A getty that has yet to start login, or BusyBox's `askfirst` before its Enter. */
export function isWaiting({ name, parent, pid }: Process): boolean {
  // This very command may be all that is left of a login.
  if (pid === Deno.pid) return false;
  return isNamedGetty(name) && !isManaging(argumentsOf(pid)) ||
    parent === 1 && argumentsOf(pid)[0] === "init";
}

export interface Occupants {
  /** What a getty of ours says of the line. */
  readonly status: LineStatus | null;
  readonly isInUse: boolean;
  readonly gettys: readonly Process[];
  /** The processes of a login. */
  readonly users: readonly Process[];
}

function statusesOf(line: Bytes): LineStatus[] {
  // Anyone may ask for a dry run, but only root can read these.
  return (isRoot() ? readStatuses() : []).filter((status) => isSameLine(status.line, line));
}

/** The status of the getty that holds the line, in preference to one that waits for it. */
export function statusOf(line: Bytes, known = statusesOf(line)): LineStatus | null {
  return known.find(({ state }) => state !== "held") ?? known[0] ?? null;
}

export function occupantsOf(line: Bytes): Occupants {
  const device = deviceOf(line);
  const known = statusesOf(line);
  const status = statusOf(line, known);
  // A getty that waits for a call may have no controlling terminal yet.
  const namesIt = (process: Process): boolean =>
    isNamedGetty(process.name) && isWaiting(process) && wrappersOf(process) !== null &&
    argumentsOf(process.pid).slice(1).some((word) => isSameLine(portPath(word) ?? "", line));
  const there = processes().filter((process) =>
    known.some(({ pid }) => pid === process.pid) ||
    (process.terminal === null ? namesIt(process) : process.terminal === device)
  );
  const gettys = there.filter(isWaiting);
  const wrappers = gettys.flatMap((getty) => wrappersOf(getty) ?? []).map(({ pid }) => pid);
  const users = there.filter((process) =>
    process.terminal !== null && !isWaiting(process) && !wrappers.includes(process.pid)
  );
  return { status, isInUse: status?.state === "login" || users.length > 0, gettys, users };
}

export function isSupervisor({ pid }: Pick<Process, "pid">): boolean {
  return servesManyLines(argumentsOf(pid).slice(1));
}

/** The terminals on which a child of init is logged in, each with that child. */
export function loginsOfInit(): { line: Bytes; pid: number }[] {
  const logins = processes().filter((p) => p.parent === 1 && p.terminal && !isWaiting(p));
  const paths = namesIn("/dev").filter((name) => /^(tty.|hvc)/.test(name))
    .map((name) => `/dev/${name}`);
  return logins.flatMap(({ pid, terminal }) => {
    const line = paths.find((path) => deviceOf(path) === terminal);
    return line === undefined ? [] : { line, pid };
  });
}
