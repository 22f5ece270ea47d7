import type { ModeSets } from "../../plan/plan.ts";
import {
  type CharacterName,
  type ControlCharacters,
  DEFAULT_CHARACTERS,
} from "../../termios/characters.ts";
import { Control, Input } from "../../termios/flags.ts";
import { changed, type FlagWords, type ModeSet, NO_FLAGS } from "../../termios/modes.ts";
import { speedOfCode } from "../../termios/speeds.ts";
import type { NameOf } from "./capabilities.ts";
import { derivedWords, wiringBits } from "./derived_words.ts";
import { fromBsdBits, hasBsdBits, type SetNumber, writtenWords } from "./exact_words.ts";
import { fromOldWord } from "./old_word.ts";
import type { ClassSettings } from "./settings.ts";

const CHARACTER_SLOTS: readonly (readonly [NameOf<"character">, CharacterName])[] = [
  ["in", "intr"],
  ["qu", "quit"],
  ["er", "erase"],
  ["kl", "kill"],
  ["et", "eof"],
  ["xn", "start"],
  ["xf", "stop"],
  ["su", "susp"],
  ["bk", "eol"],
  ["rp", "rprnt"],
  ["fl", "discard"],
  ["we", "werase"],
  ["ln", "lnext"],
  ["b2", "eol2"],
];

export function modeSetsOf(settings: ClassSettings): ModeSets {
  const cc = charactersOf(settings);
  const ispeed = rateOf(settings.number("is") || settings.number("sp"));
  const ospeed = rateOf(settings.number("os") || settings.number("sp"));

  // A speed that one set takes from its `cflag` lasts until another set names one.
  const modeSet = (set: SetNumber, before: ModeSet | null): ModeSet => {
    const override = overrideOf(settings, set);
    const words = override ?? derivedWords(settings, set);
    const isRaw = set === 1 && !settings.flag("rw");
    const outputRate = speedOfCode(words.cflag & Control.CBAUD);
    const inputRate = speedOfCode((words.cflag & Control.CIBAUD) >>> 16) ?? outputRate;
    return {
      ...changed(words, { clear: { cflag: Control.CBAUD | Control.CIBAUD } }),
      ispeed: ispeed ?? inputRate ?? before?.ispeed ?? null,
      ospeed: ospeed ?? outputRate ?? before?.ospeed ?? null,
      cc,
      kept: override || isRaw ? NO_FLAGS : { ...NO_FLAGS, iflag: Input.IUTF8 },
    };
  };
  const message = modeSet(0, null);
  const name = modeSet(1, message);
  return { message, name, login: modeSet(2, name) };
}

/** The words of a set that is given in numbers, or null if it is left to the booleans. */
export function overrideOf(settings: ClassSettings, set: SetNumber): FlagWords | null {
  const words = writtenWords(settings, set);
  if (words) return hasBsdBits(words) ? fromBsdBits(words) : words;
  const oldWord = settings.number(`f${set}`);
  if (oldWord === null) return null;
  return changed(fromOldWord(oldWord), { set: { cflag: wiringBits(settings) } });
}

/** The baud rate for `sp`. As in 4.3BSD, 1 to 15 are speed codes, 19 is 19200 and 38 is 38400. */
export function rateOf(written: number | null): number | null {
  if (!written) return null;
  if (written <= 15) return speedOfCode(written);
  return written === 19 ? 19200 : written === 38 ? 38400 : written;
}

function charactersOf(settings: ClassSettings): ControlCharacters {
  const cc = { ...DEFAULT_CHARACTERS };
  for (const [name, slot] of CHARACTER_SLOTS) {
    const value = settings.string(name);
    // BSD disables a character with 0377, and Linux with 0.
    if (value !== null) cc[slot] = value === "" || value[0] === "\xff" ? 0 : value.charCodeAt(0);
  }
  return cc;
}
