// A printing terminal needs time to move its carriage. Linux stores the delay bits but ignores
// them, so getty tracks the column itself and waits as long as the 4.3BSD driver did.

import type { Delays } from "../plan/plan.ts";
import type { Bytes } from "../text/bytes.ts";

/** Text to send, and how long to wait once it has left. */
export interface Stretch {
  readonly text: Bytes;
  readonly pauseMs: number;
}

const TICK_MS = 1000 / 60;
const RETURN_MS = [0, 83, 166, 0];
const FILL_COLUMNS = 9;

export class OutputDelays {
  constructor(private readonly carriage: { column: number }) {}

  /** Cuts text wherever it needs a pause. With `newlineReturns`, the kernel adds a CR to each LF. */
  *follow(text: Bytes, delays: Delays, newlineReturns: boolean): Generator<Stretch, void> {
    let start = 0;
    for (let index = 0; index < text.length; index++) {
      const character = text[index];
      const returns = character === "\r" || (character === "\n" && newlineReturns);
      const fills = returns && delays.carriageReturn === 3
        ? FILL_COLUMNS - this.carriage.column
        : 0;
      if (returns) this.carriage.column = 0;
      const pauseMs = (returns ? RETURN_MS[delays.carriageReturn] : 0) +
        this.#move(character, delays);
      if (pauseMs === 0 && fills <= 0) continue;
      yield { text: text.slice(start, index + 1) + "\x7f".repeat(Math.max(0, fills)), pauseMs };
      start = index + 1;
    }
    if (start < text.length) yield { text: text.slice(start), pauseMs: 0 };
  }

  /** Returns the time that the move needs. */
  #move(character: Bytes, delays: Delays): number {
    switch (character) {
      case "\n":
        if (delays.newline === 2) return 100;
        if (delays.newline !== 1 || this.carriage.column === 0) return 0;
        return Math.min(6, (this.carriage.column >> 4) + 3) * TICK_MS;
      case "\t": {
        const moved = 8 - this.carriage.column % 8;
        this.carriage.column += moved;
        return delays.tab === 1 && moved + 1 >= 5 ? (moved + 1) * TICK_MS : 0;
      }
      case "\f":
      case "\v":
        return delays.formFeed > 0 ? 127 * TICK_MS : 0;
      case "\b":
        this.carriage.column = Math.max(0, this.carriage.column - 1);
        return 0;
      default:
        if (character >= " " && character !== "\x7f") this.carriage.column++;
        return 0;
    }
  }
}
