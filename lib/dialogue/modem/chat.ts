import type { Call, ChatScript } from "../../plan/plan.ts";
import { type Bytes, quoted, visible } from "../../text/bytes.ts";
import { after, ask, type Dialogue, log, nextByte } from "../requests.ts";
import { isCallerIdLine, isFailure, isRing, type ReportReader } from "./reports.ts";

/** Old modems drop characters that come back to back. */
const BEFORE_BYTE_MS = 10;
const PAUSE_MS = 500;

/** How much of a wrong answer a failure quotes. */
const REMEMBERED_BYTES = 80;

export interface ChatFailure {
  readonly message: string;
  /** The modem's word that ended the chat, such as `BUSY`. Null if time ran out. */
  readonly result: Bytes | null;
  /** The modem sent a ring while the failed step was waiting. */
  readonly hasRung: boolean;
}

interface ChatContext {
  readonly call: Call;
  readonly reader: ReportReader;
  /** Text that was read before the script began. The first step may match it. */
  readonly heard?: Bytes;
}

/** Runs a script. Returns null if it succeeds. */
export function* chat(script: ChatScript, context: ChatContext): Dialogue<ChatFailure | null> {
  const { call, reader } = context;
  if (call.chatLog.scripts) yield* log("debug", `getty_chat script='${spelled(script)}'`);
  const listener = new Listener(call, reader);
  let failure: ChatFailure | null = null;
  for (const [index, step] of script.entries()) {
    const isLogged = step.kind === "send" ? call.chatLog.sends : call.chatLog.expects;
    if (isLogged) yield* log("debug", `chat_${step.kind} '${spelled([step])}'`);
    if (step.kind === "send") failure = yield* send(step.parts, call);
    else failure = yield* listener.expect(step.text, index === 0 ? context.heard ?? "" : "");
    if (isLogged) yield* log("debug", `chat_${step.kind} ${resultOf(failure)}`);
    if (failure) break;
  }
  if (call.chatLog.scripts) yield* log("debug", `getty_chat ${resultOf(failure)}`);
  return failure;
}

function resultOf(failure: ChatFailure | null): string {
  return failure === null ? "OK" : failure.result ?? "TIMEOUT";
}

function* send(parts: readonly Bytes[], { stepTimeoutMs }: Call): Dialogue<ChatFailure | null> {
  const until = yield* after(stepTimeoutMs);
  const message = `could not send ${quoted(parts.join("\\p"))} within ${stepTimeoutMs / 1000} s`;
  const failure = { message, result: null, hasRung: false };
  for (const [index, part] of parts.entries()) {
    if (index > 0) yield { kind: "pause", ms: PAUSE_MS };
    for (const bytes of part) {
      yield { kind: "pause", ms: BEFORE_BYTE_MS };
      if ((yield* after(0)) > until || !(yield* ask({ kind: "write", bytes, until }))) {
        return failure;
      }
    }
    if ((yield* after(0)) > until) return failure;
  }
  return null;
}

/** Runs the "expect" steps of one script. */
class Listener {
  /** A step has matched part of the current line, so that line is not treated as a failure. */
  #isLineExpected = false;

  constructor(private readonly call: Call, private readonly reader: ReportReader) {}

  *expect(wanted: Bytes, heard: Bytes): Dialogue<ChatFailure | null> {
    if (heard.includes(wanted)) return null;
    const { stepTimeoutMs, chatLog } = this.call;
    const until = yield* after(stepTimeoutMs);
    for (let hasRung = false;;) {
      const byte = yield* nextByte(until);
      if (byte === null) {
        const instead = heard ? quoted(heard.slice(-REMEMBERED_BYTES)) : "nothing";
        const waited = `waited ${stepTimeoutMs / 1000} s for ${quoted(wanted)}`;
        return { message: `${waited}, but got ${instead}`, result: null, hasRung };
      }
      const character = String.fromCharCode(byte);
      if (chatLog.received) {
        yield* log("debug", `chat_recv '${visible(character)}' m=${matchedSoFar(heard, wanted)}`);
      }
      heard = heard.slice(-Math.max(wanted.length, REMEMBERED_BYTES)) + character;
      const ended = this.reader.feed(character);
      if (heard.endsWith(wanted) && mayMatch(ended ?? this.reader.line, wanted)) {
        this.#isLineExpected = this.reader.line !== "";
        return null;
      }
      if (ended === null) continue;
      hasRung ||= isRing(ended);
      if (isFailure(ended) && !this.#isLineExpected && !wanted.includes(ended)) {
        const message = `waited for ${quoted(wanted)}, but got ${quoted(ended)}`;
        return { message, result: ended, hasRung };
      }
      this.#isLineExpected = false;
    }
  }
}

/** A caller's name may contain CONNECT, so a caller ID line matches only a step with all of it. */
function mayMatch(line: Bytes, wanted: Bytes): boolean {
  // A line of digits only may be a numeric result code that the script is waiting for.
  return !isCallerIdLine(line) || /^\d+$/.test(line) ||
    (isCallerIdLine(wanted.trim()) && line.trim() === wanted.trim());
}

function matchedSoFar(heard: Bytes, wanted: Bytes): number {
  let length = Math.min(heard.length, wanted.length);
  while (!heard.endsWith(wanted.slice(0, length))) length--;
  return length;
}

function spelled(script: ChatScript): string {
  const words = script.map((step) => step.kind === "send" ? step.parts.join("\\p") : step.text);
  return visible(words.length > 1 ? words.map((word) => word || '""').join(" ") : words.join(""));
}
