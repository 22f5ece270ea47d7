import { visible } from "../text/bytes.ts";
import type { Plan } from "../plan/plan.ts";
import { isBadUser } from "../plan/user_name.ts";
import {
  type EmptyInput,
  finiteOrNull,
  type PromptWait,
  type SaveAt,
  type Shown,
} from "./checkpoint.ts";
import { EchoGuard, type SavedEchoGuard } from "./echo_guard.ts";
import {
  awaitReadiness,
  composeGreeting,
  type Occasion,
  showBanner,
  showPrompt,
} from "./greeting.ts";
import { toLogin, toPpp } from "./hand_over.ts";
import { NoiseBackoff, type SavedBackoff } from "./noise_backoff.ts";
import { type Entry, readEntry } from "./name/entry.ts";
import { ALL_CAPITALS, judgeName, TOO_LONG } from "./name/verdict.ts";
import type { Outcome } from "./outcome.ts";
import { Receiver, type SavedReceiver } from "./receiver.ts";
import { after, type Dialogue } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** The caller wants another speed, or has been silent too long at this one. */
export type Step = "break" | "revert";

export interface SavedPrompting {
  readonly receiver: SavedReceiver;
  readonly backoff: SavedBackoff;
  readonly guard: SavedEchoGuard;
  readonly revertAt: number | null;
  readonly clockRuns: boolean;
  readonly warnedOfCapitals: boolean;
}

/** Greets and asks, again and again, until a plan has a name or is of no more use. */
export class Prompting {
  readonly #receiver: Receiver;
  readonly #backoff: NoiseBackoff;
  readonly #guard: EchoGuard;
  #occasion: Occasion;
  #revertAt: number;
  #clockRuns: boolean;
  #warnedOfCapitals: boolean;

  constructor(
    private readonly terminal: Terminal,
    private readonly saveAt: SaveAt,
    saved?: SavedPrompting,
  ) {
    this.#receiver = new Receiver(terminal, saved?.receiver);
    this.#backoff = new NoiseBackoff(terminal, saved?.backoff);
    this.#guard = new EchoGuard(saved?.guard);
    this.#occasion = "first";
    this.#revertAt = saved?.revertAt ?? Infinity;
    this.#clockRuns = saved?.clockRuns ?? false;
    this.#warnedOfCapitals = saved?.warnedOfCapitals ?? false;
  }

  save(): SavedPrompting {
    return {
      receiver: this.#receiver.save(),
      backoff: this.#backoff.save(),
      guard: this.#guard.save(),
      revertAt: finiteOrNull(this.#revertAt),
      clockRuns: this.#clockRuns,
      warnedOfCapitals: this.#warnedOfCapitals,
    };
  }

  *run(plan: Plan, resumed?: PromptWait): Dialogue<Outcome | Step> {
    if (plan.admission.kind === "silent") return yield* toLogin(this.terminal, plan, null);
    if (resumed === undefined) this.#revertAt = yield* after(plan.revert?.afterMs ?? Infinity);
    let ending = resumed ? yield* this.#resume(plan, resumed) : null;
    while (ending === null) ending = yield* this.#greet(plan);
    return ending;
  }

  // Each of the following returns null to greet again.

  *#resume(plan: Plan, wait: PromptWait): Dialogue<Outcome | Step | null> {
    this.#occasion = "again";
    yield* this.terminal.report(wait.at === "quiet" ? "quiet" : "prompting");
    if (wait.at === "quiet") return yield* this.#stayQuiet();
    if (wait.at !== "name") return yield* this.#prompt(plan, wait.shown, wait.at);
    yield* this.#receiver.wake();
    return yield* this.#readName(plan, wait.shown, wait.input);
  }

  *#greet(plan: Plan): Dialogue<Outcome | Step | null> {
    const { terminal } = this;
    const occasion = this.#occasion;
    this.#occasion = "again";
    this.#receiver.noteGreeting();
    if (occasion !== "redraw") yield* this.startClock(plan);
    yield* this.#restoreOutput(plan);
    yield* terminal.report("prompting");

    const text = yield* composeGreeting(plan);
    const banner = yield* showBanner(terminal, { plan, text, occasion });
    if (plan.ppp?.atOnce) return toPpp(plan.ppp.program, terminal);
    const { prompt, digest } = text;
    this.#guard.said(banner, prompt);
    return yield* this.#prompt(plan, { prompt, digest, isFirst: occasion === "first" });
  }

  *#prompt(
    plan: Plan,
    shown: Shown,
    resumedAt?: "key" | "login-program",
  ): Dialogue<Outcome | Step | null> {
    const displayed = { plan, shown, saveAt: this.saveAt };
    if (!(yield* awaitReadiness(this.terminal, displayed, resumedAt))) {
      return yield* this.#answer(plan, { kind: "banner-changed" });
    }
    if (plan.admission.kind !== "ask") return yield* this.#admitUnasked(plan, shown);
    yield* showPrompt(this.terminal, displayed);
    return yield* this.#readName(plan, shown);
  }

  *#readName(plan: Plan, shown: Shown, resumed?: EmptyInput): Dialogue<Outcome | Step | null> {
    const { terminal, saveAt } = this;
    const parts = { terminal, receiver: this.#receiver, guard: this.#guard, saveAt };
    const entry = yield* readEntry({ ...parts, plan, shown, until: this.#revertAt }, resumed);
    return yield* this.#answer(plan, entry);
  }

  *#stayQuiet(): Dialogue<null> {
    yield { kind: "await-input", until: Infinity, checkpoint: this.saveAt({ at: "quiet" }) };
    return null;
  }

  /** The clock starts before anything is written, since a stopped line never takes it. */
  *startClock({ timeout }: Plan): Dialogue {
    if (timeout === null || (this.#clockRuns && !timeout.restarts)) return;
    this.#clockRuns = true;
    const outcome: Outcome = { kind: "timeout", hangsUp: timeout.hangsUp };
    yield { kind: "set-time-limit", ms: timeout.ms, outcome };
  }

  /** Once a prompt has been shown the caller may be typing ahead, so input stays raw. */
  *#restoreOutput(plan: Plan): Dialogue {
    const { terminal } = this;
    const { oflag, cflag } = terminal.resolve(plan.modes.message);
    if (oflag === terminal.modes.oflag && cflag === terminal.modes.cflag) return;
    yield { kind: "drain" };
    yield* terminal.setModes({ ...terminal.modes, oflag, cflag });
  }

  *#admitUnasked(plan: Plan, { prompt }: Shown): Dialogue<Outcome> {
    const { admission } = plan;
    if (admission.kind === "automatic" && isBadUser(admission.user)) {
      const message = `invalid auto-login name: ${visible(admission.user)}`;
      return { kind: "failure", message, tellCaller: true };
    }
    if (admission.kind === "automatic" && admission.announce) {
      yield* this.terminal.print(`${prompt}${admission.user} (automatic login)\n`);
    }
    return yield* toLogin(this.terminal, plan, null);
  }

  *#answer(plan: Plan, entry: Entry): Dialogue<Outcome | Step | null> {
    switch (entry.kind) {
      case "name":
        return yield* this.#answerName(plan, entry);
      case "ppp":
        return plan.ppp && toPpp(plan.ppp.program, this.terminal);
      case "end-of-file":
        return { kind: "end-of-file" };
      case "break":
        return "break";
      case "deadline":
        return "revert";
      case "banner-changed":
        this.#occasion = "redraw";
        return null;
      case "interrupt":
        yield* this.terminal.say("\n");
        return null;
      case "too-long":
        yield* this.terminal.say(TOO_LONG);
        return null;
      case "flood":
        yield* this.#backoff.duringFlood();
        this.#receiver.resetAfterFlood();
        yield* this.terminal.say(entry.isOverfull ? `\n${TOO_LONG}` : "\n");
        return null;
      case "own-echo":
        this.#guard.noteEcho();
        yield* this.#backoff.duringEcho();
        return yield* this.#stayQuiet();
    }
  }

  *#answerName(plan: Plan, entry: Entry & { kind: "name" }): Dialogue<Outcome | null> {
    const warnedOfCapitals = this.#warnedOfCapitals;
    const verdict = judgeName(entry.name, { editing: plan.editing, warnedOfCapitals });
    if (verdict.kind === "refused") {
      this.#warnedOfCapitals ||= verdict.message === ALL_CAPITALS;
      yield* this.terminal.say(verdict.message);
      return null;
    }
    yield* this.#receiver.finishEnter();
    const habits = { ...entry.habits, letters: verdict.letters };
    return yield* toLogin(this.terminal, plan, { name: verdict.name, habits });
  }
}
