import { type Bytes, toText } from "../../text/bytes.ts";
import { columnsFor } from "../../text/columns.ts";

/** One whole character beyond ASCII, in its shortest form, and not a control character. */
const CHARACTER = new RegExp(`^(?:${
  [
    /\xc2[\xa0-\xbf]/,
    /[\xc3-\xdf][\x80-\xbf]/,
    /(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]/,
    /(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}/,
  ].map(({ source }) => source).join("|")
})$`);

/** The start of such a character, judged only by its length. */
const UNFINISHED = /^(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/;

export function utf8Progress(bytes: Bytes): "whole" | "unfinished" | "malformed" {
  return UNFINISHED.test(bytes) ? "unfinished" : CHARACTER.test(bytes) ? "whole" : "malformed";
}

export function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** How many columns must be rubbed out to erase a character. */
export function columnsOf(character: Bytes): number {
  return character.length === 1 ? 1 : columnsFor(toText(character));
}
