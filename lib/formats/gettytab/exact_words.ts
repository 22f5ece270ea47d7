// `c0` to `o2`: whole termios words, given as numbers.

import { Control, Input, Local, Output } from "../../termios/flags.ts";
import type { FlagWords } from "../../termios/modes.ts";
import type { ClassSettings } from "./settings.ts";

/** Messages, the name, and login. */
export const SET_NUMBERS = [0, 1, 2] as const;
export type SetNumber = typeof SET_NUMBERS[number];

/** Each flag word, under the letter that starts its capabilities' names. */
export const WORD_LETTERS = { c: "cflag", i: "iflag", l: "lflag", o: "oflag" } as const;

/** The words as they are written, or null unless the class gives all four. */
export function writtenWords(settings: ClassSettings, set: SetNumber): FlagWords | null {
  const cflag = settings.number(`c${set}`);
  const iflag = settings.number(`i${set}`);
  const lflag = settings.number(`l${set}`);
  const oflag = settings.number(`o${set}`);
  if (cflag === null || iflag === null || lflag === null || oflag === null) return null;
  return { cflag, iflag, lflag, oflag };
}

/** Detects BSD's CS7 or CS8. On Linux those bits would mean five bits with CREAD off. */
export function hasBsdBits({ cflag }: FlagWords): boolean {
  return (cflag & 0xfe) === 0 && (cflag & 0x200) !== 0;
}

/** BSD's bits, each with Linux's. Where the BSDs differ among themselves, these are FreeBSD's. */
const TRANSLATIONS: Readonly<Record<keyof FlagWords, readonly (readonly [number, number])[]>> = {
  iflag: [
    [0x1, Input.IGNBRK],
    [0x2, Input.BRKINT],
    [0x4, Input.IGNPAR],
    [0x8, Input.PARMRK],
    [0x10, Input.INPCK],
    [0x20, Input.ISTRIP],
    [0x40, Input.INLCR],
    [0x80, Input.IGNCR],
    [0x100, Input.ICRNL],
    [0x200, Input.IXON],
    [0x400, Input.IXOFF],
    [0x800, Input.IXANY],
    [0x1000, Input.IUCLC],
    [0x2000, Input.IMAXBEL],
  ],
  oflag: [
    [0x1, Output.OPOST],
    [0x2, Output.ONLCR],
    [0x4, Output.TAB3],
    [0x10, Output.OCRNL],
    [0x20, Output.ONOCR],
    [0x40, Output.ONLRET],
  ],
  cflag: [
    [0x100, Control.CS6],
    [0x200, Control.CS7],
    [0x400, Control.CSTOPB],
    [0x800, Control.CREAD],
    [0x1000, Control.PARENB],
    [0x2000, Control.PARODD],
    [0x4000, Control.HUPCL],
    [0x8000, Control.CLOCAL],
    [0x10000, Control.CRTSCTS],
  ],
  lflag: [
    [0x1, Local.ECHOKE],
    [0x2, Local.ECHOE],
    [0x4, Local.ECHOK],
    [0x8, Local.ECHO],
    [0x10, Local.ECHONL],
    [0x20, Local.ECHOPRT],
    [0x40, Local.ECHOCTL],
    [0x80, Local.ISIG],
    [0x100, Local.ICANON],
    [0x400, Local.IEXTEN],
    [0x800, Local.EXTPROC],
    [0x400000, Local.TOSTOP],
    [0x800000, Local.FLUSHO],
    [0x1000000, Local.XCASE],
    [0x20000000, Local.PENDIN],
    [0x80000000, Local.NOFLSH],
  ],
};

/** The same modes in Linux's bits. Flags that Linux lacks are dropped. */
export function fromBsdBits(words: FlagWords): FlagWords {
  const word = (name: keyof FlagWords): number =>
    TRANSLATIONS[name].reduce((sum, [bsd, linux]) => words[name] & bsd ? sum | linux : sum, 0) >>>
    0;
  return { iflag: word("iflag"), oflag: word("oflag"), cflag: word("cflag"), lflag: word("lflag") };
}
