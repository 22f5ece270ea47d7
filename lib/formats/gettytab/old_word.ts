// `f0` to `f2`: the sgtty flags of 4.3BSD in the low half, and its local mode word in the high.

import { Control, Input, Local, Output } from "../../termios/flags.ts";
import type { FlagWords } from "../../termios/modes.ts";
import { delayBits } from "./delays.ts";

const OLD = {
  TANDEM: 0x1,
  CBREAK: 0x2,
  LCASE: 0x4,
  ECHO: 0x8,
  CRMOD: 0x10,
  RAW: 0x20,
  ODDP: 0x40,
  EVENP: 0x80,
  BS1: 0x8000,
  PRTERA: 0x20000,
  CRTERA: 0x40000,
  LITOUT: 0x200000,
  TOSTOP: 0x400000,
  NOHANG: 0x1000000,
  CRTKIL: 0x4000000,
  PASS8: 0x8000000,
  CTLECH: 0x10000000,
  DECCTQ: 0x40000000,
  NOFLSH: 0x80000000,
} as const;

/** The old word has no bits for `CLOCAL` or `CRTSCTS`, so both are clear in the result. */
export function fromOldWord(word: number): FlagWords {
  const has = (name: keyof typeof OLD): boolean => (word & OLD[name]) !== 0;
  const cooked = !has("RAW");
  const capitals = cooked && has("LCASE");
  const eightBits = has("RAW") || has("LITOUT") || has("PASS8");
  const delays = {
    newline: word >> 8 & 3,
    tab: word >> 10 & 3,
    carriageReturn: word >> 12 & 3,
    formFeed: word >> 14 & 1,
  };
  return {
    iflag: bitsWhere(
      [cooked, Input.BRKINT | Input.IXON | Input.IMAXBEL],
      [cooked && has("CRMOD"), Input.ICRNL],
      [cooked && !has("PASS8"), Input.ISTRIP],
      [cooked && has("ODDP") !== has("EVENP"), Input.INPCK],
      [has("TANDEM"), Input.IXOFF],
      [!has("DECCTQ"), Input.IXANY],
      [capitals, Input.IUCLC],
    ),
    oflag: delayBits(delays) | bitsWhere(
      [cooked && !has("LITOUT"), Output.OPOST],
      [has("CRMOD"), Output.ONLCR],
      [has("BS1"), Output.BS1],
      [capitals, Output.OLCUC],
    ),
    cflag: Control.CREAD | (eightBits ? Control.CS8 : Control.CS7 | Control.PARENB) | bitsWhere(
      [cooked && has("ODDP") && !has("EVENP"), Control.PARODD],
      [!has("NOHANG"), Control.HUPCL],
    ),
    lflag: bitsWhere(
      [cooked, Local.ISIG | Local.IEXTEN],
      [cooked && !has("CBREAK"), Local.ICANON],
      [has("ECHO"), Local.ECHO],
      [has("PRTERA"), Local.ECHOPRT],
      [has("CRTERA"), Local.ECHOE],
      [has("CRTKIL"), Local.ECHOKE | Local.ECHOK],
      [has("CTLECH"), Local.ECHOCTL],
      [has("TOSTOP"), Local.TOSTOP],
      [has("NOFLSH"), Local.NOFLSH],
      [capitals, Local.XCASE],
    ),
  };
}

/** Joins the bits whose condition holds. */
export function bitsWhere(...rows: readonly (readonly [boolean, number])[]): number {
  return rows.reduce((word, [holds, bits]) => holds ? word | bits : word, 0) >>> 0;
}
