// Reads one file and hands it to the checker for its format.

import { type Format, formatOf } from "../config/file_format.ts";
import { isMissing, type Machine } from "../config/machine.ts";
import { hasTerminfo } from "../config/terminfo.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { checkGettydefs } from "../formats/gettydefs/check.ts";
import { checkGettytab } from "../formats/gettytab/check.ts";
import { CALLERS_LIMIT } from "../plan/plan.ts";
import { TABLE_LIMIT } from "../plan/table.ts";
import type { Bytes } from "../text/bytes.ts";
import { memoized } from "../text/memoized.ts";
import { savedLines, whyNotText } from "../text/saved_text.ts";
import { checkTtys } from "./ttys.ts";

export interface CheckedFile {
  readonly file: Bytes;
  /** Null if the file is unreadable or in no known format. Its one diagnostic then says why. */
  readonly format: Format | null;
  readonly isMissing: boolean;
  readonly source: Bytes;
  /** In file order. */
  readonly diagnostics: readonly Diagnostic[];
}

export interface CheckRequest {
  /** Null means to detect the format. */
  readonly form: Format | null;
  readonly machine: Machine;
  /** The words that apply to every row of a ttys file. */
  readonly options?: readonly Bytes[];
  /** A file that looks like a ttys file is one, whatever `form` says. */
  readonly mayBeTtys?: boolean;
}

const NO_FORMAT = "Nothing here looks like a gettytab, a gettydefs or a ttys file; " +
  "to check it as one, name it with --gettytab, --gettydefs or --ttys";

export function checkFile(
  file: Bytes,
  { form, machine, options = [], mayBeTtys }: CheckRequest,
): CheckedFile {
  const content = machine.readFile(file, TABLE_LIMIT);
  if (!content.ok) {
    return {
      ...unread(file, `Cannot read the file: ${content.cause}`),
      isMissing: content.missing,
    };
  }

  const source = content.bytes;
  const told = mayBeTtys && formatOf(source, file) === "ttys"
    ? "ttys"
    : form ?? formatOf(source, file);
  if (told === null && hasContent(source)) return unread(file, NO_FORMAT);
  const format = told ?? "gettytab";
  const check = format === "gettytab" ? checkGettytab : checkGettydefs;
  const found = format === "ttys" ? checkTtys(source, { file, options, machine }) : check(source, {
    file,
    isProgram: (path: Bytes): boolean => machine.isProgram(path),
    whyNoCallers: memoized((path: Bytes) => whyNoCallers(path, machine)),
    hasTerminfo: memoized((type: Bytes) => hasTerminfo(type, machine)),
    isMissing: memoized((path: Bytes) => isMissing(path, machine)),
  });
  const diagnostics = found.sort((a, b) => a.line - b.line || a.column - b.column);
  return { file, format, isMissing: false, source, diagnostics };
}

function whyNoCallers(path: Bytes, machine: Machine): string | null {
  const content = machine.readFile(path, CALLERS_LIMIT);
  return content.ok ? whyNotText(content.bytes) : `cannot be read (${content.cause})`;
}

function unread(file: Bytes, message: string): CheckedFile {
  const diagnostics = [{ file, line: 1, column: 1, severity: "error", message } as const];
  return { file, format: null, isMissing: false, source: "", diagnostics };
}

/** False for an empty or binary file, for which the checkers have their own messages. */
function hasContent(source: Bytes): boolean {
  if (whyNotText(source) !== null) return false;
  for (const { text } of savedLines(source)) if (/^[ \t]*[^ \t#]/.test(text)) return true;
  return false;
}
