import type { Bytes } from "../text/bytes.ts";
import type { Parity } from "../plan/plan.ts";
import { LOW_BITS, TOP_BIT } from "./ascii.ts";

export function hasOddParity(byte: number): boolean {
  let folded = byte ^ byte >> 4;
  folded ^= folded >> 2;
  return ((folded ^ folded >> 1) & 1) === 1;
}

/** Makes the parity bit as BSD does: a top bit that is already set counts as even parity's. */
export function withParity(text: Bytes, parity: Parity): Bytes {
  if (parity === "none") return text;
  return text.replace(/[^]/g, (character: Bytes): Bytes => {
    const byte = character.charCodeAt(0);
    const even = hasOddParity(byte & LOW_BITS) ? byte | TOP_BIT : byte;
    return String.fromCharCode(parity === "odd" ? even ^ TOP_BIT : even);
  });
}
