// The whole dialogue, from a line that has just been claimed to the program that takes it over.

import type { Plan } from "../plan/plan.ts";
import type { Plans } from "../plan/service.ts";
import { awaitCall, awaitConnection, awaitReturn } from "./call.ts";
import type { Place, SaveAt } from "./checkpoint.ts";
import type { Outcome } from "./outcome.ts";
import { PlanSelector, type SavedSelector } from "./plan_selector.ts";
import { Prompting, type SavedPrompting } from "./prompting.ts";
import type { Checkpoint, Dialogue } from "./requests.ts";
import { autobaud, portSelector } from "./speed_finding.ts";
import { type Line, type SavedTerminal, Terminal } from "./terminal.ts";

type Saved = {
  /** Added by a driver that goes on at once when a key comes, and not after a hibernation. */
  readonly isOnTime?: boolean;
  readonly place: Place;
  readonly selector?: SavedSelector;
  readonly terminal: Partial<SavedTerminal>;
  readonly prompting?: SavedPrompting;
};

/**
 * What other plans can use of a checkpoint: whether a call may be up, so that the modem must not be
 * reset. A later release may be the one that asks, so the fields read here must stay as they are.
 */
export function afresh(checkpoint: Checkpoint): Checkpoint {
  const { place: { at }, terminal: { caller, announcedSpeed } } = checkpoint as Saved;
  if (at === "caller") return { place: { at, until: null, needsSetUp: true } satisfies Place };
  const place: Place = { at: at === "return" ? at : "greeting" };
  return { place, terminal: { caller, announcedSpeed } };
}

/** From a checkpoint of the same plans and line, it repeats that wait and leaves the line as it is. */
export function* converse(plans: Plans, line: Line, checkpoint?: Checkpoint): Dialogue<Outcome> {
  const saved = checkpoint as Saved | undefined;
  const selector = new PlanSelector(plans, line);
  let plan = saved?.selector ? selector.restore(saved.selector) : yield* selector.first();
  const terminal = new Terminal(line, plan, saved?.terminal);
  const saveAt: SaveAt = (place) => (): Saved => ({
    place,
    selector: selector.save(),
    terminal: terminal.save(),
    prompting: prompting.save(),
  });
  const prompting: Prompting = new Prompting({ terminal, plans, saveAt }, saved?.prompting);
  prompting.isLate = saved?.isOnTime !== true;

  let place = saved?.place;
  if (place === undefined || place.at === "caller") {
    const noCall = yield* awaitCall(terminal, { saveAt, resumed: place });
    if (noCall) return noCall;
    // A shared port is locked from here on, so no wait may last for ever.
    if (line.isShared) yield* prompting.startClock(plan);
    yield* awaitConnection(terminal);
    place = line.call.awaitReturn ? { at: "return" } : undefined;
  }
  if (place?.at === "return") {
    if (place !== saved?.place || !saved.prompting) yield* prompting.startClock(plan);
    yield* awaitReturn(terminal, saveAt);
    place = undefined;
  }

  if (place === undefined) yield* setUp(terminal, plan);
  if (place?.at === "greeting") {
    // The keys that woke getty are kept, and the old prompt is still on the screen.
    yield* terminal.setModes(terminal.resolve(plan.modes.message));
    yield* terminal.say("\n");
    place = undefined;
  }
  for (;; place = undefined) {
    if (plan.selection !== null) {
      yield* terminal.report("listening");
      const until = place?.at === "selector" ? place.until : undefined;
      const name =
        yield* (plan.selection === "autobaud" ? autobaud(terminal) : portSelector(saveAt, until));
      if (name === null) return { kind: "timeout", hangsUp: false };
      plan = yield* selector.selected(name, plan);
      yield* setUp(terminal, plan);
    }

    const step = yield* prompting.run(plan, place?.at === "selector" ? undefined : place);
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
