// The backslash escapes of an issue file, as agetty prints them.

import type { PercentStyle, Placeholder, Template } from "../plan/template.ts";
import type { Bytes } from "../text/bytes.ts";
import { type Escape, matchAt, parseEscapes } from "./escapes.ts";
import { percentSyntax } from "./percent_escapes.ts";
import * as placeholders from "./placeholders.ts";

const PLAIN: Partial<Record<Bytes, Template>> = {
  a: [{ fact: "best-addresses" }],
  A: [{ fact: "all-addresses" }],
  b: [placeholders.SPEED],
  d: [placeholders.time("%a %b %e  %Y")],
  l: [placeholders.LINE],
  m: [placeholders.ARCHITECTURE],
  n: [placeholders.HOST],
  o: [{ fact: "nis-domain" }],
  O: [{ fact: "dns-domain" }],
  r: [placeholders.RELEASE],
  s: [placeholders.SYSTEM],
  t: [placeholders.TIME_OF_DAY],
  u: [placeholders.USER_COUNT, " "],
  U: [{ fact: "users" }],
  v: [placeholders.VERSION],
};

/** These may be followed by `{ARGUMENT}`. */
const WITH_ARGUMENT: Partial<Record<Bytes, (argument: Bytes | null) => Bytes | Placeholder>> = {
  4: (device) => ({ fact: "address", family: 4, device }),
  6: (device) => ({ fact: "address", family: 6, device }),
  e: (name) => name === null ? "\x1b" : rendition(name),
  S: (variable) => ({ fact: "os-release", variable }),
};

/** An unclosed brace is plain text, so that a typo does not hide the rest of the file. */
const ARGUMENT = /\{([^{}\n]*)\}/y;

const RENDITIONS: Readonly<Record<Bytes, Bytes>> = {
  black: "30",
  blink: "5",
  blue: "34",
  bold: "1",
  brown: "33",
  cyan: "36",
  darkgray: "1;30",
  gray: "37",
  green: "32",
  halfbright: "2",
  lightblue: "1;34",
  lightcyan: "1;36",
  lightgray: "37",
  lightgreen: "1;32",
  lightmagenta: "1;35",
  lightred: "1;31",
  magenta: "35",
  red: "31",
  reset: "0",
  reverse: "7",
  white: "1;37",
  yellow: "1;33",
};

/** With a style, gettytab's `%` escapes are read in the same pass. */
export function parseIssue(text: Bytes, percent: PercentStyle | null): Template {
  // An issue file is shared with other programs, so its author may not know that % is special.
  const more = percent && percentSyntax(percent, { keepsUnknown: true });
  return parseEscapes(text, { "\\": backslashAt, ...more });
}

function backslashAt(text: Bytes, index: number): Escape {
  const letter = text.charAt(index + 1);
  const end = index + 2;
  const meaning = WITH_ARGUMENT[letter];
  if (meaning === undefined) return { pieces: PLAIN[letter] ?? [letter], end };
  const [braces, argument] = matchAt(ARGUMENT, text, end) ?? [""];
  return { pieces: [meaning(argument ?? null)], end: end + braces.length };
}

/** A colour's name, or the numbers of an SGR sequence. */
function rendition(name: Bytes): Bytes {
  if (/^[0-9][0-9;:]*$/.test(name)) return `\x1b[${name}m`;
  return Object.hasOwn(RENDITIONS, name) ? `\x1b[${RENDITIONS[name]}m` : "";
}
