import { type Bytes, quoted } from "../text/bytes.ts";
import { effectOf, isOpen, passwordOf } from "../plan/password.ts";
import type { Plan } from "../plan/plan.ts";
import type { Plans } from "../plan/service.ts";
import { type Dialogue, log } from "./requests.ts";
import type { Line } from "./terminal.ts";

/** How a plan was looked up. A null name is the first plan. */
interface Key {
  readonly name: Bytes | null;
}

export interface SavedSelector {
  readonly current: Key;
  readonly hasSelected: boolean;
  readonly chosenAt: Key | null;
  readonly visited: readonly Bytes[];
}

/** Moves from plan to plan, logging what is wrong with each the first time it is reached. */
export class PlanSelector {
  #visited = new Set<Bytes>();
  #current: Key = { name: null };
  /** The current plan is the result of a selection, so it makes none of its own. */
  #hasSelected = false;
  /** The plan at which the caller made a choice, unless that is an automatic login itself. */
  #chosenAt: Key | null = null;

  constructor(private readonly plans: Plans, private readonly line: Line) {}

  *first(): Dialogue<Plan> {
    return yield* this.#arrive(this.plans.first);
  }

  /** A plan that the administrator linked to. Null if there is none, and the line stays as it is. */
  *linked(name: Bytes | null): Dialogue<Plan | null> {
    if (name === null) return null;
    const plan = this.plans.find(name);
    if (plan === null) {
      if (this.#isNew(name)) yield* log("error", `No usable entry ${quoted(name)} to switch to`);
      return null;
    }
    this.#current = { name };
    this.#hasSelected = false;
    return yield* this.#arrive(plan);
  }

  /** A plan that the caller's own bytes chose. They must not choose their way past the password. */
  *selected(name: Bytes, from: Plan): Dialogue<Plan> {
    if (from.admission.kind !== "automatic") this.#chosenAt ??= this.#current;
    const plan = (yield* this.linked(name)) ?? from;
    this.#hasSelected = true;
    return { ...plan, selection: null };
  }

  save(): SavedSelector {
    return {
      current: this.#current,
      hasSelected: this.#hasSelected,
      chosenAt: this.#chosenAt,
      visited: [...this.#visited],
    };
  }

  /** Returns the current plan. */
  restore(saved: SavedSelector): Plan {
    this.#current = saved.current;
    this.#hasSelected = saved.hasSelected;
    this.#chosenAt = saved.chosenAt;
    this.#visited = new Set(saved.visited);
    const plan = this.#guarded(this.#lookUp(saved.current));
    return saved.hasSelected ? { ...plan, selection: null } : plan;
  }

  *#arrive(found: Plan): Dialogue<Plan> {
    const plan = this.#forLine(found);
    const guarded = this.#guarded(plan);
    if (!this.#isNew(found.name)) return guarded;
    for (const { priority, message } of this.plans.notices(found.name)) {
      yield* log(priority, message);
    }
    if (guarded !== plan) {
      const cause = `the caller chose it, and it ${effectOf(passwordOf(plan))} without a password`;
      yield* log("warning", `No automatic login for ${quoted(found.name)}: ${cause}`);
    }
    return guarded;
  }

  /** After a caller's choice, a plan that skips the password gets the login of the plan before. */
  #guarded(plan: Plan): Plan {
    if (this.#chosenAt === null) return plan;
    const before = this.#lookUp(this.#chosenAt);
    const password = passwordOf(plan);
    if (!isOpen(password) || JSON.stringify(password) === JSON.stringify(passwordOf(before))) {
      return plan;
    }
    const { admission, ppp, login: { programs, options, customArguments, user } } = before;
    const login = { ...plan.login, programs, options, customArguments, user };
    return { ...plan, admission, ppp, login };
  }

  #lookUp({ name }: Key): Plan {
    const plan = name === null ? this.plans.first : this.plans.find(name);
    if (plan === null) throw new Error(`The entry ${quoted(name ?? "")} is no longer usable`);
    return this.#forLine(plan);
  }

  #forLine(plan: Plan): Plan {
    return this.line.kind === "virtual-console" ? plan.onVirtualConsole ?? plan : plan;
  }

  #isNew(name: Bytes): boolean {
    return !this.#visited.has(name) && Boolean(this.#visited.add(name));
  }
}
