// --disable: put back what --enable found, under whichever init it found it.

import type { Command } from "../../cli/command.ts";
import { Refusal } from "../../config/refusal.ts";
import { shortName } from "../../init/arguments.ts";
import { quoted, visible } from "../../text/bytes.ts";
import { apply } from "./files.ts";
import { runningInit } from "./init.ts";
import { inittabInit } from "./inittab.ts";
import {
  endDryRun,
  exclusively,
  initNamed,
  pendingLines,
  say,
  show,
  switchBack,
} from "./switching.ts";
import { systemdInit } from "./systemd.ts";

/** Returns the exit status. */
export function disable(command: Extract<Command, { kind: "disable" }>): number {
  return exclusively(command, (installation) => {
    const { lines, dryRun } = command;
    const name = runningInit();
    const init = initNamed(name, installation);
    const switches = init?.disabling(lines) ?? [];
    // A line may have been switched under another init, or this may be a chroot.
    const offline = [
      ...name === "systemd" ? [] : [systemdInit(installation, { isRunning: false })],
      ...init === null || name === "systemd" ? [inittabInit("sysvinit", installation)] : [],
    ].flatMap((other) => other.disabling(lines));

    for (const { line, program } of switches) {
      if (!program?.startsWith("/") || installation.machine.isProgram(program)) continue;
      const loss = `${shortName(line)} would be left with no getty`;
      throw new Refusal(`${loss}, since ${quoted(program)} is gone: install it first`, 1);
    }
    const known = [...[...offline, ...switches].map(({ line }) => line), ...pendingLines().keys()];
    if (known.length === 0 && lines.length === 0) say("No line has been switched by --enable");
    for (const line of lines) {
      if (known.some((other) => installation.isSameLine(other, line))) continue;
      say(`${visible(shortName(line))} has not been switched by --enable`);
    }
    show([...offline, ...switches]);
    if (dryRun) return endDryRun();

    for (const { line, changes } of offline) {
      changes.forEach(apply);
      say(`${shortName(line)} will be as it was when that init next starts`);
    }
    if (init !== null) switchBack(switches, init);
    return 0;
  });
}
