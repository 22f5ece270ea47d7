// What a getty carries across a hibernation. It travels as JSON in a variable of the environment,
// which only root can read and login never gets.

import type { Bytes } from "../../text/bytes.ts";
import { valueIn } from "../../plan/environment.ts";
import type { Checkpoint } from "../../dialogue/requests.ts";
import type { SavedLookups } from "../banner/lookups.ts";
import { startingEnvironment, STATE_VARIABLE } from "../machine.ts";
import type { SessionState } from "../session.ts";
import type { Report } from "../status/reporter.ts";

/**
 * A later release may be the one that wakes, so fields may be added and never changed. `checkpoint`
 * is exempt, but for the little that `afresh` reads.
 */
export interface Saved {
  readonly version: 1;
  readonly pid: number;
  /** As `ps` shows it. */
  readonly name: Bytes;
  readonly byHand: boolean;
  /** Of the executable, and of all that the configuration was made from. */
  readonly fingerprint: string;
  /** A hash for each of the plans' ways in without a password. */
  readonly openings: readonly string[];
  readonly path: Bytes;
  readonly isShared: boolean;
  readonly session: SessionState;
  readonly report: Report;
  readonly lookups: SavedLookups;
  readonly checkpoint: Checkpoint | null;
  /** The descriptors that count SIGHUP and SIGINT. */
  readonly signals: readonly (number | null)[];
  readonly inotify: number | null;
  /** All others that the waiter kept open, besides the line. */
  readonly watched: readonly number[];
}

/** Null unless this very process has left some. */
export function savedState(): Saved | null {
  try {
    const saved = JSON.parse(valueIn(startingEnvironment(), STATE_VARIABLE) ?? "null");
    return saved?.version === 1 && saved.pid === Deno.pid ? saved : null;
  } catch {
    return null;
  }
}

/** In ASCII, since the runtime may refuse a variable that is not UTF-8. */
export function asVariable(saved: Saved): Bytes {
  const escaped = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${STATE_VARIABLE}=${JSON.stringify(saved).replace(/[^ -~]/g, escaped)}`;
}
