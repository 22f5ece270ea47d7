// Logins that were under way before a line was ours. One that another kind of getty started has
// left no claim in /run/getty, but it is in utmp, which users cannot write.

import { now } from "../../../ffi/clock.ts";
import { close } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { Poll } from "../../../ffi/poll.ts";
import { exitDescriptor } from "../../../ffi/spawn.ts";
import type { Bytes } from "../../text/bytes.ts";
import { type Account, linesInUse } from "../accounting.ts";
import type { Holder } from "../line/holder.ts";
import { nextTick, type Task } from "../loop.ts";
import { livingProcess } from "../processes.ts";

export interface Occupant extends Holder {
  readonly account: Account;
  /** `MAJOR,MINOR` */
  readonly device: string;
}

type Entry = Omit<Occupant, "command">;

/**
 * Lines start in their hundreds, so one reading of utmp serves all that ask in the same period of
 * the clock. Each tick begins a period, so a line that has waited never gets a reading from before.
 */
const PERIOD_MS = 100;

let entries = new Map<string | undefined, Entry[]>();
let readIn = -1;

export function occupantOf(port: Bytes): Occupant | null {
  const period = Math.floor(now() / PERIOD_MS);
  if (period !== readIn) [entries, readIn] = [entriesByDevice(), period];
  if (entries.size === 0) return null;
  return entries.get(deviceAt(port))?.map(occupying).find(Boolean) ?? null;
}

export function* awaitDeparture(occupant: Occupant): Task {
  const fd = exitDescriptor(occupant.pid);
  try {
    while (occupying(occupant) !== null) {
      if (fd === null) yield* nextTick();
      else yield { fd, events: Poll.POLLIN };
    }
  } finally {
    if (fd !== null) close(fd);
  }
}

function entriesByDevice(): Map<string, Entry[]> {
  const found = new Map<string, Entry[]>();
  for (const { account, pid } of linesInUse()) {
    const device = deviceAt(`/dev/${account.line}`);
    if (device) found.set(device, [...found.get(device) ?? [], { account, pid, device }]);
  }
  return found;
}

/** A record can outlive its process, and whatever gets that pid next must not shut the line. */
function occupying(entry: Entry): Occupant | null {
  const process = livingProcess(entry.pid);
  if (process === null) return null;
  const { command, terminal } = process;
  // Some logins give the terminal up to the shell, and wait without one.
  const isThere = terminal === null ? command === "login" : terminal.join() === entry.device;
  return isThere ? { ...entry, command } : null;
}

function deviceAt(path: Bytes): string | undefined {
  return status(path)?.device.join();
}
