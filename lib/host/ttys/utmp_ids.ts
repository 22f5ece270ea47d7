import type { Bytes } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { usualId } from "../accounting.ts";

/**
 * Makes a function from a line to its id in utmp. Login overwrites the first record that has its
 * id, so lines that end alike, as ttyUSB0 and ttyXRUSB0 do, cannot both have the usual one.
 */
export function uniqueIds(): (line: Bytes) => Bytes {
  const taken = new Set<Bytes>();
  return memoized((line: Bytes): Bytes => {
    const id = taken.has(usualId(line)) ? `#${taken.size.toString(36)}` : usualId(line);
    taken.add(id);
    return id;
  });
}
