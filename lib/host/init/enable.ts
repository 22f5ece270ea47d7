// --enable: check everything, switch the line, see that it is served, and otherwise switch it back.

import { pause } from "../../../ffi/administration.ts";
import { now } from "../../../ffi/clock.ts";
import { status as fileStatus } from "../../../ffi/files.ts";
import type { Command } from "../../cli/command.ts";
import { Refusal } from "../../config/refusal.ts";
import { type OtherInit, recipe } from "../../init/advice.ts";
import {
  checkArguments,
  type EnableRequest,
  type Installation,
  isNamedGetty,
  shortName,
  usualArguments,
  withLine,
} from "../../init/arguments.ts";
import { type Enabling, type LineSwitch, reversed } from "../../init/change.ts";
import { forShell, isPlain } from "../../init/words.ts";
import { type LineStatus, whySilent } from "../../reports/status.ts";
import { type Bytes, quoted, visible } from "../../text/bytes.ts";
import { STARTING } from "../status/publishing.ts";
import { explain } from "../system/failure.ts";
import { textOf } from "../system/machine.ts";
import { complain } from "../system/output.ts";
import { canApply, directoryOf } from "./files.ts";
import { type Init, runningInit } from "./init.ts";
import { argumentsOf, isSupervisor, occupantsOf, type Process, statusOf } from "./occupants.ts";
import {
  changeFiles,
  endDryRun,
  exclusively,
  initNamed,
  LOOK_MS,
  pendingLines,
  say,
  show,
  switchBack,
  tellInit,
} from "./switching.ts";

/** How long a new getty may take to serve its line, on a slow machine that is also busy. */
const PATIENCE_MS = 60_000;

/** How long a getty must have served for that to count, since it may prompt and then fail. */
const STEADY_MS = 500;

/** How long a fault must last to count, since the last getty may not have left yet. */
const LASTING_MS = 3000;

/** After this long, print a message that we are still waiting. */
const SILENT_MS = 10_000;

const ABSENT = "The device is not there, or has no hardware behind it";

/** Returns the exit status. */
export function enable(command: Extract<Command, { kind: "enable" }>): number {
  return exclusively(command, (installation) => {
    const { line } = command;
    if (fileStatus(line) === null) throw new Refusal(`There is no ${quoted(line)}`, 1);
    if (!installation.machine.isTerminal(line)) {
      throw new Refusal(`${quoted(line)} is not a terminal`, 1);
    }
    if (!isPlain(line)) throw new Refusal(`Init cannot be given the name ${quoted(line)}`, 1);
    checkProgram(installation.program);
    const name = runningInit();
    const init = initNamed(name, installation);
    return init === null
      ? advise(name as OtherInit | null, { request: command, installation })
      : switchOver(command, { init, installation });
  });
}

/** Init runs it as root, so whoever can replace it, or a directory above it, can become root. */
function checkProgram(program: Bytes): void {
  if (!isNamedGetty(program) || !isPlain(program)) {
    throw new Refusal(`Init cannot be given ${quoted(program)}: run the installed getty`, 1);
  }
  for (let path = program;; path = directoryOf(path)) {
    const owner = fileStatus(path);
    // A root in memory is often like /tmp, where others can add names but not replace root's. /tmp
    // itself will not do: it is emptied, and then anyone can take the name.
    const isSticky = path === "/" && ((owner?.mode ?? 0) & 0o1000) !== 0;
    if (owner?.uid !== 0 || (owner.mode & 0o022) !== 0 && !isSticky) {
      throw new Refusal(
        `Others than root can write to ${quoted(path)}, and init would run ${program} as root: ` +
          "correct that, or install getty elsewhere",
        1,
      );
    }
    if (path === "/") return;
  }
}

function advise(
  init: OtherInit | null,
  { request, installation }: { request: EnableRequest; installation: Installation },
): number {
  const { line, arguments: given } = request;
  const { program, machine } = installation;
  const args = given === null ? usualArguments(line) : withLine(given, line, machine);
  checkArguments(args, { line, installation });
  if (init === null) {
    complain("Nothing was changed: systemd, sysvinit and BusyBox init are not running this system");
    say("Have init run this, and again whenever it ends:");
    say(visible([program, ...args].map(forShell).join(" ")));
  } else {
    complain(
      `Nothing was changed. Under ${init}, turn off the line's present getty and run these:`,
    );
    say(recipe(init, { line, program, args }));
  }
  return 1;
}

interface EnableContext {
  readonly init: Init;
  readonly installation: Installation;
}

function switchOver(request: EnableRequest & { dryRun: boolean }, context: EnableContext): number {
  const { line } = request;
  const { init, installation } = context;
  const name = shortName(line);
  const enabling = init.enabling(request);
  const { warnings, delayMs } = checkArguments(enabling.arguments, { line, installation });
  const { gettys, status } = occupantsOf(line);
  const isPending = [...pendingLines().keys()].some((other) =>
    installation.isSameLine(other, line)
  );
  const rival = gettys.find(isSupervisor) ??
    (enabling.action === "start" && !isPending ? gettys[0] ?? status : null);
  if (rival) throw new Refusal(`Process ${rival.pid} serves ${name} already: stop it first`, 1);

  for (const warning of warnings) complain(`warning: ${warning}`);
  if (enabling.changes.length === 0 && !isPending && status && whyUnserved(status) === null) {
    say(`${name} is served by ${installation.program} already`);
    return 0;
  }
  show([enabling]);
  if (request.dryRun) return endDryRun();

  const [oldProgram = null] = gettys.flatMap(({ pid }) => argumentsOf(pid));
  changeFiles([enabling]);
  try {
    const { delays, finish } = tellInit(init);
    const delay = delays.get(line);
    say(delay ?? awaitService(line, { ...context, old: gettys, delayMs }));
    finish();
  } catch (error) {
    complain(`${name} is not served: ${error instanceof Refusal ? error.message : explain(error)}`);
    rollBack(enabling, { init, program: oldProgram });
    return 1;
  }
  say(`To go back, run: ${installation.program} --disable ${name}`);
  return 0;
}

/** Waits for a new getty to serve the line, and returns a sentence that says so. */
function awaitService(
  line: Bytes,
  { init, installation, old, delayMs }: EnableContext & {
    old: readonly Process[];
    delayMs: number;
  },
): string {
  let fault = `No getty came; see ${init.log}`;
  let seen = { key: "", since: 0 };
  let silentUntil = now() + SILENT_MS;
  for (const until = now() + PATIENCE_MS + delayMs; now() < until; pause(LOOK_MS)) {
    if (now() > silentUntil) {
      say(`Waiting for ${shortName(line)}. If you interrupt this, --disable undoes the change`);
      silentUntil = Infinity;
    }
    const status = statusOf(line);
    if (status?.reason === STARTING) {
      if (seen.key === "") {
        fault = `Its getty never got ready: does a modem answer? See ${init.log}`;
      }
      continue;
    }
    const isNew = status !== null && old.every(({ pid }) => pid !== status.pid);
    // systemd starts nothing on a port with no hardware, so no getty is there to say so.
    const why = isNew ? whyUnserved(status) : lacksHardware(line) ? ABSENT : null;
    if (!isNew && why === null) continue;
    fault = why ?? `Its getty keeps ending; see ${init.log}`;
    // A getty shows as held from its claim to its first report, which is long on a busy machine.
    if (isNew && status.state === "held") continue;
    const key = why ?? `${status?.pid}`;
    if (key !== seen.key) seen = { key, since: now() };
    if (now() - seen.since < (why === null ? STEADY_MS : LASTING_MS)) continue;
    if (why !== null || status === null) break;
    // Only now can the arguments be seen with init's variables filled in.
    const [program = "", ...args] = argumentsOf(status.pid ?? 0);
    if (isNamedGetty(program)) checkArguments(args, { line, installation });
    const silence = whySilent(status.state);
    if (silence !== null) complain(`warning: ${shortName(line)} shows no prompt. ${silence}`);
    return `${shortName(line)} is served by ${installation.program}: ${status.state}`;
  }
  throw new Refusal(fault, 1);
}

/** The kernel makes nodes for more serial ports than it finds, and gives those the type 0. */
function lacksHardware(line: Bytes): boolean {
  return textOf(`/sys/dev/char/${fileStatus(line)?.device.join(":")}/type`) === "0\n";
}

function whyUnserved({ state, reason }: LineStatus): string | null {
  if (state === "absent") return ABSENT;
  if (state === "held") return "Another getty has the line";
  return state === "failing" ? reason ?? "Its getty keeps failing" : null;
}

/** `program` is the getty that was waiting on the line, if one was. */
function rollBack(
  { line, action, changes }: Enabling,
  { init, program }: { init: Init; program: Bytes | null },
): void {
  const back = reversed(changes);
  // Where an earlier run made the change, or a file has been edited since, only the record helps.
  const switches: LineSwitch[] = back.length > 0 && back.every(canApply)
    ? [{ line, action: action === "start" ? "stop" : "restart", changes: back, program }]
    : init.disabling([line]);
  if (switches.length > 0) say("Undoing the change:");
  show(switches);
  switchBack(switches, init);
}
