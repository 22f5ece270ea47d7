// Colour, and the other renditions such as bold, for terminals that have none.

import type { Bytes } from "../text/bytes.ts";

/** An SGR sequence. `tput sgr0` puts the choice of the ASCII set before its own. */
// deno-lint-ignore no-control-regex
const RENDITION = /(?:\x1b\(B)?\x1b\[[0-9;:]*m/g;

export function isDumb(terminalType: Bytes | null): boolean {
  return terminalType === "dumb";
}

export function withoutRenditions(text: Bytes): Bytes {
  return text.replace(RENDITION, "");
}
