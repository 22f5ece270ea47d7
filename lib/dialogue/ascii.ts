// ASCII's control characters, and its parity bit.

import type { Parity } from "../plan/plan.ts";
import type { Bytes } from "../text/bytes.ts";

export const NUL = 0x00;
export const CTRL_C = 0x03;
export const CTRL_D = 0x04;
export const BEL = 0x07;
export const BS = 0x08;
export const LF = 0x0a;
export const CR = 0x0d;
export const CTRL_U = 0x15;
export const ESC = 0x1b;
export const SPACE = 0x20;
export const DEL = 0x7f;

/** The bit that carries parity on a seven-bit line, and the seven below it. */
export const TOP_BIT = 0x80;
export const LOW_BITS = 0x7f;

export function isControl(byte: number): boolean {
  return byte < SPACE || byte === DEL;
}

export function isEnter(byte: number): boolean {
  return byte === CR || byte === LF;
}

export function isLetter(byte: number): boolean {
  const small = byte | 0x20;
  return small >= 0x61 && small <= 0x7a;
}

export function hasOddParity(byte: number): boolean {
  let folded = byte ^ byte >> 4;
  folded ^= folded >> 2;
  return ((folded ^ folded >> 1) & 1) === 1;
}

/** Sets the parity bit as BSD does. A top bit that is already set is kept for even parity. */
export function withParity(text: Bytes, parity: Parity): Bytes {
  if (parity === "none") return text;
  return text.replace(/[^]/g, (character: Bytes): Bytes => {
    const byte = character.charCodeAt(0);
    const even = hasOddParity(byte & LOW_BITS) ? byte | TOP_BIT : byte;
    return String.fromCharCode(parity === "odd" ? even ^ TOP_BIT : even);
  });
}
