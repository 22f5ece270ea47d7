// --enable: check everything, switch the lines, see that they are served, and otherwise switch them
// all back. In an image it stops after writing the files.

import { status } from "../../../ffi/files.ts";
import type { Command } from "../../cli/command.ts";
import { Refusal } from "../../config/refusal.ts";
import { type OtherInit, recipe } from "../../init/advice.ts";
import {
  checkArguments,
  shortName,
  usualArguments,
  type Verdict,
  withLine,
} from "../../init/arguments.ts";
import { type Enabling, type LineSwitch, reversed } from "../../init/change.ts";
import { isTemplate } from "../../init/unit.ts";
import { forShell, isPlain } from "../../init/words.ts";
import { type Bytes, quoted, visible } from "../../text/bytes.ts";
import { STARTING } from "../status/publishing.ts";
import { explain } from "../system/failure.ts";
import { MACHINE } from "../system/machine.ts";
import { complain } from "../system/output.ts";
import { livingProcess } from "../system/processes.ts";
import { OWN_FILES } from "./files.ts";
import { type Init, type InitConfiguration, installedInit, runningInit } from "./init.ts";
import { inittabConfiguration } from "./inittab.ts";
import {
  ancestorsOf,
  argumentsOf,
  isSameLine,
  isSupervisor,
  occupantsOf,
  type Process,
} from "./occupants.ts";
import { reporting, say, showChanges, type SwitchResult } from "./report.ts";
import { awaitService, whyUnserved } from "./service.ts";
import {
  changeFiles,
  initOf,
  lacksHardware,
  pendingLines,
  speedOf,
  switchBack,
  tellInit,
} from "./switching.ts";
import { systemdConfiguration } from "./systemd.ts";
import { checkProgram, openTarget, type SwitchTarget, whyMislabelled } from "./target.ts";

type EnableCommand = Extract<Command, { kind: "enable" }>;

/** Returns the exit status. */
export function enable(command: EnableCommand): number {
  return reporting(command, () => {
    const { line, root } = command;
    const target = openTarget(command);
    if (line !== null) checkLine(line, { isImage: root !== null });
    checkProgram(target);
    const mislabel = whyMislabelled(target);
    // An image's labels are usually set last.
    if (mislabel !== null && root !== null) complain(`warning: ${mislabel}`);
    else if (mislabel !== null) throw new Refusal(mislabel, 1);

    const kind = root === null ? runningInit() : installedInit(target.tree);
    if (kind.name === "other") throw advise(kind.init, { command, target });
    if (root === null) return switchOver(command, { init: initOf(kind, target)!, target });
    const configuration = kind.name === "systemd"
      ? systemdConfiguration(target)
      : inittabConfiguration(kind.reader, target);
    const enablings = checkedEnablings(command, { configuration, target, speed: null });
    show(enablings);
    if (!command.dryRun) target.tree.apply(enablings.flatMap(({ changes }) => changes));
    for (const it of command.dryRun ? [] : enablings) {
      say(
        `${shortName(it.line)} ${isChanged(it) ? "is now" : "is already"} set to run ${it.program}`,
      );
    }
    return enablings.map((it) => ({ ...it, changed: isChanged(it), pending: false }));
  });
}

function checkLine(line: Bytes, { isImage }: { isImage: boolean }): void {
  if (!isImage && status(line) === null) throw new Refusal(`There is no ${quoted(line)}`, 1);
  if (!isImage && !MACHINE.isTerminal(line)) {
    throw new Refusal(`${quoted(line)} is not a terminal`, 1);
  }
  if (!isPlain(line)) throw new Refusal(`Init cannot be given the name ${quoted(line)}`, 1);
  if (line === "/dev/tty0") {
    complain(
      "warning: tty0 is whichever virtual console is in front, so its getty would compete with that console's. You may mean tty1",
    );
  }
}

/** Prints what to write under an init whose files we do not edit. */
function advise(
  init: OtherInit | null,
  { command, target: { installation } }: { command: EnableCommand; target: SwitchTarget },
): Refusal {
  const { line, arguments: given, root } = command;
  const { program, machine } = installation;
  const unknown = root === null
    ? "systemd, sysvinit and BusyBox init are not running this system"
    : "the image's /sbin/init is not systemd, sysvinit or BusyBox init";
  if (line === null) return new Refusal(`Nothing was changed: ${unknown}`, 1);
  const args = given === null ? usualArguments(line) : withLine(given, line, machine);
  checkArguments(args, { line, installation });
  if (init !== null) {
    say(recipe(init, { line, program, args }));
    return new Refusal(
      `Nothing was changed. Under ${init}, turn off the line's present getty and run those commands`,
      1,
    );
  }
  say("Have init run this, and again whenever it ends:");
  say(visible([program, ...args].map(forShell).join(" ")));
  return new Refusal(`Nothing was changed: ${unknown}`, 1);
}

type CheckedEnabling = Enabling & Verdict;

function checkedEnablings(
  { line, arguments: given }: EnableCommand,
  { configuration, target: { installation }, speed }: {
    configuration: InitConfiguration;
    target: SwitchTarget;
    speed: number | null;
  },
): CheckedEnabling[] {
  const enablings = line === null
    ? configuration.enablingAll()
    : [configuration.enabling({ line, arguments: given, speed })];
  if (enablings.length === 0) say("No line has agetty, mingetty or BusyBox's getty");
  return enablings.map((enabling) => {
    // A template has no line of its own, so its arguments may name any.
    const isSameLine = isTemplate(enabling.line) ? () => true : installation.isSameLine;
    try {
      const { warnings, delayMs } = checkArguments(enabling.arguments, {
        line: enabling.line,
        installation: { ...installation, isSameLine },
      });
      return { ...enabling, warnings: [...enabling.warnings, ...warnings], delayMs };
    } catch (error) {
      if (line !== null || !(error instanceof Refusal)) throw error;
      throw new Refusal(`${shortName(enabling.line)}: ${error.message}`, 1);
    }
  });
}

/** An instance has no changes of its own when its template's are enough. */
function isChanged({ changes, was, command }: Enabling): boolean {
  return changes.length > 0 || was !== command;
}

function show(enablings: readonly Enabling[]): void {
  for (const { warnings } of enablings) {
    warnings.forEach((warning) => complain(`warning: ${warning}`));
  }
  showChanges(enablings);
  for (const { line, was, command } of enablings) {
    if (was === command) continue;
    say(
      `${shortName(line)}\n  old command: ${visible(was ?? "none")}\n  new command: ${
        visible(command!)
      }`,
    );
  }
}

/** A line as it was before the switch. */
interface LineBefore extends CheckedEnabling {
  readonly gettys: readonly Process[];
  readonly oldProgram: Bytes | null;
  readonly isDone: boolean;
}

function switchOver(
  command: EnableCommand,
  { init, target }: { init: Init; target: SwitchTarget },
): SwitchResult[] {
  const { installation, installation: { program } } = target;
  const { line: named, dryRun } = command;
  // Arguments that are kept set the speed as the old getty did.
  const speed = named === null || command.arguments === null || dryRun ? null : speedOf(named);
  const lines = checkedEnablings(command, { configuration: init, target, speed }).map(lookAt);
  const todo = lines.filter(({ isDone }) => !isDone);
  show(lines);
  for (const { line, isDone } of lines) {
    if (isDone) say(`${shortName(line)} is served by ${program} already`);
  }

  const late = new Set<Bytes>();
  if (!dryRun && todo.length > 0) {
    changeFiles(todo);
    let current = named ?? todo[0].line;
    try {
      const { delays, finish } = tellInit(init);
      for (const { line, gettys: old, delayMs } of todo) {
        current = line;
        // One image often has rows for the ports of several boards.
        const isAbsent = named === null && (!MACHINE.isTerminal(line) || lacksHardware(line));
        const delay = delays.get(line) ??
          (isAbsent ? `${shortName(line)} is not there, so its change is untried` : null);
        if (delay !== null && !isTemplate(line)) late.add(line);
        say(delay ?? awaitService(line, { init, installation, old, delayMs }));
      }
      finish();
    } catch (error) {
      const cause = error instanceof Refusal ? error.message : explain(error);
      complain(`${shortName(current)} is not served: ${cause}`);
      rollBack(todo, { init, named, speed });
      throw new Refusal(
        `${named === null ? "No line has been" : `${shortName(named)} has not been`} switched`,
        1,
      );
    }
    say(`To go back, run: ${program} --disable${named === null ? "" : ` ${shortName(named)}`}`);
  }
  return lines.map((it) => ({ ...it, changed: isChanged(it), pending: late.has(it.line) }));
}

/** Refuses a line that something else than its row or unit serves. */
function lookAt(enabling: CheckedEnabling): LineBefore {
  const { line, action } = enabling;
  const isPending = [...pendingLines().keys()].some((other) => isSameLine(other, line));
  const isSettled = !isChanged(enabling) && !isPending;
  if (isTemplate(line)) return { ...enabling, gettys: [], oldProgram: null, isDone: isSettled };

  const { gettys, users, status } = occupantsOf(line);
  const isAdded = action === "start" && !isPending;
  const rival = gettys.find(isSupervisor) ?? (isAdded ? gettys[0] ?? status ?? users[0] : null);
  if (rival) {
    const process = livingProcess(rival.pid ?? 0);
    const starter = process && ancestorsOf(process)[0];
    const origin = starter ? `, started by ${quoted(argumentsOf(starter.pid).join(" "))},` : "";
    throw new Refusal(
      `Process ${rival.pid} (${process?.command})${origin} serves ${shortName(line)} already: ` +
        "turn off what starts it first",
      1,
    );
  }
  const [oldProgram = null] = gettys.flatMap(({ pid }) => argumentsOf(pid));
  return {
    ...enabling,
    gettys,
    oldProgram,
    isDone: isSettled && status !== null && status.reason !== STARTING &&
      whyUnserved(status) === null,
  };
}

function rollBack(
  lines: readonly LineBefore[],
  { init, named, speed }: { init: Init; named: Bytes | null; speed: number | null },
): void {
  const back = lines.filter(isChanged).reverse().map((it): LineSwitch => ({
    ...{
      line: it.line,
      changes: reversed(it.changes),
      program: it.oldProgram,
      command: it.was,
      speed,
    },
    action: it.action === "start" ? "stop" : "restart",
  }));
  // Where an earlier run made the change, or a file has been edited since, only the record helps.
  const isReversible = (back.length > 0 || named === null) &&
    OWN_FILES.canApply(back.flatMap(({ changes }) => changes));
  const switches = isReversible ? back : init.disabling(named === null ? [] : [named]);
  if (switches.length > 0) say("Undoing the change:");
  showChanges(switches);
  switchBack(switches, init);
}
