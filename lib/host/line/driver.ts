// Answers the dialogue's requests from a real line.

import { now } from "../../../ffi/clock.ts";
import { lockKeys } from "../../../ffi/console.ts";
import { write } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { Poll } from "../../../ffi/poll.ts";
import { modemSignalsQuery } from "../../../ffi/terminal.ts";
import { getModes } from "../../../ffi/termios.ts";
import { hasTerminfo } from "../../config/terminfo.ts";
import { isLetter } from "../../dialogue/ascii.ts";
import { converse } from "../../dialogue/dialogue.ts";
import type { Outcome } from "../../dialogue/outcome.ts";
import type {
  Arrival,
  Checkpoint,
  Composition,
  ReadOptions,
  Request,
} from "../../dialogue/requests.ts";
import type { Line } from "../../dialogue/terminal.ts";
import { valueIn } from "../../plan/environment.ts";
import type { Issue, Template } from "../../plan/template.ts";
import { Input, Local } from "../../termios/flags.ts";
import type { LineModes } from "../../termios/modes.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { type Details, OUTPUT_STOPPED } from "../status/reporter.ts";
import { type DeviceKey, lineName } from "../system/device.ts";
import { inSlices, type Task, type Wait } from "../system/loop.ts";
import { MACHINE, readInSteps } from "../system/machine.ts";
import type { Sharing } from "./access/shared.ts";
import { runCommand } from "./banner_command.ts";
import { awaitCarrier, hasCarrier } from "./carrier.ts";
import type { LineContext } from "./context.ts";
import type { Port } from "./port.ts";
import { hasProgram } from "./runner/launch.ts";

export interface DrivenLine {
  readonly port: Port;
  readonly line: Line;
  readonly device: DeviceKey | undefined;
  readonly sharing: Sharing | null;
}

type Parts = readonly (Template | Issue)[];

/** A busy line lets the others run after this many requests: about 200 microseconds. */
const MOST_WORK = 64;

/** A modem needs DTR low for about this long to take it as the end of the call. */
const END_OF_CALL_MS = 500;

/** A UART's divisor seldom gives the exact rate, and a few percent do no harm. */
const SPEED_TOLERANCE = 0.05;

/** A line that takes nothing for this long has its output stopped. */
const STOPPED_MS = 500;

/** An idle line among many keeps only its checkpoint, which is a third of a running dialogue. */
class Parked {
  constructor(readonly checkpoint: Checkpoint, readonly wait: Wait) {}
}

export class Driver {
  readonly #port: Port;
  readonly #line: Line;
  #modes: LineModes;
  #plan: Bytes;
  #refusedSpeed = 0;
  #breaksSeen: number;
  /** Such a line is not parked: going on from a checkpoint costs too much for each byte of noise. */
  #hasReceived = false;
  /** What the banner on show was made from, and whether that is being watched. */
  #banner = { parts: [] as Parts, changesSeen: 0, isWatched: false };

  constructor(private readonly context: LineContext, private readonly driven: DrivenLine) {
    this.#port = driven.port;
    this.#line = driven.line;
    this.#modes = driven.line.found;
    this.#plan = context.plans.first.name;
    this.#breaksSeen = context.breaks?.count ?? 0;
  }

  /** Runs the dialogue to its end, or throws a Cutoff. */
  *run(checkpoint?: Checkpoint): Task<Outcome> {
    // An interrupt may be what ended the hibernation.
    if (checkpoint !== undefined) [this.#modes, this.#breaksSeen] = [getModes(this.#port.fd), 0];
    for (;;) {
      const end = yield* this.#converse(checkpoint);
      if (!(end instanceof Parked)) return end;
      yield* this.#port.wait(end.wait);
      checkpoint = { ...end.checkpoint, isOnTime: true };
    }
  }

  *#converse(checkpoint?: Checkpoint): Task<Outcome | Parked> {
    const port = this.#port;
    const dialogue = converse(this.context.plans, this.#line, checkpoint);
    let step = dialogue.next();
    while (!step.done) {
      const request = step.value;
      const answer = request.kind === "now" ? now() : yield* this.#perform(request);
      if (answer instanceof Parked) return answer;
      // A key that was waited for starts the count again, so its echo is never put off.
      if (++port.work >= MOST_WORK) yield* port.wait({ until: 0 });
      step = dialogue.next(answer);
    }
    return step.value;
  }

  /** Speed 0 drops DTR. A port then gets its speed back, since the next getty may keep it. */
  *endCall(): Task {
    yield* this.#port.setModes({ ...this.#modes, ispeed: 0, ospeed: 0 });
    if (this.#port.isPseudo) return;
    yield { until: now() + END_OF_CALL_MS, mustFinish: true };
    yield* this.#port.setModes(this.#modes);
  }

  *#perform(request: Exclude<Request, { kind: "now" }>): Task<unknown> {
    const port = this.#port;
    const { sharing } = this.driven;
    switch (request.kind) {
      case "read":
        this.context.reporter.noteWait();
        return yield* this.#read(request);
      case "write":
        if (sharing !== null) yield* sharing.lock();
        return yield* this.#write(request.bytes, request.until ?? Infinity);
      case "await-input":
      case "await-caller":
        this.context.trial?.onListening(request.until - now());
        return yield* sharing !== null && request.kind === "await-caller"
          ? sharing.awaitCaller(request)
          : port.awaitInput(request);
      case "count-input":
        return port.inputCount();
      case "pause":
        this.context.reporter.noteWait();
        return yield* port.pause(request.ms);
      case "set-time-limit":
        return port.limit = request.ms < Infinity
          ? { at: now() + request.ms, outcome: request.outcome }
          : null;
      case "drain":
        return yield* port.drain(this.#modes.ospeed);
      case "discard":
        return port.discard(request.queues);
      case "set-modes":
        return yield* this.#setModes(request.modes);
      case "await-carrier":
        return yield* this.#awaitCarrier();
      case "compose":
        return yield* this.#compose(request.parts);
      case "run":
        return yield* runCommand(request.command, port, this.context);
      case "has-program": {
        const isThere = yield* hasProgram(request.paths, request.root);
        this.context.reporter.noteLoginProgram(isThere);
        return isThere || this.context.trial?.ignoresMissingLogin === true;
      }
      case "has-terminfo":
        return hasTerminfo(request.type, MACHINE);
      case "read-file": {
        const content = yield* inSlices(readInSteps(request.path, request.limit));
        return content.ok ? content.bytes : null;
      }
      case "has-file":
        return status(request.path, { followLink: false }) !== null;
      case "state":
        this.#plan = request.plan;
        this.context.trial?.onPlan(request.plan);
        return this.context.reporter.enter(request.state, this.#details());
      case "log":
        return this.context.reporter.log(request);
    }
  }

  *#read({ until, watchBanner, checkpoint, echoesLetters }: ReadOptions): Task<Arrival | Parked> {
    const { banners, breaks, control, plans, supervision, trial } = this.context;
    const banner = this.#banner;
    if (!watchBanner && banner.isWatched) {
      banner.isWatched = false;
      // No other line needs the watches, and closing them takes a while.
      if (control !== undefined) banners.stopWatching();
    }
    const on = [...breaks ? [breaks] : [], ...watchBanner ? [banners.changes] : []];
    for (let isFirstLook = true;; isFirstLook = false) {
      if (this.#takeBreak()) return "break";
      const byte = this.#port.takeByte();
      if (byte !== null) {
        this.#hasReceived = true;
        if (echoesLetters && isLetter(byte) && !this.#port.hasEchoed) {
          yield* this.#write(String.fromCharCode(byte), Infinity);
        }
        return byte;
      }
      if (now() >= until) return "timeout";
      if (watchBanner) {
        // The watch starts only now, when the prompt is up.
        if (!banner.isWatched) banners.watch(banner.parts);
        banner.isWatched = true;
        if (banners.changes.count !== banner.changesSeen) return "banner-changed";
      }
      if (isFirstLook) trial?.onListening(until - now());
      const atOnce = echoesLetters && !this.#mayInterrupt && this.#port.guard === null
        ? this.#port.echoLetter
        : undefined;
      const wait = { events: Poll.POLLIN, until, on, atOnce };
      // An edit may remove any plan but the first, and a checkpoint needs its plan.
      const mayPark = supervision !== undefined && watchBanner && this.#plan === plans.first.name;
      if (mayPark && checkpoint && !this.#hasReceived) return new Parked(checkpoint(), wait);
      yield* this.#port.wait({ ...wait, checkpoint });
    }
  }

  get #mayInterrupt(): boolean {
    return (this.#modes.lflag & Local.ISIG | this.#modes.iflag & Input.BRKINT) !== 0;
  }

  #takeBreak(): boolean {
    const { breaks } = this.context;
    if (breaks === undefined) return false;
    // An interrupt from the line must come before the bytes that follow it, and the loop is too late.
    return this.#breaksSeen !==
      (this.#breaksSeen = this.#mayInterrupt ? breaks.latest() : breaks.count);
  }

  /** False if the line has not taken it all by `until`. */
  *#write(bytes: Bytes, until: number): Task<boolean> {
    const port = this.#port;
    const { reporter } = this.context;
    let rest = bytes.slice(write(port.fd, bytes));
    for (let length = Infinity; rest !== "" && rest.length < length;) {
      length = rest.length;
      rest = yield* port.write(rest, Math.min(until, now() + STOPPED_MS));
    }
    if (rest === "" || now() >= until) return rest === "";
    const { state, reason } = reporter.report.entry;
    reporter.enter(state ?? "prompting", { ...this.#details(), reason: OUTPUT_STOPPED });
    rest = yield* port.write(rest, until);
    reporter.update({ reason });
    return rest === "";
  }

  #compose(parts: Parts): Task<Composition> {
    const { banners } = this.context;
    this.#banner = { parts, changesSeen: banners.changes.count, isWatched: false };
    return banners.compose(parts, {
      name: lineName(this.#line.path),
      speed: this.#modes.ospeed,
      terminalType: valueIn(this.#line.environment, "TERM"),
      lockKeys: () => lockKeys(this.#port.fd),
    });
  }

  #details(): Details {
    const speed = this.#line.kind === "virtual-console" ? undefined : this.#modes.ospeed;
    const fd = this.#line.kind === "serial" ? this.#port.fd : undefined;
    const name = this.context.plans.first.isNamedBySpeed ? "" : this.#plan;
    return { device: this.driven.device, class: name || undefined, speed, fd };
  }

  *#setModes(modes: LineModes): Task {
    const { reporter } = this.context;
    const { kind, path } = this.#line;
    this.#port.guard?.check();
    yield* this.#port.setModes(modes);
    this.#modes = modes;
    const { speed } = reporter.report.entry;
    if (speed !== undefined && speed !== modes.ospeed) reporter.update({ speed: modes.ospeed });
    if (kind !== "serial" || modes.ospeed === 0 || modes.ospeed === this.#refusedSpeed) return;
    const granted = getModes(this.#port.fd).ospeed;
    if (Math.abs(granted - modes.ospeed) <= modes.ospeed * SPEED_TOLERANCE) return;
    this.#refusedSpeed = modes.ospeed;
    // A port with no modem signals, such as a USB gadget, has no real speed either.
    if ((yield* this.#port.ask(modemSignalsQuery(this.#port.fd))) === null) return;
    const message = `${visible(path)} refuses ${modes.ospeed} baud, and runs at ${granted}`;
    reporter.log({ priority: "warning", message });
  }

  *#awaitCarrier(): Task {
    const { reporter, path } = this.context;
    if (yield* hasCarrier(this.#port)) return;
    reporter.enter("no-carrier", this.#details());
    reporter.log({ priority: "notice", message: `Waiting for carrier on ${visible(path)}` });
    yield* awaitCarrier(this.#port, this.context);
  }
}
