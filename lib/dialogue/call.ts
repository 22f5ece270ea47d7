// Everything before the first greeting: getting a modem ready, and waiting for a caller.

import { nameModes } from "../plan/login_modes.ts";
import type { ChatScript } from "../plan/plan.ts";
import { ALTERS_INPUT } from "../plan/speed_search.ts";
import { Control, Input } from "../termios/flags.ts";
import { changed, type LineModes, withRawInput } from "../termios/modes.ts";
import { visible } from "../text/bytes.ts";
import { isEnter, LOW_BITS } from "./ascii.ts";
import { toPpp } from "./hand_over.ts";
import { answer } from "./modem/answering.ts";
import { chat } from "./modem/chat.ts";
import { initializeUntilReady } from "./modem/recovery.ts";
import { ReportReader } from "./modem/reports.ts";
import type { Outcome } from "./outcome.ts";
import { PIECES } from "./pieces.ts";
import { after, ask, awaitSilence, type Dialogue, load, log } from "./requests.ts";
import { announcedSpeed, speedIn } from "./speed/selection.ts";
import type { CallerWait, Place } from "./state.ts";
import type { Terminal } from "./terminal.ts";

/** How long DTR stays low: before the first call, as in System V, and after a failed one. */
const HANG_UP_MS = { first: 1000, failed: 500 };

/** A modem that has been quiet this long has finished its answer. */
const ANSWER_OVER_MS = 100;
const LONGEST_ANSWER_MS = 1000;

/** Returns null once a caller is there, or else how the wait ended. */
export function* awaitCaller(terminal: Terminal, resumed: Place | null): Dialogue<Outcome | null> {
  const { line, state } = terminal;
  if (resumed?.at !== "return") {
    const noCall = yield* awaitCall(terminal, resumed?.at === "caller" ? resumed : null);
    if (noCall) return noCall;
    // A shared port is locked from here on, so start the timeout that frees it again.
    if (line.isShared) yield* terminal.startTimeout();
    yield* awaitConnection(terminal);
    if (!line.call.awaitReturn) return null;
  }
  if (resumed?.at !== "return" || !state.isTimeoutRunning) yield* terminal.startTimeout();
  yield* awaitReturn(terminal);
  return null;
}

/** Waits for a ring, or on a shared port for Enter. */
function* awaitCall(terminal: Terminal, resumed: CallerWait | null): Dialogue<Outcome | null> {
  const { call } = terminal.line;
  const script = answerScriptOf(terminal);
  const listens = script !== null || terminal.line.isShared;
  const setUp = (): Dialogue<Outcome | null> =>
    prepare(terminal, call.hangUpFirst ? HANG_UP_MS.first : 0);
  // After an upgrade, delay the set-up if input is waiting: it would lose the ring and caller ID.
  let isSetUpDue = resumed?.needsSetUp && listens && (yield* ask({ kind: "count-input" })) > 0;
  if (resumed?.needsSetUp && !isSetUpDue) resumed = null;
  let ending = resumed ? null : yield* setUp();
  if (ending || !listens) return ending;
  if (script === null) return yield* awaitPerson(terminal);

  const ringMs = call.ringTimeoutMs || Infinity;
  let until = resumed ? resumed.until ?? Infinity : yield* after(ringMs);
  while (ending === null) {
    const place = { at: "caller", until: until < Infinity ? until : null } as const;
    yield* terminal.report("listening", terminal.state.missedCall ?? terminal.state.fault);
    if (!(yield* ask({ kind: "await-caller", until, place }))) {
      yield* log("notice", `recycle tty ${visible(terminal.line.path)}`);
      return { kind: "no-ring" };
    }

    const result = yield* answer(terminal, script);
    if (result === "unanswered" && !isSetUpDue) continue;
    if (typeof result !== "string") {
      terminal.state.terminal.caller = result;
      return null;
    }
    ending = yield* result === "failed" ? prepare(terminal, HANG_UP_MS.failed) : setUp();
    isSetUpDue = false;
    until = yield* after(ringMs);
  }
  return ending;
}

/** Returns null for a person, or PPP's launch if a PPP frame has started the call. */
function* awaitPerson(terminal: Terminal): Dialogue<Outcome | null> {
  const { plan } = terminal;
  // An Enter from a slower terminal arrives as BREAKs, which the speed search must see.
  if (plan.speedSearch?.isAnySpeed) {
    yield* terminal.setModes(changed(terminal.modes, { clear: ALTERS_INPUT }));
  }
  if ((yield* (yield* load(PIECES.loneEnter)).awaitLoneEnter(terminal)) === "person") return null;
  yield* terminal.setModes(terminal.resolve(nameModes(plan)));
  return yield* toPpp(plan.ppp!.program, terminal);
}

/** Waits for the connection to be ready for a greeting. */
function* awaitConnection(terminal: Terminal): Dialogue {
  const { line, line: { call }, plan: { modes } } = terminal;
  const wasAnswered = answerScriptOf(terminal) !== null;
  yield* terminal.setModesAfterOutput(terminal.resolve(modes.message));
  if (call.awaitCarrier && !line.inherited && !call.answerScript) yield* terminal.awaitCarrier();
  if (call.extractSpeed) {
    const own = terminal.state.terminal;
    const { connect } = own.caller;
    own.announcedSpeed = connect ? speedIn(connect) : yield* announcedSpeed(terminal);
  }
  if (call.settleMs > 0) yield { kind: "pause", ms: call.settleMs };
  else if (call.extractSpeed || wasAnswered) yield* skipAnswer(terminal);
}

function* awaitReturn(terminal: Terminal): Dialogue {
  yield* terminal.report("listening");
  for (;;) {
    const byte = yield* ask({ kind: "read", until: Infinity, place: { at: "return" } });
    if (typeof byte === "number" && isEnter(byte & LOW_BITS)) return yield* skipAnswer(terminal);
  }
}

function answerScriptOf({ line }: Terminal): ChatScript | null {
  return line.inherited ? null : line.call.answerScript;
}

/** Sets the line and the modem up for a call. Returns null, or else how it failed. */
function* prepare(terminal: Terminal, hangUpMs: number): Dialogue<Outcome | null> {
  const { line, line: { call }, plan: { modes, timeout } } = terminal;
  const initScript = line.inherited ? null : call.initScript;
  const listens = (initScript ?? answerScriptOf(terminal)) !== null || terminal.line.isShared;
  const messageModes = terminal.resolve(modes.message);
  const wanted = listens ? listeningModes(messageModes) : messageModes;
  if (hangUpMs > 0 && line.kind === "serial") {
    yield* terminal.setModes({ ...wanted, ispeed: 0, ospeed: 0 });
    yield { kind: "pause", ms: hangUpMs };
  }
  yield* terminal.setModes(wanted);
  // Old input must not be taken for the answer to one of the steps below.
  if (listens || call.extractSpeed || call.awaitReturn) yield { kind: "discard", queues: "input" };

  if (call.initString) {
    const until = yield* after(
      timeout?.ms ?? (terminal.line.isShared ? call.stepTimeoutMs : Infinity),
    );
    const isSent = yield* ask({ kind: "write", bytes: call.initString, until });
    if (!isSent) return { kind: "timeout", hangsUp: timeout?.hangsUp ?? false };
  }
  const problem = initScript && (yield* initialize(terminal, initScript));
  if (problem) {
    const message = `modem init problem on ${visible(line.path)}: ${problem}`;
    return { kind: "failure", message, tellCaller: false };
  }
  if (!call.initString && !listens) return null;
  terminal.noteOutput();
  // Discard the modem's OK, which would be taken for a ring or a key.
  if (answerScriptOf(terminal) || (terminal.line.isShared && (initScript || call.initString))) {
    yield* terminal.drain();
    yield* awaitSilence(ANSWER_OVER_MS, { until: yield* after(call.stepTimeoutMs) });
  }
  return null;
}

/** Returns what went wrong, if anything. */
function* initialize(terminal: Terminal, script: ChatScript): Dialogue<string | null> {
  const { call } = terminal.line;
  if (call.recovers) {
    yield* initializeUntilReady(terminal, script);
    return null;
  }
  let failure = yield* chat(script, { call, reader: new ReportReader() });
  // A late NO CARRIER or BUSY belongs to the previous call, so try the script once more.
  if (failure?.result && failure.result !== "ERROR") {
    yield* skipAnswer(terminal);
    failure = yield* chat(script, { call, reader: new ReportReader() });
  }
  return failure && failure.message;
}

/** Discards the rest of a modem's message, which would otherwise be read as the name. */
function* skipAnswer(terminal: Terminal): Dialogue {
  const until = yield* after(LONGEST_ANSWER_MS + terminal.wireMs(80));
  yield* awaitSilence(ANSWER_OVER_MS + terminal.wireMs(2), { until });
}

/** Raw, and ignoring carrier: a modem has none until it has answered. */
function listeningModes(modes: LineModes): LineModes {
  return changed({ ...withRawInput(modes), oflag: 0 }, {
    set: { iflag: Input.IGNBRK, cflag: Control.CLOCAL },
  });
}
