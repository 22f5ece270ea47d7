// One line of a ttys file as words, and a row's command as arguments.

import type { Span } from "../../diagnostics/collector.ts";
import type { Bytes } from "../../text/bytes.ts";
import { withPlainSpaces } from "../../text/saved_text.ts";

export interface RowWord extends Span {
  /** Without its quotes. */
  readonly value: Bytes;
  /** Whether the line ended inside the quotes. */
  readonly isUnterminated: boolean;
}

const BLANKS = " \t\r\f\v";

/** Double quotes may open anywhere in a word. Outside them, `#` starts a comment. */
export function* wordsOf(saved: Bytes, line: number): Generator<RowWord, void> {
  const text = withPlainSpaces(saved);
  for (let start = 0; start < text.length && text[start] !== "#";) {
    let end = start;
    let isQuoted = false;
    for (; end < text.length; end++) {
      if (text[end] === '"') isQuoted = !isQuoted;
      else if (isQuoted && text.startsWith('\\"', end)) end++;
      else if (!isQuoted && (text[end] === "#" || BLANKS.includes(text[end]))) break;
    }
    if (end > start) {
      const written = saved.slice(start, end);
      const value = written.replace(/\\(")|"/g, "$1");
      yield { line, column: start + 1, text: written, value, isUnterminated: isQuoted };
    }
    start = Math.max(end, start + 1);
  }
}

/** Splits at blanks, except inside single quotes, as FreeBSD's init does. No shell is involved. */
export function argumentsOf(command: Bytes): { words: Bytes[]; isUnterminated: boolean } {
  const text = withPlainSpaces(command);
  const words: Bytes[] = [];
  let isQuoted = false;
  for (let start = 0, end = 0; end <= text.length; end++) {
    if (text[end] === "'") isQuoted = !isQuoted;
    if (end < text.length && (isQuoted || !BLANKS.includes(text[end]))) continue;
    if (end > start) words.push(command.slice(start, end).replaceAll("'", ""));
    start = end + 1;
  }
  return { words, isUnterminated: isQuoted };
}
