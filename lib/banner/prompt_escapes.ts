// The prompt of a gettydefs entry. The vendors' escapes do not collide, so all work at once.

import type { Bytes } from "../text/bytes.ts";
import type { Placeholder, Template } from "../plan/template.ts";
import { type Escape, matchAt, parseEscapes, type Syntax } from "./escapes.ts";
import * as placeholders from "./placeholders.ts";
import { quotedCharacterAt } from "./quoted_characters.ts";

const PAIRS: Partial<Record<Bytes, Bytes | Placeholder>> = {
  // getty_ps
  "@@": "@",
  "@B": placeholders.SPEED,
  "@D": placeholders.time("%-d %b %Y"),
  "@L": placeholders.LINE,
  "@S": placeholders.HOST,
  "@T": placeholders.TIME_OF_DAY,
  "@U": placeholders.USER_COUNT,
  "@V": placeholders.RELEASE,
  // mgetty. `\I` and `\Y` are a modem's connect text and caller ID, which we never have.
  "\\C": placeholders.time("%a %b %e %H:%M:%S %Y"),
  "\\D": placeholders.time("%-m/%-d/%Y"),
  "\\I": "",
  "\\L": placeholders.LINE,
  "\\m": placeholders.ARCHITECTURE,
  "\\N": placeholders.USER_COUNT,
  "\\P": placeholders.LINE,
  "\\R": placeholders.RELEASE,
  "\\S": placeholders.SPEED,
  "\\T": placeholders.TIME_OF_DAY,
  "\\U": placeholders.USER_COUNT,
  "\\V": placeholders.VERSION,
  "\\Y": "",
  // OSF/1
  "%%": "%",
  "%d": placeholders.time("%+"),
  "%h": placeholders.HOST,
  "%t": placeholders.LINE,
};

/** IRIX's `$HOSTNAME`, and SCO's bare `@`. */
const HOST_NAME = /\$HOSTNAME(?!\w)|@(?![A-Za-z0-9])/y;

const SYNTAX: Syntax = { "\\": escapeAt, "@": escapeAt, "%": escapeAt, "$": escapeAt };

/** Takes the field as it was written, with its quoting. */
export function parseGettydefsPrompt(raw: Bytes): Template {
  return parseEscapes(raw, SYNTAX);
}

function escapeAt(text: Bytes, index: number): Escape {
  const meaning = PAIRS[text.slice(index, index + 2)];
  if (meaning !== undefined) return { pieces: [meaning], end: index + 2 };
  if (text[index] === "\\") {
    const { bytes, end } = quotedCharacterAt(text, index);
    return { pieces: [bytes], end };
  }
  const host = matchAt(HOST_NAME, text, index);
  if (host !== null) return { pieces: [placeholders.HOST], end: index + host[0].length };
  return { pieces: [text[index]], end: index + 1 };
}
