// Darwin's way to name many lines in one row: `tty[00-07]`, `ttyp[0x0-0xf]`.

import type { Bytes } from "../../text/bytes.ts";

export interface Names {
  readonly count: number;
  /** The name with this index, from 0. */
  at(index: number): Bytes;
}

const RANGE = /^([^[\]]*)\[(?:(\d{1,9})-(\d{1,9})|0x([\da-f]{1,8})-0x([\da-f]{1,8}))\]([^[\]]*)$/i;

/** The names that a row's first word stands for, or null if its brackets hold no rising range. */
export function namesOf(word: Bytes): Names | null {
  if (!/[[\]]/.test(word)) return { count: 1, at: () => word };
  const match = RANGE.exec(word);
  if (match === null) return null;
  const [, prefix, decimalLow, decimalHigh, hexLow, hexHigh, suffix] = match;
  const [low, high, radix] = hexLow === undefined
    ? [decimalLow, decimalHigh, 10]
    : [hexLow, hexHigh, 16];
  const first = parseInt(low, radix);
  const count = parseInt(high, radix) - first + 1;
  if (count < 1) return null;
  return {
    count,
    at: (index) => prefix + (first + index).toString(radix).padStart(low.length, "0") + suffix,
  };
}
