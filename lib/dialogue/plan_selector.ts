import { withKernelFraming } from "../plan/framing.ts";
import { effectOf, isOpen, passwordOf } from "../plan/password.ts";
import type { Plan } from "../plan/plan.ts";
import type { Notice, Plans } from "../plan/service.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { type Dialogue, log } from "./requests.ts";
import type { DialogueState, PlanKey, SelectorState } from "./state.ts";
import type { Line } from "./terminal.ts";

/** Moves from plan to plan, logging what is wrong with each the first time it is reached. */
export class PlanSelector {
  readonly #line: Line;
  readonly #dialogue: DialogueState;
  readonly #state: SelectorState;

  constructor(
    private readonly plans: Plans,
    { line, state }: { line: Line; state: DialogueState },
  ) {
    this.#line = line;
    this.#dialogue = state;
    this.#state = state.selector;
  }

  *current(): Dialogue<Plan> {
    const { current, hasSelected } = this.#state;
    const plan = yield* this.#arrive(this.#find(current));
    return hasSelected ? { ...plan, selection: null } : plan;
  }

  /**
   * Switches to a named plan. Null if it is missing or unusable, and the line then stays as it is.
   */
  *linked(name: Bytes | null): Dialogue<Plan | null> {
    if (name === null) return null;
    const plan = this.plans.find(name);
    if (plan === null) {
      const message = `No usable entry ${quoted(name)} to switch to`;
      if (this.#isNew(name)) yield* this.#log({ priority: "error", message });
      return null;
    }
    this.#state.current = { name };
    this.#state.hasSelected = false;
    return yield* this.#arrive(plan);
  }

  /** Switches to a plan chosen by the caller's bytes. That choice must never skip the password. */
  *selected(name: Bytes, from: Plan): Dialogue<Plan> {
    if (from.admission.kind !== "automatic") this.#state.chosenAt ??= this.#state.current;
    const plan = (yield* this.linked(name)) ?? from;
    this.#state.hasSelected = true;
    return { ...plan, selection: null };
  }

  *#arrive(found: Plan): Dialogue<Plan> {
    const plan = this.#forLine(found);
    const guarded = this.#guarded(plan);
    if (!this.#isNew(found.name)) return guarded;
    for (const notice of this.plans.notices(found.name)) yield* this.#log(notice);
    if (guarded !== plan) {
      const cause = `the caller chose it, and it ${effectOf(passwordOf(plan))} without a password`;
      yield* log("warning", `No automatic login for ${quoted(found.name)}: ${cause}`);
    }
    return guarded;
  }

  /** After a caller's choice, a plan that skips the password gets the earlier plan's login. */
  #guarded(plan: Plan): Plan {
    if (this.#state.chosenAt === null) return plan;
    const before = this.#forLine(this.#find(this.#state.chosenAt));
    const password = passwordOf(plan);
    if (!isOpen(password) || JSON.stringify(password) === JSON.stringify(passwordOf(before))) {
      return plan;
    }
    const { admission, ppp, login: { programs, options, customArguments, user } } = before;
    const login = { ...plan.login, programs, options, customArguments, user };
    return { ...plan, admission, ppp, login };
  }

  #find({ name }: PlanKey): Plan {
    const plan = name === null ? this.plans.first : this.plans.find(name);
    if (plan === null) throw new Error(`The entry ${quoted(name ?? "")} is no longer usable`);
    return plan;
  }

  #log({ priority, message }: Notice): Dialogue {
    if (priority === "error") this.#dialogue.fault = message;
    return log(priority, message);
  }

  #forLine(plan: Plan): Plan {
    const { kind, kernelFraming } = this.#line;
    if (kind === "virtual-console") return plan.onVirtualConsole ?? plan;
    return kernelFraming ? withKernelFraming(plan, kernelFraming) : plan;
  }

  #isNew(name: Bytes): boolean {
    return !this.#state.visited.includes(name) && this.#state.visited.push(name) > 0;
  }
}
