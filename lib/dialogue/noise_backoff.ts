import { visible } from "../text/bytes.ts";
import { awaitSilence, type Dialogue, log } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** A line this slow has stopped babbling, or echoing. Keep-alives and a person's keys may go on. */
const LULL = { ms: 250, longestMs: 2000, bytes: 8 };

export interface SavedBackoff {
  readonly floods: number;
  readonly echoes: number;
}

/** Ignores a line that has a machine at its far end, logging each kind of trouble once. */
export class NoiseBackoff {
  #floods: number;
  #echoes: number;

  constructor(private readonly terminal: Terminal, saved?: SavedBackoff) {
    this.#floods = saved?.floods ?? 0;
    this.#echoes = saved?.echoes ?? 0;
  }

  save(): SavedBackoff {
    return { floods: this.#floods, echoes: this.#echoes };
  }

  *duringFlood(): Dialogue {
    yield* this.terminal.report("quiet");
    if (this.#floods++ === 0) {
      yield* this.#warn("is flooded with input; ignoring it until it stops");
    }
    yield* this.#awaitLull(LULL.ms);
  }

  /** Lasts until what arrives next cannot be our own output. */
  *duringEcho(): Dialogue {
    yield* this.terminal.report("quiet");
    if (this.#echoes === 0) {
      yield* this.#warn(
        "echoes our output, or runs a getty too; staying quiet until a key is pressed",
      );
    }
    yield { kind: "drain" };
    // An echo that lags by more than the lull would wake us again and again.
    yield* this.#awaitLull(Math.min(LULL.ms * 2 ** this.#echoes++, LULL.longestMs));
  }

  #awaitLull(ms: number): Dialogue {
    return awaitSilence(ms + this.terminal.wireMs(2 * LULL.bytes), { but: LULL.bytes });
  }

  #warn(trouble: string): Dialogue {
    return log("warning", `${visible(this.terminal.line.path)} ${trouble}`);
  }
}
