import type { Bytes } from "../text/bytes.ts";
import { savedLines } from "../text/saved_text.ts";

/** DOS ends a text with ^Z, and ANSI art editors put their own record after that. */
// deno-lint-ignore no-control-regex
const DOS_ENDING = /\x1a(?:$|SAUCE\d\d|COMNT)/;

/** NULs at the end of a line, left by a crash or by a program that writes whole buffers. */
const PADDING = /(?<!\0)\0+$/;

/** An issue file without what its editor added. Lines end in LF alone. */
export function issueText(file: Bytes): Bytes {
  const lines = savedLines(file.split(DOS_ENDING, 1)[0]);
  return Array.from(lines, ({ text, ending }) => text.replace(PADDING, "") + (ending && "\n"))
    .join("");
}
