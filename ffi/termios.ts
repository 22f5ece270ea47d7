// Modes go through the TCGETS2 family of ioctls, not libc's tcsetattr: only they can hold split and
// unusual speeds, and they do not fail when a line quietly refuses a size or a parity.

import { CHARACTER_NAMES, DEFAULT_CHARACTERS } from "../lib/termios/characters.ts";
import { Control } from "../lib/termios/flags.ts";
import type { LineModes } from "../lib/termios/modes.ts";
import { speedCode } from "../lib/termios/speeds.ts";
import type { SystemCall } from "./calls.ts";
import { checked, pinnedBuffer } from "./libc.ts";
import { ioctl, ioctlCall } from "./terminal.ts";

export const TermiosIoctl = {
  TCGETS2: 0x802c542a,
  TCSETS2: 0x402c542b,
  TIOCGLCKTRMIOS: 0x5456,
  TIOCSLCKTRMIOS: 0x5457,
  IBSHIFT: 16,
} as const;

export const TERMIOS2 = {
  size: 44,
  c_iflag: 0,
  c_oflag: 4,
  c_cflag: 8,
  c_lflag: 12,
  c_cc: 17,
  c_ispeed: 36,
  c_ospeed: 40,
} as const;

const SPEED_BITS = Control.CBAUD | Control.CIBAUD;

const termios = new DataView(new ArrayBuffer(TERMIOS2.size));
const locks = new Uint32Array(TERMIOS2.size / 4);

export function getModes(fd: number): LineModes {
  checked(ioctl(fd, TermiosIoctl.TCGETS2, termios));
  const word = (offset: number): number => termios.getUint32(offset, true);
  const cc = { ...DEFAULT_CHARACTERS };
  CHARACTER_NAMES.forEach((name, index) => cc[name] = termios.getUint8(TERMIOS2.c_cc + index));
  return {
    iflag: word(TERMIOS2.c_iflag),
    oflag: word(TERMIOS2.c_oflag),
    cflag: (word(TERMIOS2.c_cflag) & ~SPEED_BITS) >>> 0,
    lflag: word(TERMIOS2.c_lflag),
    ispeed: word(TERMIOS2.c_ispeed),
    ospeed: word(TERMIOS2.c_ospeed),
    cc,
  };
}

/** Takes effect at once, and neither waits for output nor discards input. */
export function setModes(fd: number, modes: LineModes): void {
  checked(ioctl(fd, TermiosIoctl.TCSETS2, encode(modes, termios)));
}

export function setModesCall(fd: number, modes: LineModes): SystemCall {
  const buffer = new DataView(pinnedBuffer(TERMIOS2.size).buffer);
  return ioctlCall(fd, TermiosIoctl.TCSETS2, encode(modes, buffer));
}

/** Whether TIOCSLCKTRMIOS has locked any mode. TCSETS2 then silently leaves that mode unchanged. */
export function hasLockedModes(fd: number): boolean {
  return ioctl(fd, TermiosIoctl.TIOCGLCKTRMIOS, locks) === 0 && locks.some(Boolean);
}

export function unlockModes(fd: number): void {
  checked(ioctl(fd, TermiosIoctl.TIOCSLCKTRMIOS, new Uint8Array(TERMIOS2.size)));
}

function encode(modes: LineModes, termios: DataView): DataView {
  // A CIBAUD of zero means "same as the output speed", which libc and stty expect to find.
  const inputCode = modes.ispeed === modes.ospeed ? 0 : speedCode(modes.ispeed);
  const speedBits = speedCode(modes.ospeed) | inputCode << TermiosIoctl.IBSHIFT;
  const setWord = (offset: number, value: number): void => termios.setUint32(offset, value, true);
  new Uint8Array(termios.buffer).fill(0);
  setWord(TERMIOS2.c_iflag, modes.iflag);
  setWord(TERMIOS2.c_oflag, modes.oflag);
  setWord(TERMIOS2.c_cflag, modes.cflag & ~SPEED_BITS | speedBits);
  setWord(TERMIOS2.c_lflag, modes.lflag);
  setWord(TERMIOS2.c_ispeed, modes.ispeed);
  setWord(TERMIOS2.c_ospeed, modes.ospeed);
  CHARACTER_NAMES.forEach((name, index) => termios.setUint8(TERMIOS2.c_cc + index, modes.cc[name]));
  return termios;
}
