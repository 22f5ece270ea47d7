// Signs that a record is damaged. getcap ignores them, so a truncated file or a stray backslash
// could give a class the wrong speed or an automatic login.

import type { Bytes } from "../../text/bytes.ts";
import { STANDARD_SPEEDS } from "../../termios/speeds.ts";
import { CAPABILITIES } from "./capabilities.ts";
import { counts, type Field, fieldsOf, isSpeed, writtenValue } from "./fields.ts";
import { startsClass, type TableRecord, withoutIndent } from "./records.ts";

/** A continuation line that looks like a comment, or like the start of another class. */
export interface MisplacedLine {
  readonly kind: "comment" | "class";
  readonly at: number;
  readonly text: Bytes;
}

/** Why a field may be in its class by accident. */
export type Doubt = MisplacedLine["kind"] | "unfinished";

/** The physical lines of a record after the first, with their offsets. */
export function* continuations(record: TableRecord): Generator<{ at: number; text: Bytes }, void> {
  for (const [index, { at }] of record.joins.entries()) {
    yield { at, text: record.text.slice(at, record.joins[index + 1]?.at) };
  }
}

export function isComment(line: Bytes): boolean {
  return withoutIndent(line).startsWith("#");
}

/** Whether a comment is the first line of a class, switched off. */
export function hidesClass(comment: Bytes): boolean {
  return startsClass(comment.replace(/^[ \t#]+/, ""));
}

export function* misplacedLines(record: TableRecord): Generator<MisplacedLine, void> {
  for (const { at, text } of continuations(record)) {
    // In the middle of a field, such a line is the rest of a long string.
    if (record.text[at - 1] !== ":") continue;
    if (isComment(text)) yield { kind: "comment", at, text };
    else if (startsClass(text)) yield { kind: "class", at, text };
  }
}

export function doubtAbout(field: Field): Doubt | null {
  for (const { kind, at, text } of misplacedLines(field.record)) {
    if (at > field.at) break;
    if (kind === "class" || hidesClass(text) || field.at < at + text.length) return kind;
  }
  return endsFile(field) ? "unfinished" : null;
}

/** Whether the file stops right after this field, with no colon or newline to show it is whole. */
function endsFile({ record, at, text }: Field): boolean {
  return record.end === "file" && at + text.length === record.text.length;
}

/** Whether the file clearly stops in the middle of this record. A missing newline is not enough. */
export function isCutShort(record: TableRecord): boolean {
  // Deleting a class's last line leaves a backslash after a whole field.
  const endsWithField = (): boolean => record.text.endsWith(":") && !fieldsOf(record).next().done;
  if (record.end !== "file") return record.end === "backslash" && !endsWithField();
  if (!record.text.includes(":")) return true;
  if (withoutIndent(record.text.slice(record.joins.at(-1)?.at)) === "") return true;
  for (const field of fieldsOf(record)) {
    if (endsFile(field)) {
      return !CAPABILITIES.has(field.name) || !counts(field) || isHalfSpeed(field);
    }
  }
  return false;
}

function isHalfSpeed(field: Field): boolean {
  const digits = writtenValue(field);
  const rates = STANDARD_SPEEDS.map(String);
  return field.type === "number" && isSpeed(field.name) &&
    !rates.includes(digits) && rates.some((rate) => rate.startsWith(digits));
}
