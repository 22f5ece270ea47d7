// Tells a script from noise or an echo by the input behind an entry, without reading any: that may
// be a password, and a terminal has no peek. A script sends a little and stops. Noise and echoes
// keep arriving.

import { after, ask, type Dialogue } from "../requests.ts";
import type { Terminal } from "../terminal.ts";

/** Time for a password to arrive: over a network, and then on the wire. */
const SETTLING = { ms: 100, characters: 48, longestMs: 1000 };

const WATCHING = { ms: 500, stepMs: 25 };

/** The most that a person types during `WATCHING`. */
const MOST_TYPED = 8;

/** No password is longer. */
export const LONGEST_BACKLOG = 255;

/** How much input is waiting, once whatever was sent with the entry has had time to come. */
export function* settledBacklog(terminal: Terminal): Dialogue<number> {
  const wireMs = Math.min(terminal.wireMs(SETTLING.characters), SETTLING.longestMs);
  yield { kind: "pause", ms: SETTLING.ms + wireMs };
  return yield* ask({ kind: "count-input" });
}

/**
 * Whether a settled backlog is more than `most`, or grows. With `mayBeTyped`, a person may have
 * typed ahead while getty was waking, so it must grow faster than a person types.
 */
export function* goesOn(
  terminal: Terminal,
  { backlog, most, mayBeTyped }: { backlog: number; most: number; mayBeTyped: boolean },
): Dialogue<boolean> {
  // One byte may be the second half of a person's Enter.
  if (backlog <= 1) return false;
  if (backlog > most) return true;
  const limit = backlog + (mayBeTyped ? MOST_TYPED : 0);
  const until = yield* after(WATCHING.ms + terminal.wireMs(4));
  while ((yield* after(0)) < until) {
    yield { kind: "pause", ms: WATCHING.stepMs };
    if ((yield* ask({ kind: "count-input" })) > limit) return true;
  }
  return false;
}
