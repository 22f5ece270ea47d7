import type { Problem } from "../diagnostics/collector.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { whyNotText } from "../text/saved_text.ts";
import type { Doubts } from "./grant.ts";
import type { Definition } from "./plan.ts";

/** The most bytes that a gettytab, a gettydefs or a ttys file may have. */
export const TABLE_LIMIT = 16 * 1024 * 1024;

/** Why a file cannot be a table at all, as the end of "The file ...", or null if it can. */
export function whyNoTable(file: Bytes): string | null {
  return file.length > TABLE_LIMIT
    ? `is larger than the limit of ${TABLE_LIMIT / 2 ** 20} MiB`
    : whyNotText(file);
}

/** What a gettytab and a gettydefs have in common: entries that compile to Plans. */
export interface Table {
  /** Null for a built-in table. */
  readonly file: Bytes | null;
  /** In file order. */
  readonly entries: readonly TableEntry[];
  /** Whether one of `entries` has this name, without the cost of listing them. */
  has(name: Bytes): boolean;
  /** For a name that `has` denies: the mistake that hides its entry, if the file seems to have one. */
  mistakeHiding(name: Bytes): Problem | null;
  /** Null if there is no such entry, or it is unusable. */
  plan(name: Bytes): Definition | null;
  /** The plan that a line starts with. If the entry is missing or unusable, a safe fallback. */
  start(name: Bytes | null): TableStart;
  /** What a mistake may have removed from an entry. The entry need not exist. */
  doubts(name: Bytes): Doubts;
  /** The findings of `--check` that concern one entry. */
  diagnose(name: Bytes, isProgram?: ProgramTest): readonly Diagnostic[];
}

/**
 * An error or a warning in an entry may be a mistyped automatic login. Returns the reason, or null.
 */
export function doubtFromMistakes(name: Bytes, found: readonly Diagnostic[]): string | null {
  return found.some(({ severity }) => severity !== "note")
    ? `${quoted(name)} has a mistake, which may hide an automatic login`
    : null;
}

export interface TableEntry {
  readonly names: readonly Bytes[];
  readonly line: number;
}

export interface TableStart {
  readonly plan: Definition;
  /** Why this is not the plan that was asked for, if it is not. */
  readonly trouble: string | null;
}

/** What a checker needs besides the text. */
export interface CheckOptions {
  /** The path to name in each diagnostic, or null for a built-in table. */
  readonly file: Bytes | null;
  readonly isProgram?: ProgramTest;
  /** Why a file cannot serve as a list of callers, as the end of "The file ...", or null. */
  readonly whyNoCallers?: (path: Bytes) => string | null;
  readonly hasTerminfo?: (type: Bytes) => boolean;
  readonly isMissing?: (path: Bytes) => boolean;
}

/** Whether a path names an executable file. Without one, programs go unchecked. */
export type ProgramTest = (path: Bytes) => boolean;
