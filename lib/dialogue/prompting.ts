import { visible } from "../text/bytes.ts";
import type { Plan } from "../plan/plan.ts";
import { isBadUser } from "../plan/user_name.ts";
import { EchoGuard } from "./echo_guard.ts";
import {
  awaitReadiness,
  composeGreeting,
  type GreetingText,
  type Occasion,
  showBanner,
  showPrompt,
} from "./greeting.ts";
import { toLogin, toPpp } from "./hand_over.ts";
import { NoiseBackoff } from "./noise_backoff.ts";
import { type Entry, readEntry } from "./name/entry.ts";
import { ALL_CAPITALS, judgeName, TOO_LONG } from "./name/verdict.ts";
import type { Outcome } from "./outcome.ts";
import { Receiver } from "./receiver.ts";
import { after, type Dialogue } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** The caller wants another speed, or has been silent too long at this one. */
export type Step = "break" | "revert";

/** Greets and asks, again and again, until a plan has a name or is of no more use. */
export class Prompting {
  readonly #receiver: Receiver;
  readonly #backoff: NoiseBackoff;
  readonly #guard = new EchoGuard();
  #occasion: Occasion = "first";
  #clockRuns = false;
  #warnedOfCapitals = false;

  constructor(private readonly terminal: Terminal) {
    this.#receiver = new Receiver(terminal);
    this.#backoff = new NoiseBackoff(terminal);
  }

  *attend(plan: Plan): Dialogue<Outcome | Step> {
    const { terminal } = this;
    const until = yield* after(plan.revert?.afterMs ?? Infinity);
    if (plan.admission.kind === "silent") return yield* toLogin(terminal, plan, null);
    for (;;) {
      const occasion = this.#occasion;
      this.#occasion = "again";
      this.#receiver.noteGreeting();
      if (occasion !== "redraw") yield* this.startClock(plan);
      yield* this.#restoreOutput(plan);

      const text = yield* composeGreeting(plan);
      const banner = yield* showBanner(terminal, { plan, text, occasion });
      if (plan.ppp?.atOnce) return toPpp(plan.ppp.program, terminal);
      if (!(yield* awaitReadiness(terminal, { plan, text }))) {
        this.#occasion = "redraw";
        continue;
      }
      if (plan.admission.kind !== "ask") return yield* this.#admitUnasked(plan, text);
      yield* showPrompt(terminal, { plan, text, occasion });

      this.#guard.said(banner, text.prompt);
      const turn = { terminal, receiver: this.#receiver, guard: this.#guard, plan, text, until };
      const ending = yield* this.#answer(plan, yield* readEntry(turn));
      if (ending !== null) return ending;
    }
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

  *#admitUnasked(plan: Plan, text: GreetingText): Dialogue<Outcome> {
    const { admission } = plan;
    if (admission.kind === "automatic" && isBadUser(admission.user)) {
      const message = `invalid auto-login name: ${visible(admission.user)}`;
      return { kind: "failure", message, tellCaller: true };
    }
    if (admission.kind === "automatic" && admission.announce) {
      yield* this.terminal.print(`${text.prompt}${admission.user} (automatic login)\n`);
    }
    return yield* toLogin(this.terminal, plan, null);
  }

  /** Returns null to ask again. */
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
        this.#receiver.forgive();
        yield* this.terminal.say(entry.isOverfull ? `\n${TOO_LONG}` : "\n");
        return null;
      case "own-echo":
        this.#guard.hasEchoed = true;
        yield* this.#backoff.duringEcho();
        return null;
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
