import { visible } from "../text/bytes.ts";
import { awaitSilence, type Dialogue, log } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** A line this slow has stopped babbling, or echoing. Keep-alives and a person's keys may go on. */
const LULL = { ms: 250, longestMs: 2000, bytes: 8 };

/** Sits out a line that has a machine at its far end, logging each kind of trouble once. */
export class NoiseBackoff {
  #floods = 0;
  #echoes = 0;

  constructor(private readonly terminal: Terminal) {}

  *duringFlood(): Dialogue {
    if (this.#floods++ === 0) {
      yield* this.#warn("is flooded with input; ignoring it until it stops");
    }
    yield* this.#awaitLull(LULL.ms);
  }

  /** Lasts until something arrives that cannot be our own. */
  *duringEcho(): Dialogue {
    if (this.#echoes === 0) {
      yield* this.#warn(
        "echoes our output, or runs a getty too; staying quiet until a key is pressed",
      );
    }
    yield { kind: "drain" };
    // An echo that lags by more than the lull would wake us again and again.
    yield* this.#awaitLull(Math.min(LULL.ms * 2 ** this.#echoes++, LULL.longestMs));
    yield { kind: "await-input", until: Infinity };
  }

  #awaitLull(ms: number): Dialogue {
    return awaitSilence(ms + this.terminal.wireMs(2 * LULL.bytes), { but: LULL.bytes });
  }

  #warn(trouble: string): Dialogue {
    return log("warning", `${visible(this.terminal.line.path)} ${trouble}`);
  }
}
