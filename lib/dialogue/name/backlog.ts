// Tells a script from noise or an echo by the input behind an entry, without reading any: that may
// be a password, and a terminal has no peek. A script has said its piece. The others go on.

import { after, ask, type Dialogue } from "../requests.ts";
import type { Terminal } from "../terminal.ts";

/** Time for a password to arrive: over a network, and then on the wire. */
const SETTLING = { ms: 100, characters: 48, longestMs: 1000 };

const WATCHING = { ms: 500, stepMs: 25 };

/** No password is longer. */
export const LONGEST_BACKLOG = 255;

/** How much input is waiting, once whatever was sent with the entry has had time to come. */
export function* settledBacklog(terminal: Terminal): Dialogue<number> {
  const wireMs = Math.min(terminal.wireMs(SETTLING.characters), SETTLING.longestMs);
  yield { kind: "pause", ms: SETTLING.ms + wireMs };
  return yield* ask({ kind: "count-input" });
}

/** Whether a settled backlog is more than `most`, or grows. */
export function* goesOn(
  terminal: Terminal,
  { backlog, most }: { backlog: number; most: number },
): Dialogue<boolean> {
  // One byte may be the second half of a person's Enter.
  if (backlog <= 1) return false;
  if (backlog > most) return true;
  const until = yield* after(WATCHING.ms + terminal.wireMs(4));
  while ((yield* after(0)) < until) {
    yield { kind: "pause", ms: WATCHING.stepMs };
    if ((yield* ask({ kind: "count-input" })) > backlog) return true;
  }
  return false;
}
