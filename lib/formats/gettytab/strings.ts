import type { Bytes } from "../../text/bytes.ts";

const LETTER_ESCAPES: Readonly<Record<string, Bytes>> = {
  b: "\b",
  c: ":",
  e: "\x1b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
};

export const ESCAPE = /\^[^]?|\\(?:[0-7]{1,3}|[^])?/g;

/** Decodes a string field. A NUL ends it, since most values end up as C strings. */
export function decodeString(written: Bytes): Bytes {
  if (!/[\\^]/.test(written)) return written;
  return written.replace(ESCAPE, decodeEscape).split("\0", 1)[0];
}

/** Decodes a chat script's field, leaving alone the escapes that only chat understands. */
export function decodeScript(written: Bytes): Bytes {
  return written.replace(ESCAPE, (text) => /^\\[apsStx0]/.test(text) ? text : decodeEscape(text));
}

export function decodeEscape(escape: Bytes): Bytes {
  const body = escape.slice(1);
  if (body === "") return "";
  if (escape[0] === "^") return body === "?" ? "\x7f" : byte(body.charCodeAt(0) & 0x1f);
  if (/^[0-7]/.test(body)) return byte(parseInt(body, 8));
  return LETTER_ESCAPES[body.toLowerCase()] ?? body;
}

export function byte(code: number): Bytes {
  return String.fromCharCode(code & 0xff);
}
