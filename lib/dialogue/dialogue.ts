// The whole dialogue, from a line that has just been claimed to the program that takes it over.

import type { Call, Plan } from "../plan/plan.ts";
import type { Plans } from "../plan/service.ts";
import { FOUND_SPEED_MS, tuned, type Tuning } from "../plan/speed_search.ts";
import type { Outcome } from "./outcome.ts";
import { PIECES } from "./pieces.ts";
import { PlanSelector } from "./plan_selector.ts";
import { Prompting } from "./prompting.ts";
import { after, type Dialogue, load } from "./requests.ts";
import { type DialogueState, newDialogueState, type Place } from "./state.ts";
import { type Line, Terminal } from "./terminal.ts";

/** If `state.place` is set, this resumes at that wait, and does not set the line up again. */
export function* converse(plans: Plans, line: Line, state: DialogueState): Dialogue<Outcome> {
  for (;;) {
    const ending = yield* holdCall(plans, line, state);
    if (ending !== "device") return ending;
    yield { kind: "set-time-limit", ms: Infinity, outcome: { kind: "hang-up" } };
    // Drop our unsent output too: it could still interrupt the device's boot loader.
    yield { kind: "discard", queues: "both" };
    const fresh = newDialogueState(state.terminal.modes, state.fault);
    const { deviceSilenceMs } = state;
    Object.assign(state, fresh, { deviceHeardAt: yield* after(0), deviceSilenceMs });
  }
}

function* holdCall(plans: Plans, line: Line, state: DialogueState): Dialogue<Outcome | "device"> {
  const selector = new PlanSelector(plans, { line, state });
  const terminal = new Terminal(line, yield* selector.current(), state);
  if (state.tuning !== null) terminal.plan = forCaller(terminal, state.tuning);
  const prompting = new Prompting(terminal, plans);

  let { place } = state;
  if (place === null || place.at === "caller" || place.at === "return") {
    const noCall = yield* connect(terminal, place);
    if (noCall) return noCall;
    yield* setUp(terminal, terminal.plan);
    // A plan that reads no name would never notice a wrong speed, so it searches first.
    const { speedSearch, admission } = terminal.plan;
    place = speedSearch?.isAnySpeed && (admission.kind !== "ask" || state.receiver.burst !== "")
      ? { at: "search" }
      : null;
  } else if (place.at === "search" && terminal.plan.speedSearch !== null) {
    // An upgrade drops the time limit that frees a shared port.
    if (line.isShared && !state.isTimeoutRunning) yield* terminal.startTimeout();
  } else if (place.at === "greeting" || place.at === "search") {
    // After an upgrade: keep the keys that woke getty, and move below the old prompt.
    yield* terminal.setModes(terminal.resolve(terminal.plan.modes.message));
    yield* terminal.say("\n");
    place = null;
  }

  for (let resumed = place;; resumed = null) {
    if (terminal.plan.selection !== null) {
      const { selectPlan } = yield* load(PIECES.selection);
      const name = yield* selectPlan(terminal, resumed?.at === "selector" ? resumed.until : null);
      if (name === null) return { kind: "timeout", hangsUp: false };
      yield* setUp(terminal, yield* selector.selected(name, terminal.plan));
    }

    const step = resumed?.at === "search"
      ? "other-speed"
      : yield* prompting.run(resumed?.at === "selector" ? null : resumed);
    if (typeof step !== "string" || step === "device") return step;
    if (step === "other-speed" || step === "revert" && state.tuning !== null) {
      yield* retune(terminal, { plan: yield* selector.current(), searches: step !== "revert" });
      const isLost = step === "other-speed" && state.tuning === null;
      if (isLost && terminal.awaitsLoneEnter) return "device";
      prompting.restart();
      continue;
    }
    const { next, revert } = terminal.plan;
    const linked = yield* selector.linked(step === "break" ? next : revert?.to ?? null);
    if (linked === null) continue;
    state.terminal.announcedSpeed = state.tuning = null;
    // What is still queued was meant for the old speed.
    yield { kind: "discard", queues: "both" };
    yield* setUp(terminal, linked);
  }
}

/** Returns null once a caller is there, or else how the wait ended. */
function* connect(terminal: Terminal, place: Place | null): Dialogue<Outcome | null> {
  const { isShared, call } = terminal.line;
  if (!isShared && !hasSteps(call)) return null;
  return yield* (yield* load(PIECES.call)).awaitCaller(terminal, place);
}

function hasSteps(call: Call): boolean {
  return call.hangUpFirst || call.initString !== "" || call.initScript !== null ||
    call.answerScript !== null || call.awaitCarrier || call.extractSpeed || call.settleMs > 0 ||
    call.awaitReturn;
}

/**
 * Searches for the caller's speed. Without `searches` it returns to the speed of `plan`, unless a
 * key comes first.
 */
function* retune(
  terminal: Terminal,
  { plan, searches }: { plan: Plan; searches: boolean },
): Dialogue {
  const { state } = terminal;
  const home = terminal.resolve(plan.modes.name).ispeed;
  const { findSpeed, outwaitSysRq } = yield* load(PIECES.search);
  state.tuning = searches || !(yield* outwaitSysRq()) ? yield* findSpeed(terminal, home) : null;
  terminal.plan = plan;
  if (state.tuning !== null) state.terminal.announcedSpeed = null;
  yield* setUp(terminal, state.tuning === null ? plan : forCaller(terminal, state.tuning));
}

function forCaller(terminal: Terminal, tuning: Tuning): Plan {
  const { plan } = terminal;
  const isHome = tuning.speed === terminal.resolve(plan.modes.name).ispeed;
  return {
    ...tuned(plan, tuning),
    revert: isHome ? null : { to: plan.name, afterMs: FOUND_SPEED_MS },
  };
}

function* setUp(terminal: Terminal, plan: Plan): Dialogue {
  terminal.plan = plan;
  yield* terminal.setModesAfterOutput(terminal.resolve(plan.modes.message));
  yield { kind: "discard", queues: "input" };
}
