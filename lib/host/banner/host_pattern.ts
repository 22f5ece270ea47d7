// A gettytab's expression for picking a part of the host's name.

import { firstGroup } from "../../../ffi/regex.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import type { Warn } from "./issue_files.ts";

const LONGEST_PATTERN = 1024;
const LONGEST_WRITTEN_OUT = 256 * 1024;

/** regcomp writes out every repeat and recurses without limit, so a slip could end the process. */
export function match(pattern: Bytes, text: Bytes, warn: Warn): Bytes | null {
  if (pattern.length <= LONGEST_PATTERN && writtenOutLength(pattern) <= LONGEST_WRITTEN_OUT) {
    return firstGroup(pattern, text);
  }
  warn(`The host name pattern ${quoted(pattern)} is too large; showing the name unedited`);
  return null;
}

/** An upper bound, which takes every repeat to hold all the others. `a+` is written `aa*`. */
function writtenOutLength(pattern: Bytes): number {
  const repeats = [...pattern.matchAll(/(\d+),?\}|\+/g)];
  return repeats.reduce((length, [, count]) => length * (Number(count) || 2), pattern.length);
}
