// The whole dialogue, from a line that has just been claimed to the program that takes it over.

import type { Plan } from "../plan/plan.ts";
import type { Plans } from "../plan/service.ts";
import { awaitCall, awaitConnection, awaitReturn, isShared } from "./call.ts";
import type { Place, SaveAt } from "./checkpoint.ts";
import { PlanSelector, type SavedSelector } from "./plan_selector.ts";
import type { Outcome } from "./outcome.ts";
import { Prompting, type SavedPrompting } from "./prompting.ts";
import type { Checkpoint, Dialogue } from "./requests.ts";
import { autobaud, portSelector } from "./speed_finding.ts";
import { type Line, type SavedTerminal, Terminal } from "./terminal.ts";

type Saved = {
  readonly place: Place;
  readonly selector: SavedSelector;
  readonly terminal: SavedTerminal;
  readonly prompting: SavedPrompting;
};

/** From a checkpoint of the same plans and line, it repeats that wait and leaves the line as it is. */
export function* converse(plans: Plans, line: Line, checkpoint?: Checkpoint): Dialogue<Outcome> {
  const saved = checkpoint as Saved | undefined;
  const selector = new PlanSelector(plans, line);
  let plan = saved ? selector.restore(saved.selector) : yield* selector.first();
  const terminal = new Terminal(line, plan, saved?.terminal);
  const saveAt: SaveAt = (place) => (): Saved => ({
    place,
    selector: selector.save(),
    terminal: terminal.save(),
    prompting: prompting.save(),
  });
  const prompting: Prompting = new Prompting({ terminal, plans, saveAt }, saved?.prompting);

  let place = saved?.place;
  if (place === undefined || place.at === "caller") {
    const noCall = yield* awaitCall(terminal, { saveAt, resumed: place });
    if (noCall) return noCall;
    // A shared port is locked from here on, so no wait may last for ever.
    if (isShared(terminal)) yield* prompting.startClock(plan);
    yield* awaitConnection(terminal);
    if (plan.call.awaitReturn) yield* prompting.startClock(plan);
    place = plan.call.awaitReturn ? { at: "return" } : undefined;
  }
  if (place?.at === "return") {
    yield* awaitReturn(terminal, saveAt);
    place = undefined;
  }

  if (place === undefined) yield* setUp(terminal, plan);
  for (let resumed = place;; resumed = undefined) {
    if (plan.selection !== null) {
      yield* terminal.report("listening");
      const name = yield* (plan.selection === "autobaud" ? autobaud(terminal) : portSelector());
      if (name === null) return { kind: "timeout", hangsUp: false };
      plan = yield* selector.selected(name, plan);
      yield* setUp(terminal, plan);
    }

    const step = yield* prompting.run(plan, resumed);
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
  terminal.plan = plan;
  yield* terminal.setModesAfterOutput(terminal.resolve(plan.modes.message));
  yield { kind: "discard", queues: "input" };
}
