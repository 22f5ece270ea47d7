import { type Bytes, quoted, visible } from "../text/bytes.ts";
import type { Call, ChatScript } from "../plan/plan.ts";
import { after, ask, type Dialogue, log, nextByte } from "./requests.ts";

/** Old modems drop characters that come back to back. */
const BEFORE_BYTE_MS = 10;
const PAUSE_MS = 500;

/** How much of a wrong answer a failure quotes. */
const REMEMBERED_BYTES = 80;

/** Runs a script. Returns null if it succeeds, or else what went wrong. */
export function* chat(script: ChatScript, call: Call): Dialogue<string | null> {
  if (call.chatLog.scripts) yield* log("debug", `getty_chat script='${spelled(script)}'`);
  let trouble: string | null = null;
  for (const step of script) {
    const isLogged = step.kind === "send" ? call.chatLog.sends : call.chatLog.expects;
    if (isLogged) yield* log("debug", `chat_${step.kind} '${spelled([step])}'`);
    trouble = yield* (step.kind === "send" ? send(step.parts, call) : expect(step.text, call));
    if (isLogged) yield* log("debug", `chat_${step.kind} ${trouble ? "TIMEOUT" : "OK"}`);
    if (trouble) break;
  }
  if (call.chatLog.scripts) yield* log("debug", `getty_chat ${trouble ? "TIMEOUT" : "OK"}`);
  return trouble;
}

function* send(parts: readonly Bytes[], { stepTimeoutMs }: Call): Dialogue<string | null> {
  const until = yield* after(stepTimeoutMs);
  const trouble = `could not send ${quoted(parts.join("\\p"))} within ${stepTimeoutMs / 1000} s`;
  for (const [index, part] of parts.entries()) {
    if (index > 0) yield { kind: "pause", ms: PAUSE_MS };
    for (const bytes of part) {
      yield { kind: "pause", ms: BEFORE_BYTE_MS };
      if ((yield* after(0)) > until || !(yield* ask({ kind: "write", bytes, until }))) {
        return trouble;
      }
    }
    if ((yield* after(0)) > until) return trouble;
  }
  return null;
}

function* expect(wanted: Bytes, { stepTimeoutMs, chatLog }: Call): Dialogue<string | null> {
  const until = yield* after(stepTimeoutMs);
  let heard = "";
  while (!heard.endsWith(wanted)) {
    const byte = yield* nextByte(until);
    if (byte === null) {
      const instead = heard ? quoted(heard.slice(-REMEMBERED_BYTES)) : "nothing";
      return `waited ${stepTimeoutMs / 1000} s for ${quoted(wanted)}, but got ${instead}`;
    }
    const character = String.fromCharCode(byte);
    if (chatLog.received) {
      yield* log("debug", `chat_recv '${visible(character)}' m=${matchedSoFar(heard, wanted)}`);
    }
    heard = heard.slice(-Math.max(wanted.length, REMEMBERED_BYTES)) + character;
  }
  return null;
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
