// Converts text to ASCII for a 7-bit line, which would garble each UTF-8 character.

import { type Bytes, CHARACTER, toText } from "../text/bytes.ts";
import { memoized } from "../text/memoized.ts";

/** Each ASCII character, and those that it stands for. The first row that fits is used. */
const LOOK_ALIKES: readonly (readonly [Bytes, RegExp])[] = [
  ["-", /[─━┄┅┈┉╌╍╴╶╸╺╼╾\u2010-\u2015\u2212\u00ad¬¯]/],
  ["=", /[═≡]/],
  ["|", /[│┃┆┇┊┋╎╏║╵╷╹╻╽╿¦]/],
  ["/", /[╱÷⁄]/],
  ["\\", /╲/],
  ["x", /[╳×✕-✘]/],
  ["+", /[\u2500-\u257f±†]/],
  ["#", /[\u2580-\u25a3]/],
  ["*", /[•●◆◉★☆∗]/],
  ["o", /[°○◦ø]/],
  [".", /[·…]/],
  ["'", /[‘-‛′´]/],
  ['"', /[“-‟″]/],
  ["<", /[«‹←⇐◀◄≤]/],
  [">", /[»›→⇒▶►➜❯≥]/],
  ["^", /[↑▲]/],
  ["v", /[↓▼✓✔]/],
  ["!", /[¡⚠]/],
  ["a", /æ/],
  ["A", /Æ/],
  ["c", /[©¢]/],
  ["d", /[ðđ]/],
  ["D", /[ÐĐ]/],
  ["E", /€/],
  ["i", /ı/],
  ["l", /ł/],
  ["L", /[Ł£]/],
  ["o", /œ/],
  ["O", /[ØŒ]/],
  ["R", /®/],
  ["s", /ß/],
  ["u", /µ/],
  ["Y", /¥/],
];

/** Accents and selectors that belong to the character before them. */
const COMBINING = /[\u0300-\u036f\ufe00-\ufe0f]/;

/** One printable ASCII character for each character beyond ASCII. */
export function inAscii(text: Bytes): Bytes {
  const standIn = memoized(lookAlike);
  return text.replace(CHARACTER, (bytes: Bytes): Bytes => bytes < "\x80" ? bytes : standIn(bytes));
}

function lookAlike(bytes: Bytes): Bytes {
  // As in termcap, a table may write \200 for a NUL that pads.
  if (bytes === "\x80") return "\0";
  // A byte that is not part of a UTF-8 character is read as Latin-1.
  const character: string = bytes.length === 1 ? bytes : toText(bytes);
  if (COMBINING.test(character)) return "";
  const listed = LOOK_ALIKES.find(([, pattern]) => pattern.test(character));
  // Decomposing gives a letter without its accent, and the plain form of a blank or a wide letter.
  return listed?.[0] ?? /^[ -~]/.exec(character.normalize("NFKD"))?.[0] ?? "?";
}
