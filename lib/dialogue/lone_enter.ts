// A shared port may be wired to a device and not to a person. Our banner would interrupt its boot
// loader, and its log would be read as names. So only an Enter with silence on both sides starts a
// call.

import { type Bytes, toArray } from "../text/bytes.ts";
import { isCallerIdLine, isRing, ReportReader } from "./modem/reports.ts";
import { PppWatch } from "./name/protocols.ts";
import { PIECES } from "./pieces.ts";
import { TOGETHER_MS } from "./receiver.ts";
import { after, ask, type Dialogue, load, nextByte } from "./requests.ts";
import type { Terminal } from "./terminal.ts";
import { NEXT_LINE_MS } from "./wrong_guess.ts";

const SILENCE = { beforeMs: 1000, afterMs: 300 };

/** The pause after discarding a device's output. It limits the wake-ups, however much arrives. */
const REST_MS = 250;

/** How long a device counts as talking, for --status, after its last byte. */
const TALKING_MS = 30_000;
const TALKING = "A device is talking. A call starts at an Enter after a second of silence";

/** The most bytes that are read of one burst. PPP's first frame starts within them. */
const MOST_READ = 128;

/** Leaves the port to other programs until someone calls, and then takes it. */
export function* awaitLoneEnter(terminal: Terminal): Dialogue<"person" | "ppp"> {
  const { state, plan } = terminal;
  for (;;) {
    const heardAt = state.deviceHeardAt ?? -Infinity;
    const isTalking = (yield* after(0)) < heardAt + TALKING_MS;
    yield* terminal.report("listening", isTalking ? TALKING : state.fault);
    const until = isTalking ? heardAt + TALKING_MS : Infinity;
    if (!(yield* ask({ kind: "await-caller", until, place: { at: "caller", until: null } }))) {
      continue;
    }

    state.deviceHeardAt = yield* after(0);
    const silenceMs = Math.max(SILENCE.beforeMs, state.deviceSilenceMs);
    const isAlone = state.deviceHeardAt - heardAt >= silenceMs && (yield* endsSoon(terminal));
    const burst = isAlone || plan.ppp ? yield* takeWaiting() : "";
    const watch = new PppWatch();
    const isPpp = plan.ppp && [...toArray(burst)].some((byte) => watch.feed(byte) === "complete");
    if (isPpp || isAlone && (yield* startsCall(terminal, burst))) {
      state.receiver.lastAt = state.deviceHeardAt;
      [state.deviceHeardAt, state.deviceSilenceMs] = [null, 0];
      yield { kind: "take-call" };
      return isPpp ? "ppp" : "person";
    }
    yield { kind: "discard", queues: "input" };
    if (!isAlone) state.deviceHeardAt = yield* after(0);
    yield { kind: "pause", ms: REST_MS };
  }
}

/** Whether the burst that has begun is short, and silence follows it. */
function* endsSoon(terminal: Terminal): Dialogue<boolean> {
  const { speedSearch, admission } = terminal.plan;
  // CR LF takes 182 ms at 110 baud.
  yield {
    kind: "pause",
    ms: speedSearch?.isAnySpeed ? 200 : TOGETHER_MS + terminal.wireMs("\r\nRING\r\n".length),
  };
  const count = yield* ask({ kind: "count-input" });
  // A plan that asks for no name cannot detect a device later, so wait longer here.
  yield { kind: "pause", ms: admission.kind === "ask" ? SILENCE.afterMs : NEXT_LINE_MS };
  return count === (yield* ask({ kind: "count-input" })) && count <= MOST_READ;
}

function* takeWaiting(): Dialogue<Bytes> {
  const until = yield* after(0);
  let burst = "";
  for (let byte; burst.length < MOST_READ && (byte = yield* nextByte(until)) !== null;) {
    burst += String.fromCharCode(byte);
  }
  return burst;
}

function* startsCall(terminal: Terminal, burst: Bytes): Dialogue<boolean> {
  const { state, plan } = terminal;
  // No answer is needed yet: Windows sends CLIENT again after the greeting.
  if (plan.ppp?.answersClient && /^(CLIENT)+$/.test(burst)) return true;
  // A modem that answers by itself announces the call. A number is more likely a reading.
  const reader = new ReportReader();
  const lines = [...burst].flatMap((character) => reader.feed(character) ?? []);
  if (
    lines.some((line) => /^\D/.test(line)) &&
    lines.every((line) => isRing(line) || line.startsWith("CONNECT") || isCallerIdLine(line))
  ) {
    state.terminal.caller = reader.caller;
    return true;
  }
  let isEnter = /^([\r\x8d][\n\x8a\0]?|[\n\x8a])$/.test(burst);
  if (!plan.speedSearch?.isAnySpeed) return isEnter;
  isEnter ||= yield* (yield* load(PIECES.suspicion)).fitsEnter(terminal, burst);
  // The search begins with this burst.
  if (isEnter) state.receiver.burst = burst;
  return isEnter;
}
