// Every word that a flag field may hold, from all the vendors.

import type { Bytes } from "../../text/bytes.ts";
import type { CharacterName } from "../../termios/characters.ts";
import { Control, Input, Local, Output } from "../../termios/flags.ts";
import {
  CASE_MAPPING,
  type FlagChange,
  type FlagWords,
  FRAMING_BITS,
  RETURN_MAPPING,
} from "../../termios/modes.ts";
import { FASTEST } from "../../termios/speeds.ts";

export type Meaning =
  /** The change for the plain word, and for the word after `-` or `~`. */
  | { readonly kind: "flags"; readonly plain: FlagChange; readonly negated: FlagChange | null }
  | { readonly kind: "speed"; readonly baud: number }
  /** The next word is its value. A null slot is one that Linux lacks. */
  | { readonly kind: "character"; readonly slot: CharacterName | null }
  | { readonly kind: "erase-and-kill" }
  | { readonly kind: "inert" };

type Meanings = Record<string, Meaning>;

function flags(plain: FlagChange, negated: FlagChange | null = null): Meaning {
  return { kind: "flags", plain, negated };
}

function toggle(bits: Partial<FlagWords>): Meaning {
  return flags({ set: bits }, { clear: bits });
}

function opposite(bits: Partial<FlagWords>): Meaning {
  return flags({ clear: bits }, { set: bits });
}

function each<T>(values: Record<string, T>, meaning: (value: T) => Meaning): Meanings {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, meaning(value)]));
}

const { CS5, CS6, CS7, CS8, CSIZE, CSTOPB, CREAD, PARENB, PARODD, CMSPAR, HUPCL, CLOCAL, CRTSCTS } =
  Control;

/** The rest of `Control` is sizes, masks and speed bits. */
const CONTROL_BITS = { CSTOPB, CREAD, PARENB, PARODD, CMSPAR, HUPCL, CLOCAL, CRTSCTS };

/** `CR0` to `CR3`, and `CRDLY` for the highest: each replaces the group. */
function delays(group: string, mask: number): Meanings {
  const step = mask & -mask;
  const values = { [`${group}DLY`]: mask };
  for (let level = 0; level * step <= mask; level++) values[`${group}${level}`] = level * step;
  const clear = { oflag: mask };
  return each(values, (oflag) => flags({ clear, set: { oflag } }, { clear }));
}

function parity(bits: number): Meaning {
  const clear = { cflag: FRAMING_BITS };
  return flags({ clear, set: { cflag: CS7 | bits } }, { clear, set: { cflag: CS8 } });
}

/** Some vendors' SANE also sets a size, parity or `ISTRIP`. Here the other words decide those. */
const SANE: FlagWords = {
  iflag: Input.BRKINT | Input.IGNPAR | Input.ICRNL | Input.IXON,
  oflag: Output.OPOST | Output.ONLCR,
  cflag: CREAD,
  lflag: Local.ISIG | Local.ICANON | Local.ECHO | Local.ECHOE | Local.ECHOK | Local.IEXTEN,
};

const COOKED = { oflag: Output.OPOST, lflag: Local.ICANON };

const COMPOSITES: Meanings = {
  SANE: toggle(SANE),
  SANE2: flags(
    { clear: { cflag: CSIZE | PARENB }, set: { ...SANE, cflag: SANE.cflag | CS8 } },
    { clear: SANE },
  ),
  EVENP: parity(PARENB),
  ODDP: parity(PARENB | PARODD),
  COOKED: toggle(COOKED),
  RAW: opposite(COOKED),
  NL: flags({ set: RETURN_MAPPING }, {
    clear: {
      iflag: Input.ICRNL | Input.INLCR | Input.IGNCR,
      oflag: Output.ONLCR | Output.OCRNL | Output.ONLRET,
    },
  }),
  LCASE: toggle(CASE_MAPPING),
  TABS: opposite({ oflag: Output.TAB3 }),
  MODEM: opposite({ cflag: CLOCAL }),
  EK: { kind: "erase-and-kill" },
  EXTA: { kind: "speed", baud: 19200 },
  EXTB: { kind: "speed", baud: 38400 },
};

// deno-fmt-ignore
const CHARACTERS: Record<string, CharacterName | null> = {
  VINTR: "intr", VQUIT: "quit", VERASE: "erase", VKILL: "kill", VEOF: "eof", VEOL: "eol",
  VEOL2: "eol2", VSUSP: "susp", VSTART: "start", VSTOP: "stop", VREPRINT: "rprnt",
  VDISCARD: "discard", VWERASE: "werase", VLNEXT: "lnext", VMIN: "min", VTIME: "time",
  VSWTC: "swtch", VDSUSP: null,
};

// deno-fmt-ignore
const SYNONYMS: Record<string, string> = {
  PARITY: "EVENP", VSWTCH: "VSWTC", CRTBS: "ECHOE",
  RTSCTS: "CRTSCTS", RTSFLOW: "CRTSCTS", CTSFLOW: "CRTSCTS", CRTSFL: "CRTSCTS", FLOW: "CRTSCTS",
  CTLECH: "ECHOCTL", CTLECHO: "ECHOCTL", PRTERA: "ECHOPRT", PRTERASE: "ECHOPRT",
};

// deno-fmt-ignore
const INERT = [
  "IENQAK", "CRTS", "MRTS", "ALTWERASE", "MDMBUF", "SCANCODE", "DTR", "APPLE", "LOBLK", "XCLUDE",
  "CTSCD", "HDX", "LDISC0", "LDISC1", "LDISC2", "LDISC_OLD", "LDISC_NEW",
];

let known: Map<string, Meaning> | undefined;

/** Every word but the `B` speeds. It is built on first use, as most lines never need it. */
export function vocabulary(): ReadonlyMap<string, Meaning> {
  if (known !== undefined) return known;
  const words: Meanings = {
    ...each(Input, (iflag) => toggle({ iflag })),
    ...each(Output, (oflag) => toggle({ oflag })),
    ...each(CONTROL_BITS, (cflag) => toggle({ cflag })),
    ...each(Local, (lflag) => toggle({ lflag })),
    ...each({ CS5, CS6, CS7, CS8 }, (cflag) => flags({ clear: { cflag: CSIZE }, set: { cflag } })),
    ...delays("NL", Output.NLDLY),
    ...delays("CR", Output.CRDLY),
    ...delays("TAB", Output.TABDLY),
    ...delays("BS", Output.BSDLY),
    ...delays("VT", Output.VTDLY),
    ...delays("FF", Output.FFDLY),
    ...COMPOSITES,
    ...each(CHARACTERS, (slot) => ({ kind: "character", slot })),
  };
  for (const name of INERT) words[name] = { kind: "inert" };
  return known = new Map(Object.entries({ ...words, ...each(SYNONYMS, (name) => words[name]) }));
}

/** A word as it is looked up: in capitals, and without the sign that negates it. */
export function nameOf(word: Bytes): Bytes {
  return (isNegated(word) ? word.slice(1) : word).toUpperCase();
}

export function isNegated(word: Bytes): boolean {
  return word[0] === "-" || word[0] === "~";
}

export function meaningOf(word: Bytes): Meaning | null {
  const name = nameOf(word);
  if (!/^B\d{1,20}$/.test(name)) return vocabulary().get(name) ?? null;
  const baud = Number(name.slice(1));
  return baud <= FASTEST ? { kind: "speed", baud } : null;
}
