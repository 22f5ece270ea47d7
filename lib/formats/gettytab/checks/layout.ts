// Mistakes in how a file is saved and how its lines join up.

import type { Problem } from "../../../diagnostics/collector.ts";
import { quoted } from "../../../text/bytes.ts";
import { hasByteOrderMark } from "../../../text/saved_text.ts";
import { CAPABILITIES } from "../capabilities.ts";
import type { ClassCatalogue } from "../catalogue.ts";
import { continuations, hidesClass, isComment, isCutShort, misplacedLines } from "../damage.ts";
import {
  headOf,
  isDescription,
  nameOf,
  positionOf,
  startsClass,
  type TableRecord,
  withoutIndent,
} from "../records.ts";
import { spanOf, warning } from "./context.ts";

const START = { line: 1, column: 1, text: "" };

export function* checkSaving(catalogue: ClassCatalogue): Generator<Problem> {
  const { bytes: file, refusal, names, firstReturn } = catalogue;
  if (refusal !== null) {
    const fix = "Save the table as plain text, in ASCII or UTF-8";
    return yield { severity: "error", at: START, message: `The file ${refusal}`, fix };
  }
  if (names.size === 0) {
    yield warning(START, "The file has no classes", "Start from what getty --print-gettytab gives");
  }
  if (hasByteOrderMark(file)) {
    const message = "The file starts with a byte-order mark, which a BSD getty would not skip";
    yield warning(START, message, "Save it as UTF-8 without the mark");
  }
  if (firstReturn !== null) {
    const { number, text, ending } = firstReturn;
    const kind = ending.endsWith("\n") ? "CR LF" : "CR";
    const at = { line: number, column: text.length + 1, text: "" };
    yield warning(
      at,
      `Lines end in ${kind}, which a BSD getty would misread`,
      "Save with LF alone",
    );
  }
}

export function* checkLayout(record: TableRecord): Generator<Problem> {
  const { text, joins } = record;
  for (const [index, { at, blanks }] of joins.entries()) {
    if (blanks === 0) continue;
    const column = at - (joins[index - 1]?.at ?? 0) + 2;
    yield warning(
      { line: record.line + index, column, text: " ".repeat(blanks) },
      "Blank after the continuation backslash: the class goes on here, but would end on BSD",
      "Make the backslash the last character of the line",
    );
  }
  if (record.end === "loose-backslash") {
    yield warning(
      { ...positionOf(record, text.length), text: "\\ " },
      "Blank after a backslash: the next line is read as a new class",
      "Remove the backslash, or the blank if the class should go on",
    );
  }
  for (const { kind, at, text } of misplacedLines(record)) {
    yield kind === "comment"
      ? warning(
        spanOf({ record, at, text }),
        "This is no comment: the line above ends in a backslash, so any fields here still count",
        "Move the comment above the class, or remove that backslash",
      )
      : warning(
        spanOf({ record, at, text: text.split(":", 1)[0] }),
        `This looks like a new class, but a backslash makes it part of ${quoted(nameOf(record))}`,
        "Remove the backslash from the end of the line above",
      );
  }
  if (record.end === "file" && !isCutShort(record)) {
    yield warning(
      { ...positionOf(record, text.length), text: "" },
      "No newline at the end of the file: it may be cut short, and BSD would lose the last class",
      "End the last line",
    );
  }
  if (record.end === "backslash" && !isCutShort(record)) {
    yield warning(
      { ...positionOf(record, text.length - 1), text: ":" },
      "The file ends after a continuation backslash, so it may be cut short",
      "Restore the rest, or remove the backslash",
    );
  }
}

export function* checkNames(record: TableRecord, catalogue: ClassCatalogue): Generator<Problem> {
  const head = headOf(record);
  const whole = spanOf({ record, at: 0, text: head });
  if (head === record.text) {
    if (isCutShort(record)) return;
    const fix = `Write a class as "name:field:field:", and start a comment with "#"`;
    return yield warning(whole, "This line has no colon, so it is only a class's name", fix);
  }
  let at = head.length - withoutIndent(head).length;
  if (at > 0) {
    const message = "The class is indented, so a BSD getty would not find it by its first name";
    yield warning(whole, message, "Start it in column 1");
  }
  for (const [index, text] of head.slice(at).split("|").entries()) {
    const span = spanOf({ record, at, text });
    const owner = catalogue.find(text) ?? record;
    const isRemark = index > 0 && isDescription(text);
    if (CAPABILITIES.has(/(\w\w)(?:=|#\d)/.exec(text)?.[1] ?? "") || text.includes("\t")) {
      const fix = "Put a colon straight after the last name";
      yield warning(span, `Lost colon: ${quoted(text)} is all read as one name`, fix);
    } else if (/^ | $/.test(text) && !(isRemark && /[^ ] [^ ]/.test(text))) {
      yield warning(span, `The blank is part of the name ${quoted(text)}`, "Remove it");
    } else if (owner !== record && !isRemark) {
      const used = `the class on line ${owner.line} is the one used`;
      yield warning(
        span,
        `Duplicate name ${quoted(text)}: ${used}`,
        "Rename or remove one of them",
      );
    }
    at += text.length + 1;
  }
}

export function* checkStray(record: TableRecord, after: TableRecord | null): Generator<Problem> {
  const text = withoutIndent(record.text);
  const span = spanOf({ record, at: record.text.length - text.length, text });
  if (after === null) {
    return yield warning(span, "These fields belong to no class", "Put a name before them");
  }
  yield warning(
    span,
    `Lost backslash: these fields are not part of ${quoted(nameOf(after))}, and are ignored`,
    `End line ${after.line + after.joins.length} with a backslash, and leave no line in between`,
  );
}

/** Commenting out only the first line of a class is a common way to switch all of it off. */
export function* checkComment(record: TableRecord): Generator<Problem> {
  let isClassOff = hidesClass(record.text.slice(0, record.joins[0].at));
  for (const { at, text } of continuations(record)) {
    if (isComment(text)) isClassOff ||= hidesClass(text);
    else if (withoutIndent(text) !== "" && (!isClassOff || startsClass(text))) {
      return yield warning(
        spanOf({ record, at, text }),
        `The comment above ends in a backslash, so it also holds ${quoted(withoutIndent(text))}`,
        "Remove the backslash from the end of the comment",
      );
    }
  }
}
