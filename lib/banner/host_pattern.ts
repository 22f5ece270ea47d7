// A gettytab's expression for picking a part of the host's name.

import type { Bytes } from "../text/bytes.ts";

const LONGEST_PATTERN = 1024;
const LONGEST_WRITTEN_OUT = 256 * 1024;

/** regcomp writes out every repeat and recurses without limit, so a slip could end the process. */
export function whyUnsafe(pattern: Bytes): string | null {
  const fits = pattern.length <= LONGEST_PATTERN &&
    writtenOutLength(pattern) <= LONGEST_WRITTEN_OUT;
  return fits ? null : "is too large";
}

/** An upper bound, which takes every repeat to hold all the others. `a+` is written `aa*`. */
function writtenOutLength(pattern: Bytes): number {
  const repeats = [...pattern.matchAll(/(\d+),?\}|\+/g)];
  return repeats.reduce((length, [, count]) => length * (Number(count) || 2), pattern.length);
}
