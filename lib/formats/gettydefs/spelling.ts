// Guesses at what an unknown flag word was meant to be.

import { type Bytes, quoted } from "../../text/bytes.ts";
import { nearest } from "../../text/nearest.ts";
import { STANDARD_SPEEDS } from "../../termios/speeds.ts";
import { isNegated, meaningOf, nameOf, vocabulary } from "./vocabulary.ts";

/** Twice the longest word with its sign, and a little more. */
const LONGEST_PAIR = 24;

/** The two known words that this one is made of, with a blank between them. */
export function splitInTwo(word: Bytes): Bytes | null {
  if (word.length > LONGEST_PAIR) return null;
  for (let cut = word.length - 2; cut >= 2; cut--) {
    const [left, right] = [word.slice(0, cut), word.slice(cut)];
    if (meaningOf(right) !== null && meaningOf(left) !== null) return `${left} ${right}`;
  }
  return null;
}

export function adviceOn(word: Bytes): string {
  const pair = splitInTwo(word);
  if (pair !== null) return `Write ${quoted(pair)}`;
  if (/[,;|]/.test(word)) return "Separate the words with blanks alone";
  if (/^\d+$/.test(word)) return `A speed is written ${quoted(`B${word}`)}`;

  const name = nameOf(word);
  const speeds = STANDARD_SPEEDS.map((speed) => `B${speed}`);
  // stty calls a control character by its name without the V.
  const [near] = vocabulary().has(`V${name}`)
    ? [`V${name}`]
    : nearest(name, [...vocabulary().keys(), ...speeds]);
  if (near === undefined) return "Remove it; gettydefs(5) lists the words";
  return `Did you mean "${isNegated(word) ? word[0] : ""}${near}"?`;
}
