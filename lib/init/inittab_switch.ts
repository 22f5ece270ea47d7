// Switching a line in an inittab, and back. A comment above the row holds what was there, so one
// write of one file both makes the change and records how to undo it:
//
//   #getty-enable 1 LINE PROGRAM was ROW
//   #getty-enable 1 LINE PROGRAM new

import { mayBeLine } from "../config/ports.ts";
import { Refusal } from "../config/refusal.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import {
  cannotKeep,
  type EnableRequest,
  type Installation,
  isLinuxGetty,
  mayLogInAutomatically,
  portOf,
  shortName,
  signFor,
  usualArguments,
  withLine,
} from "./arguments.ts";
import {
  type Change,
  type Enabling,
  type LineSwitch,
  MARK,
  speedIn,
  speedRecord,
  unreadableRecord,
  VERSION,
} from "./change.ts";
import {
  ignoredRows,
  type Inittab,
  type InittabReader,
  type InittabRow,
  isActive,
  LONGEST_LINE,
  longestProcess,
  placeOf,
  readRow,
  rowsOf,
  type Use,
  usesOf,
} from "./inittab.ts";
import { forShell } from "./words.ts";

export interface InittabSetup extends InittabReader {
  readonly installation: Installation;
  /** /etc/inittab, and then any more files that init reads. */
  readonly files: readonly Inittab[];
  /** sysvinit's present runlevel, where it is known. */
  readonly runlevel: Bytes | null;
}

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
  const unsure = row ? undefined : rowsToRun(setting).find((row) => usesOf(row, setting) === null);
  if (unsure) throw unknownLine(unsure);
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
  // The record of a row that has since been rewritten by hand would bring an older command back.
  const stale = marksOf([file]).find((other) =>
    installation.isSameLine(other.line, line) && switchedRow(other, setting) === null
  );
  if (stale && row) {
    const { changes: [cleaning] } = undo(stale, setting);
    const enabling = enableInInittab(request, changed(setting, [cleaning]));
    return {
      ...enabling,
      changes: [{ ...cleaning, after: enabling.changes[0]?.after ?? cleaning.after }],
    };
  }
  const original = mark ? mark.original : row && lines[row.index];
  const note = [MARK, VERSION, line, program, ...original === null ? ["new"] : ["was", original]];
  const was = row && row.flags + row.command;
  const speed = process === was || speedIn(file.text, line) !== null ? null : request.speed;
  const notes = [...speed ? [speedRecord(line, speed)] : [], note.join(" ")];

  if (row === null) {
    // sysvinit 3.14 ignores a last line that has no newline. Ours goes before it and its records.
    const isLast = dialect === "busybox" && lines.at(-1) !== "";
    const before = lines.slice(0, -1).findLastIndex((text) => !text.startsWith("#getty-")) + 1;
    lines.splice(isLast ? lines.length : lines.at(-1) === "" ? -1 : before, 0, ...notes, text);
  } else if (mark) {
    lines[row.index] = text;
    lines.splice(mark.index, 1, ...notes);
  } else if (process !== was) lines.splice(row.index, 1, ...notes, text);

  const room = Math.min(longestProcess(setting), LONGEST_LINE - (text.length - process.length));
  if (dialect === "sysvinit" && process.length > room) {
    throw new Refusal(
      `The command would be ${process.length} bytes long, and sysvinit takes ${room}: ` +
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
    ...{ program, was, command: process, arguments: args },
    warnings: possibleRivals(line, setting, { switched: row }),
  };
}

/** A sentence for each other row that may come to use the line. */
function possibleRivals(
  line: Bytes,
  setting: InittabSetup,
  { switched }: { switched: InittabRow | null },
): string[] {
  const name = shortName(line);
  const ignored = [...ignoredRows(allRows(setting), setting)]
    .filter(([row]) => isActive(row) && usesOn(line, row, setting).length > 0)
    .map(([row, reason]) =>
      `Init ignores ${placeOf(row)}, which ${reason}. Remove it, since it uses ${name} too`
    );
  // An image has no devices, so nothing tells which port its console will be.
  const isImage = !setting.installation.machine.isTerminal(line);
  const consoles = rowsToRun(setting)
    .filter((row) =>
      switched === null && isImage && usesOn("/dev/console", row, setting).length > 0
    )
    .map((row) => `${placeOf(row)} uses the console. If that is ${name}, switch "console" instead`);
  const elsewhere = rowsToRun(setting)
    .filter((row) => !isAt(switched, row) && usesOn(line, row, setting).length > 0)
    .map((row) => `${placeOf(row)} serves ${name} in other runlevels, and is left as it is`);
  return [...ignored, ...consoles, ...elsewhere];
}

/** Switches each row that runs agetty, mingetty or BusyBox's getty. Each follows on from the last. */
export function enableAllInInittab(setting: InittabSetup): Enabling[] {
  const lines = rowsToRun(setting).flatMap((row) => {
    const [program, ...words] = row.command.replace(/#[^]*/, "").trim().split(/[\s"';&|()]+/);
    // A wrapper cannot keep its arguments. It is refused later, by name.
    const hasGetty = signFor(program, setting.installation) !== null ||
      [program, ...words].some((word) => word.endsWith("start_getty") || isLinuxGetty(word));
    const uses = hasGetty ? usesOf(row, setting) : [];
    if (uses === null) throw unknownLine(row);
    const named = uses.find(({ line }) => mayBeLine(shortName(line), setting.installation.machine));
    return (named ?? uses[0])?.line ?? [];
  });
  // A refusal must name a row by its present number, which the records above it would change.
  for (const line of lines) enableInInittab({ line, arguments: null }, setting);
  return [...new Set(lines)].map((line) => {
    const enabling = enableInInittab({ line, arguments: null }, setting);
    setting = changed(setting, enabling.changes);
    return enabling;
  });
}

function changed(setting: InittabSetup, changes: readonly Change[]): InittabSetup {
  const files = setting.files.map(({ path, text }) => ({
    path,
    text: changes.find((change) => change.path === path)?.after ?? text,
  }));
  return { ...setting, files };
}

function unknownLine(row: InittabRow): Refusal {
  return new Refusal(`Cannot tell which line ${placeOf(row)} serves: write its name there`, 1);
}

/** The rows that init keeps running now, or would in another runlevel for many users. */
function rowsToRun(setting: InittabSetup): InittabRow[] {
  return rowsRead(setting).filter((row) =>
    isActive(row) && (isInRunlevel(row, setting) || /[2-5]/.test(row.runlevels))
  );
}

/** The row that serves a line now, or would in another runlevel. */
function rowFor(line: Bytes, setting: InittabSetup): InittabRow | null {
  const all = rowsToRun(setting).filter((row) => usesOn(line, row, setting).length > 0);
  const present = all.filter((row) => isInRunlevel(row, setting));
  const rows = present.length > 0 ? present : all;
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
  const rows = rowsRead(setting).filter((row) =>
    isActive(row) && usesOn(line, row, setting).length
  );
  const present = rows.find((row) => isInRunlevel(row, setting));
  if (present?.action === "askfirst") {
    return `${shortName(line)} starts when Enter is pressed there`;
  }
  if (present !== undefined || rows.length === 0) return null;
  return `${shortName(line)} is not served in runlevel ${setting.runlevel}, only in its row's own`;
}

/** Whether init keeps a process on this line once it has read the files. */
export function keepsProcess(line: Bytes, setting: InittabSetup): boolean {
  const rows = rowsRead(setting).filter((row) => isInRunlevel(row, setting));
  return hasRow(line, setting, rows) || rows.some((row) => isActive(row) && !usesOf(row, setting));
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

function rowsRead(setting: InittabSetup): InittabRow[] {
  const rows = allRows(setting);
  const ignored = ignoredRows(rows, setting);
  return rows.filter((row) => !ignored.has(row));
}

/** The commands that init waits for before it starts any getty, such as `/etc/init.d/rc 2`. */
export function bootCommands(setting: InittabSetup): Bytes[][] {
  return rowsRead(setting).filter(({ action }) => /^(sysinit|bootwait|wait)$/.test(action))
    .map(({ words }) => words.map(({ value }) => value)).filter((words) => words.length > 0);
}

function usesOn(line: Bytes, row: InittabRow, setting: InittabSetup): Use[] {
  return (usesOf(row, setting) ?? []).filter((use) =>
    setting.installation.isSameLine(use.line, line)
  );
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
  const { line: served } = usesOf(row, { dialect, installation })?.[0] ?? { line };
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
  return [undone, ...disableInInittab(lines, changed(setting, undone.changes))];
}

function undo(mark: Mark, setting: InittabSetup): LineSwitch {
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
      throw unreadableRecord(`${file.path}:${index + 1}`);
    })
  );
}
