// What to write under the inits whose configuration --enable does not edit.

import type { Bytes } from "../text/bytes.ts";
import { shortName } from "./arguments.ts";
import { forShell } from "./words.ts";

export type OtherInit = "runit" | "s6" | "OpenRC" | "finit";

/** By the name of process 1. */
export const OTHER_INITS: ReadonlyMap<Bytes, OtherInit> = new Map([
  ["runit", "runit"],
  ["runsvdir", "runit"],
  ["s6-svscan", "s6"],
  ["openrc-init", "OpenRC"],
  ["finit", "finit"],
]);

/** Shell commands that start a getty on the line, now and at every boot. */
export function recipe(
  init: OtherInit,
  { line, program, args }: { line: Bytes; program: Bytes; args: readonly Bytes[] },
): Bytes {
  const service = `getty-${shortName(line).replace(/[^\w.-]/g, "-")}`;
  const words = args.map(forShell).join(" ");
  const file = (path: Bytes, ...rows: Bytes[]): Bytes[] => [`cat >${path} <<'END'`, ...rows, "END"];
  const script = (path: Bytes, command: Bytes): Bytes[] => [
    ...file(path, "#!/bin/sh", `exec ${command}`),
    `chmod +x ${path}`,
  ];
  const recipes: Record<OtherInit, Bytes[]> = {
    runit: [
      `mkdir -p /etc/sv/${service}`,
      ...script(`/etc/sv/${service}/run`, `chpst -P ${program} ${words}`),
      `ln -s /etc/sv/${service} /etc/service/  # on Void: /var/service/`,
    ],
    s6: [
      `mkdir -p /etc/s6/${service}`,
      ...script(`/etc/s6/${service}/run`, `${program} ${words}`),
      `ln -s /etc/s6/${service} /run/service/  # the scan directory; do this at each boot`,
      "s6-svscanctl -a /run/service",
    ],
    OpenRC: [
      ...file(
        `/etc/init.d/${service}`,
        "#!/sbin/openrc-run",
        "supervisor=supervise-daemon",
        "respawn_max=0",
        `command=${program}`,
        `command_args="${words.replace(/[\\"$`]/g, "\\$&")}"`,
      ),
      `chmod +x /etc/init.d/${service}`,
      `rc-update add ${service} default`,
      `rc-service ${service} start`,
    ],
    // finit has no quoting, and wants to find the device's full path among the arguments.
    finit: [
      ...script(`/etc/finit.d/${service}.sh`, `${program} ${words}`),
      ...file(
        `/etc/finit.d/${service}.conf`,
        `tty [12345] /etc/finit.d/${service}.sh ${line} nowait`,
      ),
      "initctl reload",
    ],
  };
  return recipes[init].join("\n");
}
