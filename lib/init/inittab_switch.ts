// Switching a line in an inittab, and back. A comment above the row holds what was there, so one
// write of one file both makes the change and records how to undo it:
//
//   #getty-enable 1 LINE PROGRAM was ROW
//   #getty-enable 1 LINE PROGRAM new

import { Refusal } from "../config/refusal.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import {
  cannotKeep,
  type EnableRequest,
  type Installation,
  portOf,
  shortName,
  signFor,
  usualArguments,
  withLine,
} from "./arguments.ts";
import { type Change, type Enabling, type LineSwitch, MARK, VERSION } from "./change.ts";
import {
  type Dialect,
  type Inittab,
  type InittabRow,
  isActive,
  placeOf,
  readRow,
  rowsOf,
  usesOf,
} from "./inittab.ts";
import { forShell } from "./words.ts";

export interface InittabSetup {
  readonly dialect: Dialect;
  readonly installation: Installation;
  /** /etc/inittab, and then any more files that init reads. */
  readonly files: readonly Inittab[];
  /** sysvinit's present runlevel, where it is known. */
  readonly runlevel: Bytes | null;
}

/** sysvinit ignores a row with a longer process field, and reads a longer line as two. */
const LONGEST_PROCESS = 127;
const LONGEST_LINE = 254;

interface Mark {
  readonly file: Inittab;
  readonly index: number;
  readonly line: Bytes;
  readonly program: Bytes;
  /** Null where --enable added the row. */
  readonly original: Bytes | null;
}

export function enableInInittab(request: EnableRequest, setting: InittabSetup): Enabling {
  const { dialect, files, installation } = setting;
  const { program, machine } = installation;
  const row = rowFor(request.line, setting);
  const file = row?.file ?? files[0];
  const lines = file.text.split("\n");
  if (dialect === "busybox" && /\\\n?$/.test(file.text)) {
    throw new Refusal(`The last line of ${quoted(file.path)} ends in a backslash: remove it`, 1);
  }
  const mark = marksOf(files).find((mark) => row && isAt(switchedRow(mark, setting), row));
  const given = request.arguments && withLine(request.arguments, request.line, machine);
  // A row that keeps its arguments may know the line by another name.
  const line = row && given === null ? usesOn(request.line, row, setting)[0].line : request.line;
  const { process, args } = row && given === null
    ? keptCommand(row, setting)
    : spelled(program, given ?? usualArguments(line), row);
  const text = (row?.head ?? newHead(line, setting)) + process;
  const original = mark ? mark.original : row && lines[row.index];
  const note = [MARK, VERSION, line, program, ...original === null ? ["new"] : ["was", original]];

  if (row === null) {
    lines.splice(lines.length - (lines.at(-1) === "" ? 1 : 0), 0, note.join(" "), text);
  } else if (mark) [lines[mark.index], lines[row.index]] = [note.join(" "), text];
  else if (process !== row.flags + row.command) lines.splice(row.index, 1, note.join(" "), text);

  if (dialect === "sysvinit" && process.length > LONGEST_PROCESS) {
    throw new Refusal(
      `The command would be ${process.length} bytes long, and sysvinit takes ${LONGEST_PROCESS}: ` +
        "put the settings in a gettytab class",
      1,
    );
  }
  if (dialect === "sysvinit" && note.join(" ").length > LONGEST_LINE) {
    throw new Refusal("The present row is too long to keep in a comment that sysvinit reads", 1);
  }
  const after = lines.join("\n");
  checkWritten({ ...readRow(text, dialect)!, file, index: 0, isContinued: false }, {
    line,
    args,
    setting,
  });
  const changes = after === file.text ? [] : [{ path: file.path, before: file.text, after }];
  return {
    line: request.line,
    action: row ? "restart" : "start",
    changes,
    program,
    arguments: args,
  };
}

/** The row that serves a line now, or would in another runlevel. */
function rowFor(line: Bytes, setting: InittabSetup): InittabRow | null {
  const all = allRows(setting).filter((row) => isActive(row) && usesOn(line, row, setting).length);
  const present = all.filter((row) => isInRunlevel(row, setting));
  // A single-user shell on the console is no getty of a line that has none in this runlevel.
  const rows = present.length > 0
    ? present
    : all.filter(({ runlevels }) => /[2-5]/.test(runlevels));
  if (rows.length > 1) {
    const places = rows.slice(0, 2).map(placeOf).join(" and ");
    throw new Refusal(`Both ${places} use ${shortName(line)}: remove one`, 1);
  }
  const [row = null] = rows;
  if (row?.isContinued) throw new Refusal(`${placeOf(row)} goes on in the next line: join them`, 1);
  if (row === null || usesOn(line, row, setting)[0].isLogin) return row;
  const program = quoted(row.words[0].value);
  throw new Refusal(`${placeOf(row)} runs ${program} on ${shortName(line)}: remove it first`, 1);
}

function isInRunlevel({ runlevels }: InittabRow, { dialect, runlevel }: InittabSetup): boolean {
  if (dialect === "busybox" || runlevel === null) return true;
  return (runlevels.toUpperCase() || "0123456789").includes(runlevel);
}

/** Why init starts nothing on this line yet, though it has a row; or null. */
export function whyDormant(line: Bytes, setting: InittabSetup): string | null {
  const rows = allRows(setting).filter((row) => isActive(row) && usesOn(line, row, setting).length);
  const present = rows.find((row) => isInRunlevel(row, setting));
  if (present?.action === "askfirst") {
    return `${shortName(line)} starts when Enter is pressed there`;
  }
  if (present !== undefined || rows.length === 0) return null;
  return `${shortName(line)} is not served in runlevel ${setting.runlevel}, only in its row's own`;
}

/** Whether init keeps a process on this line once it has read the files. */
export function keepsProcess(line: Bytes, setting: InittabSetup): boolean {
  const rows = allRows(setting).filter((row) => isInRunlevel(row, setting));
  return hasRow(line, setting, rows);
}

function hasRow(
  line: Bytes,
  setting: InittabSetup,
  rows: InittabRow[] = allRows(setting),
): boolean {
  return rows.some((row) => row.action !== "off" && usesOn(line, row, setting).length);
}

function allRows({ files, dialect }: InittabSetup): InittabRow[] {
  return files.flatMap((file) => rowsOf(file, dialect));
}

function usesOn(line: Bytes, row: InittabRow, setting: InittabSetup): ReturnType<typeof usesOf> {
  return usesOf(row, setting).filter((use) => setting.installation.isSameLine(use.line, line));
}

function isAt(a: InittabRow | null, b: InittabRow): boolean {
  return a?.file === b.file && a.index === b.index;
}

interface RowProcess {
  readonly process: Bytes;
  readonly args: readonly Bytes[];
}

/** Changes the program alone. The rest keeps its spelling, with its variables and its comment. */
function keptCommand(row: InittabRow, { dialect, installation, files }: InittabSetup): RowProcess {
  const [{ value: old, end }, ...rest] = row.words;
  const sign = marksOf(files).some(({ program }) => program === old)
    ? []
    : signFor(old, installation);
  if (sign === null || !row.isSimple) throw cannotKeep(placeOf(row), old);
  const args = [...sign, ...rest.map(({ value }) => value)];
  const process = row.flags + [installation.program, ...sign].join(" ") + row.command.slice(end);
  return readRow(row.head + process, dialect)!.isSimple
    ? { process, args }
    : spelled(installation.program, args, row);
}

function spelled(program: Bytes, args: readonly Bytes[], row: InittabRow | null): RowProcess {
  const bad = args.find((word) => /[\0\n\r]/.test(word));
  if (bad !== undefined) throw new Refusal(`An inittab row cannot hold ${quoted(bad)}`);
  const words = args.map(forShell);
  // One quoted word has the shell split the command, which takes any number.
  if (words.length > 13 && words[0] === args[0]) words[0] = `'${words[0]}'`;
  return { process: (row?.flags.replace("@", "") ?? "") + [program, ...words].join(" "), args };
}

/** BusyBox would open the line itself if the id named it, and that may wait for carrier. */
function newHead(line: Bytes, setting: InittabSetup): Bytes {
  if (setting.dialect === "busybox") return "::respawn:";
  const taken = new Set(allRows(setting).map(({ id }) => id));
  let id = shortName(line).replace(/^tty|\W/g, "").slice(-4);
  for (let number = 0; id === "" || taken.has(id); number++) id = `g${number}`;
  const { runlevel } = setting;
  return `${id}:2345${runlevel !== null && "789".includes(runlevel) ? runlevel : ""}:respawn:`;
}

/** Reads the new row back as init will. */
function checkWritten(
  row: InittabRow,
  { line, args, setting }: { line: Bytes; args: readonly Bytes[]; setting: InittabSetup },
): void {
  const { dialect, installation } = setting;
  const lost = args.find((word, index) => row.words[index + 1]?.value !== word);
  if (lost !== undefined) {
    throw new Refusal(`This init cannot pass on the argument ${quoted(lost)}`);
  }
  const { line: served } = usesOf(row, { dialect, installation })[0] ?? { line };
  if (portOf(args, installation) === null && !installation.isSameLine(served, line)) {
    throw new Refusal(`Here standard input is ${quoted(served)}: name ${shortName(line)} instead`);
  }
}

/** Undoes every switch of these lines, or with none, of all. Each follows on from the last. */
export function disableInInittab(lines: readonly Bytes[], setting: InittabSetup): LineSwitch[] {
  const mark = marksOf(setting.files).find((mark) =>
    lines.length === 0 || lines.some((line) => setting.installation.isSameLine(line, mark.line))
  );
  if (mark === undefined) return [];
  const undone = undo(mark, setting);
  const [{ path, after }] = undone.changes;
  const files = setting.files.map((file) => file.path === path ? { path, text: after! } : file);
  return [undone, ...disableInInittab(lines, { ...setting, files })];
}

function undo(mark: Mark, setting: InittabSetup): LineSwitch {
  const { file, line, original } = mark;
  const row = switchedRow(mark, setting);
  const was = original === null ? null : readRow(original, setting.dialect);
  const lines: (Bytes | null)[] = file.text.split("\n");
  // Someone has taken our row away. The old one must not open the line again, nor be lost.
  const isOrphan = row === null && original !== null && !hasRow(line, setting);
  lines[mark.index] = isOrphan ? `#${original}` : null;
  if (row !== null) {
    // The id, the runlevels and the action stay as they are now, or init would end the process.
    const isEdited = was !== null && was.head !== row.head;
    lines[row.index] = isEdited ? row.head + was.flags + was.command : original;
  }
  const after = lines.filter((text) => text !== null).join("\n");
  const change: Change = { path: file.path, before: file.text, after };
  const program = row && isActive(row) && was?.words[0]?.value || null;
  return {
    line,
    action: row && original === null ? "stop" : "restart",
    changes: [change],
    program,
  };
}

/** The row that follows a mark; or, if an edit has parted them, the one that serves its line. */
function switchedRow(mark: Mark, setting: InittabSetup): InittabRow | null {
  const { program, line, index, file } = mark;
  const rows = rowsOf(file, setting.dialect)
    .filter((row) => row.words[0]?.value === program && !row.isContinued);
  const asOurs = { ...setting, installation: { ...setting.installation, program } };
  return rows.find((row) => row.index === index + 1) ??
    rows.find((row) => usesOn(line, row, asOurs).length > 0) ?? null;
}

function marksOf(files: readonly Inittab[]): Mark[] {
  return files.flatMap((file) =>
    file.text.split("\n").flatMap((text, index) => {
      if (!text.startsWith(`${MARK} `)) return [];
      const [, version, line, program, original = null] =
        /^\S+ (\d+) (\S+) (\S+) (?:new\s*|was ([^]+))$/.exec(text) ?? [];
      if (version === VERSION) return [{ file, index, line, program, original }];
      const place = `${file.path}:${index + 1}`;
      throw new Refusal(`${place} was written by a newer getty, or has been edited`, 1);
    })
  );
}
