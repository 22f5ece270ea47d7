import { type Bytes, quoted } from "../text/bytes.ts";
import { deedOf, isOpen, passwordOf } from "../plan/password.ts";
import type { Plan } from "../plan/plan.ts";
import type { Plans } from "../plan/service.ts";
import { type Dialogue, log } from "./requests.ts";
import type { Line } from "./terminal.ts";

/** Moves from plan to plan, logging what is wrong with each the first time it is reached. */
export class PlanSelector {
  readonly #visited = new Set<Bytes>();
  /** The plan at which the caller made a choice, unless that is an automatic login itself. */
  #selector: Plan | null = null;

  constructor(private readonly plans: Plans, private readonly line: Line) {}

  *first(): Dialogue<Plan> {
    return yield* this.#arrive(this.plans.first);
  }

  /** A plan that the administrator linked to. Null if there is none, and the line stays as it is. */
  *linked(name: Bytes | null): Dialogue<Plan | null> {
    if (name === null) return null;
    const plan = this.plans.find(name);
    if (plan !== null) return yield* this.#arrive(plan);
    if (this.#isNew(name)) yield* log("error", `No usable entry ${quoted(name)} to switch to`);
    return null;
  }

  /** A plan that the caller's own bytes chose. They must not choose their way past the password. */
  *selected(name: Bytes, from: Plan): Dialogue<Plan> {
    if (from.admission.kind !== "automatic") this.#selector ??= from;
    return { ...(yield* this.linked(name)) ?? from, selection: null };
  }

  *#arrive(found: Plan): Dialogue<Plan> {
    const plan = this.line.kind === "virtual-console" ? found.onVirtualConsole ?? found : found;
    const selector = this.#selector;
    const password = passwordOf(plan);
    const isRefused = selector !== null && isOpen(password) &&
      JSON.stringify(password) !== JSON.stringify(passwordOf(selector));
    if (this.#isNew(found.name)) {
      for (const { priority, message } of this.plans.notices(found.name)) {
        yield* log(priority, message);
      }
      if (isRefused) {
        const cause = `the caller chose it, and it ${deedOf(password)} without a password`;
        yield* log("warning", `No automatic login for ${quoted(found.name)}: ${cause}`);
      }
    }
    if (!isRefused) return plan;
    const { admission, ppp, login: { programs, options, customArguments } } = selector;
    const login = { ...plan.login, programs, options, customArguments };
    return { ...plan, admission, ppp, login };
  }

  #isNew(name: Bytes): boolean {
    return !this.#visited.has(name) && Boolean(this.#visited.add(name));
  }
}
