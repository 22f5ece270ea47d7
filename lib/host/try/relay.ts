// Joins the far end of a trial's pseudo-terminal to our standard input and output.

import { read, write } from "../../../ffi/descriptors.ts";
import { Poll } from "../../../ffi/poll.ts";
import { isTerminal } from "../../../ffi/terminal.ts";
import { getModes, setModes } from "../../../ffi/termios.ts";
import { Input } from "../../termios/flags.ts";
import type { Bytes } from "../../text/bytes.ts";
import { attempt } from "../system/failure.ts";
import { Notifier, startTask, type Task } from "../system/loop.ts";
import { complain, print, STANDARD_OUTPUT } from "../system/output.ts";
import { SIGHUP, SIGINT, SIGTERM } from "../system/signals.ts";

const BREAK_KEY = "\x02";
const QUIT_KEY = "\x1d";

/** When piped input has ended, a wait shorter than this still runs, since the dialogue goes on. */
const WORTH_WAITING_MS = 15_000;

/** What happens to the bytes between the user's terminal and the line. */
export interface Wire {
  toLine(keys: Bytes): Bytes;
  toScreen(output: Bytes): Bytes;
  /** A key from a pipe is sent only when the dialogue will wait at least this long for one. */
  readonly leastWaitMs: number;
}

const DIRECT: Wire = { toLine: (keys) => keys, toScreen: (output) => output, leastWaitMs: 0 };

export class Relay {
  readonly isInteractive = isTerminal(0);
  readonly ended = new Notifier();
  readonly breaks = new Notifier();
  readonly #listening = new Notifier();
  /** How long the dialogue will wait for the input that it now wants, or null if it wants none. */
  #listeningMs: number | null = null;

  constructor(private readonly farEnd: number, private readonly wire: Wire = DIRECT) {}

  /** Relays while `run` runs the loop. The user's terminal is raw meanwhile, and put back after. */
  async during<T>(run: () => Promise<T>): Promise<T> {
    const saved = this.isInteractive ? getModes(0) : null;
    for (const signal of [SIGHUP, SIGINT, SIGTERM]) startTask(this.#endAfter(signal.catch()));
    if (saved) {
      const cc = { ...saved.cc, min: 1, time: 0 };
      setModes(0, { ...saved, iflag: saved.iflag & Input.IUTF8, oflag: 0, lflag: 0, cc });
    }
    startTask(this.#passOutput());
    startTask(this.#passInput());
    try {
      return await run();
    } finally {
      this.#flushOutput();
      if (saved) attempt(() => setModes(0, saved));
    }
  }

  listen(ms: number): void {
    if (Math.max(ms, 0) < this.wire.leastWaitMs) return;
    this.#listeningMs = ms;
    this.#listening.notify();
  }

  /** Shows what would have gone to the log, in its place among the line's output. */
  interject(message: string): void {
    this.#flushOutput();
    complain(message);
  }

  *#passOutput(): Task {
    for (;;) {
      yield { fd: this.farEnd, events: Poll.POLLIN };
      this.#flushOutput();
    }
  }

  #flushOutput(): void {
    for (let bytes = read(this.farEnd); bytes; bytes = read(this.farEnd)) {
      if (print(STANDARD_OUTPUT, this.wire.toScreen(bytes)) !== null) this.ended.notify();
    }
  }

  /** Piped input is sent one byte per wait of the dialogue. Sent at once, it would be flushed. */
  *#passInput(): Task {
    for (;;) {
      while (!this.isInteractive && this.#listeningMs === null) yield* this.#listening.next();
      while ((yield { fd: 0, events: Poll.POLLIN }) === 0);
      let keys: Bytes | null = "";
      attempt(() => keys = read(0, this.isInteractive ? 256 : 1));
      if (keys === null) continue;
      const isWorthWaiting = !this.isInteractive && (this.#listeningMs ?? 0) < WORTH_WAITING_MS;
      this.#listeningMs = null;
      if (keys.includes(QUIT_KEY) || (keys === "" && !isWorthWaiting)) return this.ended.notify();
      if (keys.includes(BREAK_KEY)) this.breaks.notify();
      const sent = this.wire.toLine(keys.replaceAll(BREAK_KEY, ""));
      write(this.farEnd, sent);
      // A key that the simulated wire loses starts no new wait in the dialogue, so send the next.
      if (keys !== "" && sent === "" && this.wire !== DIRECT) this.#listeningMs = Infinity;
    }
  }

  *#endAfter(signal: Notifier): Task {
    yield* signal.next(0);
    this.ended.notify();
  }
}
