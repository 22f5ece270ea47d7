// Switching a unit under systemd, so that the administrator's later drop-ins still win. A vendor's
// command is copied to a drop-in that sorts just after its file. The administrator's own command
// is changed where it stands. unit_record.ts has the formats.

import { Refusal } from "../config/refusal.ts";
import { type Bytes, visible } from "../text/bytes.ts";
import {
  cannotKeep,
  type EnableRequest,
  type Installation,
  mayLogInAutomatically,
  shortName,
  signFor,
  withLine,
} from "./arguments.ts";
import {
  baseName,
  type Change,
  directoryOf,
  type Enabling,
  type InitFiles,
  MARK,
  speedIn,
  speedRecord,
  VERSION,
} from "./change.ts";
import {
  argumentsIn,
  assignmentsIn,
  isTemplate,
  programIn,
  templateOf,
  type Unit,
  type UnitFile,
  valuesOf,
  wantedServices,
} from "./unit.ts";
import {
  DROP_IN,
  dropInFolder,
  isAdministered,
  isOnlyFor,
  linkPath,
  recordOf,
  withCommand,
} from "./unit_record.ts";
import { forShell, forUnit, unitWords } from "./words.ts";

/**
 * With no memory or process slots, the runtime dies as it starts. At systemd's start limit the line
 * would stay dead for good, so there is none, and `RestartSec` sets the pace. The runtime's panic
 * text goes to descriptor 2, which must not be the line. Login still gets the line there.
 */
const RECOVERY = "[Unit]\nStartLimitIntervalSec=0\n" +
  "[Service]\nRestartSec=1\nStandardError=journal\n";

export interface UnitSetup {
  readonly files: InitFiles;
  readonly installation: Installation;
  /** The services that run, or are about to. An image has none. */
  readonly running: ReadonlySet<Bytes>;
  /** The variables that systemd gives every unit. */
  readonly inherited: readonly Bytes[];
}

/** Where a unit's command comes from. */
interface CommandOrigin {
  /** The last file that sets the command, apart from our drop-ins. */
  readonly source: UnitFile | undefined;
  /** The commands that the unit would have without our drop-ins. */
  readonly commands: readonly Bytes[];
  /** The drop-in of ours whose command overrides those, if one does. */
  readonly copy: UnitFile | undefined;
  /** `copy` belongs to the unit's template. */
  readonly isInherited: boolean;
}

function originOf({ name, files }: Unit): CommandOrigin {
  const setting = files.filter(({ text }) => assignmentsIn(text, "ExecStart").length > 0);
  const others = setting.filter((file) => recordOf(file) === null);
  const copy = setting.at(-1) === others.at(-1) ? undefined : setting.at(-1);
  return {
    source: others.at(-1),
    commands: valuesOf(others, "ExecStart"),
    copy,
    isInherited: copy !== undefined && directoryOf(copy.path) !== dropInFolder(name),
  };
}

export function commandOfUnit(files: readonly UnitFile[]): Bytes | null {
  return valuesOf(files, "ExecStart")[0] ?? null;
}

/** The unit's files give a command that our drop-in overrides, and that may be the newer one. */
export interface HiddenEdit {
  readonly edited: Bytes;
  readonly dropIn: Bytes;
  /** Otherwise the command may also be one that arguments given to --enable were to replace. */
  readonly isCertain: boolean;
}

export function hiddenEdit(
  unit: Unit,
  { files, installation }: Pick<UnitSetup, "files" | "installation">,
): HiddenEdit | null {
  const { source, commands, copy, isInherited } = originOf(unit);
  if (!source || !copy) return null;
  const ours = commandOfUnit([copy]) ?? "";
  const program = programIn(ours);
  if (keptCommand(commands, { ...installation, program }) === ours) return null;

  const edit = { edited: source.path, dropIn: copy.path, isCertain: true };
  const looksKept = ours.includes(`${program} --agetty `);
  const isOwn = isAdministered(source, files);
  const age = files.modifiedAt(copy.path) - files.modifiedAt(source.path);
  if (isOwn && age < 0) return edit;
  if (copy.path.endsWith(DROP_IN)) {
    // Kept arguments were equal to their source once. And if the administrator had had a file for
    // this unit then, --enable would have edited that file and made no copy.
    const wasAdded = isOwn && isOnlyFor(unit.name, { path: source.path, files });
    return looksKept || isInherited || wasAdded ? edit : null;
  }
  // In zz-getty.conf, given arguments can look like kept ones, and their source may have been deleted.
  const isDoubtful = isOwn ? looksKept || age === 0 : looksKept && mayLogInAutomatically(ours);
  return isDoubtful ? { ...edit, isCertain: false } : null;
}

/** With `mayAdd`, a unit that nothing starts is linked into getty.target. */
export function enableInUnit(
  request: EnableRequest,
  { unit, setup, mayAdd }: { unit: Unit; setup: UnitSetup; mayAdd: boolean },
): Enabling {
  const { files, installation, installation: { program } } = setup;
  const { line, arguments: given } = request;
  const { name } = unit;
  if (unit.isMasked) {
    throw new Refusal(`${name} is masked: first run systemctl unmask ${forShell(name)}`, 1);
  }
  const origin = originOf(unit);
  const { source, commands, copy, isInherited } = origin;
  if (source === undefined) throw new Refusal(`systemd has no unit ${name}`, 1);

  const hidden = hiddenEdit(unit, setup);
  if (hidden?.isCertain === false && given === null) {
    throw new Refusal(
      `Cannot tell which command ${name} should have:\n` +
        `  ${hidden.dropIn} has ${visible(commandOfUnit([copy!])!)}\n` +
        `  ${hidden.edited} has ${visible(commands.join(" ; "))}\n` +
        `For the second, run --disable ${
          shortName(line)
        } first. Otherwise give the arguments to use`,
      1,
    );
  }
  const ownCopy = copy && !isInherited && hidden === null ? commandOfUnit([copy]) : null;
  const kept = keptCommand(commands, installation);
  const chosen = given !== null
    ? ["-" + program, ...withLine(given, line, installation.machine).map(forUnit)].join(" ")
    : ownCopy?.replace(programIn(ownCopy), program) ?? kept;
  if (chosen === null) throw cannotKeep(name, programIn(commands[0] ?? ""));
  // Quotes round --agetty are a stored mark. They tell `hiddenEdit` that the arguments were given.
  const command = chosen === kept
    ? chosen
    : chosen.replace(`${program} --agetty `, `${program} "--agetty" `);

  const isRunning = setup.running.has(name);
  const isUnused = mayAdd && !isRunning && !wantedServices(files).includes(name);
  const was = commandOfUnit(unit.files);
  const dropIns = unit.files.filter(recordOf);
  const own = dropIns.filter(({ path }) => directoryOf(path) === dropInFolder(name));
  const isCovered = own.length === 0 && dropIns.length > 0 && command === was && !isUnused;
  const changes = isCovered ? [] : changesFor(command, {
    ...{ unit, origin, own, setup, request },
    isNew: isUnused || own.some((file) => recordOf(file)!.isNew),
    mayCopy: ownCopy !== null,
  });
  return {
    ...{ line, changes, program, command, was },
    action: isRunning || !mayAdd ? "restart" : "start",
    arguments: argumentsIn(command, { ...setup, unit: asInstance(unit) }),
    warnings: hidden?.isCertain
      ? [`${hidden.dropIn} hid a later edit of ${hidden.edited}. It no longer does`]
      : [],
  };
}

/** A template's arguments can only be checked for some line. */
export function asInstance(unit: Unit): Unit {
  return { ...unit, name: unit.name.replace(/@\.service$/, "@tty1.service") };
}

function changesFor(
  command: Bytes,
  { unit, origin: { source, commands }, own, setup, request, isNew, mayCopy }: {
    unit: Unit;
    origin: CommandOrigin;
    own: readonly UnitFile[];
    setup: UnitSetup;
    request: EnableRequest;
    isNew: boolean;
    /** An earlier release copied the command from a shared file. The copy stays, under a new name. */
    mayCopy: boolean;
  },
): Change[] {
  const { files, installation: { program } } = setup;
  const { name } = unit;
  const { path: sourcePath, text: sourceText } = source!;
  const isVendors = !isAdministered(source!, files);
  const needsEdit = !isVendors && commands.join("\n") !== command;
  const canEdit = commands.length === 1 && isOnlyFor(name, { path: sourcePath, files });
  if (needsEdit && !canEdit && !mayCopy) {
    throw new Refusal(
      `${name} gets its command from ${sourcePath}, which also serves other lines: ` +
        (programIn(commands[0]) === program
          ? "change the arguments there"
          : "change the program there, or use --enable --all"),
      1,
    );
  }
  const copies = isVendors || needsEdit && !canEdit;

  // Ours must sort just after its source. If the template has one of ours too, this one takes the
  // same name, because systemd then ignores the template's.
  const names = [
    copies && source !== unit.files[0] ? baseName(sourcePath) + DROP_IN : DROP_IN,
    ...templateOf(name) === name ? [] : files.namesIn(dropInFolder(templateOf(name))),
  ].filter((file) => file.endsWith(DROP_IN));
  const path = `${dropInFolder(name)}/${names.sort().at(-1)}`;
  const folder = files.realPath(dropInFolder(name));
  if (folder.endsWith(".service.d") && baseName(folder) !== `${name}.d`) {
    throw new Refusal(`${dropInFolder(name)} is a link to ${folder}, which serves another unit`, 1);
  }
  const before = files.read(path);
  if (before !== null && !own.some((file) => file.path === path)) {
    throw new Refusal(`${path} was not written by --enable: rename it`, 1);
  }
  // The record may have the line under another name, or be a copy of another line's.
  const line = own.map((file) => recordOf(file)!.line)
    .find((line) => setup.installation.isSameLine(line, request.line)) ?? request.line;
  const speed = speedIn(own[0]?.text ?? "", line) ??
    (command === commandOfUnit(unit.files) ? null : request.speed ?? null);
  const after = [
    `${MARK} ${VERSION} ${line} ${isNew ? "new" : "kept"}\n`,
    speed === null ? "" : `${speedRecord(line, speed)}\n`,
    `# To undo: ${program} --disable${isTemplate(name) ? "" : ` ${shortName(line)}`}\n`,
    RECOVERY,
    copies ? `ExecStart=\nExecStart=${command}\n` : "",
  ].join("");

  const changes: Change[] = after === before ? [] : [{ path, before, after }];
  if (needsEdit && canEdit) {
    const after = withCommand(source!, { command, line });
    changes.push({ path: sourcePath, before: sourceText, after });
  }
  for (const old of own) {
    if (old.path !== path) changes.push({ path: old.path, before: old.text, after: null });
  }
  if (isNew && files.readLink(linkPath(name)) === null) {
    changes.push({ path: linkPath(name), before: null, after: unit.files[0].path, isLink: true });
  }
  return changes;
}

/**
 * Changes the program alone. The rest keeps its spelling, with its specifiers and variables. Null
 * if this getty cannot take the command over.
 */
function keptCommand(commands: readonly Bytes[], installation: Installation): Bytes | null {
  const [command = ""] = commands;
  const words = unitWords(command);
  const flags = /^[-@:+!|]*/.exec(words[0]?.value ?? "")![0];
  const sign = signFor(programIn(command), installation);
  const isSimple = commands.length === 1 && !/\s;(\s|$)/.test(command) && !flags.includes("|");
  // After `@` comes the name to run under, which is no argument.
  const last = words[flags.includes("@") ? 1 : 0];
  if (sign === null || !isSimple || !last) return null;
  return flags.replace("@", "") + [installation.program, ...sign].join(" ") +
    command.slice(last.end);
}
