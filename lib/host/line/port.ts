// One open line: reading, writing and waiting on it without ever blocking the loop.

import { makeCall, type SystemCall } from "../../../ffi/calls.ts";
import { now } from "../../../ffi/clock.ts";
import { close, closeCall, Open, open, openCall, read, write } from "../../../ffi/descriptors.ts";
import { Poll } from "../../../ffi/poll.ts";
import {
  discard,
  inputCount,
  outputCount,
  type Query,
  transmitterQuery,
} from "../../../ffi/terminal.ts";
import { setModes, setModesCall } from "../../../ffi/termios.ts";
import type { Outcome } from "../../dialogue/outcome.ts";
import { characterMs, type LineModes } from "../../termios/modes.ts";
import type { Bytes } from "../../text/bytes.ts";
import { attempting } from "../system/failure.ts";
import { type Notifier, offLoop, type Task, type Wait } from "../system/loop.ts";

/** How a dialogue ends, or `lent` if another program has taken a shared port. */
export type Ending = Outcome | { readonly kind: "lent" };

/** Thrown from any wait or read on the port, to end the dialogue. */
export class Cutoff {
  constructor(readonly ending: Ending) {}
}

/** `check` is called before each read and after each wait, and may throw a Cutoff. */
export interface Guard {
  /** Other programs may open the port, so there is no caller to write to. */
  readonly isOffered: boolean;
  readonly on: readonly Notifier[];
  check(): void;
}

export interface TimeLimit {
  readonly at: number;
  readonly outcome: Outcome;
}

const ACCESS = Open.O_RDWR | Open.O_NONBLOCK;

/** Output that has not moved for this long is stopped: by XOFF, by CTS, or for want of a reader. */
const STALLED_MS = 500;

/** The most that a UART holds beyond what the kernel can count. */
const FIFO_BYTES = 16;

export class Port {
  limit: TimeLimit | null = null;
  guard: Guard | null = null;
  /** Input that was taken from the kernel before a hang-up, and is to be read first. */
  replay: Bytes = "";

  /** How many requests the dialogue has made since it last waited. */
  work = 0;

  /** Calls on any but a pseudo-terminal run on a thread: a serial driver can block for 30 s. */
  constructor(public fd: number, readonly isPseudo: boolean) {}

  static *open(path: Bytes, isPseudo: boolean): Task<Port> {
    return new Port(
      isPseudo ? open(path, ACCESS) : yield* offLoop(openCall(path, ACCESS)),
      isPseudo,
    );
  }

  /** After a hang-up. Opens before it closes, because the last close of a port drops DTR. */
  *reopen(path: Bytes): Task {
    const old = new Port(this.fd, this.isPseudo);
    this.fd = (yield* Port.open(path, this.isPseudo)).fd;
    yield* old.close();
  }

  *close(): Task {
    if (this.isPseudo) close(this.fd);
    else yield* attempting(offLoop(closeCall(this.fd)));
  }

  /** Makes a system call that may block in the terminal's driver. */
  *call(call: SystemCall): Task<number> {
    return this.isPseudo ? makeCall(call) : yield* offLoop(call);
  }

  /** Null if the driver does not know the request. */
  *ask(query: Query): Task<number | null> {
    return this.isPseudo || (yield* attempting(this.call(query))) !== null ? null : query.answer();
  }

  *setModes(modes: LineModes): Task {
    if (this.isPseudo) setModes(this.fd, modes);
    else yield* this.call(setModesCall(this.fd, modes));
  }

  /** One sleep, which may end early. Returns whether one of `events` happened. */
  *wait({ events = 0, until = Infinity, on, isIdle }: Wait): Task<boolean> {
    const { fd, limit, guard } = this;
    this.work = 0;
    if (limit !== null && limit.at < until) until = limit.at;
    if (guard !== null) on = [...on ?? [], ...guard.on];
    const happened = yield { fd, events, until, on, isIdle };
    guard?.check();
    // Treat POLLERR like POLLHUP. Otherwise it would wake the loop again at once, for ever.
    if (happened & ~events) throw new Cutoff({ kind: "hang-up" });
    if (limit !== null && now() >= limit.at) throw new Cutoff(limit.outcome);
    return happened !== 0;
  }

  *pause(ms: number): Task {
    for (const until = now() + ms; now() < until;) yield* this.wait({ until });
  }

  /** Null if none is waiting. */
  takeByte(): number | null {
    this.guard?.check();

    const byte = this.replay === "" ? read(this.fd, 1) : this.replay[0];
    if (byte === "") throw new Cutoff({ kind: "hang-up" });
    this.replay = this.replay.slice(1);
    return byte === null ? null : byte.charCodeAt(0);
  }

  inputCount(): number {
    return this.replay.length + inputCount(this.fd);
  }

  discard(queues: "input" | "both"): void {
    this.guard?.check();
    this.replay = "";

    discard(this.fd, queues);
  }

  /** True when there is input or a notification on `on`, and false at the deadline. */
  *awaitInput({ until = Infinity, isIdle, on = [] }: Wait): Task<boolean> {
    const counts = on.map(({ count }) => count);
    if (this.replay !== "") return true;
    for (;;) {
      if (yield* this.wait({ events: Poll.POLLIN, until, isIdle, on })) return true;
      if (on.some(({ count }, index) => count !== counts[index])) return true;
      if (now() >= until) return false;
    }
  }

  /** Returns the bytes that could not be written by `until`. */
  *write(bytes: Bytes, until: number): Task<Bytes> {
    while ((bytes = bytes.slice(write(this.fd, bytes))) !== "" && now() < until) {
      yield* this.wait({ events: Poll.POLLOUT, until });
    }
    return bytes;
  }

  /**
   * Waits until queued output has been sent. `tcdrain` would block for ever on a stopped line, so
   * this polls TIOCOUTQ, and gives up if the count stops falling. A pseudo-terminal has no such
   * queue.
   */
  *drain(speed: number, until = Infinity): Task {
    const byteMs = characterMs(speed || Infinity);
    for (let fewest = Infinity, movedAt = 0; !this.isPseudo && now() < until;) {
      const queued = outputCount(this.fd) ||
        Number((yield* this.ask(transmitterQuery(this.fd))) === 0);
      if (queued === 0) return;
      if (queued < fewest) [fewest, movedAt] = [queued, now()];
      else if (now() - movedAt > STALLED_MS + FIFO_BYTES * byteMs) return;
      // Poll less often while the queue does not shrink.
      const ms = Math.min(Math.max(queued * byteMs, (now() - movedAt) / 2), STALLED_MS);
      yield* this.wait({ until: now() + ms });
    }
  }
}
