// Answers the dialogue's requests from a real line, as one task of the poll loop.

import { now } from "../../../ffi/clock.ts";
import { Errno, SystemError } from "../../../ffi/libc.ts";
import { Poll } from "../../../ffi/poll.ts";
import { discard, inputCount } from "../../../ffi/terminal.ts";
import { getModes, setModes } from "../../../ffi/termios.ts";
import { visible } from "../../text/bytes.ts";
import { converse } from "../../dialogue/dialogue.ts";
import type { Outcome } from "../../dialogue/outcome.ts";
import type { Arrival, Request } from "../../dialogue/requests.ts";
import type { Line } from "../../dialogue/terminal.ts";
import type { Plans } from "../../plan/service.ts";
import type { LineModes } from "../../termios/modes.ts";
import type { Banners } from "../banner/banners.ts";
import { hasTerminfo } from "../../config/terminfo.ts";
import type { Log } from "../log.ts";
import { sleep, type Task } from "../loop.ts";
import { MACHINE } from "../machine.ts";
import { awaitCarrier } from "./carrier.ts";
import { runCommand } from "./command.ts";
import { LineBanner } from "./line_banner.ts";
import { findProgram } from "./programs.ts";
import { Cutoff, Wire } from "./wire.ts";

export interface DrivenLine {
  readonly fd: number;
  readonly line: Line;
  readonly log: Log;
  readonly banners: Banners;
  /** Whether an interrupt has come, by some way other than the line's bytes, since the last call. */
  readonly takeBreak?: () => boolean;
  /** Told when the dialogue begins to wait for input, and for how long at most. */
  readonly onListening?: (ms: number) => void;
  /** Told when the caller has begun to type, so that this line wants no more redraws. */
  readonly onTyping?: () => void;
}

/** A modem needs DTR low for about this long to take it as the end of the call. */
const END_OF_CALL_MS = 500;

/** A UART's divisor seldom gives the exact rate, and a few percent do no harm. */
const SPEED_TOLERANCE = 0.05;

/** Runs the dialogue to its end. */
export function* drive(plans: Plans, driven: DrivenLine): Task<Outcome> {
  const driver = new Driver(driven);
  const dialogue = converse(plans, driven.line);
  try {
    let step = dialogue.next();
    while (!step.done) {
      const answer = yield* driver.perform(step.value);
      if (driver.wire.hasHadItsTurn()) yield* driver.wire.wait(0, 0);
      step = dialogue.next(answer);
    }
    return step.value;
  } catch (error) {
    if (error instanceof SystemError && error.errno === Errno.EIO) return { kind: "hang-up" };
    if (!(error instanceof Cutoff)) throw error;
    if (error.outcome.kind === "timeout" && error.outcome.hangsUp) yield* driver.endCall();
    return error.outcome;
  }
}

class Driver {
  readonly wire: Wire;
  #modes: LineModes;
  #refusedSpeed = 0;
  readonly #banner: LineBanner;

  constructor(private readonly driven: DrivenLine) {
    this.wire = new Wire(driven.fd);
    this.#modes = driven.line.found;
    this.#banner = new LineBanner(driven);
  }

  *perform(request: Request): Task<unknown> {
    const { wire } = this;
    const { fd, line, log, onListening } = this.driven;
    switch (request.kind) {
      case "now":
        return now();
      case "read":
        return yield* this.#read(request.until, request.watchBanner ?? false);
      case "write":
        return yield* wire.write(request.bytes, request.until ?? Infinity);
      case "await-input":
      case "await-caller":
        onListening?.(request.until - now());
        return yield* wire.awaitInput(request.until);
      case "count-input":
        return inputCount(fd);
      case "pause":
        return yield* wire.pause(request.ms);
      case "set-time-limit":
        return wire.setLimit(request.ms, request.outcome);
      case "drain":
        return yield* wire.drain(this.#modes.ospeed);
      case "discard":
        return discard(fd, request.queues);
      case "set-modes":
        return this.#setModes(request.modes);
      case "await-carrier":
        return yield* awaitCarrier(fd, { line, log });
      case "compose":
        return yield* this.#banner.compose(request.parts, this.#modes.ospeed);
      case "run": {
        const message = yield* runCommand(wire, { ...request, environment: line.environment });
        return message && log({ priority: "warning", message });
      }
      case "has-program":
        return findProgram(request.paths, request.root) !== undefined;
      case "has-terminfo":
        return hasTerminfo(request.type, MACHINE);
      case "read-file": {
        const content = MACHINE.readFile(request.path, request.limit);
        return content.ok ? content.bytes : null;
      }
      case "has-file": {
        const content = MACHINE.readFile(request.path, 0);
        return content.ok || !content.missing;
      }
      case "state":
        return;
      case "log":
        return log(request);
    }
  }

  /** Speed 0 drops DTR. A port then gets its speed back, since the next getty may keep it. */
  *endCall(): Task {
    const { fd, line } = this.driven;
    setModes(fd, { ...this.#modes, ispeed: 0, ospeed: 0 });
    if (line.kind === "pseudo-terminal") return;
    yield* sleep(END_OF_CALL_MS);
    setModes(fd, this.#modes);
  }

  *#read(until: number, watchesBanner: boolean): Task<Arrival> {
    const { takeBreak, onListening, onTyping } = this.driven;
    if (!watchesBanner && this.#banner.loseInterest()) onTyping?.();
    let hasBreak = false;
    const alarm = (): boolean => hasBreak ||= takeBreak?.() ?? false;
    for (let isFirstLook = true;; isFirstLook = false) {
      if (alarm()) return "break";
      const byte = this.wire.takeByte();
      if (byte !== null) return byte;
      if (now() >= until) return "timeout";
      if (watchesBanner && this.#banner.mayHaveChanged()) return "banner-changed";
      if (isFirstLook) onListening?.(until - now());
      yield* this.wire.wait(Poll.POLLIN, until, alarm);
    }
  }

  #setModes(modes: LineModes): void {
    const { fd, line, log } = this.driven;
    setModes(fd, modes);
    this.#modes = modes;
    if (line.kind !== "serial" || modes.ospeed === 0 || modes.ospeed === this.#refusedSpeed) return;
    const granted = getModes(fd).ospeed;
    if (Math.abs(granted - modes.ospeed) <= modes.ospeed * SPEED_TOLERANCE) return;
    this.#refusedSpeed = modes.ospeed;
    const message = `${visible(line.path)} refuses ${modes.ospeed} baud, and runs at ${granted}`;
    log({ priority: "warning", message });
  }
}
