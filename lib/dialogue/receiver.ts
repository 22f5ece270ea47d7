import { Input } from "../termios/flags.ts";
import { toArray } from "../text/bytes.ts";
import { CR, LF, LOW_BITS, NUL } from "./ascii.ts";
import { IAC, SUBNEGOTIATION, telnetProgress } from "./name/protocols.ts";
import { PIECES } from "./pieces.ts";
import {
  after,
  type Arrival,
  ask,
  type Dialogue,
  load,
  nextByte,
  type ReadWait,
} from "./requests.ts";
import type { ReceiverState } from "./state.ts";
import type { Terminal } from "./terminal.ts";

/** Under `PARMRK` the kernel sends FF FF for the byte FF, and FF 00 X for a BREAK or an error. */
const MARK = 0xff;

/** How long a byte that was sent together with another may lag behind it. */
export const TOGETHER_MS = 50;

// A rate limit, counted in bytes read. `BURST` is far beyond any typing or pasting. At the steady
// rate, a line uses a percent or two of a processor.
const BURST = 16_384;
const REGAINED_PER_MS = 1;
const COST_OF_GREETING = 32;

/** One Enter, at any speed, arrives as at most this many bytes, apart from a run of NULs. */
export const LONGEST_BURST = 64;

/** A byte that no plain typing has: a NUL, a top bit, or a control byte that is no usual key. */
// deno-lint-ignore no-control-regex
const ODD_BYTE = /[^ -\x7f\r\n\b\x03\x04\x15\x1b]/;

/** This much silence ends a burst. An Enter at 110 baud has gaps of 45 ms, and USB adds its own. */
export function burstSilenceMs(terminal: Terminal): number {
  return 100 + terminal.wireMs(1);
}

/** A byte or a BREAK, and the silence before it. */
interface Received {
  readonly value: number | "break";
  readonly gapMs: number;
  readonly isEchoed: boolean;
}

/** Turns bytes into keys. Joins CR LF, decodes BREAKs, drops telnet commands and detects floods. */
export class Receiver {
  /** The silence before the latest key. */
  gapMs = Infinity;
  /** Some key since the greeting was queued during hibernation, so its `gapMs` means nothing. */
  wasQueued = false;
  /** The driver has echoed the latest key. */
  wasEchoed = false;
  /** Letters that the driver has echoed, and bytes that turned out to be no telnet command. */
  #ahead: Received[] = [];
  /** How many of the bytes that came during a hibernation are still unread. */
  #queued = 0;
  #mustCheckBanner = false;
  readonly #state: ReceiverState;

  constructor(private readonly terminal: Terminal) {
    this.#state = terminal.state.receiver;
  }

  /** During hibernation, keys may have queued up and the banner may have changed. */
  *wake(): Dialogue {
    this.terminal.state.hasSlept = false;
    this.#queued = yield* ask({ kind: "count-input" });
    this.#mustCheckBanner = true;
  }

  /**
   * The next key. `flood` means that the rate limit is reached; `other-speed`, an Enter at another
   * speed.
   */
  *next(
    wait: ReadWait & { letters: number },
  ): Dialogue<Arrival | "buried" | "flood" | "other-speed"> {
    for (;;) {
      if (this.#state.load >= BURST) return "flood";
      if (this.#ahead.length === 0) {
        if (this.#mustCheckBanner && wait.watchBanner && this.#queued === 0) {
          this.#mustCheckBanner = false;
          return "banner-changed";
        }
        const { burst, previousBurst, lastAt } = this.#state;
        // At the wrong speed, Enter can arrive as plain letters. Only their repetition shows that.
        const isRepeat = this.terminal.plan.speedSearch?.isAnySpeed && burst === previousBurst &&
          /^[ -~]{1,2}$/.test(burst);
        const endsAt = isRepeat || ODD_BYTE.test(burst)
          ? lastAt! + burstSilenceMs(this.terminal)
          : Infinity;
        const isJudging = endsAt < wait.until;
        const missing = yield* this.#receive(
          isJudging ? { ...wait, until: endsAt, place: undefined } : wait,
        );
        if (missing === "timeout" && isJudging) {
          const { judgeBurst } = yield* load(PIECES.suspicion);
          if (yield* judgeBurst(this.terminal, burst)) return "other-speed";
          [this.#state.previousBurst, this.#state.burst] = [burst, ""];
          continue;
        }
        if (missing !== null) return missing;
      }
      if (this.#ahead[0].value === IAC && (yield* this.#dropTelnetCommand())) continue;
      const { value: arrival, gapMs, isEchoed } = this.#ahead.shift()!;
      this.wasEchoed = isEchoed;
      this.gapMs = gapMs;
      if (arrival === "break") return arrival;

      const endsEnter = this.#state.return !== null && this.#isEnterTail(arrival);
      this.#state.return = !endsEnter && this.#mayBeReturn(arrival) ? arrival : null;
      if (!endsEnter) return arrival;
    }
  }

  /** Each greeting adds to the load, so that a stream of Enters is treated as a flood. */
  noteGreeting(): void {
    this.#state.load += COST_OF_GREETING;
    this.terminal.state.suspicion.followsTyping = false;
    this.wasQueued = false;
    this.#mustCheckBanner = false;
  }

  /** Call it after input was discarded. It lowers the load enough for a name to be read. */
  reset(): void {
    this.#ahead = [];
    this.#state.burst = "";
    this.#queued = 0;
    this.#state.load = Math.min(this.#state.load, BURST - BURST / 32);
  }

  /**
   * Reads the LF or NUL that may follow CR, which login would take for an empty password. A read
   * cannot be undone, so a byte is read only if it is alone: more bytes are a script's password.
   */
  *finishEnter(): Dialogue {
    if (this.#state.return === null) return;
    this.#state.return = null;
    // On a serial line, wait for that byte to arrive, and then for any bytes behind it.
    for (let look = this.terminal.line.kind === "serial" ? 2 : 0; look > 0; look--) {
      yield { kind: "pause", ms: this.terminal.wireMs(2) };
      if ((yield* ask({ kind: "count-input" })) !== 1) return;
    }
    if ((yield* ask({ kind: "count-input" })) === 1) yield* nextByte(yield* after(TOGETHER_MS));
  }

  /** Adds at least one byte or BREAK to `#ahead`, or else returns why there was none. */
  *#receive(
    wait: ReadWait & { letters: number },
  ): Dialogue<"timeout" | "banner-changed" | "buried" | null> {
    const answer = yield* ask({ kind: "read-and-echo", ...wait });
    if (typeof answer === "string" && answer !== "break") return answer;
    const isEchoed = typeof answer === "object";
    const time = yield* ask({ kind: "now" });
    const state = this.#state;
    for (let value of isEchoed ? toArray(answer.letters) : [answer]) {
      const gapMs = time - (state.lastAt ?? -Infinity);
      state.lastAt = time;
      state.load = Math.max(0, state.load - gapMs * REGAINED_PER_MS) + 1;
      this.wasQueued ||= this.#queued > 0;
      this.#queued = Math.max(0, this.#queued - 1);
      if (value === MARK && this.terminal.modes.iflag & Input.PARMRK) value = yield* this.#marked();
      this.#ahead.push({ value, gapMs, isEchoed });
      this.#addToBurst(value === "break" ? NUL : value, gapMs);
    }
    return null;
  }

  #addToBurst(byte: number, gapMs: number): void {
    const [state, { state: { suspicion }, modes }] = [this.#state, this.terminal];
    if (gapMs > burstSilenceMs(this.terminal) || state.burstSpeed !== modes.ispeed) {
      // A burst with an odd byte would have been judged and cleared by now, so this was typing.
      if (state.burst !== "") [suspicion.speeds, state.previousBurst] = [[], state.burst];
      suspicion.followsTyping ||= /[ -~]/.test(state.burst);
      [state.burst, state.burstSpeed] = ["", modes.ispeed];
    }
    if (state.burst.length < LONGEST_BURST) state.burst += String.fromCharCode(byte);
  }

  *#marked(): Dialogue<number | "break"> {
    const until = yield* after(TOGETHER_MS);
    const isBreak = (yield* nextByte(until)) === NUL;
    if (isBreak) yield* nextByte(until);
    this.#queued = Math.max(0, this.#queued - (isBreak ? 2 : 1));
    return isBreak ? "break" : MARK;
  }

  /** False if the bytes ahead are no command, and are to be taken as keys. */
  *#dropTelnetCommand(): Dialogue<boolean> {
    const burstMs = TOGETHER_MS + this.terminal.wireMs(2);
    const latest = yield* after(SUBNEGOTIATION.ms);
    const bytes = [IAC];
    for (;;) {
      const progress = telnetProgress(bytes);
      if (progress === "keys") return false;
      if (progress === "command") break;
      const isBurst = progress === "unfinished";
      if (this.#ahead.length === bytes.length) {
        const until = isBurst ? yield* after(burstMs) : latest;
        if ((yield* this.#receive({ until, letters: 0 })) !== null) return false;
      }
      const { value, gapMs } = this.#ahead[bytes.length];
      if (value === "break" || (isBurst && gapMs > burstMs)) return false;
      bytes.push(value);
    }
    this.#ahead.splice(0, bytes.length);
    return true;
  }

  #mayBeReturn(byte: number): boolean {
    const low = byte & LOW_BITS;
    return low === CR || (low === LF && (this.terminal.modes.iflag & Input.ICRNL) !== 0);
  }

  #isEnterTail(byte: number): boolean {
    // CR with its parity bit may really be part of a UTF-8 character, and so may what follows it.
    const mayBeUtf8 = this.#state.return !== CR && this.terminal.plan.printing.parity === "none";
    const isTail = [LF, NUL].includes(mayBeUtf8 ? byte : byte & LOW_BITS);
    return isTail && this.gapMs < TOGETHER_MS + this.terminal.wireMs(2);
  }
}
