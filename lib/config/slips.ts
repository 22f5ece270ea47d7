// Operands that are valid, but that were probably written to mean something else.

import type { Speed } from "../formats/agetty/speed_list.ts";
import { STANDARD_SPEEDS } from "../termios/speeds.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import type { TableSource } from "./tables.ts";

const ASKS_FOR_SEARCH = /^(?:auto|any|detect)(?:[-_]?(?:baud|speed|detect))?$/i;

const FOR_MGETTY = "if this command line was written for mgetty, see from-mgetty.md";

/** Warnings for the log. None changes what the command line means. */
export function slipsIn(
  { name, speeds = [], terminalType }: {
    name?: Bytes;
    speeds?: readonly Speed[];
    terminalType?: Bytes;
  },
  source: TableSource | null,
): string[] {
  const slips: string[] = [];
  const slow = speeds.find(({ baud }) => baud !== null && baud < STANDARD_SPEEDS[0]);
  if (slow) slips.push(`The speed is ${slow.baud} baud, which no terminal uses; ${FOR_MGETTY}`);
  if (name !== undefined && ASKS_FOR_SEARCH.test(name) && !source?.has(name)) {
    slips.push(`${quoted(name)} is taken for the name of an entry${searchHint(name)}`);
  }
  const hint = terminalType === undefined ? "" : typeHint(terminalType);
  if (hint) slips.push(`${quoted(terminalType!)} is taken for the terminal type, TERM${hint}`);
  return slips;
}

/** The end of a message about a word such as "auto". Empty for any other word. */
export function searchHint(word: Bytes): string {
  return ASKS_FOR_SEARCH.test(word) ? "; to find the caller's speed, use --any-speed" : "";
}

function typeHint(type: Bytes): string {
  if (type === "always" || type === "never") return `; as the mode of -L, write -L=${type}`;
  if (/^[78][neo][12]$/i.test(type)) return "; framing follows the speed, as in 9600n8 or 1200e7";
  if (STANDARD_SPEEDS.includes(Number(type))) return "; join speeds with commas, as in 115200,9600";
  // Not "tty33" and its like, which are terminal types too.
  if (/^(?:\/dev\/|tty[A-Z])/.test(type)) return `, and not for the line; ${FOR_MGETTY}`;
  return searchHint(type);
}
