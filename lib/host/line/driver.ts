// Answers the dialogue's requests from a real line. Each kind of request has a method of its name.

import { now } from "../../../ffi/clock.ts";
import { lockKeys } from "../../../ffi/console.ts";
import { write, writeByte } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { Poll } from "../../../ffi/poll.ts";
import { modemSignalsQuery, portCounts } from "../../../ffi/terminal.ts";
import { getModes } from "../../../ffi/termios.ts";
import { hasTerminfo } from "../../config/terminfo.ts";
import { isLetter } from "../../dialogue/ascii.ts";
import { converse } from "../../dialogue/dialogue.ts";
import type { Outcome } from "../../dialogue/outcome.ts";
import type {
  Answer,
  Arrival,
  Composition,
  InputWait,
  ReadWait,
  Request,
  RequestKind,
} from "../../dialogue/requests.ts";
import type { DialogueState } from "../../dialogue/state.ts";
import type { Line } from "../../dialogue/terminal.ts";
import { valueIn } from "../../plan/environment.ts";
import type { Notice } from "../../plan/service.ts";
import type { Issue, Template } from "../../plan/template.ts";
import { Input, Local } from "../../termios/flags.ts";
import type { LineModes } from "../../termios/modes.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { isKernelConsole, lineName } from "../system/device.ts";
import { AT_ONCE, done, imported, Notifier, startTask, type Task, unless } from "../system/loop.ts";
import { MACHINE } from "../system/machine.ts";
import type { Access } from "./access/access.ts";
import { runCommand } from "./banner_command.ts";
import { hasCarrier, pollForCarrier, sleepInOpen } from "./carrier.ts";
import type { ConsoleMessages } from "./console_messages.ts";
import type { LineContext } from "./context.ts";
import type { Port } from "./port.ts";
import type { LineSetting } from "./state.ts";

type Answering = { [K in RequestKind]: (request: Request<K>) => Task<Answer<K>> };

type Parts = readonly (Template | Issue)[];

/** A busy line lets the others run after this many requests: about 200 microseconds. */
const MOST_WORK = 64;

/** A modem needs DTR low for about this long to take it as the end of the call. */
const END_OF_CALL_MS = 500;

/** A UART's divisor seldom gives the exact rate, and a few percent do no harm. */
const SPEED_TOLERANCE = 0.05;

/** If write accepts no byte for this long, the line is reported as stopped. */
const STOPPED_MS = 500;

export const OUTPUT_STOPPED = "Output is stopped, by XOFF or a low CTS";

/** How long to sleep after an echo. The kernel thread that sends it may not run until we sleep. */
const ECHO_MS = 0.5;

const loadConsoleMessages = () => import("./console_messages.ts");

export class Driver implements Answering {
  readonly state: DialogueState;
  readonly #context: LineContext;
  readonly #access: Access;
  readonly #port: Port;
  readonly #line: Line;
  #plan: Bytes;
  /** The last speed that the port did not take, and the real speed that it ran at instead. */
  #refusal: { speed: number; granted: number | null } | null = null;
  #breaksSeen: number;
  #answerRequestsSeen: number;
  /** The parts of the visible banner, and whether their sources are being watched. */
  #banner = { parts: [] as Parts, changesSeen: 0, isWatched: false };
  /** Null unless the line is a resident kernel console, and undefined until that is known. */
  #console: { messages: ConsoleMessages; seen: number; ended: Notifier } | null | undefined;
  /** The first input at the prompt. `run` reads it while the dialogue's generator is dropped. */
  #firstInput: Answer<"read-and-echo"> | "awaited" | "taken";

  constructor(context: LineContext, { access, state }: { access: Access; state: DialogueState }) {
    const { path, environment, abandonMs, runner, plans } = context;
    const { port, kind, found, kernelFraming } = access.line!;
    const call = kind === "virtual-console" ? context.callOnVirtualConsole : context.call;
    this.state = state;
    this.#context = context;
    this.#access = access;
    this.#port = port;
    this.#line = {
      ...access.traits,
      path,
      kind,
      found,
      kernelFraming,
      call,
      environment,
      abandonMs,
      controlling: runner.controlsLine,
    };
    this.#plan = plans.first.name;
    this.#firstInput = state.hasSlept ? "taken" : "awaited";
    // After a hibernation, count from 0: the signal that woke us must not be missed.
    this.#answerRequestsSeen = state.place === null ? runner.answerRequests.latest() : 0;
    this.#breaksSeen = state.place === null ? runner.breaks.count : 0;
  }

  get setting(): LineSetting {
    const [{ kind }, { ospeed }] = [this.#line, this.#modes];
    const granted = ospeed === this.#refusal?.speed ? this.#refusal.granted : null;
    return {
      device: this.#access.line?.device,
      plan: this.#plan,
      isNamed: this.#plan !== "" && !this.#context.plans.first.isNamedBySpeed,
      speed: kind === "virtual-console" ? undefined : granted ?? ospeed,
      fd: kind === "serial" ? this.#port.fd : undefined,
    };
  }

  /** Runs the dialogue to its end, or throws a Cutoff. */
  *run(): Task<Outcome> {
    try {
      for (;;) {
        const end = yield* this.#converse();
        if (end.kind !== "read-and-echo") return end;
        this.#firstInput = yield* this["read-and-echo"](end);
        // Let other lines show their prompts before this one composes its banner again.
        if (this.#firstInput === "banner-changed") yield AT_ONCE;
      }
    } finally {
      this.#console?.ended.notify();
    }
  }

  /** Sets speed 0 to drop DTR. Then restores the speed, since the next getty may keep it. */
  *endCall(): Task {
    yield* this.#port.setModes({ ...this.#modes, ispeed: 0, ospeed: 0 });
    if (this.#port.isPseudo) return;
    yield { until: now() + END_OF_CALL_MS, mustFinish: true };
    yield* this.#port.setModes(this.#modes);
  }

  /**
   * Returns the request at the first wait for a name, so that the generators can be freed. Most
   * lines wait there for days, and `state` alone takes a third of the memory.
   */
  *#converse(): Task<Outcome | Request<"read-and-echo">> {
    const dialogue = converse(this.#context.plans, this.#line, this.state);
    for (let step = dialogue.next();;) {
      if (step.done) return step.value;
      const request = step.value;
      if ("place" in request && request.place !== undefined) this.state.place = request.place;
      if (request.kind === "read-and-echo" && this.#isFirstIdleWait(request)) return request;
      const answer = yield* perform(this, request);
      if (++this.#port.work >= MOST_WORK) yield* this.#port.wait({ until: 0 });
      step = dialogue.next(answer);
    }
  }

  /** Only in the first plan: under --ttys an edit can remove any other, and resuming needs it. */
  #isFirstIdleWait({ place }: ReadWait): boolean {
    return this.#firstInput === "awaited" && place !== undefined &&
      this.#plan === this.#context.plans.first.name;
  }

  get #modes(): LineModes {
    return this.state.terminal.modes;
  }

  now(): Task<number> {
    return done(now());
  }

  *"give-way"(): Task {
    yield* this.#port.wait({ until: 0 });
  }

  pause({ ms }: Request<"pause">): Task {
    this.#context.tracker.enter({ kind: "starting" });
    return this.#port.pause(ms);
  }

  "set-time-limit"({ ms, outcome }: Request<"set-time-limit">): Task {
    this.#port.limit = ms < Infinity ? { at: now() + ms, outcome } : null;
    return done(undefined);
  }

  *write({ bytes, until = Infinity }: Omit<Request<"write">, "kind">): Task<boolean> {
    const [port, { tracker }] = [this.#port, this.#context];
    yield* this.#access.beforeOutput();
    let rest = bytes.slice(write(port.fd, bytes));
    for (let length = Infinity; rest !== "" && rest.length < length;) {
      length = rest.length;
      rest = yield* port.write(rest, Math.min(until, now() + STOPPED_MS));
    }
    if (rest === "" || now() >= until) return rest === "";

    const { state } = tracker;
    const kind = state.kind === "listening" || state.kind === "quiet" ? state.kind : "prompting";
    tracker.enter({ kind, setting: this.setting, reason: OUTPUT_STOPPED });
    rest = yield* port.write(rest, until);
    tracker.enter({
      kind,
      setting: this.setting,
      reason: state.kind === kind ? state.reason : null,
    });
    return rest === "";
  }

  /** A notification on `also` ends the wait with "timeout". */
  *read(
    { until, watchBanner, place, endsAtAnswerRequest }: ReadWait,
    also?: Notifier,
  ): Task<Arrival> {
    const { banners, runner, tracker } = this.#context;
    if (endsAtAnswerRequest) also = runner.answerRequests;
    const banner = this.#banner;
    tracker.enter({ kind: "starting" });
    // Close inotify now. That takes about 10 ms, which would otherwise delay the exec of login.
    if (!watchBanner && banner.isWatched) banners.stopWatching();
    banner.isWatched &&= watchBanner === true;
    const on = watchBanner ? [runner.breaks, banners.changes] : [runner.breaks];
    const alsoSeen = also?.count;
    if (also) on.push(also);

    for (let isFirstLook = true;; isFirstLook = false) {
      if (this.#takeBreak()) return "break";
      const byte = this.#port.takeByte();
      if (byte !== null) return byte;
      if (now() >= until || also?.count !== alsoSeen) return "timeout";
      if (watchBanner) {
        // The watch starts only now, when the prompt is up.
        if (!banner.isWatched) banners.watch(banner.parts);
        banner.isWatched = true;
        if (banners.changes.count !== banner.changesSeen) return "banner-changed";
      }
      if (isFirstLook) this.#access.beforeInput(until);
      yield* this.#port.wait({ events: Poll.POLLIN, until, on, isIdle: place !== undefined });
    }
  }

  *"read-and-echo"(request: Request<"read-and-echo">): Task<Answer<"read-and-echo">> {
    const early = this.#firstInput;
    if (early !== "awaited" && early !== "taken") {
      this.#firstInput = early === "banner-changed" || early === "buried" ? "awaited" : "taken";
      return early;
    }
    const port = this.#port;
    if (this.#console === undefined) yield* this.#watchConsole();
    const console = this.#console;
    console?.messages.forgetOwnWrites();
    const first = yield* this.read(request, console?.messages.stopped);
    if (first === "timeout" && console && console.seen !== console.messages.stopped.count) {
      console.seen = console.messages.stopped.count;
      return "buried";
    }
    if (typeof first !== "number") return first;
    let letters = "";
    let byte: number | null = first;
    while (byte !== null && isLetter(byte) && letters.length < request.letters) {
      const bytes = String.fromCharCode(byte);
      if (!writeByte(port.fd, byte)) yield* this.write({ bytes });
      letters += bytes;
      const hasMore: boolean = yield* port.wait({ events: Poll.POLLIN, until: now() + ECHO_MS });
      // A BREAK may arrive as SIGINT, which the dialogue must see before any later byte.
      byte = hasMore && !this.#mayInterrupt ? port.takeByte() : null;
    }
    if (letters === "") return first;
    if (byte !== null) port.replay = String.fromCharCode(byte) + port.replay;
    return { letters };
  }

  "await-input"({ until, place }: InputWait): Task<boolean> {
    this.#access.beforeInput(until);
    return this.#port.awaitInput({ until, isIdle: place !== undefined });
  }

  "await-caller"({ until, place }: InputWait): Task<boolean> {
    const { answerRequests } = this.#context.runner;
    this.#access.beforeInput(until);

    const isDue = place !== undefined && answerRequests.count !== this.#answerRequestsSeen;
    return isDue
      ? done(true)
      : this.#access.awaitCaller({ until, isIdle: place !== undefined, on: [answerRequests] });
  }

  "take-answer-request"(): Task<boolean> {
    const seen = this.#answerRequestsSeen;
    this.#answerRequestsSeen = this.#context.runner.answerRequests.count;
    return done(this.#answerRequestsSeen !== seen);
  }

  "take-call"(): Task {
    return this.#access.takeCall();
  }

  "count-input"(): Task<number> {
    return done(this.#port.inputCount());
  }

  drain(): Task {
    return this.#port.drain(this.#modes.ospeed);
  }

  discard({ queues }: Request<"discard">): Task {
    return done(this.#port.discard(queues));
  }

  *"set-modes"({ modes, modes: { ospeed } }: Request<"set-modes">): Task<Answer<"set-modes">> {
    const [port, { tracker }] = [this.#port, this.#context];
    port.guard?.check();
    yield* port.setModes(modes);
    const isRefused = yield* this.#refuses(ospeed);
    const { state } = tracker;
    if ("setting" in state && state.kind !== "login") {
      const { setting } = this;
      if (state.setting.speed !== setting.speed) tracker.enter({ ...state, setting });
    }
    return isRefused ? "refused" : undefined;
  }

  /** Whether the port runs at another speed than the one just set. Logs that once. */
  *#refuses(speed: number): Task<boolean> {
    const [port, { log, path }] = [this.#port, this.#context];
    if (this.#line.kind !== "serial" || speed === 0) return false;
    const granted = getModes(port.fd).ospeed;
    if (Math.abs(granted - speed) <= speed * SPEED_TOLERANCE) return false;
    if (speed !== this.#refusal?.speed) {
      // A port with no modem signals, such as a USB gadget, has no real speed either.
      const isReal = (yield* port.ask(modemSignalsQuery(port.fd))) !== null;
      const message = `${visible(path)} refuses ${speed} baud, and runs at ${granted}`;
      if (isReal) log({ priority: "warning", message });
      this.#refusal = { speed, granted: isReal ? granted : null };
    }
    return this.#refusal.granted !== null;
  }

  *"await-carrier"(): Task {
    if (yield* hasCarrier(this.#port)) return;
    this.#context.tracker.enter({ kind: "no-carrier", setting: this.setting });
    // On a shared port, inotify would report our second open as another program's.
    const { path, controlling, isShared } = this.#line;
    if (controlling && !isShared) yield* sleepInOpen(this.#port, path);
    yield* pollForCarrier(this.#port);
  }

  compose({ parts }: Request<"compose">): Task<Composition> {
    const { banners, path, environment } = this.#context;
    this.#banner = { parts, changesSeen: banners.changes.count, isWatched: false };
    return banners.compose(parts, {
      name: lineName(path),
      speed: this.#modes.ospeed,
      terminalType: valueIn(environment, "TERM"),
      lockKeys: () => lockKeys(this.#port.fd),
    });
  }

  "run-command"({ command }: Request<"run-command">): Task {
    return runCommand(command, this.#port, this.#context);
  }

  "has-program"({ login }: Request<"has-program">): Task<boolean> {
    return this.#context.runner.hasProgram(login);
  }

  "kernel-console"(): Task<Answer<"kernel-console">> {
    if (!isKernelConsole(this.#line.path)) return done(null);
    // A kernel without SysRq has no such file. After any other error, assume that it is enabled.
    const sysRq = MACHINE.readFile("/proc/sys/kernel/sysrq", 64);
    return done({
      hasSysRq: sysRq.ok ? parseInt(sysRq.bytes) > 0 : !sysRq.missing,
      breaks: portCounts(this.#port.fd)?.traffic.breaks ?? 0,
    });
  }

  "has-terminfo"({ type }: Request<"has-terminfo">): Task<boolean> {
    return done(hasTerminfo(type, MACHINE));
  }

  "read-file"({ path, limit }: Request<"read-file">): Task<Bytes | null> {
    const content = MACHINE.readFile(path, limit);
    return done(content.ok ? content.bytes : null);
  }

  "has-file"({ path }: Request<"has-file">): Task<boolean> {
    return done(status(path, { followLink: false }) !== null);
  }

  load({ piece }: Request<"load">): Task<object> {
    return imported(piece);
  }

  report({ state: kind, plan, reason }: Request<"report">): Task {
    this.#plan = plan;
    return done(this.#context.tracker.enter({ kind, setting: this.setting, reason }));
  }

  log(notice: Notice): Task {
    return done(this.#context.log(notice));
  }

  /** Not on a line that hibernates, which would have to wake for every kernel message. */
  *#watchConsole(): Task {
    const { path, abandonMs } = this.#line;
    this.#console = null;
    if (abandonMs < Infinity || !isKernelConsole(path)) return;
    const { ConsoleMessages } = yield* imported(loadConsoleMessages);
    const messages = new ConsoleMessages(status(this.#port.fd)?.device.join() === "5,1");
    this.#console = { messages, seen: 0, ended: new Notifier() };
    startTask(unless(this.#console.ended, messages.follow()));
  }

  get #mayInterrupt(): boolean {
    return (this.#modes.lflag & Local.ISIG | this.#modes.iflag & Input.BRKINT) !== 0;
  }

  #takeBreak(): boolean {
    const { breaks } = this.#context.runner;
    const seen = this.#breaksSeen;
    // The loop may not have read the signal's eventfd yet, and a BREAK must come before later bytes.
    this.#breaksSeen = this.#mayInterrupt ? breaks.latest() : breaks.count;
    return this.#breaksSeen !== seen;
  }
}

function perform<K extends RequestKind>(driver: Answering, request: Request<K>): Task<Answer<K>> {
  const kind: K = request.kind;
  return driver[kind](request);
}
