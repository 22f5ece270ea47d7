// Splits a file into entries and their fields, without interpreting the fields.

import type { Problem, Span } from "../../diagnostics/collector.ts";
import { type Bytes, fromArray, quoted } from "../../text/bytes.ts";
import { hasByteOrderMark, savedLines } from "../../text/saved_text.ts";
import {
  type Cursor,
  gather,
  isBlank,
  isFlowControl,
  isProse,
  MOST_FIELDS,
  startsWithHash,
  USUAL_FIELDS,
} from "./fields.ts";
import { endOfLine, FieldWords, unquoted } from "./words.ts";

interface Placed {
  readonly start: Cursor;
  readonly rest: Cursor;
  /** The label, unquoted. */
  readonly name: Bytes;
}

export interface ValidEntry extends Placed {
  readonly error: null;
  readonly label: Span;
  readonly initial: Span;
  readonly final: Span;
  /** A/UX's extra field, whose words apply to both the initial and the final modes. */
  readonly flowControl: Span | null;
  readonly prompt: Span;
  readonly nextLabel: Span | null;
  /** SCO's sixth field. */
  readonly program: Span | null;
}

export type ParsedEntry = ValidEntry | Placed & { readonly error: Problem };

/** The file with LF for every line ending, and without a byte-order mark. */
export function plainText(file: Bytes): Bytes {
  if (!file.includes("\r") && !hasByteOrderMark(file)) return file;
  const plain = new Uint8Array(file.length + 1);
  let length = 0;
  // An array of lines would take too much memory: a file may have 16 million of them.
  for (const { text } of savedLines(file)) {
    for (let index = 0; index < text.length; index++) plain[length++] = text.charCodeAt(index);
    plain[length++] = 0x0a;
  }
  return fromArray(plain.subarray(0, Math.max(length - 1, 0)));
}

export function* entriesOf(text: Bytes): Generator<ParsedEntry, void> {
  for (let offset = 0, line = 1; offset < text.length;) {
    const first = text.slice(offset, endOfLine(text, offset));
    if (isBlank(first) || startsWithHash(first)) {
      offset += first.length + 1;
      line++;
    } else {
      const entry = entryAt(text, { offset, line });
      yield entry;
      ({ offset, line } = entry.rest);
    }
  }
}

/**
 * Parses one entry. Lines with `#` in column 1 are first taken as comments. If the entry is then
 * invalid, they are tried as fields.
 */
export function entryAt(text: Bytes, start: Cursor): ParsedEntry {
  const { fields, rest, skippedComments } = gather(text, start, () => true);
  const entry = assembled(fields, start, rest);
  if (entry.error === null || !skippedComments) return entry;
  for (const isComment of [isProse, (): boolean => false]) {
    const { fields, rest } = gather(text, start, isComment);
    const fuller = assembled(fields, start, rest);
    if (fuller.error === null) return fuller;
  }
  return entry;
}

function assembled(fields: readonly Span[], start: Cursor, rest: Cursor): ParsedEntry {
  const { word: label, extra: secondLabel } = soleWord(fields[0]);
  const name = unquoted(label?.text ?? "");
  const invalid = (error: Problem): ParsedEntry => ({ start, rest, name, error });

  const flowControl = fields.length > 4 && isFlowControl(fields[3]) ? fields[3] : null;
  const needed = USUAL_FIELDS + (flowControl === null ? 0 : 1);
  if (fields.length < needed) return invalid(tooFewFields(fields, name, needed));
  if (fields.length > USUAL_FIELDS + 1) return invalid(tooManyFields(fields, name));
  if (label === null || name === "") {
    return invalid({
      severity: "error",
      at: fields[0],
      message: "The entry has no label",
      fix: "Put one word here",
    });
  }
  if (secondLabel !== null) {
    return invalid({
      severity: "error",
      at: secondLabel,
      message: `The label ${quoted(name)} is followed by a second word`,
      fix: `A label is one word: join the two, or put "#" between them`,
    });
  }

  const [prompt, nextField, program = null] = fields.slice(needed - 2);
  const { word: nextLabel, extra: secondNext } = soleWord(nextField);
  if (secondNext !== null) {
    return invalid({
      severity: "error",
      at: secondNext,
      message: `The next label of ${quoted(name)} is more than one word`,
      fix: `Leave one word in the last field; a "#" in the prompt is written "\\#"`,
    });
  }
  const [, initial, final] = fields;
  return {
    start,
    rest,
    name,
    error: null,
    label,
    initial,
    final,
    flowControl,
    prompt,
    nextLabel,
    program,
  };
}

function soleWord(field: Span): { word: Span | null; extra: Span | null } {
  const words = new FieldWords(field);
  return { word: words.take(), extra: words.take() };
}

const LAYOUT = "label# initial flags # final flags #prompt#next label";

function tooFewFields(fields: readonly Span[], name: Bytes, needed: number): Problem {
  if (fields.length === 1) {
    return {
      severity: "error",
      at: fields[0],
      message: "This line is neither an entry nor a comment",
      fix: `Start a comment with "#"; an entry is "${LAYOUT}"`,
    };
  }
  const last = fields[fields.length - 1];
  return {
    severity: "error",
    at: new FieldWords(last).take() ?? last,
    message: `Entry ${quoted(name)} has ${fields.length} fields, and needs ${needed}`,
    fix: `Add the missing "#", or remove a blank line that splits the entry: "${LAYOUT}"`,
  };
}

function tooManyFields(fields: readonly Span[], name: Bytes): Problem {
  const { line, column } = fields[USUAL_FIELDS + 1];
  const count = fields.length < MOST_FIELDS ? fields.length : `${MOST_FIELDS} or more`;
  return {
    severity: "error",
    at: { line, column: column - 1, text: "#" },
    message: `Entry ${quoted(name)} has ${count} fields, and can have 5 or 6`,
    fix: `Write a "#" in the prompt as "\\#", and give each entry and each comment its own line`,
  };
}

/** The label that a BREAK leads to, unquoted. */
export function nextOf({ nextLabel }: ValidEntry): Bytes | null {
  return unquoted(nextLabel?.text ?? "") || null;
}
