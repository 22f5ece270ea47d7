// sysvinit and BusyBox init. SIGHUP makes each reread its inittab. sysvinit then ends the
// process of a row that is gone, and BusyBox also that of a row whose command has changed.

import { sendSignal, Signal } from "../../../ffi/signals.ts";
import { Refusal } from "../../config/refusal.ts";
import { shortName } from "../../init/arguments.ts";
import type { InitAction } from "../../init/change.ts";
import { INITTAB, type InittabReader } from "../../init/inittab.ts";
import {
  bootCommands,
  type InittabSetup,
  keepsProcess,
  whyDormant,
} from "../../init/inittab_lines.ts";
import { disableInInittab } from "../../init/inittab_record.ts";
import { enableAllInInittab, enableInInittab } from "../../init/inittab_switch.ts";
import type { Bytes } from "../../text/bytes.ts";
import { readStatusFile } from "../status/status_file.ts";
import { attempt } from "../system/failure.ts";
import { textOf } from "../system/machine.ts";
import { FileTree, OWN_FILES } from "./files.ts";
import type { Init, InitConfiguration } from "./init.ts";
import {
  argumentsOf,
  isSupervisor,
  loginsOfInit,
  occupantsOf,
  processes,
  wrappersOf,
} from "./occupants.ts";
import type { SwitchTarget } from "./target.ts";

/** The first sysvinit that reads /etc/inittab.d. */
const WITH_DIRECTORY = 297;

function pathsRead({ dialect, version }: InittabReader, tree: FileTree): Bytes[] {
  const hasDirectory = dialect === "sysvinit" && (version || WITH_DIRECTORY) >= WITH_DIRECTORY;
  const names = hasDirectory ? tree.namesIn(`${INITTAB}.d`) : [];
  return [
    INITTAB,
    ...names.filter((name) => /.\.tab$/.test(name)).map((name) => `${INITTAB}.d/${name}`),
  ];
}

function setupOf(reader: InittabReader, { tree, installation }: SwitchTarget): InittabSetup {
  const files = pathsRead(reader, tree).flatMap((path) => {
    const text = tree.read(path);
    return text === null ? [] : { path, text };
  });
  const runlevel = tree === OWN_FILES
    ? /^init \[(\w)\]/.exec(textOf("/proc/1/cmdline"))?.[1] ??
      /^\w/.exec(textOf("/run/runlevel"))?.[0]
    : /^\w*:(\d):initdefault:/m.exec(files[0]?.text ?? "")?.[1];
  return { ...reader, installation, files, runlevel: runlevel ?? null };
}

export function inittabConfiguration(
  reader: InittabReader,
  target: SwitchTarget,
): InitConfiguration {
  function setupToEdit(): InittabSetup {
    // Without the file BusyBox runs its built-in rows, which a new file would turn off.
    if (target.tree.read(INITTAB) === null) throw new Refusal(`There is no ${INITTAB} to edit`, 1);
    return setupOf(reader, target);
  }
  return {
    enabling: (request) => enableInInittab(request, setupToEdit()),
    enablingAll: () => enableAllInInittab(setupToEdit()),
    disabling: (lines) => disableInInittab(lines, setupOf(reader, target)),
  };
}

export function inittabInit(reader: InittabReader, target: SwitchTarget): Init {
  const { dialect } = reader;

  /** The processes that init may have started from the old rows. */
  let earlier = new Set<number>();

  return {
    ...inittabConfiguration(reader, target),
    log: "the system log",

    isStarting() {
      // These are sysvinit's levels for its `sysinit` and `bootwait` rows.
      if (/^init \[[#*]\]/.test(textOf("/proc/1/cmdline"))) return true;
      const commands = bootCommands(setupOf(reader, target)).map((words) =>
        `\0${words.join("\0")}`
      );
      // A script's process has its interpreter in front of the row's words.
      return processes().filter(({ parent }) => parent === 1)
        .map(({ pid }) => `\0${argumentsOf(pid).join("\0")}`)
        .some((args) =>
          commands.some((words) =>
            args.endsWith(words) || args.includes(`-c${words.replace(/(?!^)\0/g, " ")}`)
          )
        );
    },

    whyNotReload(pending) {
      const command = dialect === "busybox" ? "kill -HUP 1" : "telinit q";
      const isAtRisk = ([line, action]: [Bytes, InitAction]): boolean =>
        (dialect === "busybox" || action !== "restart") && occupantsOf(line).isInUse;
      const present = setupOf(reader, target);
      // Someone may have removed a row by hand, and not told init yet.
      const line = [...pending].find(isAtRisk)?.[0] ??
        loginsOfInit().find((login) => !keepsProcess(login.line, present) && !isAdopted(login))
          ?.line;
      if (line === undefined) return null;
      return { reason: `could end the login on ${shortName(line)}`, command };
    },

    reload() {
      earlier = new Set(processes().map(({ pid }) => pid));
      sendSignal(1, Signal.SIGHUP);
    },

    act(line) {
      const { isInUse, gettys } = occupantsOf(line);
      if (isInUse) return `${shortName(line)} is in use, and changes over at logout`;
      // Init takes the signal before it starts a process again, so the next one is the new one.
      for (const getty of gettys) {
        const wrappers = wrappersOf(getty);
        if (!earlier.has(getty.pid) || wrappers === null || isSupervisor(getty)) continue;
        // A wrapper goes first, since it may start its getty again. It may have ended already.
        for (const { pid } of [...wrappers, getty]) attempt(() => sendSignal(pid, Signal.SIGTERM));
      }
      return whyDormant(line, setupOf(reader, target));
    },

    tidy: () => pathsRead(reader, OWN_FILES).forEach((path) => OWN_FILES.removeLeftovers(path)),
  };
}

/** A login that has outlived its `getty --ttys` has no row. A getty for one line has its own file. */
function isAdopted({ line, pid }: { line: Bytes; pid: number }): boolean {
  return occupantsOf(line).status !== null && readStatusFile(`${pid}`) === null;
}
