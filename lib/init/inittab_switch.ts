// Switching a line in an inittab. inittab_record.ts has the record's format.

import { mayBeLine } from "../config/ports.ts";
import { Refusal } from "../config/refusal.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import {
  cannotKeep,
  type EnableRequest,
  isLinuxGetty,
  portOf,
  shortName,
  signFor,
  usualArguments,
  withLine,
} from "./arguments.ts";
import { type Enabling, MARK, speedIn, speedRecord, VERSION } from "./change.ts";
import {
  ignoredRows,
  type InittabRow,
  isActive,
  LONGEST_LINE,
  longestProcess,
  placeOf,
  readRow,
  usesOf,
} from "./inittab.ts";
import {
  allRows,
  type InittabSetup,
  isAt,
  rowFor,
  rowsToRun,
  usesOn,
  withChanges,
} from "./inittab_lines.ts";
import { marksOf, switchedRow, undo } from "./inittab_record.ts";
import { forShell } from "./words.ts";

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
    const enabling = enableInInittab(request, withChanges(setting, [cleaning]));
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
    setting = withChanges(setting, enabling.changes);
    return enabling;
  });
}

function unknownLine(row: InittabRow): Refusal {
  return new Refusal(`Cannot tell which line ${placeOf(row)} serves: write its name there`, 1);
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
