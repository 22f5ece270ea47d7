// The steps that --enable and --disable share. Their order makes either safe to kill and to repeat:
//
//   1. Note in /run that the line is pending.
//   2. Change the files, each in one step.
//   3. Have init reload, unless that could end a login on any pending line.
//   4. Replace the getty of each pending line that nobody is using, and wait for the new one.
//   5. Drop the note.

import { pause } from "../../../ffi/administration.ts";
import { now } from "../../../ffi/clock.ts";
import { Open, open } from "../../../ffi/descriptors.ts";
import { removeFile, status } from "../../../ffi/files.ts";
import { getModes, setModes } from "../../../ffi/termios.ts";
import { namesVirtualConsole } from "../../config/ports.ts";
import { shortName } from "../../init/arguments.ts";
import {
  combined,
  type InitAction,
  type LineSwitch,
  pendingText,
  readPending,
} from "../../init/change.ts";
import { isTemplate } from "../../init/unit.ts";
import type { Bytes } from "../../text/bytes.ts";
import { attempt, must, orNull } from "../system/failure.ts";
import { MACHINE, textOf, withFile } from "../system/machine.ts";
import { complain } from "../system/output.ts";
import { OWN_FILES, replaceFile } from "./files.ts";
import type { Init, InitKind } from "./init.ts";
import { inittabInit } from "./inittab.ts";
import { occupantsOf } from "./occupants.ts";
import { say } from "./report.ts";
import { systemdInit } from "./systemd.ts";
import type { SwitchTarget } from "./target.ts";

const PENDING = "/run/getty.pending";

/** How long to wait for the old getty to come back. systemd alone may hold it for 5 s. */
const RETURN_MS = 30_000;

export const LOOK_MS = 250;

/** Null for an init whose files we do not edit. */
export function initOf(kind: InitKind, target: SwitchTarget): Init | null {
  if (kind.name === "other") return null;
  return kind.name === "systemd" ? systemdInit(target) : inittabInit(kind.reader, target);
}

export function pendingLines(): Map<Bytes, InitAction> {
  return readPending(textOf(PENDING));
}

function setPending(pending: ReadonlyMap<Bytes, InitAction>): void {
  OWN_FILES.removeLeftovers(PENDING);
  if (pending.size === 0) attempt(() => removeFile(PENDING));
  else must(`write ${PENDING}`, () => replaceFile(PENDING, pendingText(pending)));
}

/** Steps 1 and 2. If a change fails, those before it are undone. */
export function changeFiles(switches: readonly LineSwitch[]): void {
  const earlier = pendingLines();
  const pending = new Map(earlier);
  for (const { line, action } of switches) pending.set(line, combined(pending.get(line), action));
  setPending(pending);
  try {
    OWN_FILES.apply(switches.flatMap(({ changes }) => changes));
  } catch (error) {
    setPending(earlier);
    throw error;
  }
}

export interface Handover {
  /** Each pending line, with why it has not changed over yet, or with null. */
  readonly delays: ReadonlyMap<Bytes, string | null>;
  /** Step 5, where init has been told. */
  finish(): void;
}

/** Steps 3 and 4, short of the wait. `prepare` runs just before init may start a getty. */
export function tellInit(init: Init, prepare: () => void = () => {}): Handover {
  const pending = pendingLines();
  init.tidy();
  const obstacle = pending.size === 0 ? null : init.whyNotReload(pending);
  if (pending.size > 0 && obstacle === null) {
    // BusyBox starts the new getty at the reload. Until the reload, systemd may start the old one.
    prepare();
    init.reload();
    prepare();
  }
  const delayOf = (line: Bytes, action: InitAction): string | null =>
    obstacle === null
      ? init.act(line, action) ?? (init.isStarting() ? untried(line) : null)
      : `${shortName(line)} has not changed over: a reload of init ${obstacle.reason}\n` +
        `After the logout, repeat this command or run: ${obstacle.command}`;
  return {
    delays: new Map([...pending].map(([line, action]) => [line, delayOf(line, action)])),
    finish: () => obstacle === null && setPending(new Map()),
  };
}

function untried(line: Bytes): string {
  return `The system is still starting, so the change to ${shortName(line)} is written but untried`;
}

/**
 * Carries out switches that take this getty away, and waits for what was there before. Returns the
 * lines that have not changed over yet.
 */
export function switchBack(switches: readonly LineSwitch[], init: Init): Bytes[] {
  const old = new Map(switches.map(({ line }) => [line, occupantsOf(line).gettys]));
  changeFiles(switches);
  const { delays, finish } = tellInit(init, () => {
    for (const { line, speed } of switches) {
      if (speed && !occupantsOf(line).isInUse) setSpeed(line, speed);
    }
  });
  const until = now() + RETURN_MS;
  const late = [...delays].filter(([line, delay]) => {
    const name = shortName(line);
    const undone = switches.find((other) => other.line === line);
    const isBack = (): boolean => {
      const { isInUse, gettys } = occupantsOf(line);
      return isInUse || gettys.some(({ pid }) => !old.get(line)?.some((o) => o.pid === pid));
    };
    const waits = delay === null && undone?.program && MACHINE.isTerminal(line) &&
      !lacksHardware(line);
    while (waits && !isBack() && now() < until) pause(LOOK_MS);
    if (waits && !isBack()) {
      complain(`warning: no getty is back on ${name}; see ${init.log}`);
      return true;
    }
    say(delay ?? `${name} ${undone ? "is as it was" : "has changed over"}`);
    if (delay !== null && undone?.speed && (speedOf(line) ?? undone.speed) !== undone.speed) {
      say(`To give ${name} its old speed afterwards, run: stty -F ${line} ${undone.speed}`);
    }
    return delay !== null && !isTemplate(line);
  });
  finish();
  return late.map(([line]) => line);
}

/** Null for a virtual console, and for a line that cannot be opened. */
export function speedOf(line: Bytes): number | null {
  return namesVirtualConsole(line)
    ? null
    : orNull(() => withPort(line, (fd) => getModes(fd).ospeed)) || null;
}

function setSpeed(line: Bytes, speed: number): void {
  attempt(() =>
    withPort(line, (fd) => setModes(fd, { ...getModes(fd), ispeed: speed, ospeed: speed }))
  );
}

/** O_NONBLOCK keeps open(2) from waiting for carrier. */
function withPort<T>(line: Bytes, use: (fd: number) => T): T {
  return withFile(open(line, Open.O_RDWR | Open.O_NOCTTY | Open.O_NONBLOCK), use);
}

/** The kernel makes nodes for more serial ports than it finds, and gives those the type 0. */
export function lacksHardware(line: Bytes): boolean {
  return textOf(`/sys/dev/char/${status(line)?.device.join(":")}/type`) === "0\n";
}
