// Reads text as editors save it: with any line ending, a byte-order mark, or the wrong encoding.

import type { Bytes } from "./bytes.ts";

const BYTE_ORDER_MARK = "\xef\xbb\xbf";

export interface SavedLine {
  /** Counts from 1. */
  readonly number: number;
  /** Where it starts in the file. */
  readonly offset: number;
  /** Without its ending. Positions count from after the byte-order mark, as editors do. */
  readonly text: Bytes;
  /** LF, CR LF, CR, or nothing at the end of the file. */
  readonly ending: Bytes;
}

export function hasByteOrderMark(file: Bytes): boolean {
  return file.startsWith(BYTE_ORDER_MARK);
}

/** A bare CR ends a line only in a file without LF; elsewhere it may be part of a value. */
export function lineSeparator(file: Bytes): Bytes {
  return file.includes("\n") ? "\n" : "\r";
}

/** Where to start reading again. */
export type LineStart = Pick<SavedLine, "offset" | "number"> & { readonly separator: Bytes };

export function* savedLines(file: Bytes, from?: LineStart): Generator<SavedLine, void> {
  const separator = from?.separator ?? lineSeparator(file);
  let start = from?.offset ?? (hasByteOrderMark(file) ? BYTE_ORDER_MARK.length : 0);
  for (let number = from?.number ?? 1; start < file.length; number++) {
    const found = file.indexOf(separator, start);
    const next = found < 0 ? file.length : found + 1;
    let end = found < 0 ? file.length : found;
    while (end > start && file[end - 1] === "\r") end--;
    yield { number, offset: start, text: file.slice(start, end), ending: file.slice(end, next) };
    start = next;
  }
}

/** Why a file is not usable text, as the end of "The file ...", or null if it is. */
export function whyNotText(file: Bytes): string | null {
  if (/^(\xff\xfe|\xfe\xff|([^\0]\0){4}|(\0[^\0]){4})/.test(file)) return "is UTF-16, not UTF-8";
  return file.includes("\0") ? "is binary: it holds NUL bytes" : null;
}

const NO_BREAK_SPACE = "\xc2\xa0";

/** Replaces no-break spaces, as pasted from a web page. Two blanks each keep the byte offsets. */
export function withPlainSpaces(text: Bytes): Bytes {
  return text.includes(NO_BREAK_SPACE) ? text.replaceAll(NO_BREAK_SPACE, "  ") : text;
}
