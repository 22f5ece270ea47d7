// Which systemd unit serves which line, for --enable, --enable --all and --disable.

import { mayBeLine, portPath } from "../config/ports.ts";
import { Refusal } from "../config/refusal.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import {
  isLinuxGetty,
  isManaging,
  isNamedGetty,
  portOf,
  servesManyLines,
  shortName,
  signFor,
} from "./arguments.ts";
import { afterChanges, type Enabling, type LineSwitch } from "./change.ts";
import {
  argumentsIn,
  configuredInstances,
  filledIn,
  isTemplate,
  programIn,
  readUnit,
  templateOf,
  type Unit,
  unitNames,
  valuesOf,
  wantedServices,
} from "./unit.ts";
import { switchedUnits } from "./unit_record.ts";
import {
  asInstance,
  commandOfUnit,
  enableInUnit,
  hiddenEdit,
  type UnitSetup,
} from "./unit_switch.ts";

/** systemd makes an instance of these for each virtual console in use, and for each `console=`. */
const TEMPLATES = ["getty@.service", "serial-getty@.service"];

/** The terminal that a unit uses, as far as its files tell. */
export function lineOfUnit(unit: Unit, setup: UnitSetup): Bytes | null {
  const command = commandOfUnit(unit.files) ?? "";
  const terminal = valuesOf(unit.files, "TTYPath").at(-1);
  const input = terminal === undefined ? null : filledIn(terminal, unit.name);
  if (!runsGetty(unit)) {
    return valuesOf(unit.files, "StandardInput").at(-1)?.startsWith("tty") ? input : null;
  }
  const { installation } = setup;
  const args = argumentsIn(command, { ...setup, unit });
  const sign = signFor(programIn(command), installation);
  if (sign === null) {
    const named = args.flatMap((word) => word.split(/[\s<>;]+/))
      .find((word) => mayBeLine(word, installation.machine) && word !== "-");
    return input ?? portPath(named ?? "-");
  }
  if (servesManyLines(args)) return null;
  return portOf([...sign, ...args], installation) ?? input ?? "/dev/console";
}

/** Directly, or through a wrapper whose command line names one. */
export function runsGetty({ files }: Unit): boolean {
  const words = (commandOfUnit(files) ?? "").split(/[\s"';]+/);
  return words.some(isNamedGetty) && !isManaging(words);
}

/**
 * The units that run on a line; or else its switched unit; or else those that start there at boot.
 * `names` are the line's paths.
 */
export function unitsOnLine(names: readonly Bytes[], setup: UnitSetup): Bytes[] {
  const { files, running, installation } = setup;
  const isLine = (other: Bytes): boolean => installation.isSameLine(other, names[0]);
  const usual = names.flatMap(unitNames);
  const serving = (candidates: Iterable<Bytes>): Bytes[] =>
    [...new Set(candidates)].filter((name) => {
      const unit = readUnit(name, files);
      if (unit.files.length === 0 || isTemplate(name)) return false;
      // A oneshot unit uses its terminal for a moment, as one does that asks for a password.
      if (valuesOf(unit.files, "Type").at(-1) === "oneshot") return false;
      const line = lineOfUnit(unit, setup);
      return line === null ? usual.includes(name) : isLine(line);
    });
  const switched = switchedUnits(files).filter(({ line }) => isLine(line)).map(({ unit }) => unit);
  return [serving(running), switched.slice(0, 1), serving(wantedServices(files))]
    .find((units) => units.length > 0) ?? [];
}

/** The unit that --enable changes for a line. `owner` is the one whose process is there. */
export function unitOfLine(names: readonly Bytes[], setup: UnitSetup, owner?: Bytes): Unit {
  const usual = names.flatMap(unitNames);
  const lineName = shortName(names[0]);
  const found = unitsOnLine(names, setup);
  const rival = found.find((name) =>
    name !== (owner ?? found[0]) && (!owner || setup.running.has(name))
  );
  const name = owner ?? found[0] ?? usual[0];
  if (rival) throw new Refusal(`Both ${name} and ${rival} use ${lineName}: turn one off`, 1);

  const unit = readUnit(name, setup.files);
  if (!usual.includes(name) && !runsGetty(unit)) {
    const program = quoted(programIn(commandOfUnit(unit.files) ?? ""));
    throw new Refusal(`${name} runs ${program} on ${lineName}: turn it off first`, 1);
  }
  const line = owner || found.length > 0 || !runsGetty(unit) ? null : lineOfUnit(unit, setup);
  if (line === null || setup.installation.isSameLine(line, names[0])) return unit;
  throw new Refusal(`${name} serves ${shortName(line)}, and not ${lineName}`, 1);
}

/** Switches the templates, and then each unit that they do not cover. */
export function enableAllUnits(original: UnitSetup): Enabling[] {
  const { installation, running } = original;
  const isSwitchable = (unit: Unit): boolean => {
    const program = programIn(commandOfUnit(unit.files) ?? "");
    const words = (commandOfUnit(unit.files) ?? "").split(/[\s"';]+/);
    if (isManaging(words)) return false;
    return signFor(program, installation) === null
      ? words.some(isLinuxGetty)
      : lineOfUnit(asInstance(unit), original) !== null;
  };
  const names = [...new Set([...running, ...wantedServices(original.files)])];
  const inUse = names.filter((name) =>
    !isTemplate(name) && isSwitchable(readUnit(name, original.files))
  );
  const templates = [...new Set([...TEMPLATES, ...inUse.map(templateOf)])].filter((name) =>
    isTemplate(name) && isSwitchable(readUnit(name, original.files))
  );
  const instances = [...names, ...configuredInstances(original.files)]
    .filter((name) => !isTemplate(name) && templates.includes(templateOf(name)));

  let { files } = original;
  return [...new Set([...templates.sort(), ...[...inUse, ...instances].sort()])].flatMap((name) => {
    const [before, unit] = [original.files, files].map((files) => readUnit(name, files));
    const was = commandOfUnit(before.files);
    // Skip a unit that runs another program. But if the template's drop-in would override that
    // program, go on, so that `enableInUnit` refuses the whole switch.
    if (was === null || !isSwitchable(before) && commandOfUnit(unit.files) === was) return [];
    const line = isTemplate(name) ? name : lineOfUnit(before, original) ?? name;
    const setup = { ...original, files };
    const enabling = enableInUnit({ line, arguments: null }, { unit, setup, mayAdd: false });
    files = afterChanges(files, enabling.changes);
    return { ...enabling, was };
  });
}

/** Undoes the switch of these lines, or with none, of every line and template. */
export function disableInUnits(lines: readonly Bytes[], setup: UnitSetup): LineSwitch[] {
  const { installation, running } = setup;
  const all = switchedUnits(setup.files);
  const isAmong = (line: Bytes, lines: readonly Bytes[]): boolean =>
    lines.some((other) => installation.isSameLine(other, line));
  const chosen = all.filter(({ line }) => lines.length === 0 || isAmong(line, lines));
  for (const line of lines) {
    const [name = unitNames(line)[0]] = unitsOnLine([line], setup);
    const template = all.find(({ unit }) => unit === templateOf(name) && isTemplate(unit));
    if (template === undefined || isAmong(line, chosen.map(({ line }) => line))) continue;
    throw new Refusal(
      `${shortName(line)} is switched with every line of ${template.unit}: ` +
        "run --disable with no line",
      1,
    );
  }

  const files = afterChanges(setup.files, chosen.flatMap(({ changes }) => changes));
  const instances = [...new Set([...running, ...wantedServices(files)])].sort()
    .filter((name) => !chosen.some(({ unit }) => unit === name))
    .filter((name) => chosen.some(({ unit }) => unit === templateOf(name)))
    .flatMap((unit) => {
      const [before, after] = [setup.files, files].map((files) => readUnit(unit, files));
      const line = lineOfUnit(before, setup);
      const isSame = commandOfUnit(before.files) === commandOfUnit(after.files);
      return line === null || isSame ? [] : { unit, line, isNew: false, speed: null, changes: [] };
    });
  return [...chosen, ...instances].map(({ unit, line, isNew, speed, changes }) => {
    const command = isNew ? null : commandOfUnit(readUnit(unit, files).files);
    const program = command && programIn(command);
    return { line, action: isNew ? "stop" : "restart", changes, program, command, speed };
  });
}

/** A sentence for each later edit that a drop-in of ours hides, with the line that it concerns. */
export function hiddenEdits(setup: UnitSetup): { line: Bytes; message: string }[] {
  const switched = switchedUnits(setup.files);
  const instances = configuredInstances(setup.files)
    .filter((name) => switched.some(({ unit }) => unit === templateOf(name)));
  return [...new Set([...switched.map(({ unit }) => unit), ...instances])].flatMap((name) => {
    const unit = readUnit(name, setup.files);
    const hidden = hiddenEdit(unit, setup);
    if (hidden === null) return [];
    const line = isTemplate(name) ? name : lineOfUnit(unit, setup) ?? name;
    const message =
      `The command has changed since --enable, but the one in ${hidden.edited} has no effect, because ${hidden.dropIn} ` +
      `overrides it. Run getty --enable ${isTemplate(name) ? "--all" : shortName(line)}`;
    return { line, message };
  });
}
