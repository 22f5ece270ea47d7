// Other processes: what /proc says of one, and waiting for its end.

import { close } from "../../../ffi/descriptors.ts";
import { Errno, SystemError } from "../../../ffi/libc.ts";
import { Poll } from "../../../ffi/poll.ts";
import { processExists } from "../../../ffi/signals.ts";
import { exitDescriptor, reap } from "../../../ffi/spawn.ts";
import { deviceNumbers } from "../../../ffi/terminal.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { attempt, orNull, throwIfShortage } from "./failure.ts";
import { nextTick, type Task, type Wait } from "./loop.ts";
import { readText } from "./machine.ts";

export interface LivingProcess {
  readonly pid: number;
  readonly command: string;
  readonly parent: number;
  /** The major and minor numbers of its controlling terminal. */
  readonly terminal: readonly [number, number] | null;
  /** Its pid, start time and boot id. Unlike the pid alone, this is never used again. */
  readonly identity: Bytes;
}

/** Captures comm (which may hold any byte), ppid, tty_nr and starttime. A zombie does not match. */
const STAT = /^[0-9]+ \(([^]*)\) [^Z] ([0-9]+) (?:\S+ ){2}(-?[0-9]+) (?:\S+ ){14}([0-9]+) /;

/** The wait status that is reported when waitpid fails, as with ECHILD. */
const UNKNOWN_STATUS = -1;

const bootId = memoized((): Bytes => procText("sys/kernel/random/boot_id"));

const self = memoized((): LivingProcess | null => readProcess(Deno.pid));

export function ownIdentity(): Bytes {
  return orNull(self)?.identity ?? "";
}

/** A file in /proc, or "" if it is missing or forbidden. Throws if a later try may succeed. */
export function procText(name: Bytes): Bytes {
  let text = "";
  throwIfShortage(attempt(() => text = readText(`/proc/${name}`)));
  return text;
}

/**
 * Null if the process has ended. If /proc/PID/stat cannot be read, it lives for as long as its pid
 * exists, and is taken to have `identity`: a wrong "ended" would hang up a login or a dial-out.
 */
export function livingProcess(pid: number, identity: Bytes = ""): LivingProcess | null {
  try {
    return readProcess(pid);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    if (!processExists(pid)) return null;
    return { pid, command: "a process", parent: 0, terminal: null, identity };
  }
}

/** Null if the process has ended. Throws if /proc/PID/stat cannot be read. */
export function readProcess(pid: number): LivingProcess | null {
  let text = "";
  const error = attempt(() => text = readText(`/proc/${pid}/stat`));
  if (error !== null && error.errno !== Errno.ENOENT && error.errno !== Errno.ESRCH) throw error;
  const fields = STAT.exec(text);
  if (!fields) return null;
  const [, command, parent, device, startTime] = fields;
  const terminal = device === "0" ? null : deviceNumbers(Number(device));
  const identity = `${pid} ${startTime} ${bootId()}`.trimEnd();
  return { pid, command: visible(command), parent: Number(parent), terminal, identity };
}

/** The process with this identity, if it still lives. */
export function identified(identity: Bytes): LivingProcess | null {
  const pid = parseInt(identity);
  const process = processExists(pid) ? livingProcess(pid, identity) : null;
  return process?.identity === identity ? process : null;
}

export function nameAndPid({ command, pid }: LivingProcess): string {
  return `${command} (pid ${pid})`;
}

/** Sleeps once, until the process ends or anything in `wait` happens. It may return early. */
export function* sleepOn(pid: number, wait: Wait = {}): Task {
  const fd = exitDescriptor(pid);
  // pidfd_open failed, as it does for a process that has gone and before Linux 5.3, so poll.
  if (fd === null) {
    return void (yield { ...wait, until: Math.min(wait.until ?? Infinity, nextTick()) });
  }
  try {
    yield { ...wait, fd, events: Poll.POLLIN };
  } finally {
    close(fd);
  }
}

export function* awaitEnd({ pid, identity }: LivingProcess, wait?: Wait): Task {
  while (identified(identity) !== null) yield* sleepOn(pid, wait);
}

/** A child's wait status, which is 0 for success; or null while it runs. */
export function exitStatus(pid: number): number | null {
  let status: number | null = UNKNOWN_STATUS;
  attempt(() => status = reap(pid));
  return status;
}

export function* awaitExit(pid: number): Task<number> {
  for (;;) {
    yield* sleepOn(pid);
    const status = exitStatus(pid);
    if (status !== null) return status;
  }
}
