// Modes in the words of stty(1), which is how administrators know them.

import { Control, Input, Local, Output } from "./flags.ts";
import type { FlagWords } from "./modes.ts";

type Bits = Readonly<Record<string, number>>;

/** A flag, or one value of a field of several bits. */
interface SttySetting {
  readonly name: string;
  readonly mask: number;
  readonly value: number;
}

const BITS: Readonly<Record<keyof FlagWords, Bits>> = {
  iflag: Input,
  oflag: Output,
  cflag: Control,
  lflag: Local,
};

/** Masks, and the bits that belong to the speed. */
const NOT_A_SETTING = /DLY$|^(CSIZE|CBAUD|CIBAUD|BOTHER)$/;

function settings(word: keyof FlagWords): SttySetting[] {
  const bits = BITS[word];
  return Object.entries(bits).filter(([name]) => !NOT_A_SETTING.test(name)).map(([name, value]) => {
    const field = /^CS\d$/.test(name) ? "CSIZE" : name.replace(/\d$/, "DLY");
    return { name: name.toLowerCase(), mask: bits[field] ?? value, value };
  });
}

/** The settings that are on in a word, leaving out those that touch `ignored`. */
export function flagNames(words: FlagWords, word: keyof FlagWords, ignored = 0): string[] {
  const known = settings(word);
  const names = known
    .filter(({ mask, value }) => (words[word] & mask) >>> 0 === value && (mask & ignored) === 0)
    .map(({ name }) => name);
  const nameless = known.reduce((rest, { mask }) => rest & ~mask, words[word] & ~ignored) >>> 0;
  return nameless === 0 ? names : [...names, octal(nameless)];
}

/** The names of the flags in a mask. A field of several bits is named by its stem, as `cs`. */
export function maskNames(masks: FlagWords, word: keyof FlagWords): string[] {
  const touched = settings(word).filter(({ mask }) => mask & masks[word]);
  return [...new Set(touched.map(({ name }) => name.replace(/^(cs|nl|cr|tab|bs|vt|ff)\d$/, "$1")))];
}

/** With the leading zero that makes it octal in a gettytab and in C. */
export function octal(word: number): string {
  return word === 0 ? "0" : `0${word.toString(8)}`;
}
