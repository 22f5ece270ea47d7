import { CHARACTER_NAMES, type ControlCharacters } from "./characters.ts";
import { Control, Input, Local, Output } from "./flags.ts";

/** The four termios flag words, as unsigned numbers with Linux's bits. */
export interface FlagWords {
  /** Input flags. */
  readonly iflag: number;
  /** Output flags. */
  readonly oflag: number;
  /** Control flags, without any speed bits. */
  readonly cflag: number;
  /** Local flags. */
  readonly lflag: number;
}

/** Terminal modes as a table asks for them. */
export interface Modes extends FlagWords {
  /** Input speed in baud, or null to keep the line's. */
  readonly ispeed: number | null;
  /** Output speed in baud, or null to keep the line's. */
  readonly ospeed: number | null;
  /** Control characters. */
  readonly cc: ControlCharacters;
}

/** Modes that leave some flags as the line had them. */
export interface ModeSet extends Modes {
  /** A mask of the bits to take from the line. For those, the flag words hold only a default. */
  readonly kept: FlagWords;
}

/** Modes as the kernel holds them, with both speeds known. */
export interface LineModes extends Modes {
  readonly ispeed: number;
  readonly ospeed: number;
}

/** Bits to clear, and then bits to set. */
export interface FlagChange {
  readonly clear?: Partial<FlagWords>;
  readonly set?: Partial<FlagWords>;
}

export const NO_FLAGS: FlagWords = { iflag: 0, oflag: 0, cflag: 0, lflag: 0 };

/** What a terminal with only capitals needs. */
export const CASE_MAPPING: Partial<FlagWords> = {
  iflag: Input.IUCLC,
  oflag: Output.OLCUC,
  lflag: Local.XCASE,
};

/** What a terminal whose Enter key sends CR needs. */
export const RETURN_MAPPING: Partial<FlagWords> = { iflag: Input.ICRNL, oflag: Output.ONLCR };

/** The bits of `cflag` that give a character its size and parity. */
export const FRAMING_BITS = Control.CSIZE | Control.PARENB | Control.PARODD;

export function changed<T extends FlagWords>(words: T, { clear = {}, set = {} }: FlagChange): T {
  const word = (name: keyof FlagWords): number =>
    (words[name] & ~(clear[name] ?? 0) | (set[name] ?? 0)) >>> 0;
  return {
    ...words,
    iflag: word("iflag"),
    oflag: word("oflag"),
    cflag: word("cflag"),
    lflag: word("lflag"),
  };
}

/** Like `changed`, but also removes the changed bits from `kept`. */
export function decided(modes: ModeSet, change: FlagChange): ModeSet {
  const kept = changed(changed(modes.kept, { clear: change.clear }), { clear: change.set });
  return { ...changed(modes, change), kept };
}

/** Modes in which all eight bits of every byte are read as they arrive. */
export function withRawInput(modes: LineModes): LineModes {
  return changed({ ...modes, iflag: 0, lflag: 0 }, {
    clear: { cflag: FRAMING_BITS },
    set: { cflag: Control.CS8 | Control.CREAD },
  });
}

/** The modes to set: `wanted`, with its `kept` bits and null speeds taken from `found`. */
export function onLine(wanted: ModeSet, found: LineModes): LineModes {
  const word = (name: keyof FlagWords): number =>
    (wanted[name] & ~wanted.kept[name] | found[name] & wanted.kept[name]) >>> 0;
  return {
    iflag: word("iflag"),
    oflag: word("oflag"),
    cflag: word("cflag"),
    lflag: word("lflag"),
    ispeed: wanted.ispeed ?? found.ispeed,
    ospeed: wanted.ospeed ?? found.ospeed,
    cc: wanted.cc,
  };
}

/** Size, parity and stop bits in the usual shorthand, such as `8N1`. */
export function framingOf(cflag: number): string {
  const size = 5 + (cflag & Control.CSIZE) / Control.CS6;
  const [even, odd] = cflag & Control.CMSPAR ? "SM" : "EO";
  const parity = cflag & Control.PARENB ? (cflag & Control.PARODD ? odd : even) : "N";
  return `${size}${parity}${cflag & Control.CSTOPB ? 2 : 1}`;
}

/** How long one character of ten bits takes on the wire. */
export function characterMs(speed: number): number {
  return 10_000 / speed;
}

export function sameModes(a: LineModes, b: LineModes): boolean {
  return a.iflag === b.iflag && a.oflag === b.oflag && a.cflag === b.cflag && a.lflag === b.lflag &&
    a.ispeed === b.ispeed && a.ospeed === b.ospeed &&
    (a.cc === b.cc || CHARACTER_NAMES.every((name) => a.cc[name] === b.cc[name]));
}
