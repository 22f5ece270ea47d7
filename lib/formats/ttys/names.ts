// Names that stand for many lines: Darwin's ranges, such as `tty[00-07]`, and patterns.

import { type Bytes, CHARACTER } from "../../text/bytes.ts";

export interface NameRange {
  readonly count: number;
  /** The name with this index, from 0. */
  at(index: number): Bytes;
}

const RANGE = /^([^[\]]*)\[(?:(\d{1,9})-(\d{1,9})|0x([\da-f]{1,8})-0x([\da-f]{1,8}))\]([^[\]]*)$/i;

/** The names that a row's first word stands for, or null if its brackets hold no rising range. */
export function namesOf(word: Bytes): NameRange | null {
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

export function isPattern(name: Bytes): boolean {
  return name.includes("*") || name.includes("?");
}

/**
 * Matches one component of a path as a shell does: a leading dot must be written out. Only the last
 * `*` is ever tried again, so the cost is at most the product of the two lengths.
 */
export function matchesName(pattern: Bytes, name: Bytes): boolean {
  if (name[0] === "." && (pattern[0] !== "." || name === "." || name === "..")) {
    return pattern === name;
  }
  const [wanted, found] = [pattern, name].map((text) => text.match(CHARACTER) ?? []);
  let [at, afterStar, starEnd] = [0, -1, 0];
  for (let index = 0; index < found.length;) {
    if (wanted[at] === "*") [afterStar, starEnd] = [++at, index];
    else if (wanted[at] === "?" || wanted[at] === found[index]) [at, index] = [at + 1, index + 1];
    else if (afterStar < 0) return false;
    else [at, index] = [afterStar, ++starEnd];
  }
  return wanted.slice(at).every((character) => character === "*");
}

export function matchesPath(pattern: Bytes, path: Bytes): boolean {
  const [patterns, names] = [pattern.split("/"), path.split("/")];
  return patterns.length === names.length &&
    patterns.every((component, index) => matchesName(component, names[index]));
}
