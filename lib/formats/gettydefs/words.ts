// Splits a field into words. Words are split first and unquoted afterwards.

import { quotedCharacterAt } from "../../banner/quoted_characters.ts";
import type { Span } from "../../diagnostics/collector.ts";
import type { Bytes } from "../../text/bytes.ts";
import { withPlainSpaces } from "../../text/saved_text.ts";

/** Removes comment lines, with `#` in column 1, from a field that spans several lines. */
export function withoutComments(text: Bytes): Bytes {
  return text.replace(/\n#[^\n]*/g, "");
}

/** Takes a field's words one by one, still quoted. A generator is several times slower. */
export class FieldWords {
  readonly #text: Bytes;
  #index = 0;
  #line: number;
  #lineStart: number;

  constructor({ text, line, column }: Span) {
    this.#text = withPlainSpaces(text);
    this.#line = line;
    this.#lineStart = 1 - column;
  }

  take(): Span | null {
    const text = this.#text;
    while (this.#index < text.length) {
      const start = this.#index;
      const end = endOfWord(text, start);
      this.#index = Math.max(end, start + 1);
      if (end > start) {
        const column = start - this.#lineStart + 1;
        return { line: this.#line, column, text: text.slice(start, end) };
      }
      if (text[start] !== "\n") continue;
      this.#line++;
      this.#lineStart = this.#index;
      if (text[this.#index] === "#") this.#index = endOfLine(text, this.#index);
    }
    return null;
  }
}

export function endOfLine(text: Bytes, from: number): number {
  const newline = text.indexOf("\n", from);
  return newline < 0 ? text.length : newline;
}

/** Not `\s`, which would take the 0xA0 inside a UTF-8 character for a space. */
function isSpace(code: number): boolean {
  return code === 0x20 || code >= 0x09 && code <= 0x0d;
}

function endOfWord(text: Bytes, start: number): number {
  let index = start;
  for (; index < text.length && !isSpace(text.charCodeAt(index)); index++) {
    if (text[index] !== "\\") continue;
    // The backslash of `^\`, the usual quit character, does not quote the blank after it.
    if (index === start + 1 && text[start] === "^" && text[index + 1] !== "\\") continue;
    if ((text[index + 1] ?? "\n") === "\n") break;
    index++;
  }
  return index;
}

export function unquoted(word: Bytes): Bytes {
  if (!word.includes("\\")) return word;
  const pieces: Bytes[] = [];
  let start = 0;
  for (let found; (found = word.indexOf("\\", start)) >= 0;) {
    const { bytes, end } = quotedCharacterAt(word, found);
    pieces.push(word.slice(start, found) + bytes);
    start = end;
  }
  return pieces.join("") + word.slice(start);
}
