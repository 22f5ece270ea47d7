// One line of a ttys file: `name "command" type status [word...]`.

import type { Collector, Problem } from "../../diagnostics/collector.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import type { SavedLine } from "../../text/saved_text.ts";
import { adviceOn, type Flags, flagsOf, notePortFlag, type RowStatus, statusOf } from "./status.ts";
import { argumentsOf, type RowWord, wordsOf } from "./words.ts";

/** A row as it is written, before a range in its name is expanded. */
export interface WrittenRow {
  readonly name: RowWord;
  /** The program and its arguments. Empty for `none`. */
  readonly command: readonly Bytes[];
  readonly isGetty: boolean;
  readonly type: Bytes | null;
  readonly status: RowStatus;
  readonly secure: boolean;
}

const LAYOUT = `A row is: line "command" type on|off`;

/** Null for a blank line or a comment, and for a row with an error. */
export function rowOf({ text, number }: SavedLine, collector: Collector): WrittenRow | null {
  const refuse = (error: Problem): null => (collector.add(error), null);
  for (const word of wordsOf(text, number)) {
    const error = quotingError(word);
    if (error !== null) return refuse(error);
  }

  const words = wordsOf(text, number);
  const [name, commandWord, type] = [words.next().value, words.next().value, words.next().value];
  if (!name) return null;
  if (!commandWord) {
    const message = `The row for ${quoted(name.value)} has no command`;
    return refuse({ severity: "error", at: name, message, fix: LAYOUT });
  }
  const { words: command, isUnterminated } = argumentsOf(commandWord.value);
  const isGetty = /(^|\/)a?getty$/.test(command[0] ?? "");
  if (isUnterminated && (isGetty || commandWord.text[0] === "'")) {
    return refuse({
      severity: "error",
      at: commandWord,
      message: "The command has a single quote that is never closed",
      fix: "Put the whole command in double quotes, with single quotes in pairs inside it",
    });
  }

  const flags = flagsOf(words);
  const error = flags.status === null ? statusError(type || null, flags) : null;
  if (error !== null) return refuse(error);
  const row: WrittenRow = {
    name,
    command: command[0] === "none" ? [] : command,
    isGetty,
    type: type?.value || null,
    status: flags.status ?? "off",
    secure: flags.secure,
  };
  advise(row, { ...flags, commandWord }, collector);
  return row;
}

/** The name in a row that has an error, if the row looks meant to turn its line off. */
export function nameMeantOff({ text }: SavedLine): Bytes | null {
  const [, name, rest] = /^[ \t]*([^\s"#]+)([^#]*)/.exec(text) ?? [];
  if (name === undefined || /\son(if\w+)?\b/i.test(rest)) return null;
  return rest.trim() === "" || /[\s"](off?|none)\b/i.test(rest) ? name : null;
}

function quotingError(at: RowWord): Problem | null {
  if (at.isUnterminated) {
    return {
      severity: "error",
      at,
      message: "This double quote is never closed",
      fix: `Add the closing '"'`,
    };
  }
  if (!/^\xe2\x80[\x9c\x9e]/.test(at.text)) return null;
  return {
    severity: "error",
    at,
    message: "A typographic quote does not quote",
    fix: `Use plain '"' at both ends`,
  };
}

/**
 * A row without a status is off. A mistyped or misplaced status is therefore an error: otherwise it
 * would silently turn the line off.
 */
function statusError(type: RowWord | null, { firstUnknown }: Flags): Problem | null {
  if (type !== null && statusOf(type.value) !== null && type.value !== "off") {
    return {
      severity: "error",
      at: type,
      message: `${quoted(type.value)} stands where the terminal type belongs`,
      fix: `Put a type before it, such as "vt100"`,
    };
  }
  if (firstUnknown === null) return null;
  return {
    severity: "error",
    at: firstUnknown,
    message: `Unknown word ${quoted(firstUnknown.value)}, in a row that says neither on nor off`,
    fix: () => adviceOn(firstUnknown.value),
  };
}

function advise(
  row: WrittenRow,
  seen: Flags & { commandWord: RowWord },
  collector: Collector,
): void {
  const { firstUnknown, firstPortFlag, commandWord } = seen;
  if (firstUnknown !== null) {
    collector.add({
      severity: "warning",
      at: firstUnknown,
      message: `Unknown word ${quoted(firstUnknown.value)} is ignored`,
      fix: () => adviceOn(firstUnknown.value),
    });
  }
  if (row.isGetty && seen.status === null) {
    const message = "The row has no status after its terminal type, so it is off";
    collector.add({ severity: "warning", at: row.name, message, fix: LAYOUT });
  }
  if (row.status === "off" || row.command.length === 0) return;
  if (!row.isGetty) {
    collector.add({
      severity: "warning",
      at: commandWord,
      message: `${quoted(row.command[0])} is not a getty, so its row is skipped`,
      fix: `Have init start it, and turn this row "off"`,
    });
  } else if (firstPortFlag !== null) notePortFlag(firstPortFlag, collector);
}
