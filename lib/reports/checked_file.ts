// Reads one file and hands it to the checker for its format.

import type { Bytes } from "../text/bytes.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { checkGettydefs } from "../formats/gettydefs/check.ts";
import { checkGettytab } from "../formats/gettytab/check.ts";
import type { Machine } from "../config/machine.ts";
import { savedLines, whyNotText } from "../text/saved_text.ts";
import { TABLE_LIMIT } from "../plan/table.ts";
import { servedRows } from "../cli/rows.ts";
import { type Format, formatOf } from "./file_format.ts";

export interface CheckedFile {
  readonly file: Bytes;
  /** Null if the file could not be read as any. Its one diagnostic then says why. */
  readonly format: Format | null;
  readonly isMissing: boolean;
  readonly source: Bytes;
  /** In file order. */
  readonly diagnostics: readonly Diagnostic[];
}

const NO_FORMAT = "Nothing here looks like a gettytab, a gettydefs or a ttys file; " +
  "to check it as one, name it with --gettytab, --gettydefs or --ttys";

export function checkFile(
  file: Bytes,
  { form, machine }: { form: Format | null; machine: Machine },
): CheckedFile {
  const content = machine.readFile(file, TABLE_LIMIT);
  if (!content.ok) {
    return {
      ...unread(file, `Cannot read the file: ${content.cause}`),
      isMissing: content.missing,
    };
  }

  const source = content.bytes;
  const told = form ?? formatOf(source, file);
  if (told === null && hasContent(source)) return unread(file, NO_FORMAT);
  const format = told ?? "gettytab";
  const diagnostics = diagnose(source, { file, format, machine })
    .toSorted((a, b) => a.line - b.line || a.column - b.column);
  return { file, format, isMissing: false, source, diagnostics };
}

function unread(file: Bytes, message: string): CheckedFile {
  const diagnostics = [{ file, line: 1, column: 1, severity: "error", message } as const];
  return { file, format: null, isMissing: false, source: "", diagnostics };
}

function diagnose(
  source: Bytes,
  { file, format, machine }: { file: Bytes; format: Format; machine: Machine },
): readonly Diagnostic[] {
  if (format === "ttys") return servedRows(source, { file, options: [], machine }).diagnostics;
  const check = format === "gettytab" ? checkGettytab : checkGettydefs;
  return check(source, { file, isProgram: (path: Bytes): boolean => machine.isProgram(path) });
}

/** The checkers have their own words for a file that is empty or is not text. */
function hasContent(source: Bytes): boolean {
  if (whyNotText(source) !== null) return false;
  for (const { text } of savedLines(source)) if (/^[ \t]*[^ \t#]/.test(text)) return true;
  return false;
}
