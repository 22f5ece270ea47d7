import { Input } from "../termios/flags.ts";
import { CR, LF, LOW_BITS, NUL } from "./ascii.ts";
import { finiteOrNull } from "./checkpoint.ts";
import { after, type Arrival, ask, type Dialogue, nextByte, type Wait } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** Under `PARMRK` this doubles itself, and with a NUL marks a BREAK or a framing error. */
const MARK = 0xff;

/** How long a byte that was sent together with another may lag behind it. */
export const TOGETHER_MS = 50;

// Work is counted in bytes read. The burst is far beyond any typing or pasting, and at the steady
// rate a line takes a percent or two of a processor.
const BURST = 16_384;
const REGAINED_PER_MS = 1;
const COST_OF_GREETING = 32;

export interface SavedReceiver {
  readonly lastAt: number | null;
  readonly return: number | null;
  readonly allowance: number;
}

/** Turns the line's bytes into keys: one for each Enter or BREAK, and never too many. */
export class Receiver {
  /** The silence before the latest key. */
  gapMs = Infinity;
  /** A key since the greeting came while getty was waking, so the gaps do not tell how it was typed. */
  wasQueued = false;
  #queued = 0;
  #mustCheckBanner = false;
  #lastAt: number;
  /** The latest byte, if it may have been CR. */
  #return: number | null;
  #allowance: number;

  constructor(private readonly terminal: Terminal, saved?: SavedReceiver) {
    this.#lastAt = saved?.lastAt ?? -Infinity;
    this.#return = saved?.return ?? null;
    this.#allowance = saved?.allowance ?? BURST;
  }

  save(): SavedReceiver {
    return { lastAt: finiteOrNull(this.#lastAt), return: this.#return, allowance: this.#allowance };
  }

  /** During hibernation, keys may have queued up and the banner may have changed. */
  *wake(): Dialogue {
    this.#queued = yield* ask({ kind: "count-input" });
    this.#mustCheckBanner = true;
  }

  /** `flood` means that the line has sent more than it is worth reading. */
  *next(wait: Wait & { watchBanner: boolean }): Dialogue<Arrival | "flood"> {
    for (;;) {
      if (this.#allowance <= 0) return "flood";
      if (this.#mustCheckBanner && wait.watchBanner && this.#queued === 0) {
        this.#mustCheckBanner = false;
        return "banner-changed";
      }
      const arrival = yield* ask({ kind: "read", ...wait });
      if (typeof arrival !== "number") return arrival;
      this.#account(yield* ask({ kind: "now" }));
      if (arrival === MARK && this.terminal.modes.iflag & Input.PARMRK) {
        return yield* this.#marked();
      }

      const endsEnter = this.#return !== null && this.#isEnterTail(arrival);
      this.#return = !endsEnter && this.#mayBeReturn(arrival) ? arrival : null;
      if (!endsEnter) return arrival;
    }
  }

  /** A greeting is work too: Enter after Enter must not keep the processor busy. */
  noteGreeting(): void {
    this.#allowance -= COST_OF_GREETING;
    this.wasQueued = false;
    this.#mustCheckBanner = false;
  }

  /** After a silence, a short name must get through at once. */
  resetAfterFlood(): void {
    this.#queued = 0;
    this.#allowance = Math.max(this.#allowance, BURST / 32);
  }

  /**
   * Takes the LF or NUL that a bridge adds to CR, which login would read as an empty password.
   * A terminal has no peek, so a byte is taken only if it is alone: more is a script's password.
   */
  *finishEnter(): Dialogue {
    if (this.#return === null) return;
    this.#return = null;
    // On a wire, give the byte time to come, and then its followers.
    for (let look = this.terminal.line.kind === "serial" ? 2 : 0; look > 0; look--) {
      yield { kind: "pause", ms: this.terminal.wireMs(2) };
      if ((yield* ask({ kind: "count-input" })) !== 1) return;
    }
    if ((yield* ask({ kind: "count-input" })) === 1) yield* nextByte(yield* after(TOGETHER_MS));
  }

  #account(time: number): void {
    this.gapMs = time - this.#lastAt;
    this.#lastAt = time;
    this.wasQueued ||= this.#queued > 0;
    this.#queued = Math.max(0, this.#queued - 1);
    this.#allowance = Math.min(BURST, this.#allowance + this.gapMs * REGAINED_PER_MS) - 1;
  }

  *#marked(): Dialogue<Arrival> {
    const until = yield* after(TOGETHER_MS);
    if ((yield* nextByte(until)) !== NUL) return MARK;
    yield* nextByte(until);
    this.#queued = Math.max(0, this.#queued - 2);
    return "break";
  }

  #mayBeReturn(byte: number): boolean {
    const low = byte & LOW_BITS;
    return low === CR || (low === LF && (this.terminal.modes.iflag & Input.ICRNL) !== 0);
  }

  #isEnterTail(byte: number): boolean {
    // CR with its parity bit may really be part of a UTF-8 character, and so may what follows it.
    const mayBeUtf8 = this.#return !== CR && this.terminal.plan.printing.parity === "none";
    const isTail = [LF, NUL].includes(mayBeUtf8 ? byte : byte & LOW_BITS);
    return isTail && this.gapMs < TOGETHER_MS + this.terminal.wireMs(2);
  }
}
