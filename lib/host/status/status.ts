// --status: what every getty has written of its lines, with what the kernel knows besides. It opens
// no line and asks no getty, so it wakes and disturbs none.

import { close } from "../../../ffi/descriptors.ts";
import { isExecutable, realPath, status } from "../../../ffi/files.ts";
import { borrowDescriptor } from "../../../ffi/spawn.ts";
import { ModemSignal, modemSignalsQuery, outputCount, portCounts } from "../../../ffi/terminal.ts";
import { getModes } from "../../../ffi/termios.ts";
import { type LineStatus, statusReport, type Uart } from "../../reports/status.ts";
import { Control } from "../../termios/flags.ts";
import type { Bytes } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { OUTPUT_STOPPED } from "../line/driver.ts";
import { Port } from "../line/port.ts";
import { type LoggedIn, logindSessions } from "../records/users.ts";
import { userRecords } from "../records/utmp.ts";
import { localUser } from "../system/accounts.ts";
import {
  type DeviceKey,
  deviceKeyAt,
  isPseudoTerminal,
  kernelPath,
  lineName,
} from "../system/device.ts";
import { Failure, orNull } from "../system/failure.ts";
import { runLoop, sleep, type Task } from "../system/loop.ts";
import { namesIn, textOf, withFile } from "../system/machine.ts";
import { print, printResult, STANDARD_ERROR, wantsColour } from "../system/output.ts";
import { identified, nameAndPid } from "../system/processes.ts";
import { RUN_DIRECTORY } from "../system/run_directory.ts";
import { openersOf } from "../system/users_of.ts";
import { consoleLines, otherLines } from "./other_gettys.ts";
import { readStatusFile, STATUS_DIRECTORY, type StatusEntry } from "./status_file.ts";

interface Status extends LineStatus {
  readonly device: DeviceKey | undefined;
  /** The getty's descriptor on a serial port. */
  readonly fd?: number;
  readonly isShared?: boolean;
}

/** Output that has not moved in this time, or in that of a few characters, is stopped. */
const STOPPED_MS = 50;

/** The fields of a line that no getty of ours has told about. */
const UNKNOWN = {
  since: null,
  pid: null,
  user: null,
  class: null,
  speed: null,
  reason: null,
  hibernates: null,
  whyResident: null,
};

export function printStatus(
  { lines, all, json }: { lines: readonly Bytes[]; all: boolean; json: boolean },
): number {
  const known = all ? withConsoles(withOthers(readStatuses())) : readStatuses();
  const asked = lines.length === 0 ? known : lines.flatMap(namedIn(known));
  const statuses = runLoop(withPortFacts(asked, { areNamed: lines.length > 0 }));
  const report = statusReport(statuses, {
    lines,
    json,
    colour: wantsColour(),
    now: Date.now() / 1000,
    openerOf,
  });
  for (const piece of report.output) printResult(piece);
  print(STANDARD_ERROR, report.errors);
  return report.status;
}

/** Of every line that a getty of ours serves, or whose login one has started. */
export function readStatuses(): Status[] {
  if (status(RUN_DIRECTORY) !== null && !isExecutable(RUN_DIRECTORY)) {
    throw new Failure(`Cannot read ${RUN_DIRECTORY}: only root can see the status of the lines`);
  }
  const userOn = userFinder();
  const found = new Map<string, Status>();
  for (const name of namesIn(STATUS_DIRECTORY).filter((name) => /^\d+$/.test(name))) {
    const { getty = "", entries = [] } = readStatusFile(name) ?? {};
    const isAlive = identified(getty) !== null;
    for (const entry of entries) {
      if (!isAlive && identified(entry.login ?? "") === null) continue;
      const pid = parseInt(entry.login ?? getty);
      // A login is known to the getty that started it, and to any that is waiting for its end.
      const key = entry.state === "login" ? `${pid}` : `${pid} ${entry.slot}`;
      if (!found.has(key) || entry.reason === undefined) {
        found.set(key, statusOf(entry, { pid, userOn }));
      }
    }
  }
  return [...found.values(), ...ofOtherReleases([...found.values()], userOn)];
}

function statusOf(
  entry: StatusEntry,
  { pid, userOn }: { pid: number; userOn: UserFinder },
): Status {
  const { line, state, since = null, speed = null, reason = null, device, fd, owner } = entry;
  const resident = state === "login" ? undefined : entry.resident;
  const user = state === "login" ? userOn(line, pid, owner) : null;
  return {
    line,
    state: state!,
    since,
    pid,
    user,
    class: entry.class ?? null,
    speed,
    reason,
    hibernates: resident === undefined ? null : resident === "",
    whyResident: resident || null,
    isShared: entry.access === "shared",
    device,
    fd,
  };
}

/** A release that keeps no status that we can read still leaves its claims. */
function ofOtherReleases(known: readonly Status[], userOn: UserFinder): Status[] {
  const devices = new Set(known.map(({ device }) => device));
  const pids = new Set(known.map(({ pid }) => pid));
  return namesIn(RUN_DIRECTORY).filter((name) => !devices.has(name) && /^\d+\.\d+/.test(name))
    .flatMap((device) => {
      const holder = identified(textOf(`${RUN_DIRECTORY}/${device}`).trimEnd());
      const line = kernelPath(device);
      if (holder === null || pids.has(holder.pid) || line === undefined) return [];
      const { pid, command } = holder;
      const isGetty = command.includes("getty");
      const facts = { ...UNKNOWN, line, device, pid };
      return isGetty
        ? { ...facts, state: "held", user: null, reason: "Its getty has not told what it is doing" }
        : { ...facts, state: "login", user: userOn(line, pid), reason: null };
    });
}

function withOthers(ours: readonly Status[]): Status[] {
  const userOn = userFinder();
  const others = otherLines(new Set(ours.map(({ pid }) => pid))).map(
    ({ program, isLogin, ...facts }): Status => {
      const user = isLogin ? userOn(facts.line, facts.pid) : null;
      return { ...UNKNOWN, ...facts, state: "other", user, reason: program };
    },
  );
  return [...ours, ...others];
}

/** Marks the kernel's consoles, and adds those that no getty serves. */
function withConsoles(statuses: readonly Status[]): Status[] {
  const consoles = consoleLines();
  const marks = statuses.map(({ line, device = deviceKeyAt(line) }) =>
    consoles.find((it) => it.line === line || device !== undefined && it.devices.includes(device))
  );
  return [
    ...statuses.map((it, index) => ({ ...it, console: marks[index] !== undefined })),
    ...consoles.filter((it) => !marks.includes(it)).map(({ line, leader }): Status => ({
      ...UNKNOWN,
      line,
      device: deviceKeyAt(line),
      state: "unserved",
      reason: leader && `${nameAndPid(leader)} is using it`,
      console: true,
    })),
  ];
}

type UserFinder = (line: Bytes, pid: number, earlierOwner?: number) => Bytes | null;

/** Each of these sources hears of a user only once the password has been accepted. */
function userFinder(): UserFinder {
  const byPid = memoized(() =>
    new Map([...logindSessions(), ...userRecords()].map((it): [number, LoggedIn] => [it.pid, it]))
  );
  const byLine = memoized(() =>
    new Map([...byPid().values()].map((it): [Bytes, LoggedIn] => [it.line, it]))
  );
  const nameOf = memoized((uid: number) => localUser(uid)?.name ?? `${uid}`);
  return (line, pid, earlierOwner) => {
    const known = byPid().get(pid) ??
      (byLine().size > 0 ? byLine().get(lineName(realPath(line) ?? line)) : undefined);
    if (known !== undefined && (known.pid === pid || status(`/proc/${known.pid}`) !== null)) {
      return known.user;
    }
    const uid = status(line)?.uid;
    return uid && uid !== earlierOwner ? nameOf(uid) : null;
  };
}

/** A line may be asked for under any of its names. */
function namedIn(all: readonly Status[]): (line: Bytes) => Status[] {
  const known = all.map((it) => it.device ? it : { ...it, device: deviceKeyAt(it.line) });
  return (line) => {
    const key = deviceKeyAt(line) ?? null;
    return known.filter((it) => it.line === line || it.device === key).map((it) => ({
      ...it,
      line,
    }));
  };
}

/** The oldest, which is likely to have started the others. */
function openerOf(line: Bytes): string | null {
  const key = deviceKeyAt(line);
  const opener = key === undefined ? undefined : runLoop(openersOf(key)).at(-1);
  return opener === undefined ? null : nameAndPid(opener.process);
}

function* withPortFacts(
  statuses: readonly Status[],
  { areNamed }: { areNamed: boolean },
): Task<Status[]> {
  const busy = new Map(
    statuses.map((it) => [it, queuedOutput(it)] as const).filter(([, count]) => count > 0),
  );
  const slowest = [...busy.keys()].reduce(
    (least, { speed }) => Math.min(least, speed || least),
    Infinity,
  );
  if (busy.size > 0) yield* sleep(STOPPED_MS + 200_000 / slowest);
  const completed: Status[] = [];
  for (let it of statuses) {
    if (busy.has(it) && queuedOutput(it) >= busy.get(it)!) it = { ...it, reason: OUTPUT_STOPPED };
    completed.push(areNamed && it.device ? { ...it, uart: yield* uartOn(it.device) } : it);
  }
  return completed;
}

/** A serial port takes a prompt into its queue though it sends nothing, so its getty cannot tell. */
function queuedOutput({ state, pid, fd }: Status): number {
  const copy = state === "prompting" && fd !== undefined ? borrowDescriptor(pid!, fd) : null;
  return copy === null ? 0 : withFile(copy, () => orNull(() => outputCount(copy)) ?? 0);
}

/** Opening a port changes its signals, so this borrows the descriptor of one who has it open. */
function* uartOn(device: DeviceKey): Task<Uart | undefined> {
  if (isPseudoTerminal([parseInt(device), 0])) return undefined;
  for (const opener of yield* openersOf(device)) {
    const fd = borrowDescriptor(opener.process.pid, opener.fd);
    if (fd === null) continue;
    try {
      // A descriptor that has been cut off has no modes.
      const modes = orNull(() => getModes(fd));
      if (modes !== null) return yield* uartOf(fd, modes.cflag);
    } finally {
      close(fd);
    }
  }
  return undefined;
}

function* uartOf(fd: number, cflag: number): Task<Uart | undefined> {
  const bits = yield* new Port(fd, false).ask(modemSignalsQuery(fd));
  const counts = portCounts(fd);
  if (bits === null && counts === null) return undefined;
  const has = (signal: keyof typeof ModemSignal): boolean => (bits! & ModemSignal[signal]) !== 0;
  const signals = bits === null ? null : {
    dtr: has("TIOCM_DTR"),
    rts: has("TIOCM_RTS"),
    cts: has("TIOCM_CTS"),
    dsr: has("TIOCM_DSR"),
    dcd: has("TIOCM_CD"),
    ri: has("TIOCM_RI"),
  };
  return {
    signals,
    errors: counts?.errors ?? null,
    traffic: counts?.traffic ?? null,
    usesCts: (cflag & Control.CRTSCTS) !== 0,
    isLocal: (cflag & Control.CLOCAL) !== 0,
  };
}
