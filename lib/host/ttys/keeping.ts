// A slip in the table is no reason to change a line that works. But the edit may have been meant to
// shut a way in, so nothing is kept that could let a caller past the password.

import type { ServedLine } from "../../cli/rows.ts";
import { passwordOf } from "../../plan/password.ts";
import type { Plan } from "../../plan/plan.ts";
import { reachable } from "../../plan/service.ts";

/** The edited row with the class that it had, or null if it is to be served as it stands. */
export function keptThroughSlip(old: ServedLine, edited: ServedLine): ServedLine | null {
  if (!edited.isBroken || old.isBroken || edited.command !== old.command) return null;
  if (!reachable(old.service.plans).every(asksPassword)) return null;
  return { ...old, when: edited.when, terminalType: edited.terminalType };
}

/** Nothing is known of the class that a selection will choose. */
function asksPassword(plan: Plan): boolean {
  return passwordOf(plan).kind === "asked" && plan.selection === null;
}
