// Switching a line under systemd: one drop-in, whose first line records how to undo it.
//
//   #getty-enable 1 LINE kept     the unit was there already
//   #getty-enable 1 LINE new      --enable also linked it into getty.target

import { namesVirtualConsole } from "../config/ports.ts";
import { Refusal } from "../config/refusal.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { savedLines } from "../text/saved_text.ts";
import {
  cannotKeep,
  type EnableRequest,
  type Installation,
  shortName,
  signFor,
  withLine,
} from "./arguments.ts";
import { type Change, type Enabling, type LineSwitch, MARK, VERSION } from "./change.ts";
import { expandedForUnit, forUnit, unitWords } from "./words.ts";

export const UNIT_DIRECTORY = "/etc/systemd/system";

/** Drop-ins apply in the order of their names, and this must follow `override.conf`. */
const DROP_IN = "zz-getty.conf";

/**
 * With no memory or process slots, the runtime dies as it starts. At systemd's start limit the line
 * would stay dead for good, so there is none, and `RestartSec` sets the pace. The runtime's panic
 * text goes to descriptor 2, which must not be the line. Login still gets the line there.
 */
const RECOVERY = "[Unit]\nStartLimitIntervalSec=0\n" +
  "[Service]\nRestartSec=1\nStandardError=journal\n";

export interface UnitFile {
  readonly path: Bytes;
  readonly text: Bytes;
}

export interface Unit {
  readonly name: Bytes;
  /** The unit's own file, and then its drop-ins in the order in which they apply. */
  readonly files: readonly UnitFile[];
  readonly isRunning: boolean;
  /** Something starts it at boot. */
  readonly isWanted: boolean;
  /** Where its link in getty.target.wants leads, if it has one. */
  readonly link: Bytes | null;
}

export function dropInPath(unit: Bytes): Bytes {
  return `${UNIT_DIRECTORY}/${unit}.d/${DROP_IN}`;
}

export function linkPath(unit: Bytes): Bytes {
  return `${UNIT_DIRECTORY}/getty.target.wants/${unit}`;
}

/** The units that may serve a line. The first is the one that systemd itself would choose. */
export function unitNames(line: Bytes): Bytes[] {
  const name = shortName(line);
  const instance = name
    .replace(/[^\w:./]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`)
    .replaceAll("/", "-");
  const usual = [`serial-getty@${instance}.service`, `getty@${instance}.service`];
  if (name === "console") return ["console-getty.service", ...usual];
  if (/^pts\/\d+$/.test(name)) return [`container-getty@${name.slice(4)}.service`, ...usual];
  return namesVirtualConsole(line) ? usual.reverse() : usual;
}

export function enableInUnit(
  { line, arguments: given }: EnableRequest,
  { unit, installation }: { unit: Unit; installation: Installation },
): Enabling {
  const { program, machine } = installation;
  const path = dropInPath(unit.name);
  const present = unit.files.find((file) => file.path === path);
  const mark = present && markOf(present);
  if (mark === null) throw new Refusal(`${path} was not written by --enable: rename it`, 1);
  const later = unit.files.slice(1).find((file) =>
    baseName(file.path) > DROP_IN && commandsIn(file).length > 0
  );
  if (later) throw new Refusal(`${later.path} would override ${DROP_IN}: rename it`, 1);

  const command = given === null
    ? keptCommand(unit, { installation, isOurs: present !== undefined })
    : ["-" + program, ...withLine(given, line, machine).map(forUnit)].join(" ");
  const isUnused = !unit.isRunning && !unit.isWanted && unit.link === null;
  const isNew = mark?.isNew || isUnused;
  const after = `${MARK} ${VERSION} ${line} ${isNew ? "new" : "kept"}\n` +
    `# To undo: ${program} --disable ${shortName(line)}\n` +
    `${RECOVERY}ExecStart=\nExecStart=${command}\n`;

  const changes: Change[] = [];
  if (after !== present?.text) changes.push({ path, before: present?.text ?? null, after });
  if (isNew && unit.link === null) {
    changes.push({
      path: linkPath(unit.name),
      before: null,
      after: unit.files[0].path,
      isLink: true,
    });
  }
  const args = unitWords(command).slice(1)
    .flatMap(({ value }) => expandedForUnit(value, instanceOf(unit.name)));
  return { line, action: unit.isRunning ? "restart" : "start", changes, program, arguments: args };
}

/** Changes the program alone. The rest keeps its spelling, with its specifiers and variables. */
function keptCommand(
  unit: Unit,
  { installation, isOurs }: { installation: Installation; isOurs: boolean },
): Bytes {
  const commands = effectiveCommands(unit.files);
  const [command = ""] = commands;
  const words = unitWords(command);
  const [, flags, old] = /^([-@:+!|]*)([^]*)$/.exec(words[0]?.value ?? "")!;
  const sign = isOurs ? [] : signFor(old, installation);
  const isSimple = commands.length === 1 && !/\s;(\s|$)/.test(command) && !/[:|]/.test(flags);
  // After `@` comes the name to run under, which is no argument.
  const last = words[flags.includes("@") ? 1 : 0];
  if (sign === null || !isSimple || !last) throw cannotKeep(unit.name, old);
  return flags.replace("@", "") + [installation.program, ...sign].join(" ") +
    command.slice(last.end);
}

/** The program that a unit with these files starts. */
export function programOf(files: readonly UnitFile[]): Bytes | null {
  const [first] = unitWords(effectiveCommands(files)[0] ?? "");
  return first?.value.replace(/^[-@:+!|]*/, "") ?? null;
}

/** Null for a file that --enable did not write. The drop-in goes last, since it is the record. */
export function disableInUnit(
  dropIn: UnitFile,
  { name, link }: Pick<Unit, "name" | "link">,
): Omit<LineSwitch, "program"> | null {
  const mark = markOf(dropIn);
  if (mark === null) return null;
  const changes: Change[] = [{ path: dropIn.path, before: dropIn.text, after: null }];
  if (mark.isNew && link !== null) {
    changes.unshift({ path: linkPath(name), before: link, after: null, isLink: true });
  }
  return { line: mark.line, action: mark.isNew ? "stop" : "restart", changes };
}

function markOf({ path, text }: UnitFile): { line: Bytes; isNew: boolean } | null {
  const row = [...savedLines(text)].find(({ text }) => text.startsWith(`${MARK} `));
  if (row === undefined) return null;
  const [, version, line, origin] = /^\S+ (\d+) (\S+) (new|kept)\s*$/.exec(row.text) ?? [];
  if (version === VERSION) return { line, isNew: origin === "new" };
  throw new Refusal(`${quoted(path)} was written by a newer getty, or has been edited`, 1);
}

/** An empty `ExecStart=` drops those before it. */
function effectiveCommands(files: readonly UnitFile[]): Bytes[] {
  const all = files.flatMap(commandsIn);
  return all.slice(all.lastIndexOf("") + 1);
}

function commandsIn({ text }: UnitFile): Bytes[] {
  const commands: Bytes[] = [];
  let section = "";
  let row = "";
  for (const { text: part } of [...savedLines(text), { text: "" }]) {
    if (/^\s*[#;]/.test(part)) continue;
    row += part;
    if (/(?<!\\)(\\\\)*\\$/.test(part)) {
      row = `${row.slice(0, -1)} `;
      continue;
    }
    section = /^\s*\[(.*)\]\s*$/.exec(row)?.[1] ?? section;
    const value = /^\s*ExecStart[ \t]*=[ \t]*(.*?)[ \t]*$/s.exec(row)?.[1];
    if (section === "Service" && value !== undefined) commands.push(value);
    row = "";
  }
  return commands;
}

function instanceOf(unit: Bytes): Bytes {
  return (/@(.*)\.service$/.exec(unit)?.[1] ?? "").replaceAll("-", "/")
    .replace(/\\x(..)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
}

export function baseName(path: Bytes): Bytes {
  return path.slice(path.lastIndexOf("/") + 1);
}
