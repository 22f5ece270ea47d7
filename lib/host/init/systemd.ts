// systemd, through systemctl. A reload ends nothing there, and a unit that restarts after a logout
// runs the new command.

import { readLink } from "../../../ffi/files.ts";
import { Refusal } from "../../config/refusal.ts";
import { type Installation, shortName } from "../../init/arguments.ts";
import type { LineSwitch } from "../../init/change.ts";
import {
  baseName,
  disableInUnit,
  dropInPath,
  enableInUnit,
  linkPath,
  programOf,
  type Unit,
  UNIT_DIRECTORY,
  type UnitFile,
  unitNames,
} from "../../init/drop_in.ts";
import { forShell, unitWords } from "../../init/words.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { capture } from "../system/capture.ts";
import { Failure } from "../system/failure.ts";
import { runLoop } from "../system/loop.ts";
import { environment, namesIn } from "../system/machine.ts";
import { directoryOf, readText, removeLeftovers } from "./files.ts";
import type { Init } from "./init.ts";
import { namesOf, occupantsOf } from "./occupants.ts";

const PROPERTIES = "LoadState,ActiveState,FragmentPath,DropInPaths,WantedBy,Conflicts,ConflictedBy";

interface LoadedUnit extends Unit {
  readonly loadState: Bytes;
  readonly hasFailed: boolean;
  /** The units that starting this one would stop. */
  readonly conflicts: readonly Bytes[];
}

/** Where systemd is not running, only `disabling` and `tidy` may be used. */
export function systemdInit(
  installation: Installation,
  { isRunning }: { isRunning: boolean },
): Init {
  return {
    log: "journalctl -b -u '*getty*'",

    enabling(request) {
      const unit = unitFor(request.line);
      const { name, loadState } = unit;
      if (loadState === "masked") {
        throw new Refusal(`${name} is masked: first run systemctl unmask ${forShell(name)}`, 1);
      }
      if (unit.files.length === 0) throw new Refusal(`systemd has no unit ${name}`, 1);
      const rival = unit.isRunning ? null : runningRival(unit);
      if (rival !== null) throw new Refusal(`Starting ${name} would stop ${rival}`, 1);
      return enableInUnit(request, { unit, installation });
    },

    disabling(lines) {
      const names = namesIn(UNIT_DIRECTORY).sort().flatMap((entry) =>
        /^(.*\.service)\.d$/.exec(entry)?.[1] ?? []
      );
      return names.flatMap((name): LineSwitch | [] => {
        const [dropIn] = filesAt([dropInPath(name)]);
        const undone = dropIn && disableInUnit(dropIn, { name, link: readLink(linkPath(name)) });
        if (!undone) return [];
        if (lines.length > 0 && !lines.some((line) => installation.isSameLine(line, undone.line))) {
          return [];
        }
        const files = isRunning && undone.action !== "stop" ? show([name])[0].files : [];
        return { ...undone, program: programOf(files.filter(({ path }) => path !== dropIn.path)) };
      });
    },

    whyNotReload: () => null,
    reload: () => void systemctl("daemon-reload"),

    act(line, action) {
      const unit = unitFor(line);
      const name = shortName(line);
      if (unit.loadState !== "loaded") {
        if (action === "start") throw new Failure(`systemd does not accept ${unit.name}`);
        return `${unit.name} cannot be started now`;
      }
      const stops = action === "stop" && !unit.isWanted;
      const starts = !stops && (unit.isRunning || unit.hasFailed || action === "start");
      if (!stops && !starts) return `${unit.name} is not running, and is left so`;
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
      systemctl(verb, ...stops ? [] : ["--no-block"], unit.name);
      return null;
    },

    tidy(lines) {
      for (const name of lines.flatMap(namesOf).flatMap(unitNames)) {
        [dropInPath(name), linkPath(name)].forEach(removeLeftovers);
      }
    },
  };
}

/** The unit that serves the line, or else the one that should. */
function unitFor(line: Bytes): LoadedUnit {
  const units = show(namesOf(line).flatMap(unitNames));
  const isSwitched = ({ name }: Unit): boolean => readText(dropInPath(name)) !== null;
  return units.find(({ isRunning }) => isRunning) ?? units.find(isSwitched) ??
    units.find(({ isWanted }) => isWanted) ?? units[0];
}

/** A rescue shell or a display manager, each of which is someone's login. */
function runningRival({ conflicts }: LoadedUnit): Bytes | null {
  const services = [...conflicts.filter((name) => name.endsWith(".service")), "emergency.service"];
  return show(services).find(({ isRunning }) => isRunning)?.name ?? null;
}

function show(names: readonly Bytes[]): LoadedUnit[] {
  const blocks = systemctl("show", `--property=${PROPERTIES}`, ...names).split("\n\n");
  return names.map((name, index) => {
    const value = (key: string): Bytes =>
      new RegExp(`^${key}=(.*)`, "m").exec(blocks[index] ?? "")?.[1] ?? "";
    // Only some versions put quotes round a word that has a backslash.
    const list = (key: string): Bytes[] =>
      value(key).split(" ").filter(Boolean)
        .map((word) => word.startsWith('"') ? unitWords(word)[0].value : word);
    // systemd lists the drop-ins that it has loaded, and a killed run may not have had it reload.
    const own = directoryOf(dropInPath(name));
    const paths = [...list("DropInPaths"), ...namesIn(own).map((file) => `${own}/${file}`)];
    const dropIns = [...new Map(paths.map((path) => [baseName(path), path]))]
      .filter(([file]) => file.endsWith(".conf"))
      .sort(([a], [b]) => a < b ? -1 : 1).map(([, path]) => path);
    const fragment = filesAt([value("FragmentPath")].filter(Boolean));
    return {
      name,
      loadState: value("LoadState"),
      files: fragment.length === 0 ? [] : [...fragment, ...filesAt(dropIns)],
      isRunning: !["inactive", "failed", ""].includes(value("ActiveState")),
      hasFailed: value("ActiveState") === "failed",
      isWanted: value("WantedBy") !== "",
      link: readLink(linkPath(name)),
      conflicts: [...list("Conflicts"), ...list("ConflictedBy")],
    };
  });
}

/** A link to /dev/null stands for no file. */
function filesAt(paths: readonly Bytes[]): UnitFile[] {
  return paths.flatMap((path) => {
    const text = [path, readLink(path)].includes("/dev/null") ? null : readText(path);
    return text === null ? [] : { path, text };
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
