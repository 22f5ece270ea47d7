// Everything before the first greeting: getting a modem ready, and waiting for a caller.

import { visible } from "../text/bytes.ts";
import type { Call, Plan } from "../plan/plan.ts";
import { Control, Input } from "../termios/flags.ts";
import { changed, type LineModes, withRawInput } from "../termios/modes.ts";
import { isEnter, LOW_BITS } from "./ascii.ts";
import { chat } from "./chat.ts";
import type { Outcome } from "./outcome.ts";
import { after, ask, awaitSilence, type Dialogue, log, nextByte } from "./requests.ts";
import { announcedSpeed } from "./speed_finding.ts";
import type { Terminal } from "./terminal.ts";

const HANG_UP_MS = 1000;

/** A modem that has been quiet this long has finished its answer. */
const ANSWER_OVER_MS = 100;
const LONGEST_ANSWER_MS = 1000;

/** Returns null once a caller is there, or else how it ended. */
export function* awaitCall(terminal: Terminal, plan: Plan): Dialogue<Outcome | null> {
  const { call, modes, timeout } = plan;
  const { line } = terminal;
  const messageModes = terminal.resolve(modes.message);
  const chats = !line.inherited && (call.initScript ?? call.answerScript) !== null;

  if (call.hangUpFirst && line.kind === "serial") {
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
  if (chats) {
    const ending = yield* talkToModem(call, visible(line.path));
    if (ending) return ending;
    yield { kind: "drain" };
    yield* terminal.setModes(messageModes);
  }
  if (call.awaitCarrier && !line.inherited && !call.answerScript) yield { kind: "await-carrier" };
  if (call.extractSpeed) terminal.announcedSpeed = yield* announcedSpeed(terminal);
  if (call.settleMs > 0) yield { kind: "pause", ms: call.settleMs };
  else if (call.extractSpeed || (chats && call.answerScript)) yield* skipAnswer(terminal);
  return null;
}

export function* awaitReturn(terminal: Terminal): Dialogue {
  for (;;) {
    const byte = yield* nextByte(Infinity);
    if (byte !== null && isEnter(byte & LOW_BITS)) return yield* skipAnswer(terminal);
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

function* talkToModem(call: Call, path: string): Dialogue<Outcome | null> {
  const failure = (stage: string, trouble: string): Outcome => ({
    kind: "failure",
    message: `modem ${stage} problem on ${path}: ${trouble}`,
    tellCaller: false,
  });

  const initTrouble = call.initScript && (yield* chat(call.initScript, call));
  if (initTrouble) return failure("init", initTrouble);
  if (call.answerScript === null) return null;

  yield* awaitSilence(ANSWER_OVER_MS, { until: yield* after(call.stepTimeoutMs) });
  const until = yield* after(call.ringTimeoutMs ?? Infinity);
  if (!(yield* ask({ kind: "await-input", until }))) {
    yield* log("notice", `recycle tty ${path}`);
    return { kind: "no-ring" };
  }
  const answerTrouble = yield* chat(call.answerScript, call);
  return answerTrouble ? failure("answer", answerTrouble) : null;
}
