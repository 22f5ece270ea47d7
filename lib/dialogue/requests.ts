// The dialogue does no I/O. It yields these requests, and a driver resumes it with the answers.
// The driver also ends it, wherever it stands, when the line hangs up or its time limit passes.

import type { Bytes } from "../text/bytes.ts";
import type { Priority } from "../plan/service.ts";
import type { Issue, Template } from "../plan/template.ts";
import type { LineModes } from "../termios/modes.ts";
import type { Outcome } from "./outcome.ts";

/** Times are milliseconds on the driver's clock, and `Infinity` is never. */
export type Request =
  | { readonly kind: "now" }
  | { readonly kind: "pause"; readonly ms: number }
  | { readonly kind: "set-time-limit"; readonly ms: number; readonly outcome: Outcome }
  | { readonly kind: "write"; readonly bytes: Bytes; readonly until?: number }
  /** One byte, so that what follows the name is still there for login. */
  | { readonly kind: "read" } & ReadOptions
  | { readonly kind: "await-input" } & Wait
  /**
   * Waits for a ring or a first key, and reads nothing. A shared port is free for other programs
   * during this wait, and only then. If one takes it, the driver ends the dialogue.
   */
  | { readonly kind: "await-caller" } & Wait
  | { readonly kind: "count-input" }
  /** Waits for output to leave, but not for long if none does. */
  | { readonly kind: "drain" }
  | { readonly kind: "discard"; readonly queues: "input" | "both" }
  | { readonly kind: "set-modes"; readonly modes: LineModes }
  | { readonly kind: "await-carrier" }
  | { readonly kind: "compose"; readonly parts: readonly (Template | Issue)[] }
  | { readonly kind: "run"; readonly command: Bytes }
  | { readonly kind: "has-program"; readonly paths: readonly Bytes[]; readonly root: Bytes | null }
  | { readonly kind: "has-terminfo"; readonly type: Bytes }
  /** Null if the file cannot be read. */
  | { readonly kind: "read-file"; readonly path: Bytes; readonly limit: number }
  | { readonly kind: "has-file"; readonly path: Bytes }
  /** Tells what the line is doing from now on, and under which plan. */
  | { readonly kind: "state"; readonly state: DialogueState; readonly plan: Bytes }
  | { readonly kind: "log"; readonly priority: Priority; readonly message: string };

export interface Wait {
  readonly until: number;
  /** Given where getty may hibernate: a new dialogue goes on from it, with the same wait. */
  readonly checkpoint?: () => Checkpoint;
}

export interface ReadOptions extends Wait {
  readonly watchBanner?: boolean;
  /** The driver writes an ASCII letter back before it answers, since an echo is what a caller feels. */
  readonly echoesLetters?: boolean;
}

/** The dialogue's place, as plain data that survives JSON. */
export type Checkpoint = Readonly<Record<string, unknown>>;

/** Waiting for a ring or a first key; at the prompt; or ignoring an echo or a flood. */
export type DialogueState = "listening" | "prompting" | "quiet";

/** A byte; or an interrupt from the kernel; or word that the banner's text may have changed. */
export type Arrival = number | "timeout" | "break" | "banner-changed";

/** Filled-in text, one for each part. `steady` leaves out the clock and the like. */
export interface Composition {
  readonly texts: readonly Bytes[];
  readonly steady: Bytes;
}

interface Answers {
  "now": number;
  /** False if the deadline came first. */
  "write": boolean;
  "await-input": boolean;
  "await-caller": boolean;
  "read-file": Bytes | null;
  "has-file": boolean;
  "read": Arrival;
  "count-input": number;
  "compose": Composition;
  "has-program": boolean;
  "has-terminfo": boolean;
}

type Answer<R extends Request> = R["kind"] extends keyof Answers ? Answers[R["kind"]] : void;

/** A piece of the dialogue. Pieces compose with `yield*`. */
export type Dialogue<T = void> = Generator<Request, T, unknown>;

export function* ask<R extends Request>(request: R): Dialogue<Answer<R>> {
  return (yield request) as Answer<R>;
}

/** The time, this long from now. */
export function* after(ms: number): Dialogue<number> {
  return (yield* ask({ kind: "now" })) + ms;
}

/** The next byte, or null if none comes in time. */
export function* nextByte(until: number): Dialogue<number | null> {
  for (;;) {
    const arrival = yield* ask({ kind: "read", until });
    if (typeof arrival === "number") return arrival;
    if (arrival === "timeout") return null;
  }
}

/** Discards input until none, `but` a few bytes, has come for this long. It costs next to nothing. */
export function* awaitSilence(
  ms: number,
  { but = 0, until = Infinity }: { but?: number; until?: number },
): Dialogue {
  yield { kind: "discard", queues: "input" };
  for (let count = Infinity; count > but && (yield* after(0)) < until;) {
    yield { kind: "pause", ms };
    count = yield* ask({ kind: "count-input" });
    if (count > 0) yield { kind: "discard", queues: "input" };
  }
}

export function* log(priority: Priority, message: string): Dialogue {
  yield { kind: "log", priority, message };
}
