// Everything before the first greeting: getting a modem ready, and waiting for a caller.

import { visible } from "../text/bytes.ts";
import type { Plan } from "../plan/plan.ts";
import { Control, Input } from "../termios/flags.ts";
import { changed, type LineModes, withRawInput } from "../termios/modes.ts";
import { isEnter, LOW_BITS } from "./ascii.ts";
import { chat } from "./chat.ts";
import { finiteOrNull, type SaveAt } from "./checkpoint.ts";
import type { Outcome } from "./outcome.ts";
import { after, ask, awaitSilence, type Dialogue, log } from "./requests.ts";
import { announcedSpeed } from "./speed_finding.ts";
import type { Terminal } from "./terminal.ts";

const HANG_UP_MS = 1000;

/** A modem that has been quiet this long has finished its answer. */
const ANSWER_OVER_MS = 100;
const LONGEST_ANSWER_MS = 1000;

interface CallContext {
  readonly plan: Plan;
  readonly saveAt: SaveAt;
  /** The deadline of the wait at which getty hibernated. */
  readonly resumed?: { readonly until: number | null };
}

/** Returns null once a caller is there, or else how it ended. */
export function* awaitCall(
  terminal: Terminal,
  { plan, saveAt, resumed }: CallContext,
): Dialogue<Outcome | null> {
  const { call } = plan;
  const { line } = terminal;
  const chats = !line.inherited && (call.initScript ?? call.answerScript) !== null;

  const unready = resumed ? null : yield* prepare(terminal, plan, chats);
  if (unready) return unready;
  if (chats && call.answerScript) {
    const until = resumed
      ? resumed.until ?? Infinity
      : yield* after(call.ringTimeoutMs ?? Infinity);
    const checkpoint = saveAt({ at: "caller", until: finiteOrNull(until) });
    yield* terminal.report("listening");
    if (!(yield* ask({ kind: "await-caller", until, checkpoint }))) {
      yield* log("notice", `recycle tty ${visible(line.path)}`);
      return { kind: "no-ring" };
    }
    const trouble = yield* chat(call.answerScript, call);
    if (trouble) return modemFailure(terminal, "answer", trouble);
  }
  if (chats) {
    yield { kind: "drain" };
    yield* terminal.setModes(terminal.resolve(plan.modes.message));
  }
  if (call.awaitCarrier && !line.inherited && !call.answerScript) yield { kind: "await-carrier" };
  if (call.extractSpeed) terminal.announcedSpeed = yield* announcedSpeed(terminal);
  if (call.settleMs > 0) yield { kind: "pause", ms: call.settleMs };
  else if (call.extractSpeed || (chats && call.answerScript)) yield* skipAnswer(terminal);
  return null;
}

function* prepare(terminal: Terminal, plan: Plan, chats: boolean): Dialogue<Outcome | null> {
  const { call, modes, timeout } = plan;
  const messageModes = terminal.resolve(modes.message);
  if (call.hangUpFirst && terminal.line.kind === "serial") {
    yield* terminal.setModes({ ...messageModes, ispeed: 0, ospeed: 0 });
    yield { kind: "pause", ms: HANG_UP_MS };
  }
  yield* terminal.setModes(chats ? chatModes(messageModes) : messageModes);
  yield { kind: "discard", queues: "input" };
  if (call.initString) {
    const until = yield* after(timeout?.ms ?? Infinity);
    const isSent = yield* ask({ kind: "write", bytes: call.initString, until });
    if (!isSent) return { kind: "timeout", hangsUp: timeout?.hangsUp ?? false };
  }
  if (!chats) return null;
  const trouble = call.initScript && (yield* chat(call.initScript, call));
  if (trouble) return modemFailure(terminal, "init", trouble);
  if (call.answerScript) {
    yield* awaitSilence(ANSWER_OVER_MS, { until: yield* after(call.stepTimeoutMs) });
  }
  return null;
}

export function* awaitReturn(terminal: Terminal, saveAt: SaveAt): Dialogue {
  yield* terminal.report("listening");
  for (const checkpoint = saveAt({ at: "return" });;) {
    const byte = yield* ask({ kind: "read", until: Infinity, checkpoint });
    if (typeof byte === "number" && isEnter(byte & LOW_BITS)) return yield* skipAnswer(terminal);
  }
}

/** Lets a modem finish what it is saying, which would otherwise become the name. */
function* skipAnswer(terminal: Terminal): Dialogue {
  const until = yield* after(LONGEST_ANSWER_MS + terminal.wireMs(80));
  yield* awaitSilence(ANSWER_OVER_MS + terminal.wireMs(2), { until });
}

/** Raw, and deaf to carrier: a modem has none until it has answered. */
function chatModes(modes: LineModes): LineModes {
  return changed({ ...withRawInput(modes), oflag: 0 }, {
    set: { iflag: Input.IGNBRK, cflag: Control.CLOCAL },
  });
}

function modemFailure({ line }: Terminal, stage: string, trouble: string): Outcome {
  const message = `modem ${stage} problem on ${visible(line.path)}: ${trouble}`;
  return { kind: "failure", message, tellCaller: false };
}
