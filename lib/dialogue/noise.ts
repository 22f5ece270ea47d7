// Tells noise and echoes from a script's input, and waits until they stop.

import { visible } from "../text/bytes.ts";
import { after, ask, awaitSilence, type Dialogue, log } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** A flood or an echo is over once at most `bytes` come in `ms`, as keep-alives or typing would. */
const PAUSE = { ms: 250, longestMs: 2000, bytes: 8 };

/** The waits before each test of whether an echo has stopped, and how often to run such tests. */
const ECHO_TESTS = { waitsMs: [0, 750, 1500, 4000], everyMs: 60_000 };

/** Time for a password to arrive: over a network, and then on the wire. */
const SETTLING = { ms: 100, characters: 48, longestMs: 1000 };

const WATCHING = { ms: 500, stepMs: 25 };

/**
 * FIONREAD counts at most 4095 bytes, so a count near that may hide more input. `answerMs` exceeds
 * twice `silenceMs`, because a getty like this one at the far end may be running the same test.
 */
const SCRIPT = { silenceMs: 500, answerMs: 1100, longestMs: 15_000, mostBytes: 4000 };

/** The most that a person types during `WATCHING`. */
const MOST_TYPED = 8;

/** The longest password that may be waiting behind a name. */
export const LONGEST_BACKLOG = 255;

/**
 * How much input is waiting, once whatever was sent with the name has had time to arrive. It is
 * counted and not read: it may be a password for login, and a read cannot be undone.
 */
export function* settledBacklog(terminal: Terminal): Dialogue<number> {
  const wireMs = Math.min(terminal.wireMs(SETTLING.characters), SETTLING.longestMs);
  yield { kind: "pause", ms: SETTLING.ms + wireMs };
  return yield* ask({ kind: "count-input" });
}

/**
 * Whether the waiting input exceeds `most` or keeps growing, which a script's does not. With
 * `mayBeTyped`, a person may be typing ahead, so it must grow faster than a person types.
 */
export function* keepsArriving(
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

/**
 * True for a script that types far ahead: its input stops, and an empty line from us brings no
 * more. An echo, a modem or another getty would answer that line.
 */
export function* endsUnanswered(terminal: Terminal): Dialogue<boolean> {
  const until = yield* after(SCRIPT.longestMs);
  let count = yield* ask({ kind: "count-input" });
  for (let before = -1; count !== before;) {
    if (count >= SCRIPT.mostBytes || (yield* after(0)) > until) return false;
    yield { kind: "pause", ms: SCRIPT.silenceMs };
    [before, count] = [count, yield* ask({ kind: "count-input" })];
  }
  yield* terminal.say("\n");
  yield { kind: "pause", ms: SCRIPT.answerMs + terminal.wireMs(4) };
  return count === (yield* ask({ kind: "count-input" }));
}

/** Ignores input until the flood stops. The first flood is logged. */
export function* waitOutFlood(terminal: Terminal): Dialogue {
  const reason = `${visible(terminal.line.path)} is flooded with input; ignoring it until it stops`;
  yield* terminal.report("quiet", reason);
  if (terminal.state.noise.floods++ === 0) yield* log("warning", reason);
  yield* awaitPause(terminal, PAUSE.ms);
}

/** Waits until our output has stopped coming back. True if it is time to greet again. */
export function* waitOutEcho(terminal: Terminal): Dialogue<boolean> {
  const { noise } = terminal.state;
  yield* terminal.report("quiet", echoReason(terminal));
  if (noise.echoes === 0) yield* log("warning", echoReason(terminal));
  yield* terminal.drain();
  // Double the pause each time: an echo that lags by more than the pause would keep waking us.
  const pauseMs = Math.min(PAUSE.ms * 2 ** noise.echoes++, PAUSE.longestMs);
  yield* awaitPause(terminal, pauseMs);

  // Test whether the echo has stopped. A far port echoes only until a program there makes it raw.
  const now = yield* after(0);
  if (noise.testedAt !== null && now - noise.testedAt < ECHO_TESTS.everyMs) return false;
  noise.testedAt = now;
  for (const ms of ECHO_TESTS.waitsMs) {
    if (yield* ask({ kind: "await-input", until: yield* after(ms) })) return true;
    // A backspace shows nothing, and does nothing to an empty name if it comes back late.
    yield* terminal.print("\b");
    const until = yield* after(pauseMs + terminal.wireMs(4));
    if (!(yield* ask({ kind: "await-input", until }))) return true;
    yield* awaitPause(terminal, pauseMs);
  }
  return false;
}

/** Sends nothing until a key comes. */
export function* stayQuiet(terminal: Terminal): Dialogue<null> {
  yield* terminal.report("quiet", echoReason(terminal));
  yield { kind: "await-input", until: Infinity, place: { at: "quiet" } };
  return null;
}

function echoReason({ line }: Terminal): string {
  return `${visible(line.path)} echoes our output, or runs a getty too; ` +
    "staying quiet until a key is pressed";
}

function awaitPause(terminal: Terminal, ms: number): Dialogue {
  return awaitSilence(ms + terminal.wireMs(2 * PAUSE.bytes), { but: PAUSE.bytes });
}
