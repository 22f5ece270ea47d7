// How any field of a gettydefs file spells a byte with a backslash.

import type { Bytes } from "../text/bytes.ts";
import { matchAt } from "./escapes.ts";

export interface QuotedCharacter {
  /** One byte; or none, for `\c`, a quoted line end and a backslash that ends the text. */
  readonly bytes: Bytes;
  /** The index just after it. */
  readonly end: number;
}

const NAMED: Partial<Record<Bytes, Bytes>> = {
  b: "\b",
  f: "\f",
  g: "\x07",
  n: "\n",
  r: "\r",
  s: " ",
  t: "\t",
  v: "\v",
};

const QUOTED = /\\(?:0[xX]([0-9a-fA-F]{1,2})|([0-7]{1,3})|c?\r?\n|c|([^]))?/y;

/** Reads the quoted character whose backslash is at `index`. */
export function quotedCharacterAt(text: Bytes, index: number): QuotedCharacter {
  const [spelling, hex, octal, other = ""] = matchAt(QUOTED, text, index)!;
  const end = index + spelling.length;
  if (hex === undefined && octal === undefined) return { bytes: NAMED[other] ?? other, end };
  const code = hex === undefined ? parseInt(octal, 8) : parseInt(hex, 16);
  return { bytes: String.fromCharCode(code & 0xff), end };
}
