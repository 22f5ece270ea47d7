/**
 * A string with one code unit, 0 to 255, for each byte.
 *
 * Files, arguments, paths and line data are all held this way, so that nothing is lost or changed
 * by decoding. ASCII literals are already in this form.
 */
export type Bytes = string & { readonly [encoding]?: "bytes" };

/**
 * Decoded Unicode, as Deno's own functions take and return it. The compiler rejects `Text` for
 * `Bytes`, and the reverse. A plain `string`, such as a literal or a slice, passes for either.
 */
export type Text = string & { readonly [encoding]?: "text" };

declare const encoding: unique symbol;

/** This many bytes fit in the arguments of one `String.fromCharCode` call. */
const CHUNK = 8192;

/** Converts an array to `Bytes`. `TextDecoder("latin1")` would be wrong: it is windows-1252. */
export function fromArray(array: Uint8Array): Bytes {
  let bytes = "";
  for (let start = 0; start < array.length; start += CHUNK) {
    bytes += Reflect.apply(String.fromCharCode, null, array.subarray(start, start + CHUNK));
  }
  return bytes;
}

/** Converts `Bytes` to an array. */
export function toArray(bytes: Bytes): Uint8Array {
  const array = new Uint8Array(bytes.length);
  for (let index = 0; index < bytes.length; index++) array[index] = bytes.charCodeAt(index);
  return array;
}

/** Encodes text as UTF-8. */
export function fromText(text: Text): Bytes {
  return fromArray(new TextEncoder().encode(text));
}

/** Decodes UTF-8, with U+FFFD for whatever is not. */
export function toText(bytes: Bytes): Text {
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(toArray(bytes));
}

/** Matches the bytes of one UTF-8 character, or else any one byte. */
export const CHARACTER =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[^]/g;

/** Spells bytes in printable ASCII, as `cat -v` would: `^M`, `^?`, `M-a`. */
export function visible(bytes: Bytes): string {
  return bytes.replace(/[^ -~]/g, (byte: Bytes): string => {
    const code = byte.charCodeAt(0);
    const low = code & 0x7f;
    const isControl = low < 0x20 || low === 0x7f;
    return (code > 0x7f ? "M-" : "") +
      (isControl ? `^${String.fromCharCode(low ^ 0x40)}` : String.fromCharCode(low));
  });
}

const LONGEST_QUOTE = 120;

/** A value as messages show it: in quotes, harmless to a terminal or a log, and not too long. */
export function quoted(bytes: Bytes): string {
  return `"${visible(bytes.slice(0, LONGEST_QUOTE))}${bytes.length > LONGEST_QUOTE ? "..." : ""}"`;
}
