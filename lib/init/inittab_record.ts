// What --enable stores in an inittab, and how that is undone. A comment above the row holds what
// was there, so one write of one file both makes the change and records how to undo it:
//
//   #getty-enable 1 LINE PROGRAM was ROW
//   #getty-enable 1 LINE PROGRAM new

import type { Bytes } from "../text/bytes.ts";
import { isLinuxGetty, mayLogInAutomatically } from "./arguments.ts";
import {
  type Change,
  type LineSwitch,
  MARK,
  speedIn,
  unreadableRecord,
  VERSION,
} from "./change.ts";
import { type Inittab, type InittabRow, isActive, readRow, rowsOf } from "./inittab.ts";
import { hasRow, type InittabSetup, usesOn, withChanges } from "./inittab_lines.ts";

export interface Mark {
  readonly file: Inittab;
  readonly index: number;
  readonly line: Bytes;
  readonly program: Bytes;
  /** Null where --enable added the row. */
  readonly original: Bytes | null;
}

/** Undoes every switch of these lines, or with none, of all. Each follows on from the last. */
export function disableInInittab(lines: readonly Bytes[], setting: InittabSetup): LineSwitch[] {
  const mark = marksOf(setting.files).find((mark) =>
    lines.length === 0 || lines.some((line) => setting.installation.isSameLine(line, mark.line))
  );
  if (mark === undefined) return [];
  const undone = undo(mark, setting);
  return [undone, ...disableInInittab(lines, withChanges(setting, undone.changes))];
}

export function undo(mark: Mark, setting: InittabSetup): LineSwitch {
  const { file, line, original } = mark;
  const row = switchedRow(mark, setting);
  const was = original === null ? null : readRow(original, setting.dialect);
  const command = was && (row && withoutAutomaticLogin(was, row) || was.command);
  const lines: (Bytes | null)[] = file.text.split("\n");
  // Someone has taken our row away. The old one must not open the line again, nor be lost.
  const isOrphan = row === null && original !== null && !hasRow(line, setting);
  lines[mark.index] = isOrphan ? `#${original}` : null;
  if (row !== null) {
    // The id, the runlevels and the action stay as they are now, or init would end the process.
    const isSame = was === null || was.head === row.head && command === was.command;
    lines[row.index] = isSame ? original : row.head + was.flags + command;
  }
  const after = lines.filter((text) => text !== null && speedIn(text, line) === null).join("\n");
  const change: Change = { path: file.path, before: file.text, after };
  const program = row && isActive(row) && was?.words[0]?.value || null;
  return {
    line,
    action: row && original === null ? "stop" : "restart",
    changes: [change],
    program,
    command: program && was!.flags + command,
    speed: speedIn(file.text, line),
  };
}

/** The old program with the row's present arguments, if an edit took an automatic login out of them. */
function withoutAutomaticLogin(
  was: Pick<InittabRow, "command" | "words">,
  row: InittabRow,
): Bytes | null {
  const [old] = was.words;
  const wasRemoved = mayLogInAutomatically(was.command) && !mayLogInAutomatically(row.command);
  if (!wasRemoved || !isLinuxGetty(old.value) || row.words[1]?.value !== "--agetty") return null;
  return was.command.slice(0, old.end) + row.command.slice(row.words[1].end);
}

/** The row that follows a mark; or, if an edit has parted them, the one that serves its line. */
export function switchedRow(mark: Mark, setting: InittabSetup): InittabRow | null {
  const { program, line, index, file } = mark;
  const rows = rowsOf(file, setting.dialect)
    .filter((row) => row.words[0]?.value === program && !row.isContinued);
  const asOurs = { ...setting, installation: { ...setting.installation, program } };
  return rows.find((row) => row.index === index + 1) ??
    rows.find((row) => usesOn(line, row, asOurs).length > 0) ?? null;
}

export function marksOf(files: readonly Inittab[]): Mark[] {
  return files.flatMap((file) =>
    file.text.split("\n").flatMap((text, index) => {
      if (!text.startsWith(`${MARK} `)) return [];
      const [, version, line, program, original = null] =
        /^\S+ (\d+) (\S+) (\S+) (?:new\s*|was ([^]+))$/.exec(text) ?? [];
      if (version === VERSION) return [{ file, index, line, program, original }];
      throw unreadableRecord(`${file.path}:${index + 1}`);
    })
  );
}
