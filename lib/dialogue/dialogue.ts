// The whole dialogue, from a line that has just been claimed to the program that takes it over.

import type { Plan } from "../plan/plan.ts";
import type { Plans } from "../plan/service.ts";
import { awaitCall, awaitReturn } from "./call.ts";
import { PlanSelector } from "./plan_selector.ts";
import type { Outcome } from "./outcome.ts";
import { Prompting } from "./prompting.ts";
import type { Dialogue } from "./requests.ts";
import { autobaud, portSelector } from "./speed_finding.ts";
import { type Line, Terminal } from "./terminal.ts";

export function* converse(plans: Plans, line: Line): Dialogue<Outcome> {
  const selector = new PlanSelector(plans, line);
  let plan = yield* selector.first();
  const terminal = new Terminal(line, plan.printing);
  const prompting = new Prompting(terminal);

  const noCall = yield* awaitCall(terminal, plan);
  if (noCall) return noCall;
  if (plan.call.awaitReturn) {
    yield* prompting.startClock(plan);
    yield* awaitReturn(terminal);
  }

  yield* setUp(terminal, plan);
  for (;;) {
    if (plan.selection !== null) {
      const name = yield* (plan.selection === "autobaud" ? autobaud(terminal) : portSelector());
      if (name === null) return { kind: "timeout", hangsUp: false };
      plan = yield* selector.selected(name, plan);
      yield* setUp(terminal, plan);
    }

    const step = yield* prompting.attend(plan);
    if (typeof step !== "string") return step;
    const next = yield* selector.linked(step === "break" ? plan.next : plan.revert?.to ?? null);
    if (next === null) continue;
    plan = next;
    terminal.announcedSpeed = null;
    // What is still queued was meant for the old speed.
    yield { kind: "discard", queues: "both" };
    yield* setUp(terminal, plan);
  }
}

function* setUp(terminal: Terminal, plan: Plan): Dialogue {
  terminal.printing = plan.printing;
  yield { kind: "drain" };
  yield* terminal.setModes(terminal.resolve(plan.modes.message));
  yield { kind: "discard", queues: "input" };
}
