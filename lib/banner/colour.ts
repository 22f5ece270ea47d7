// Removes colour, bold and other SGR sequences, for terminals that do not support them.

import type { Bytes } from "../text/bytes.ts";

/** An SGR sequence, with the ESC ( B that `tput sgr0` sends before it. */
// deno-lint-ignore no-control-regex
const RENDITION = /(?:\x1b\(B)?\x1b\[[0-9;:]*m/g;

export function isDumb(terminalType: Bytes | null): boolean {
  return terminalType === "dumb";
}

export function withoutRenditions(text: Bytes): Bytes {
  return text.replace(RENDITION, "");
}
