// sysvinit and BusyBox init. SIGHUP makes each reread its inittab. sysvinit then ends the
// process of a row that is gone, and BusyBox also that of a row whose command has changed.

import { sendSignal, Signal } from "../../../ffi/signals.ts";
import { Refusal } from "../../config/refusal.ts";
import { type Installation, shortName } from "../../init/arguments.ts";
import type { InitAction } from "../../init/change.ts";
import type { Dialect } from "../../init/inittab.ts";
import {
  disableInInittab,
  enableInInittab,
  type InittabSetup,
  keepsProcess,
  whyDormant,
} from "../../init/inittab_switch.ts";
import type { Bytes } from "../../text/bytes.ts";
import { readStatusFile } from "../status/status_file.ts";
import { namesIn, textOf } from "../system/machine.ts";
import { readText, removeLeftovers } from "./files.ts";
import type { Init } from "./init.ts";
import { isSupervisor, loginsOfInit, occupantsOf, processes } from "./occupants.ts";

const INITTAB = "/etc/inittab";

export function inittabInit(dialect: Dialect, installation: Installation): Init {
  const paths = [
    INITTAB,
    ...namesIn(`${INITTAB}.d`).filter((name) => dialect === "sysvinit" && name.endsWith(".tab"))
      .map((name) => `${INITTAB}.d/${name}`),
  ];

  /** The processes that init may have started from the old rows. */
  let earlier = new Set<number>();

  function setting(): InittabSetup {
    const files = paths.flatMap((path) => {
      const text = readText(path);
      return text === null ? [] : { path, text };
    });
    const runlevel = /^init \[(\w)\]/.exec(textOf("/proc/1/cmdline"))?.[1] ??
      /^\w/.exec(textOf("/run/runlevel"))?.[0] ?? null;
    return { dialect, installation, files, runlevel };
  }

  return {
    log: "the system log",

    enabling(request) {
      // Without the file BusyBox runs its built-in rows, which a new file would turn off.
      if (readText(INITTAB) === null) throw new Refusal(`There is no ${INITTAB} to edit`, 1);
      return enableInInittab(request, setting());
    },

    disabling: (lines) => disableInInittab(lines, setting()),

    whyNotReload(pending) {
      const command = dialect === "busybox" ? "kill -HUP 1" : "telinit q";
      const isAtRisk = ([line, action]: [Bytes, InitAction]): boolean =>
        (dialect === "busybox" || action !== "restart") && occupantsOf(line).isInUse;
      const present = setting();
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
        if (!earlier.has(getty.pid) || getty.parent !== 1 || isSupervisor(getty)) continue;
        sendSignal(getty.pid, Signal.SIGTERM);
      }
      return whyDormant(line, setting());
    },

    tidy: () => paths.forEach(removeLeftovers),
  };
}

/** A login that has outlived its `getty --ttys` has no row. A getty for one line has its own file. */
function isAdopted({ line, pid }: { line: Bytes; pid: number }): boolean {
  return occupantsOf(line).status !== null && readStatusFile(`${pid}`) === null;
}
