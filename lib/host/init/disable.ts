// --disable: put back what --enable found, under whichever init it found it.

import type { Command } from "../../cli/command.ts";
import { Refusal } from "../../config/refusal.ts";
import { mayLogInAutomatically, shortName } from "../../init/arguments.ts";
import { type Bytes, quoted, visible } from "../../text/bytes.ts";
import { complain } from "../system/output.ts";
import { installedInit, runningInit } from "./init.ts";
import { inittabConfiguration } from "./inittab.ts";
import { reporting, say, showChanges } from "./report.ts";
import { initOf, pendingLines, switchBack } from "./switching.ts";
import { systemdConfiguration } from "./systemd.ts";
import { openTarget } from "./target.ts";

/** Returns the exit status. */
export function disable(command: Extract<Command, { kind: "disable" }>): number {
  return reporting(command, () => {
    const { lines, dryRun, root } = command;
    const target = openTarget(command);
    const { machine, isSameLine } = target.installation;
    const kind = root === null ? runningInit() : installedInit(target.tree);
    const init = root === null ? initOf(kind, target) : null;
    const switches = init?.disabling(lines) ?? [];
    // A line may have been switched under another init, or this may be a chroot or an image.
    const reader = kind.name === "inittab" ? kind.reader : { dialect: "sysvinit" as const };
    const offline = [
      ...init && kind.name === "systemd" ? [] : [systemdConfiguration(target)],
      ...init && kind.name === "inittab" ? [] : [inittabConfiguration(reader, target)],
    ].flatMap((other) => other.disabling(lines));
    const all = [...offline, ...switches];

    for (const { line, program } of root === null ? switches : offline) {
      if (!program?.startsWith("/") || machine.isProgram(program)) continue;
      const loss = `${shortName(line)} would be left with no getty`;
      throw new Refusal(`${loss}, since ${quoted(program)} is gone: install it first`, 1);
    }
    const switched = all.map(({ line }) => line);
    const known = [...switched, ...root === null ? pendingLines().keys() : []];
    if (known.length === 0 && lines.length === 0) say("No line has been switched by --enable");
    for (const line of lines.filter((line) => !known.some((other) => isSameLine(other, line)))) {
      say(`${visible(shortName(line))} has not been switched by --enable`);
    }
    showChanges(all);
    for (const { line, program, command } of all) {
      if (program === target.installation.program) {
        complain(
          `warning: ${
            shortName(line)
          } still runs ${program}, which its template or another file names`,
        );
      } else if (mayLogInAutomatically(command ?? "")) {
        complain(`warning: ${shortName(line)} gets back a command with an automatic login`);
      }
    }

    let late: Bytes[] = [];
    if (!dryRun) {
      target.tree.apply(offline.flatMap(({ changes }) => changes));
      for (const { line } of offline) {
        say(`${shortName(line)} will be as it was when that init next starts`);
      }
      if (init !== null) late = switchBack(switches, init);
    }
    const unchanged = [...new Set([...lines, ...late])]
      .filter((line) => !switched.some((other) => isSameLine(other, line)));
    return [
      ...all.map(({ line, command }) => ({ line, command, changed: true })),
      ...unchanged.map((line) => ({ line, command: null, changed: false })),
    ].map((result) => ({ ...result, pending: late.includes(result.line) }));
  });
}
