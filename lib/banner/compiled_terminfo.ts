// Just enough of term(5) to find one string.

import type { Bytes } from "../text/bytes.ts";

/** The size in bytes of a numeric capability, for each magic number. */
const NUMBER_SIZES: Partial<Record<number, number>> = { 0o432: 2, 0o1036: 4 };

const HEADER_SIZE = 12;

/** The index of `clear` among the string capabilities. */
const CLEAR_SCREEN = 5;

/** A delay, such as `$<50>`, which is not meant to be sent. */
const PADDING = /\$<[0-9.]+[*/]*>/g;

/** The string that clears the screen; nothing if the entry has none, or is damaged. */
export function clearStringIn(entry: Bytes): Bytes {
  const short = (offset: number): number =>
    entry.charCodeAt(offset) | entry.charCodeAt(offset + 1) << 8;
  const [magic, names, booleans, numbers, strings, tableSize] = [0, 2, 4, 6, 8, 10].map(short);
  const numberSize = NUMBER_SIZES[magic];
  if (numberSize === undefined || strings <= CLEAR_SCREEN) return "";

  const alignment = (names + booleans) % 2;
  const offsets = HEADER_SIZE + names + booleans + alignment + numbers * numberSize;
  const table = entry.slice(offsets + strings * 2).slice(0, tableSize);
  // An absent string has a negative offset, which read unsigned is beyond the table.
  const start = short(offsets + CLEAR_SCREEN * 2);
  const end = table.indexOf("\0", start);
  return end < 0 ? "" : table.slice(start, end).replace(PADDING, "");
}
