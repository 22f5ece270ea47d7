// What `--list --json` prints and the library returns. Fields may be added, never changed.

import type { Table, TableEntry } from "../plan/table.ts";
import { framingOf } from "../termios/modes.ts";

/** One class or label. */
export interface Entry {
  /** Its first name. */
  readonly name: string;
  /** Its other names. */
  readonly aliases: readonly string[];
  /** The line on which it starts. */
  readonly line: number;
  /** False for a class whose `tc` is missing or loops. What follows is then null. */
  readonly usable: boolean;
  /** Input speed in baud, or null to keep the line's. */
  readonly ispeed: number | null;
  /** Output speed in baud, or null to keep the line's. */
  readonly ospeed: number | null;
  /** Size, parity and stop bits as login gets them, such as `8N1`. */
  readonly framing: string | null;
  /** The class or label that a BREAK leads to. */
  readonly next: string | null;
}

export function listing(table: Table, entries: readonly TableEntry[] = table.entries): Entry[] {
  return entries.map(({ names, line }) => {
    const plan = table.plan(names[0]);
    return {
      name: names[0],
      aliases: names.slice(1),
      line,
      usable: plan !== null,
      ispeed: plan?.modes.login.ispeed ?? null,
      ospeed: plan?.modes.login.ospeed ?? null,
      framing: plan && framingOf(plan.modes.login.cflag),
      next: plan?.next ?? null,
    };
  });
}
