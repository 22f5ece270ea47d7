// The steps that --enable and --disable share. Their order makes either safe to kill and to repeat:
//
//   1. Note in /run that the line is pending.
//   2. Change the files, each in one step.
//   3. Have init reload, unless that could end a login on any pending line.
//   4. Replace the getty of each pending line that nobody is using, and wait for the new one.
//   5. Drop the note.

import { isRoot, pause, setCreationMask } from "../../../ffi/administration.ts";
import { now } from "../../../ffi/clock.ts";
import { Open, open } from "../../../ffi/descriptors.ts";
import { readLink, removeFile } from "../../../ffi/files.ts";
import { tryLock } from "../../../ffi/locks.ts";
import { Refusal } from "../../config/refusal.ts";
import { type Installation, shortName } from "../../init/arguments.ts";
import {
  changeText,
  combined,
  type InitAction,
  type LineSwitch,
  pendingText,
  readPending,
  reversed,
} from "../../init/change.ts";
import type { Bytes } from "../../text/bytes.ts";
import { REPORTING_MACHINE } from "../system/accounts.ts";
import { attempt, must } from "../system/failure.ts";
import { MACHINE, textOf } from "../system/machine.ts";
import { complain, print, STANDARD_OUTPUT } from "../system/output.ts";
import { apply, removeLeftovers, replaceFile } from "./files.ts";
import type { Init, InitName } from "./init.ts";
import { inittabInit } from "./inittab.ts";
import { isSameLine, occupantsOf } from "./occupants.ts";
import { systemdInit } from "./systemd.ts";

const LOCK = "/run/getty.lock";
const PENDING = "/run/getty.pending";

/** How long to wait for the old getty to come back. systemd alone may hold it for 5 s. */
const RETURN_MS = 30_000;

export const LOOK_MS = 250;

/** Runs one of the two commands, alone unless it is a dry run. Returns the exit status. */
export function exclusively(
  { kind, dryRun }: { kind: string; dryRun: boolean },
  work: (installation: Installation) => number,
): number {
  try {
    if (!dryRun) {
      if (!isRoot()) throw new Refusal(`Only root can use --${kind}, except with --dry-run`, 1);
      setCreationMask(0o022);
      const fd = must(`create ${LOCK}`, () => open(LOCK, Open.O_RDWR | Open.O_CREAT, 0o600));
      if (!tryLock(fd)) throw new Refusal("Another --enable or --disable is running", 1);
      removeLeftovers(PENDING);
    }
    return work({
      program: readLink("/proc/self/exe") ?? "",
      machine: REPORTING_MACHINE,
      isSameLine,
    });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    complain(error.message);
    return error.status;
  }
}

/** Null for an init whose files we do not edit. */
export function initNamed(name: InitName | null, installation: Installation): Init | null {
  if (name === "systemd") return systemdInit(installation, { isRunning: true });
  return name === "sysvinit" || name === "busybox" ? inittabInit(name, installation) : null;
}

export function pendingLines(): Map<Bytes, InitAction> {
  return readPending(textOf(PENDING));
}

function setPending(pending: ReadonlyMap<Bytes, InitAction>): void {
  if (pending.size === 0) attempt(() => removeFile(PENDING));
  else must(`write ${PENDING}`, () => replaceFile(PENDING, pendingText(pending)));
}

/** Steps 1 and 2. If a change fails, those before it are undone. */
export function changeFiles(switches: readonly LineSwitch[]): void {
  const earlier = pendingLines();
  const pending = new Map(earlier);
  for (const { line, action } of switches) pending.set(line, combined(pending.get(line), action));
  setPending(pending);
  const changes = switches.flatMap(({ changes }) => changes);
  let done = 0;
  try {
    for (; done < changes.length; done++) apply(changes[done]);
  } catch (error) {
    reversed(changes.slice(0, done)).forEach(apply);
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

/** Steps 3 and 4, short of the wait. */
export function tellInit(init: Init): Handover {
  const pending = pendingLines();
  init.tidy([...pending.keys()]);
  const obstacle = pending.size === 0 ? null : init.whyNotReload(pending);
  if (pending.size > 0 && obstacle === null) init.reload();
  const delayOf = (line: Bytes, action: InitAction): string | null =>
    obstacle === null ? init.act(line, action) : (
      `${shortName(line)} has not changed over: a reload of init ${obstacle.reason}\n` +
      `After the logout, repeat this command or run: ${obstacle.command}`
    );
  return {
    delays: new Map([...pending].map(([line, action]) => [line, delayOf(line, action)])),
    finish: () => obstacle === null && setPending(new Map()),
  };
}

/** Carries out switches that take this getty away, and waits for what was there before. */
export function switchBack(switches: readonly LineSwitch[], init: Init): void {
  const old = new Map(switches.map(({ line }) => [line, occupantsOf(line).gettys]));
  changeFiles(switches);
  const { delays, finish } = tellInit(init);
  const until = now() + RETURN_MS;
  for (const [line, delay] of delays) {
    const name = shortName(line);
    const undone = switches.find((other) => other.line === line);
    const isBack = (): boolean => {
      const { isInUse, gettys } = occupantsOf(line);
      return isInUse || gettys.some(({ pid }) => !old.get(line)?.some((o) => o.pid === pid));
    };
    const waits = delay === null && undone?.program && MACHINE.isTerminal(line);
    while (waits && !isBack() && now() < until) pause(LOOK_MS);
    if (waits && !isBack()) complain(`warning: no getty is back on ${name}; see ${init.log}`);
    else say(delay ?? `${name} ${undone ? "is as it was" : "has changed over"}`);
  }
  finish();
}

export function show(switches: readonly LineSwitch[]): void {
  print(STANDARD_OUTPUT, switches.flatMap(({ changes }) => changes.map(changeText)).join(""));
}

export function endDryRun(): number {
  say("This was a dry run: nothing was changed");
  return 0;
}

/** Output that fails must not stop a switch half-way. */
export function say(sentence: string): void {
  print(STANDARD_OUTPUT, `${sentence}\n`);
}
