// Reading, writing and waiting on one line without ever blocking the loop.

import { now } from "../../../ffi/clock.ts";
import { read, write } from "../../../ffi/descriptors.ts";
import { Poll } from "../../../ffi/poll.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { Outcome } from "../../dialogue/outcome.ts";
import type { Task, Wait } from "../loop.ts";
import { drainWaits } from "./drain.ts";

/** Carries the end of a dialogue, by hang-up or by its time limit, out of whatever was waiting. */
export class Cutoff {
  constructor(readonly outcome: Outcome) {}
}

/** A busy line gives the others a turn after this many requests: about 200 microseconds. */
const REQUESTS_PER_TURN = 64;

export class Wire {
  #requestsSinceWait = 0;
  #limit: { readonly at: number; readonly outcome: Outcome } | null = null;

  constructor(readonly fd: number) {}

  get limitAt(): number {
    return this.#limit?.at ?? Infinity;
  }

  setLimit(ms: number, outcome: Outcome): void {
    this.#limit = { at: now() + ms, outcome };
  }

  /** Counts a request. A key that was waited for starts a new turn, so its echo is never put off. */
  hasHadItsTurn(): boolean {
    return ++this.#requestsSinceWait >= REQUESTS_PER_TURN;
  }

  /** One sleep, which may end early. Returns whether one of `events` happened. */
  *wait(events: number, until: number, alarm?: Wait["alarm"]): Task<boolean> {
    this.#requestsSinceWait = 0;
    const happened = yield { fd: this.fd, events, until: Math.min(until, this.limitAt), alarm };
    // An error alone would wake poll again at once, for ever, so it counts as a hang-up too.
    if (happened & ~events) throw new Cutoff({ kind: "hang-up" });
    if (this.#limit && now() >= this.#limit.at) throw new Cutoff(this.#limit.outcome);
    return happened !== 0;
  }

  *pause(ms: number): Task {
    for (const until = now() + ms; now() < until;) yield* this.wait(0, until);
  }

  /** Null if none is waiting. */
  takeByte(): number | null {
    const byte = read(this.fd, 1);
    if (byte === "") throw new Cutoff({ kind: "hang-up" });
    return byte === null ? null : byte.charCodeAt(0);
  }

  *awaitInput(until: number): Task<boolean> {
    do if (yield* this.wait(Poll.POLLIN, until)) return true; while (now() < until);
    return false;
  }

  /** False if the line has not taken it all by `until`. */
  *write(bytes: Bytes, until: number): Task<boolean> {
    for (
      let sent = write(this.fd, bytes);
      sent < bytes.length;
      sent += write(this.fd, bytes.slice(sent))
    ) {
      if (now() >= until) return false;
      yield* this.wait(Poll.POLLOUT, until);
    }
    return true;
  }

  *drain(speed: number): Task {
    for (const { until = 0 } of drainWaits(this.fd, speed)) yield* this.wait(0, until);
  }
}
