import { isBadUser } from "../plan/login_arguments.ts";
import { type Plan, timeoutOf } from "../plan/plan.ts";
import { visible } from "../text/bytes.ts";
import {
  type EmptyInput,
  finiteOrNull,
  type PromptWait,
  type SaveAt,
  type Shown,
} from "./checkpoint.ts";
import { EchoGuard, type SavedEchoGuard } from "./echo_guard.ts";
import {
  composeGreeting,
  type GreetingReason,
  restoreOutput,
  showBanner,
  showPrompt,
} from "./greeting.ts";
import { toLogin, toPpp } from "./hand_over.ts";
import { readReply, type Reply } from "./name/reply.ts";
import { ALL_CAPITALS, checkName, TOO_LONG } from "./name/validation.ts";
import { NoiseBackoff, type SavedBackoff } from "./noise.ts";
import type { Outcome } from "./outcome.ts";
import { type DialogueContext, Readiness, type SavedNotices } from "./readiness.ts";
import { Receiver, type SavedReceiver } from "./receiver.ts";
import { after, ask, type Dialogue } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** The caller wants another speed, or has been silent too long at this one. */
export type Step = "break" | "revert";

const NOTHING_SHOWN: Shown = { prompt: "", digest: null, isFirst: false };

/** A key that is held down repeats faster than this. */
const RELEASED_MS = 500;

/** A held Ctrl-D would end each new getty at once, and init would soon give the line up. */
function* awaitRelease(): Dialogue {
  while (yield* ask({ kind: "await-input", until: yield* after(RELEASED_MS) })) {
    yield { kind: "discard", queues: "input" };
    yield { kind: "pause", ms: RELEASED_MS / 50 };
  }
}

export interface SavedPrompting {
  readonly receiver: SavedReceiver;
  readonly backoff: SavedBackoff;
  readonly guard: SavedEchoGuard;
  readonly notices: SavedNotices;
  readonly revertAt: number | null;
  readonly clockRuns: boolean;
  readonly warnedOfCapitals: boolean;
}

/** Greets and asks, again and again, until a plan has a name or another plan is needed. */
export class Prompting {
  /** Keys that are waiting when it resumes may have been typed long before. */
  isLate = true;
  readonly #terminal: Terminal;
  readonly #saveAt: SaveAt;
  readonly #receiver: Receiver;
  readonly #backoff: NoiseBackoff;
  readonly #guard: EchoGuard;
  readonly #readiness: Readiness;
  #reason: GreetingReason;
  #revertAt: number;
  #clockRuns: boolean;
  #warnedOfCapitals: boolean;

  constructor(context: DialogueContext, saved?: SavedPrompting) {
    const { terminal, saveAt } = context;
    this.#terminal = terminal;
    this.#saveAt = saveAt;
    this.#receiver = new Receiver(terminal, saved?.receiver);
    this.#backoff = new NoiseBackoff(terminal, saved?.backoff);
    this.#guard = new EchoGuard(saved?.guard);
    this.#readiness = new Readiness(context, saved?.notices ?? null);
    this.#reason = "first";
    this.#revertAt = saved?.revertAt ?? Infinity;
    this.#clockRuns = saved?.clockRuns ?? false;
    this.#warnedOfCapitals = saved?.warnedOfCapitals ?? false;
  }

  save(): SavedPrompting {
    return {
      receiver: this.#receiver.save(),
      backoff: this.#backoff.save(),
      guard: this.#guard.save(),
      notices: this.#readiness.notices,
      revertAt: finiteOrNull(this.#revertAt),
      clockRuns: this.#clockRuns,
      warnedOfCapitals: this.#warnedOfCapitals,
    };
  }

  *run(plan: Plan, resumed?: PromptWait): Dialogue<Outcome | Step> {
    if (resumed === undefined) {
      this.#revertAt = plan.revert ? yield* after(plan.revert.afterMs) : Infinity;
    }
    let ending = resumed ? yield* this.#resume(plan, resumed) : null;
    while (ending === null) ending = yield* this.#greet(plan);
    return ending;
  }

  // Each of the following returns null to greet again.

  *#resume(plan: Plan, wait: PromptWait): Dialogue<Outcome | Step | null> {
    this.#reason = "again";
    yield* this.#terminal.report(wait.at === "quiet" ? "quiet" : "prompting");
    if (wait.at === "quiet") return yield* this.#stayQuiet();
    if (wait.at !== "name") return yield* this.#prompt(plan, wait.shown, wait.at);
    yield* this.#receiver.wake({ isLate: this.isLate });
    return yield* this.#readName(plan, wait.shown, wait.input);
  }

  *#greet(plan: Plan): Dialogue<Outcome | Step | null> {
    const terminal = this.#terminal;
    if (plan.admission.kind === "silent") return yield* this.#prompt(plan, NOTHING_SHOWN);
    const reason = this.#reason;
    this.#reason = "again";
    this.#receiver.noteGreeting();
    if (reason !== "redraw") yield* this.startClock(plan);
    yield* restoreOutput(terminal);
    yield* terminal.report("prompting");

    const text = yield* composeGreeting(plan);
    const banner = yield* showBanner(terminal, { text, reason });
    if (plan.ppp?.atOnce) return yield* toPpp(plan.ppp.program, terminal);
    const { prompt, digest } = text;
    this.#guard.noteGreeting(banner, prompt);
    return yield* this.#prompt(plan, { prompt, digest, isFirst: reason === "first" });
  }

  *#prompt(
    plan: Plan,
    shown: Shown,
    resumedAt?: "key" | "login-program",
  ): Dialogue<Outcome | Step | null> {
    const readiness = yield* this.#readiness.await(shown, resumedAt);
    if (readiness !== "ready") return yield* this.#answer(plan, { kind: readiness });
    if (plan.admission.kind !== "ask") return yield* this.#logInWithoutName(plan, shown);
    yield* showPrompt(this.#terminal, shown.prompt);
    if (shown.isFirst && plan.greeting.flushAfterMs > 0) {
      yield* this.#terminal.drain();
      yield { kind: "pause", ms: plan.greeting.flushAfterMs };
      yield { kind: "discard", queues: "input" };
    }
    return yield* this.#readName(plan, shown);
  }

  *#readName(plan: Plan, shown: Shown, resumed?: EmptyInput): Dialogue<Outcome | Step | null> {
    const [terminal, saveAt] = [this.#terminal, this.#saveAt];
    const parts = { terminal, receiver: this.#receiver, guard: this.#guard, saveAt };
    const reply = yield* readReply({ ...parts, plan, shown, until: this.#revertAt }, resumed);
    return yield* this.#answer(plan, reply);
  }

  *#stayQuiet(): Dialogue<null> {
    yield { kind: "await-input", until: Infinity, checkpoint: this.#saveAt({ at: "quiet" }) };
    return null;
  }

  /** The clock starts before anything is written, since a stopped line never takes it. */
  *startClock(plan: Plan): Dialogue {
    const timeout = timeoutOf(plan, this.#terminal.line);
    if (timeout === null || (this.#clockRuns && !timeout.restarts)) return;
    this.#clockRuns = true;
    const outcome: Outcome = { kind: "timeout", hangsUp: timeout.hangsUp };
    yield { kind: "set-time-limit", ms: timeout.ms, outcome };
  }

  *#logInWithoutName(plan: Plan, { prompt }: Shown): Dialogue<Outcome> {
    const { admission } = plan;
    if (admission.kind === "automatic" && isBadUser(admission.user)) {
      yield* this.#terminal.print("");
      const message = `invalid auto-login name: ${visible(admission.user)}`;
      return { kind: "failure", message, tellCaller: true };
    }
    if (admission.kind === "automatic" && admission.announce) {
      yield* this.#terminal.print(`${prompt}${admission.user} (automatic login)\n`);
    }
    return yield* toLogin(this.#terminal, plan, null);
  }

  *#answer(plan: Plan, reply: Reply): Dialogue<Outcome | Step | null> {
    switch (reply.kind) {
      case "name":
        return yield* this.#answerName(plan, reply);
      case "ppp":
        return plan.ppp && (yield* toPpp(plan.ppp.program, this.#terminal));
      case "end-of-file":
        yield* awaitRelease();
        return { kind: "end-of-file" };
      case "break":
        return "break";
      case "deadline":
        return "revert";
      case "banner-changed":
        this.#reason = "redraw";
        return null;
      case "interrupt":
        yield* this.#terminal.say("\n");
        return null;
      case "too-long":
        yield* this.#terminal.say(TOO_LONG);
        return null;
      case "flood":
        yield* this.#backoff.duringFlood();
        this.#receiver.reset();
        yield* this.#terminal.say(reply.isOverfull ? `\n${TOO_LONG}` : "\n");
        return null;
      case "own-echo":
        this.#guard.noteEcho();
        this.#receiver.reset();
        return (yield* this.#backoff.duringEcho()) ? null : yield* this.#stayQuiet();
    }
  }

  *#answerName(plan: Plan, reply: Reply & { kind: "name" }): Dialogue<Outcome | null> {
    const warnedOfCapitals = this.#warnedOfCapitals;
    const checked = checkName(reply.name, { editing: plan.editing, warnedOfCapitals });
    if (checked.kind === "refused") {
      this.#warnedOfCapitals ||= checked.message === ALL_CAPITALS;
      yield* this.#terminal.say(checked.message);
      return null;
    }
    yield* this.#receiver.finishEnter();
    const detected = { ...reply.detected, letters: checked.letters };
    return yield* toLogin(this.#terminal, plan, { name: checked.name, detected });
  }
}
