import type { Bytes } from "../lib/text/bytes.ts";
import { cString, declare, pinnedBuffer } from "./libc.ts";

export const Regex = { REG_EXTENDED: 1 } as const;

export const REGEX_T = { size: 64, re_nsub: 48 } as const;

export const REGMATCH_T = { size: 8, rm_so: 0, rm_eo: 4 } as const;

const c = {
  regcomp: declare("regcomp", ["bytes", "bytes", "int"], "int"),
  regexec: declare("regexec", ["bytes", "bytes", "long", "bytes", "int"], "int"),
  regfree: declare("regfree", ["bytes"], "int"),
};

/**
 * What the first group of a POSIX extended expression matches, or the whole match if there are no
 * groups. Null if that matches nowhere, or the expression is invalid.
 */
export function firstGroup(pattern: Bytes, text: Bytes): Bytes | null {
  const regex = new DataView(pinnedBuffer(REGEX_T.size).buffer);
  if (c.regcomp(regex, cString(pattern), Regex.REG_EXTENDED) !== 0) return null;
  const wanted = regex.getUint32(REGEX_T.re_nsub, true) === 0 ? 0 : REGMATCH_T.size;
  const matches = new DataView(new ArrayBuffer(2 * REGMATCH_T.size));
  const isMatch = c.regexec(regex, cString(text), 2, matches, 0) === 0;
  c.regfree(regex);
  const start = matches.getInt32(wanted + REGMATCH_T.rm_so, true);
  const end = matches.getInt32(wanted + REGMATCH_T.rm_eo, true);
  return isMatch && start >= 0 ? text.slice(start, end) : null;
}
