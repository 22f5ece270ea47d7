// The outer syntax of getcap(3): joins physical lines into records, and reads their names.

import type { Position } from "../../diagnostics/diagnostic.ts";
import type { Bytes } from "../../text/bytes.ts";
import { type LineStart, savedLines, withPlainSpaces } from "../../text/saved_text.ts";
import { CAPABILITIES } from "./capabilities.ts";

/** One logical line: a class, a comment, or text that belongs to nothing. */
export interface TableRecord {
  /** With its continuation lines joined on. */
  readonly text: Bytes;
  /** The first physical line. */
  readonly line: number;
  /** Where that line starts in the file. */
  readonly offset: number;
  readonly joins: readonly Join[];
  /**
   * What follows the text: a line ending; a backslash, blanks and another class; the end of the
   * file; or a backslash and then the end of the file.
   */
  readonly end: "newline" | "loose-backslash" | "file" | "backslash";
}

/** Where a continuation line begins. */
export interface Join {
  /** An offset into the record's text. */
  readonly at: number;
  /** How many blanks followed the backslash. getcap allows none. */
  readonly blanks: number;
}

const NO_JOINS: readonly Join[] = [];

export function* readRecords(file: Bytes, from?: LineStart): Generator<TableRecord, void> {
  let [pieces, length] = [[] as Bytes[], 0];
  let [line, offset] = [0, 0];
  let joins: Join[] = [];
  const record = (end: TableRecord["end"]): TableRecord => ({
    text: pieces.join(""),
    line,
    offset,
    joins: joins.length > 0 ? joins : NO_JOINS,
    end,
  });

  let blanks: number | null = null;
  for (const saved of savedLines(file, from)) {
    // getcap ignores a backslash with blanks after it. We accept one, unless a new class follows.
    if (blanks !== null && blanks > 0 && startsClass(saved.text)) {
      yield record("loose-backslash");
      blanks = null;
    }
    if (blanks === null) {
      pieces = [];
      length = 0;
      line = saved.number;
      offset = saved.offset;
      joins = [];
    } else {
      // Lines that hold only a backslash share one Join. Eight million of them would exhaust memory.
      const last = joins.at(-1);
      joins.push(last?.at === length && last.blanks === blanks ? last : { at: length, blanks });
    }

    blanks = blanksAfterBackslash(withPlainSpaces(saved.text));
    const piece = blanks === null ? saved.text : saved.text.slice(0, -blanks - 1);
    if (piece !== "") pieces.push(piece);
    length += piece.length;
    if (blanks === null) yield record(saved.ending === "" ? "file" : "newline");
  }
  if (blanks !== null) yield record("backslash");
}

/** Null if the line does not end in a backslash. */
function blanksAfterBackslash(line: Bytes): number | null {
  let last = line.length - 1;
  while (line[last] === " " || line[last] === "\t") last--;
  return line[last] === "\\" ? line.length - 1 - last : null;
}

/** Whether a line reads as the names of a class, rather than as fields or the rest of a string. */
export function startsClass(line: Bytes): boolean {
  const names = /^[\w.+-][^:=#@\\%]*(?=:)/.exec(line)?.[0];
  return names !== undefined && !CAPABILITIES.has(names);
}

export function withoutIndent(text: Bytes): Bytes {
  if (text[0] > " " && text[0] <= "~") return text;
  const start = withPlainSpaces(text).search(/[^ \t]/);
  return start < 0 ? "" : text.slice(start);
}

/** The first field, which lists the names. */
export function headOf({ text }: TableRecord): Bytes {
  const colon = text.indexOf(":");
  return colon < 0 ? text : text.slice(0, colon);
}

export function namesOf(record: TableRecord): Bytes[] {
  const head = withoutIndent(headOf(record));
  // Splitting is slow, which matters in a table of a million classes.
  if (!head.includes("|")) return head === "" ? [] : [head];
  return head.split("|").filter((name) => name !== "");
}

/**
 * The name by which messages call a class. Stock tables lead with one letter, as in `2|std.9600`,
 * which is not informative. The name is bounded, since messages repeat it.
 */
export function nameOf({ text }: TableRecord): Bytes {
  return /^[^|:]\|([^ \t|:]{2,64})[|:]/.exec(text)?.[1] ??
    /[^ \t|:][^|:]{0,1023}/.exec(text)?.[0] ?? "";
}

/** By custom a name with a blank in it is a remark, which several classes may share. */
export function isDescription(name: Bytes): boolean {
  return name.includes(" ");
}

/** Where an offset into a record's text is in the file. */
export function positionOf({ line, joins }: TableRecord, at: number): Position {
  let [passed, most] = [0, joins.length];
  while (passed < most) {
    const middle = (passed + most) >>> 1;
    if (joins[middle].at <= at) passed = middle + 1;
    else most = middle;
  }
  return { line: line + passed, column: at - (joins[passed - 1]?.at ?? 0) + 1 };
}
