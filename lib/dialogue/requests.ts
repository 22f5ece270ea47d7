// The dialogue does no I/O. It yields these requests, and a driver resumes it with the answers.
// The driver also ends it, wherever it stands, when the line hangs up or its time limit passes.
// Times are milliseconds on the driver's clock, and `Infinity` is never.

import type { Login } from "../plan/plan.ts";
import type { Notice, Priority } from "../plan/service.ts";
import type { Issue, Template } from "../plan/template.ts";
import type { LineModes } from "../termios/modes.ts";
import type { Bytes } from "../text/bytes.ts";
import type { Outcome } from "./outcome.ts";
import type { Place } from "./state.ts";

export interface InputWait {
  readonly until: number;
  /**
   * Set if the generator may be dropped here. A new one, started at this place, repeats the
   * request.
   */
  readonly place?: Place;
}

export interface ReadWait extends InputWait {
  readonly watchBanner?: boolean;
  /** SIGUSR1 ends the wait with "timeout". */
  readonly endsAtAnswerRequest?: boolean;
}

/** For each kind of request, what it carries and what the driver answers. */
interface Exchanges {
  "now": [object, number];
  /** Lets other lines run, in the middle of long work. */
  "give-way": [object, void];
  "pause": [{ ms: number }, void];
  "set-time-limit": [{ ms: number; outcome: Outcome }, void];
  /** False if the deadline came first. */
  "write": [{ bytes: Bytes; until?: number }, boolean];
  /** One byte, so that what follows the name is still there for login. */
  "read": [ReadWait, Arrival];
  /**
   * As `read`, but the driver itself echoes up to `letters` ASCII letters and answers with them. An
   * echo that waited for the dialogue would take several times as long. `buried` means that the kernel's
   * messages have pushed the prompt away.
   */
  "read-and-echo": [ReadWait & { letters: number }, Arrival | EchoedLetters | "buried"];
  "await-input": [InputWait, boolean];
  /**
   * Waits for input, and reads nothing. From here until `take-call`, a shared port is free for other
   * programs. If one takes it, the driver ends the dialogue.
   */
  "await-caller": [InputWait, boolean];
  /** Whether SIGUSR1 has come since the last time. It also ends `await-caller`, as input would. */
  "take-answer-request": [object, boolean];
  "take-call": [object, void];
  "count-input": [object, number];
  /** Waits until the output has been sent, or has stopped moving. */
  "drain": [object, void];
  "discard": [{ queues: "input" | "both" }, void];
  /** `refused` means that the port cannot run at this speed, and runs at another. */
  "set-modes": [{ modes: LineModes }, "refused" | undefined];
  "await-carrier": [object, void];
  "compose": [{ parts: readonly (Template | Issue)[] }, Composition];
  "run-command": [{ command: Bytes }, void];
  "has-program": [{ login: Login }, boolean];
  /** Null unless the kernel prints its messages on this line. `breaks` is its driver's count. */
  "kernel-console": [object, { hasSysRq: boolean; breaks: number } | null];
  "has-terminfo": [{ type: Bytes }, boolean];
  /** Null if the file cannot be read. */
  "read-file": [{ path: Bytes; limit: number }, Bytes | null];
  "has-file": [{ path: Bytes }, boolean];
  /** Imports a module that a plain login does not need, to keep start-up short. */
  "load": [{ piece: () => Promise<object> }, object];
  /** Tells --status what the line is doing, under which plan, and why if that is unusual. */
  "report": [{ state: Activity; plan: Bytes; reason: string | null }, void];
  "log": [Notice, void];
}

export type RequestKind = keyof Exchanges;
export type Request<K extends RequestKind = RequestKind> = {
  [Kind in K]: Readonly<{ kind: Kind } & Exchanges[Kind][0]>;
}[K];
export type Answer<K extends RequestKind> = Exchanges[K][1];

/** Waiting for a ring or a first key; at the prompt; or ignoring an echo or a flood. */
export type Activity = "listening" | "prompting" | "quiet";

/** A byte, a timeout, SIGINT from the line, or a notice that the banner may have changed. */
export type Arrival = number | "timeout" | "break" | "banner-changed";

export interface EchoedLetters {
  readonly letters: Bytes;
}

/** Filled-in text, one for each part. `steady` leaves out the clock and the user count. */
export interface Composition {
  readonly texts: readonly Bytes[];
  readonly steady: Bytes;
}

/** A piece of the dialogue. Pieces compose with `yield*`. */
export type Dialogue<T = void> = Generator<Request, T, unknown>;

/** Yields a request, and gives the answer its type. A bare `yield` has one type for all answers. */
export function* ask<R extends Request>(request: R): Dialogue<Answer<R["kind"]>> {
  return (yield request) as Answer<R["kind"]>;
}

/** The module that `piece` imports, which must be one of `PIECES`. */
export function* load<Module extends object>(piece: () => Promise<Module>): Dialogue<Module> {
  return (yield { kind: "load", piece }) as Module;
}

/** The time that is `ms` from now. */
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

/** Discards input until at most `but` bytes arrive within `ms`. It counts them, and reads none. */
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
