import { type Bytes, quoted } from "../../../text/bytes.ts";
import type { Problem } from "../../../diagnostics/collector.ts";
import { chatParts, chatWords } from "../chat.ts";
import type { Field } from "../fields.ts";
import { spanOf, warning } from "./context.ts";

/** Keywords of chat(8). Getty has none, and would wait for them or send them as text. */
const KEYWORDS = ["ABORT", "TIMEOUT", "REPORT", "SAY", "HANGUP", "ECHO"];

/** Only the first mistake is reported: it shifts every later word from expect to send, or back. */
export function* checkScript(field: Field, script: Bytes): Generator<Problem> {
  const words = chatWords(script);
  for (const [index, word] of words.entries()) {
    const isEcho = index > 0 && words[index - 1].startsWith(word);
    const mistake = anyWordMistake(word) ??
      (index % 2 === 1 ? sendMistake(word) : isEcho ? null : expectMistake(word));
    if (mistake === null) continue;
    const [cause, fix] = mistake;
    // A word with escapes is spelt differently in the file, and then the whole field is marked.
    const offset = field.text.indexOf(word, field.name.length);
    const at = offset < 0 ? field : { ...field, at: field.at + offset, text: word };
    return yield warning(spanOf(at), `Bad chat script: ${quoted(word)} ${cause}`, fix);
  }
}

type Mistake = readonly [cause: string, fix: string] | null;

function anyWordMistake(word: Bytes): Mistake {
  if (/^["']/.test(word) && (word.length === 1 || !word.endsWith(word[0]))) {
    return [
      "opens a quote that it does not close",
      String.raw`Quotes do not protect a blank: write it as \s`,
    ];
  }
  if (
    word.match(/\\(?:x[\da-fA-F]|[^])?/g)?.some((escape) => escape === "\\x" || escape === "\\")
  ) {
    return ["has an unfinished escape", String.raw`Write a byte as \x1b, and a backslash as \\\\`];
  }
  if (KEYWORDS.includes(word)) {
    return [
      "is a keyword of chat(8), but only text here",
      `A script is just what to expect and what to send, in turn; "ct" sets the timeout`,
    ];
  }
  return null;
}

function expectMistake(word: Bytes): Mistake {
  const parts = chatParts(word);
  if (/^AT/i.test(parts.join(""))) {
    return [
      "looks like a command, but stands where the script waits for text",
      `Words are expected and sent in turn: put "" before it to send it at once`,
    ];
  }
  return parts.length > 1
    ? ["has a pause, which is ignored in text to wait for", "Move it to a word that is sent"]
    : null;
}

function sendMistake(word: Bytes): Mistake {
  const text = chatParts(word).join("");
  return /^AT/i.test(text) && !/[\r\n]/.test(text)
    ? ["is sent with no carriage return, so a modem will not act on it", String.raw`End it with \r`]
    : null;
}
