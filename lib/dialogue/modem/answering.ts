// Answers a call, from the modem's first byte to its CONNECT line.

import { type Call, type ChatScript, ringsBeforeAnswer } from "../../plan/plan.ts";
import type { Notice } from "../../plan/service.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { describeCall } from "../hand_over.ts";
import { after, ask, type Dialogue, log, nextByte } from "../requests.ts";
import type { CallerId } from "../state.ts";
import type { Terminal } from "../terminal.ts";
import { chat } from "./chat.ts";
import { isRing, ReportReader } from "./reports.ts";
import { whyRefused } from "./screening.ts";

/** This long without a ring, and the caller has given up. */
const RINGS_OVER_MS = 10_000;

/** The wait after a line that is no ring. It is short, so that a shared port is soon free again. */
const LINE_OVER_MS = 250;

/** More bytes than this between two rings are noise: pause, and discard them. */
const NOISE = { bytes: 2048, pauseMs: 1000 };

/** Beyond the length of a RING, input that has had no ring is read only once in each pause. */
const CHATTER = { bytes: "\r\nRING\r\n".length, pauseMs: 250 };

const CONNECT_LINE = { gapMs: 1000, bytes: 128 };

/** `unanswered` means that the modem is as it was. After `failed` it needs a reset. */
export function* answer(
  terminal: Terminal,
  script: ChatScript,
): Dialogue<CallerId | "unanswered" | "failed"> {
  const { call, path } = terminal.line;
  const reader = new ReportReader();
  const screen = new Screen(terminal);
  const rings = ringsBeforeAnswer(call);
  let heard = "";
  if (yield* ask({ kind: "take-answer-request" })) {
    heard = script[0].kind === "expect" ? script[0].text : "";
  } else if (rings !== null) {
    const ring = yield* awaitRings(reader, { call, rings, screen });
    if (ring === null) return "unanswered";
    heard = ring;
  } else if (!(yield* screen.accepts(reader.caller))) {
    // This script does not wait for RING, so any input may be a call. Ignore it until it stops.
    yield* awaitRings(reader, { call, rings: Infinity, screen });
    return "unanswered";
  }

  yield { kind: "take-call" };
  const failure = yield* chat(script, { call, reader, heard });
  if (failure) {
    const problem = `modem answer problem on ${visible(path)}: ${failure.message}`;
    yield* missCall(terminal, { priority: "warning", message: `${problem}; resetting the modem` });
    return "failed";
  }
  yield* finishConnectLine(reader);
  terminal.state.missedCall = null;
  const { connect } = reader.caller;
  const result = connect ? `: CONNECT ${connect}` : "";
  yield* log("info", `Answered ${describeCall(reader.caller)} on ${visible(path)}${result}`);
  return reader.caller;
}

/** Returns the text of the ring to answer at, or null once the rings have stopped. */
function* awaitRings(
  reader: ReportReader,
  { call, rings, screen }: { call: Call; rings: number; screen: Screen },
): Dialogue<Bytes | null> {
  // With ATV0 a modem reports in numbers.
  const [first] = call.answerScript ?? [];
  const isNumeric = first?.kind === "expect" && first.text.trim() === "2";
  let until = yield* after(RINGS_OVER_MS);
  for (let count = 0, bytes = 0; bytes < NOISE.bytes; bytes++) {
    const { line, caller } = reader;
    const isStray = bytes > 0 && count === 0 && line === "" && caller.number + caller.name === "";
    const waitsLittle = isStray || line === "RING";
    const readUntil = waitsLittle ? yield* after(LINE_OVER_MS) : until;
    if (count === 0 && bytes >= CHATTER.bytes && (yield* ask({ kind: "count-input" })) === 0) {
      yield { kind: "pause", ms: CHATTER.pauseMs };
    }
    const arrival = yield* ask({ kind: "read", until: readUntil, endsAtAnswerRequest: true });
    if (yield* ask({ kind: "take-answer-request" })) {
      return first?.kind === "expect" ? first.text : "";
    }
    const byte = typeof arrival === "number" ? arrival : null;
    if (byte === null && line !== "RING") return null;
    const character = byte === null ? "" : String.fromCharCode(byte);
    if (call.chatLog.received && character) {
      yield* log("debug", `chat_recv '${visible(character)}'`);
    }

    const ended = byte === null ? reader.endLine() : reader.feed(character);
    // A different number means a new call, which has rung once so far.
    if (caller.number !== "" && caller.number !== reader.caller.number) count = Math.min(count, 1);
    if (ended === null || !(isRing(ended) || (isNumeric && ended === "2"))) continue;
    until = yield* after(RINGS_OVER_MS);
    yield { kind: "take-call" };
    // Each ring resets the count of noise, but only 100 times, so that the loop always ends.
    if (++count < 100) bytes = 0;
    if (count >= rings && (yield* screen.accepts(reader.caller))) return `\r\n${ended}${character}`;
  }
  yield { kind: "pause", ms: NOISE.pauseMs };
  yield { kind: "discard", queues: "input" };
  return null;
}

/** Checks the caller at each ring, since the files may change, but logs each refusal only once. */
class Screen {
  #logged = "";

  constructor(private readonly terminal: Terminal) {}

  *accepts(caller: CallerId): Dialogue<boolean> {
    const { path: port, call: { callersFile } } = this.terminal.line;
    const cause = yield* whyRefused(caller.number, { port, callersFile });
    if (cause === null) return true;
    const message = `Not answering ${describeCall(caller)} on ${visible(port)}: ${cause}`;
    if (cause !== this.#logged) yield* missCall(this.terminal, { priority: "notice", message });
    this.#logged = cause;
    return false;
  }
}

/** Tells the log and --status why a call got no prompt. */
function* missCall(terminal: Terminal, { priority, message }: Notice): Dialogue {
  terminal.state.missedCall = message;
  yield* log(priority, message);
  yield* terminal.report("listening", message);
}

/** A script usually ends at the word CONNECT, and the speed follows it. */
function* finishConnectLine(reader: ReportReader): Dialogue {
  if (!reader.line.trimStart().startsWith("CONNECT")) return;
  for (let count = 0; reader.line !== "" && count < CONNECT_LINE.bytes; count++) {
    const byte = yield* nextByte(yield* after(CONNECT_LINE.gapMs));
    if (byte === null) break;
    const character = String.fromCharCode(byte);
    reader.feed(character);
    if (character === "\r" && reader.sendsLineFeeds) yield* nextByte(yield* after(LINE_OVER_MS));
  }
  reader.endLine();
}
