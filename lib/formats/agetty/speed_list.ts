// The speeds operand: `115200,9600`, where each may carry framing as in the kernel's `console=`.

import type { Framing } from "../../plan/framing.ts";
import type { Parity } from "../../plan/plan.ts";
import { FASTEST } from "../../termios/speeds.ts";
import type { Bytes } from "../../text/bytes.ts";

const PARITIES: Readonly<Record<string, Parity>> = { n: "none", e: "even", o: "odd" };

export interface Speed {
  /** Null keeps the line's speed. */
  readonly baud: number | null;
  readonly framing: Framing | null;
}

/** The items of a list, not yet checked. Extra commas are ignored, as in agetty. */
export function speedWords(list: Bytes): Bytes[] {
  const words = list.split(",").filter((word) => word !== "");
  return words.length > 0 ? words : [list];
}

/** Null if the word is not a speed. As in BusyBox, 0 keeps the line's speed. */
export function parseSpeed(word: Bytes): Speed | null {
  const [, digits, parity, size, stop, flow] =
    /^(\d+)(?:([neo])(?:([78])([12])?)?(r)?)?$/i.exec(word) ?? [];
  if (digits === undefined || Number(digits) > FASTEST) return null;
  return {
    baud: Number(digits) || null,
    framing: parity === undefined ? null : {
      parity: PARITIES[parity.toLowerCase()],
      size: size === "7" ? 7 : 8,
      ...stop === "2" && { twoStopBits: true },
      flowControl: flow !== undefined,
    },
  };
}

/** One spelling for each meaning: `9600`, `1200e7`, or `current` for the line's own speed. */
export function speedName({ baud, framing }: Speed): Bytes {
  if (framing === null) return `${baud ?? "current"}`;
  const { parity, size, twoStopBits, flowControl } = framing;
  const suffix = `${parity[0]}${size}${twoStopBits ? "2" : ""}${flowControl ? "r" : ""}`;
  return `${baud ?? "current-"}${suffix}`;
}
