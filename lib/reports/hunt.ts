// Describes the plans that repeated BREAKs lead through.

import type { Plan } from "../plan/plan.ts";
import type { Plans } from "../plan/service.ts";
import { duration, speedText, word } from "./spelling.ts";

const MOST_HOPS = 8;

export function hunt(first: Plan, plans: Plans): string {
  if (first.next === null || first.next === first.name) return "start again";
  const route = `go ${[...hops(first, plans)].join(", ")}`;
  const revert = plans.find(first.next)?.revert;
  return revert
    ? `${route}; return to ${word(revert.to)} after ${duration(revert.afterMs)} without a name`
    : route;
}

function* hops(first: Plan, plans: Plans): Generator<string, void> {
  const seen = new Set([first.name]);
  for (let { next } = first; next !== null;) {
    if (seen.has(next)) return yield `back to ${word(next)}`;
    if (seen.size > MOST_HOPS) return yield "and so on";
    const plan = plans.find(next);
    if (plan === null) return yield `no further, as ${word(next)} is missing or broken`;
    yield `to ${withSpeed(plan)}`;
    seen.add(next);
    next = plan.next;
  }
}

/** The speed is left out if the name already has it, as `std.9600` does. */
function withSpeed({ name, modes }: Plan): string {
  const speed = speedText(modes.name);
  const isEvident = modes.name.ospeed === null || name.match(/\d+/)?.[0] === speed;
  return isEvident ? word(name) : `${word(name)} (${speed})`;
}
