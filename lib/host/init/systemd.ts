// systemd. Its units are read from their files, and systemctl tells what runs. A reload ends nothing
// there, and a unit that restarts after a logout runs the new command.

import { Refusal } from "../../config/refusal.ts";
import { shortName } from "../../init/arguments.ts";
import { isTemplate, UNIT_DIRECTORY, unitNames } from "../../init/unit.ts";
import {
  disableInUnits,
  enableAllUnits,
  hiddenEdits,
  unitOfLine,
  unitsOnLine,
} from "../../init/unit_lines.ts";
import { enableInUnit, type UnitSetup } from "../../init/unit_switch.ts";
import { forShell, unitWords } from "../../init/words.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { capture } from "../system/capture.ts";
import { Failure } from "../system/failure.ts";
import { runLoop } from "../system/loop.ts";
import { environment, namesIn } from "../system/machine.ts";
import { complain } from "../system/output.ts";
import { DRAFT_ENDING, OWN_FILES } from "./files.ts";
import type { Init, InitConfiguration } from "./init.ts";
import { isSameLine, leadersOn, namesOf, occupantsOf } from "./occupants.ts";
import { type SwitchTarget, thisMachine } from "./target.ts";

const PROPERTIES = "LoadState,ActiveState,Job,MainPID,WantedBy,Conflicts,ConflictedBy";

interface UnitState {
  readonly name: Bytes;
  readonly isLoaded: boolean;
  readonly isRunning: boolean;
  readonly hasFailed: boolean;
  /** Its start or stop is queued, as during boot. */
  readonly hasJob: boolean;
  /** Something starts it at boot. */
  readonly isWanted: boolean;
  readonly mainPid: number;
  /** The units that starting this one would stop. */
  readonly conflicts: readonly Bytes[];
}

function setupAtRest({ tree, installation }: SwitchTarget): UnitSetup {
  return { files: tree.snapshot(), installation, running: new Set(), inherited: [] };
}

/** For a systemd that is not running. */
export function systemdConfiguration(target: SwitchTarget): InitConfiguration {
  return {
    enabling(request) {
      const setup = setupAtRest(target);
      return enableInUnit(request, {
        unit: unitOfLine([request.line], setup),
        setup,
        mayAdd: true,
      });
    },
    enablingAll: () => enableAllUnits(setupAtRest(target)),
    disabling: (lines) => disableInUnits(lines, setupAtRest(target)),
  };
}

export function systemdInit(target: SwitchTarget): Init {
  const isStarting = memoized(() =>
    /=(initializing|starting)$/m.test(systemctl("show", "--property=SystemState"))
  );
  const inherited = memoized(() => systemctl("show-environment").split("\n"));
  const liveSetup = (): UnitSetup => ({
    ...setupAtRest(target),
    running: runningServices(),
    inherited: inherited(),
  });

  return {
    log: "journalctl -b -u '*getty*'",
    isStarting,

    enabling(request) {
      const setup = liveSetup();
      const unit = unitOfLine(namesOf(request.line), setup, ownerOf(request.line, setup));
      const [state] = statesOf([unit.name]);
      const rival = state.isRunning || unit.isMasked ? null : runningRival(state);
      if (rival !== null) throw new Refusal(`Starting ${unit.name} would stop ${rival}`, 1);
      return enableInUnit(request, { unit, setup, mayAdd: true });
    },

    enablingAll: () => enableAllUnits(liveSetup()),
    disabling: (lines) => disableInUnits(lines, liveSetup()),
    whyNotReload: () => null,
    reload: () => void systemctl("daemon-reload"),

    act(line, action) {
      if (isTemplate(line)) return `The change to ${line} also covers the lines that start later`;
      const setup = liveSetup();
      const [unit] = statesOf([
        ownerOf(line, setup) ?? unitsOnLine(namesOf(line), setup)[0] ?? unitNames(line)[0],
      ]);
      const name = shortName(line);
      if (!unit.isLoaded) {
        if (action === "start") throw new Failure(`systemd does not accept ${unit.name}`);
        return `${unit.name} cannot be started now`;
      }
      const stops = action === "stop" && !unit.isWanted;
      const starts = !stops && (unit.isRunning || unit.hasFailed || action === "start");
      if (!stops && !starts) {
        return unit.hasJob ? null : `${unit.name} is not running, and is left so`;
      }
      const rival = starts && !unit.isRunning ? runningRival(unit) : null;
      if (rival !== null) return `${unit.name} is not started, since that would stop ${rival}`;
      // A unit that has failed too often cannot be started until this is done.
      if (unit.hasFailed) systemctl("reset-failed", unit.name);

      const verb = stops ? "stop" : "restart";
      if (occupantsOf(line).isInUse) {
        if (starts && unit.isRunning) return `${name} is in use, and changes over at logout`;
        return `${name} is in use. After the logout, run: systemctl ${verb} ${forShell(unit.name)}`;
      }
      // A start may wait 90 s for a device that udev never announces.
      systemctl(verb, ...stops && !isStarting() ? [] : ["--no-block"], unit.name);
      return null;
    },

    tidy() {
      const folders = namesIn(UNIT_DIRECTORY).filter((name) => name.endsWith(".service.d"))
        .map((name) => `${UNIT_DIRECTORY}/${name}`);
      for (const folder of [UNIT_DIRECTORY, ...folders]) {
        for (const name of namesIn(folder).filter((name) => name.endsWith(DRAFT_ENDING))) {
          OWN_FILES.removeLeftovers(`${folder}/${name.slice(0, -DRAFT_ENDING.length)}`);
        }
      }
    },
  };
}

/** For --status, which shows the lines even if this cannot be worked out. */
export function warnOfHiddenEdits(lines: readonly Bytes[]): void {
  try {
    for (const { line, message } of hiddenEdits(setupAtRest(thisMachine()))) {
      if (
        lines.length === 0 || isTemplate(line) || lines.some((named) => isSameLine(named, line))
      ) {
        complain(`warning: ${visible(message)}`);
      }
    }
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof Failure)) throw error;
    complain(`warning: ${error.message}`);
  }
}

/**
 * The unit whose processes are on the line. It goes by the main pid and not the cgroup, because
 * pam_systemd moves a login out of its unit's cgroup.
 */
function ownerOf(line: Bytes, setup: UnitSetup): Bytes | undefined {
  const leaders = leadersOn(line);
  const among = (names: Bytes[]): Bytes | undefined =>
    leaders.length === 0 || names.length === 0
      ? undefined
      : statesOf(names).find(({ mainPid }) => leaders.includes(mainPid))?.name;
  // systemctl takes long to show every unit, so try the likely ones first.
  return among(unitsOnLine(namesOf(line), setup)) ?? among([...setup.running]);
}

/** Those that have a job to start count too. `list-units` shows no other inactive ones. */
function runningServices(): Set<Bytes> {
  const list = systemctl("list-units", "--type=service", "--plain", "--no-legend", "--full");
  return new Set(
    [...list.matchAll(/^ *(\S+\.service) +\S+ +(?!failed)\S/gm)].map(([, name]) => name),
  );
}

/** A rescue shell or a display manager, each of which is someone's login. */
function runningRival({ conflicts }: UnitState): Bytes | null {
  const services = [...conflicts.filter((name) => name.endsWith(".service")), "emergency.service"];
  return statesOf(services).find(({ isRunning }) => isRunning)?.name ?? null;
}

function statesOf(names: readonly Bytes[]): UnitState[] {
  const blocks = systemctl("show", `--property=${PROPERTIES}`, ...names).split("\n\n");
  return names.map((name, index) => {
    const value = (key: string): Bytes =>
      new RegExp(`^${key}=(.*)`, "m").exec(blocks[index] ?? "")?.[1] ?? "";
    // Only some versions put quotes round a word that has a backslash.
    const list = (key: string): Bytes[] =>
      value(key).split(" ").filter(Boolean)
        .map((word) => word.startsWith('"') ? unitWords(word)[0].value : word);
    return {
      name,
      isLoaded: value("LoadState") === "loaded",
      isRunning: !["inactive", "failed", ""].includes(value("ActiveState")),
      hasFailed: value("ActiveState") === "failed",
      hasJob: /^[1-9]/.test(value("Job")),
      isWanted: value("WantedBy") !== "",
      mainPid: Number(value("MainPID")),
      conflicts: [...list("Conflicts"), ...list("ConflictedBy")],
    };
  });
}

function systemctl(...words: Bytes[]): Bytes {
  const script = 'PATH=/usr/bin:/bin:$PATH SYSTEMD_COLORS=0 exec systemctl "$@" </dev/null';
  const argv = ["sh", "-c", script, "sh", ...words];
  const program = { path: "/bin/sh", argv, environment: environment() };
  const { output, isSuccess } = runLoop(capture(program, Infinity))!;
  if (isSuccess) return output;
  throw new Failure(`systemctl ${words[0]} failed: ${visible(output.trim().split("\n")[0])}`);
}
