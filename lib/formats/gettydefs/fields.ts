// Gathers an entry's lines and splits them at `#`. Vendors disagree on where an entry ends and on
// what a leading `#` means, and a file does not say which vendor's rules it follows.

import type { Span } from "../../diagnostics/collector.ts";
import type { Bytes } from "../../text/bytes.ts";
import { withPlainSpaces } from "../../text/saved_text.ts";
import { meaningOf } from "./vocabulary.ts";
import { endOfLine, FieldWords } from "./words.ts";

/** The start of a line, in text whose lines end with LF. */
export interface Cursor {
  readonly offset: number;
  readonly line: number;
}

export interface Gathered {
  readonly fields: readonly Span[];
  readonly skippedComments: boolean;
  /** The first line that is not part of the entry. */
  readonly rest: Cursor;
}

/** Tells whether a line with `#` in column 1, inside an unfinished entry, is a comment. */
export type CommentTest = (line: Bytes) => boolean;

export const USUAL_FIELDS = 5;

/** More than any dialect has, so that a line of nothing but `#` costs no memory. */
export const MOST_FIELDS = 16;

export function gather(text: Bytes, start: Cursor, isComment: CommentTest): Gathered {
  const fields: Span[] = [];
  let { offset, line } = start;
  let open = { offset, line, column: 1 };
  let end = offset;
  let skippedComments = false;
  let needed = USUAL_FIELDS;
  const openField = (): Span => ({
    line: open.line,
    column: open.column,
    text: text.slice(open.offset, end),
  });

  for (; offset < text.length; line++) {
    const next = text.slice(offset, endOfLine(text, offset));
    const isUnfinished = fields.length + 1 < needed;
    if (isBlank(next)) break;
    if (isUnfinished && next[0] === "#" && isComment(next)) {
      skippedComments = true;
    } else {
      const belongs = isUnfinished
        ? line === start.line || continues(next, fields.length)
        : trails(next, fields.length + 1, openField());
      if (!belongs) break;
      for (const index of separators(next, MOST_FIELDS - 1 - fields.length)) {
        end = offset + index;
        fields.push(openField());
        open = { offset: end + 1, line, column: index + 2 };
        if (fields.length === 4 && isFlowControl(fields[3])) needed++;
      }
      end = offset + next.length;
    }
    offset += next.length + 1;
  }
  fields.push(openField());
  return { fields, skippedComments, rest: { offset, line } };
}

export function isBlank(line: Bytes): boolean {
  return !/[^ \t\r\f\v]/.test(withPlainSpaces(line));
}

export function startsWithHash(line: Bytes): boolean {
  return /^[ \t\r\f\v]*#/.test(withPlainSpaces(line));
}

/** A/UX has this field before the prompt. */
export function isFlowControl(field: Span): boolean {
  const words = new FieldWords(field);
  let word = words.take();
  if (word === null) return false;
  while (word !== null && /^[~-]?(MODEM|DTR|FLOW|APPLE)$/i.test(word.text)) word = words.take();
  return word === null;
}

/** Whether a line that starts with `#` reads as a remark, rather than as the next field. */
export function isProse(line: Bytes): boolean {
  const remark = line.slice(1);
  if (!/^([ \t]|$)/.test(remark) || separators(remark, 1).length > 0) return false;
  const first = wordsIn(remark).take();
  return first === null || meaningOf(first.text) === null;
}

/**
 * Whether a line continues an unfinished entry. It does unless it looks like the start of a new
 * one.
 */
function continues(line: Bytes, separatorsSoFar: number): boolean {
  if (separatorsSoFar === 0) return startsWithHash(line);
  const found = separators(line, USUAL_FIELDS - 1);
  if (found.length < USUAL_FIELDS - 1) return true;
  const head = wordsIn(line.slice(0, found[0]));
  const label = head.take();
  return label === null || head.take() !== null || meaningOf(label.text) !== null;
}

/** A finished entry may still get its last field's text, or SCO's sixth field, from a later line. */
function trails(line: Bytes, fieldCount: number, last: Span): boolean {
  const count = separators(line, 2).length;
  if (startsWithHash(line)) return line[0] !== "#" && count === 1 && fieldCount === USUAL_FIELDS;
  return count === 0 && wordsIn(line).take() !== null && new FieldWords(last).take() === null;
}

function wordsIn(text: Bytes): FieldWords {
  return new FieldWords({ line: 1, column: 1, text });
}

/** Where the first few unquoted `#` are. */
function separators(line: Bytes, most: number): number[] {
  const found: number[] = [];
  for (let index = -1; found.length < most && (index = line.indexOf("#", index + 1)) >= 0;) {
    let run = index;
    while (line[run - 1] === "\\") run--;
    if ((index - run) % 2 === 0) found.push(index);
  }
  return found;
}
