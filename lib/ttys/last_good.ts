// What a running getty keeps when an edit breaks a class that is in use.

import { passwordOf } from "../plan/password.ts";
import { type Plans, reachable } from "../plan/service.ts";
import type { Bytes } from "../text/bytes.ts";
import type { Steps } from "../text/in_steps.ts";
import type { RowCommand } from "./row_command.ts";
import type { ServedLine } from "./served_rows.ts";

/**
 * Gives each broken row the command that it had before the edit, and calls `onKept` with its port.
 * The edit may have been meant to remove an automatic login, so a class is kept only if every
 * caller is asked for a password.
 */
export function* withLastGood(
  edited: readonly ServedLine[],
  { earlier, onKept }: { earlier: readonly ServedLine[]; onKept: (port: Bytes) => void },
): Steps<readonly ServedLine[]> {
  if (!edited.some(({ command }) => command.isBroken)) return edited;
  const oldCommands = new Map<Bytes, RowCommand>();
  for (const { port, command } of earlier) oldCommands.set(port, command);
  const rows: ServedLine[] = [];
  for (const row of edited) {
    yield;
    const old = oldCommands.get(row.port);
    const isKept = row.command.isBroken && old?.isBroken === false &&
      old.text === row.command.text && alwaysAsksPassword(old.compile().service.plans);
    rows.push(isKept ? { ...row, command: old } : row);
    if (isKept) onKept(row.port);
  }
  return rows;
}

/** A `selection` (autobaud or a port selector) can lead to any class, so it counts as unsafe. */
function alwaysAsksPassword(plans: Plans): boolean {
  return reachable(plans).every((plan) =>
    passwordOf(plan).kind === "asked" && plan.selection === null
  );
}
