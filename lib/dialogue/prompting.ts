import { isBadUser } from "../plan/login_arguments.ts";
import type { Plans } from "../plan/service.ts";
import { visible } from "../text/bytes.ts";
import { CTRL_D } from "./ascii.ts";
import { EchoGuard } from "./echo_guard.ts";
import {
  composeGreeting,
  type GreetingReason,
  restoreOutput,
  showBanner,
  showPrompt,
} from "./greeting.ts";
import { toLogin, toPpp } from "./hand_over.ts";
import { readReply, type Reply } from "./name/reply.ts";
import { ALL_CAPITALS, checkName, isResultWord, TOO_LONG } from "./name/validation.ts";
import { stayQuiet, waitOutEcho, waitOutFlood } from "./noise.ts";
import type { Outcome } from "./outcome.ts";
import { PIECES } from "./pieces.ts";
import { awaitReadiness } from "./readiness.ts";
import { Receiver, TOGETHER_MS } from "./receiver.ts";
import { after, ask, type Dialogue, load, nextByte } from "./requests.ts";
import type { EmptyInput, PromptWait, Shown } from "./state.ts";
import type { Terminal } from "./terminal.ts";

/**
 * Why a plan stops prompting: a BREAK, the deadline of `Plan.revert`, input at another speed, or a
 * shared port's "caller" has turned out to be a device.
 */
export type Switch = "break" | "revert" | "other-speed" | "device";

/** How one greeting ends. Null means to greet again. */
type Round = Dialogue<Outcome | Switch | null>;

const NOTHING_SHOWN: Shown = { prompt: "", digest: null, isFirst: false };

/** A key that is held down repeats faster than this. */
const RELEASED_MS = 500;

/** Greets and asks, again and again, until a plan has a name or another plan is needed. */
export class Prompting {
  readonly #receiver: Receiver;
  readonly #guard: EchoGuard;
  #reason: GreetingReason = "first";

  constructor(private readonly terminal: Terminal, private readonly plans: Plans) {
    this.#receiver = new Receiver(terminal);
    this.#guard = new EchoGuard(terminal.state.guard);
  }

  *run(resumed: PromptWait | null): Dialogue<Outcome | Switch> {
    const { state, plan: { revert } } = this.terminal;
    if (resumed === null) state.revertAt = revert && (yield* after(revert.afterMs));
    let ending = resumed && (yield* this.#resume(resumed));
    while (ending === null) ending = yield* this.#greet();
    return ending;
  }

  /** Forgets the input that has been read ahead. Call it after a change of speed. */
  restart(): void {
    this.#receiver.reset();
    this.#reason = "first";
  }

  *#resume(wait: PromptWait): Round {
    this.#reason = "again";
    if (wait.at === "quiet") return yield* stayQuiet(this.terminal);
    yield* this.terminal.report("prompting");
    if (wait.at !== "name") return yield* this.#prompt(wait.shown, wait.at);
    if (this.terminal.state.hasSlept) yield* this.#receiver.wake();
    return yield* this.#readName(wait.shown, wait.input);
  }

  *#greet(): Round {
    const { terminal, terminal: { plan } } = this;
    if (plan.admission.kind === "silent") return yield* this.#prompt(NOTHING_SHOWN);
    const reason = this.#reason;
    this.#reason = "again";
    this.#receiver.noteGreeting();
    if (reason !== "redraw") yield* terminal.startTimeout();
    yield* restoreOutput(terminal);
    yield* terminal.report("prompting");

    const text = yield* composeGreeting(terminal);
    const banner = yield* showBanner(terminal, { text, reason });
    if (plan.ppp?.atOnce) return yield* toPpp(plan.ppp.program, terminal);
    const { prompt, digest } = text;
    this.#guard.noteGreeting(banner, prompt);
    return yield* this.#prompt({ prompt, digest, isFirst: reason === "first" });
  }

  *#prompt(shown: Shown, resumedAt?: "key" | "login-program"): Round {
    const { terminal, plans, terminal: { plan } } = this;
    const readiness = yield* awaitReadiness(terminal, { plans, shown, resumedAt });
    if (readiness !== "ready") return yield* this.#answer({ kind: readiness });
    if (plan.admission.kind !== "ask") return yield* logInWithoutName(terminal, shown);

    yield* showPrompt(terminal, shown.prompt);
    if (shown.isFirst && plan.greeting.flushAfterMs > 0) {
      yield* terminal.drain();
      yield { kind: "pause", ms: plan.greeting.flushAfterMs };
      yield { kind: "discard", queues: "input" };
    }
    return yield* this.#readName(shown);
  }

  *#readName(shown: Shown, resumed?: EmptyInput): Round {
    const { terminal, terminal: { plan } } = this;
    const context = { terminal, plan, shown, receiver: this.#receiver, guard: this.#guard };
    const signs = terminal.awaitsLoneEnter ? yield* load(PIECES.wrongGuess) : null;
    const reply = yield* readReply({ ...context, showsProgress: signs?.showsProgress }, resumed);
    const isDevice = signs !== null && (yield* signs.isFromDevice(terminal, reply));
    return isDevice ? "device" : yield* this.#answer(reply);
  }

  *#answer(reply: Reply): Round {
    const { terminal, terminal: { plan } } = this;
    switch (reply.kind) {
      case "name":
        return yield* this.#answerName(reply);
      case "ppp":
        return plan.ppp && (yield* toPpp(plan.ppp.program, terminal));
      case "end-of-file":
        if (plan.speedSearch?.isAnySpeed && (yield* isAmongOtherBytes())) return "other-speed";
        yield* awaitRelease();
        return { kind: "end-of-file" };
      case "break":
        return plan.speedSearch?.isAnySpeed ? "other-speed" : "break";
      case "other-speed":
        return "other-speed";
      case "deadline":
        return "revert";
      case "banner-changed":
        this.#reason = "redraw";
        return null;
      case "interrupt":
        yield* terminal.say("\n");
        return null;
      case "too-long":
        yield* terminal.say(TOO_LONG);
        return null;
      case "flood":
        yield* waitOutFlood(terminal);
        this.#receiver.reset();
        yield* terminal.say(reply.isOverfull ? `\n${TOO_LONG}` : "\n");
        return null;
      case "own-echo":
        terminal.state.guard.hasEchoed = true;
        this.#receiver.reset();
        return (yield* waitOutEcho(terminal)) ? null : yield* stayQuiet(terminal);
    }
  }

  *#answerName(reply: Reply & { kind: "name" }): Round {
    const { terminal, terminal: { plan, state } } = this;
    const { inherited, call } = terminal.line;
    // The modem is in command mode again, so the caller has gone.
    if (call.answerScript !== null && !inherited && isResultWord(reply.name)) {
      return { kind: "hang-up" };
    }
    const { warnedOfCapitals } = state;
    const checked = checkName(reply.name, { editing: plan.editing, warnedOfCapitals });
    if (checked.kind === "refused") {
      state.warnedOfCapitals ||= checked.message === ALL_CAPITALS;
      yield* terminal.say(checked.message);
      return null;
    }
    yield* this.#receiver.finishEnter();
    const detected = { ...reply.detected, letters: checked.letters };
    return yield* toLogin(terminal, plan, { name: checked.name, detected });
  }
}

function* logInWithoutName(terminal: Terminal, { prompt }: Shown): Dialogue<Outcome> {
  const { admission } = terminal.plan;
  if (admission.kind === "automatic" && isBadUser(admission.user)) {
    yield* terminal.print("");
    const message = `invalid auto-login name: ${visible(admission.user)}`;
    return { kind: "failure", message, tellCaller: true };
  }
  if (admission.kind === "automatic" && admission.announce) {
    yield* terminal.print(`${prompt}${admission.user} (automatic login)\n`);
  }
  return yield* toLogin(terminal, terminal.plan, null);
}

/** A Ctrl-D with other bytes right behind it is noise, or a key from another speed. */
function* isAmongOtherBytes(): Dialogue<boolean> {
  return ((yield* nextByte(yield* after(TOGETHER_MS))) ?? CTRL_D) !== CTRL_D;
}

/** Waits until Ctrl-D is released. Held down, it would end each new getty until init gave up. */
function* awaitRelease(): Dialogue {
  while (yield* ask({ kind: "await-input", until: yield* after(RELEASED_MS) })) {
    yield { kind: "discard", queues: "input" };
    yield { kind: "pause", ms: RELEASED_MS / 50 };
  }
}
