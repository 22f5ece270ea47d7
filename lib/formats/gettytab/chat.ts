import type { Bytes } from "../../text/bytes.ts";
import type { ChatScript, ChatStep } from "../../plan/plan.ts";
import { byte } from "./strings.ts";

/** Stands for `\p` while a word is decoded. It is above 0xFF, so it cannot clash with a byte. */
const PAUSE = "\u0100";

const LETTER_ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  e: "\x1b",
  f: "\f",
  n: "\n",
  p: PAUSE,
  r: "\r",
  s: " ",
  S: " ",
  t: "\t",
};

/** Parses the value of `ic` or `ac`: words that are, in turn, expected and sent. */
export function parseChat(script: Bytes): ChatScript {
  return chatWords(script).map((word, index): ChatStep => {
    const parts = chatParts(word);
    return index % 2 === 0 ? { kind: "expect", text: parts.join("") } : { kind: "send", parts };
  });
}

/** Quotes do not protect a blank. */
export function chatWords(script: Bytes): Bytes[] {
  return script.match(/[^ \t]+/g) ?? [];
}

/** A word decoded, unquoted and split at its pauses. */
export function chatParts(word: Bytes): Bytes[] {
  return word
    .replace(/\\(?:x[\da-fA-F]{0,2}|0[0-7]{0,3}|[^])?/g, decodeEscape)
    .replace(/^(["'])([^]*)\1$/, "$2")
    .split(PAUSE);
}

function decodeEscape(escape: Bytes): string {
  const body = escape.slice(1);
  if (body[0] === "x") return byte(Number(`0x0${body.slice(1)}`));
  if (body[0] === "0") return byte(parseInt(body, 8));
  return LETTER_ESCAPES[body] ?? body;
}
