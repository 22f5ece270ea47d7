// A line of a file, made safe to show, with a marker under the bytes that matter.

import { type Bytes, CHARACTER, toText, visible } from "../text/bytes.ts";
import { columnsFor } from "../text/columns.ts";

/** One character as it will be shown. */
interface Glyph {
  /** Where it starts in the line. */
  readonly offset: number;
  readonly text: Bytes;
  readonly width: number;
}

export interface Excerpt {
  readonly text: Bytes;
  /** How many columns stand before the marker. */
  readonly indent: number;
  readonly marker: string;
}

const TAB_STOP = 8;
const ELLIPSIS = "...";

/** Only this many bytes on each side of the mark are examined. */
const REACH = 512;

/** Control characters, marks that reorder or hide text, and blanks that look like a space. */
const UNSEEN = /[\p{C}\p{Z}\p{Variation_Selector}]/u;

/** Marks `length` bytes from `column`. A line wider than `width` is cut around the mark. */
export function excerpt(
  line: Bytes,
  { column, length, width }: { column: number; length: number; width: number },
): Excerpt {
  const start = Math.max(0, Math.min(column - 1, line.length));
  const glyphs = glyphsOf(line, Math.max(0, start - REACH), start + REACH);
  const marked = start === line.length
    ? glyphs.length
    : glyphs.findLastIndex(({ offset }) => offset <= start);
  const [first, end] = visibleRange(glyphs, marked, width);

  const lead = (glyphs[first]?.offset ?? 0) > 0 ? ELLIPSIS : "";
  const trail = end < glyphs.length || start + REACH < line.length ? ELLIPSIS : "";
  const under = glyphs.slice(marked, end).filter(({ offset }) => offset < start + length);
  return {
    text: lead + glyphs.slice(first, end).map(({ text }) => text).join("") + trail,
    indent: lead.length + widthOf(glyphs.slice(first, marked)),
    marker: "^".padEnd(widthOf(under), "~"),
  };
}

/**
 * The range of glyphs that fits. If the line is cut, a third of the width is kept after the mark.
 */
function visibleRange(glyphs: readonly Glyph[], marked: number, width: number): [number, number] {
  // One column is spare, for a marker just past the end.
  if (widthOf(glyphs) < width) return [0, glyphs.length];
  let room = width - 2 * ELLIPSIS.length;
  let [first, end] = [marked, marked];
  const extend = (reserve: number): void => {
    while (end < glyphs.length && glyphs[end].width <= room - reserve) room -= glyphs[end++].width;
  };
  extend(room * 2 / 3);
  while (first > 0 && glyphs[first - 1].width <= room) room -= glyphs[--first].width;
  extend(0);
  return [first, end];
}

function glyphsOf(line: Bytes, from: number, to: number): Glyph[] {
  const glyphs: Glyph[] = [];
  let column = 0;
  for (const { 0: bytes, index } of line.slice(from, to).matchAll(CHARACTER)) {
    const shape = shapeOf(bytes === "\t" ? " ".repeat(TAB_STOP - column % TAB_STOP) : bytes);
    glyphs.push({ offset: from + index, ...shape });
    column += shape.width;
  }
  return glyphs;
}

function shapeOf(bytes: Bytes): { text: Bytes; width: number } {
  const ascii = (text: string): { text: Bytes; width: number } => ({ text, width: text.length });
  const character = toText(bytes);
  if (bytes[0] < "\x80" || character.includes("\ufffd")) return ascii(visible(bytes));
  if (UNSEEN.test(character)) {
    return ascii(`<U+${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}>`);
  }
  return { text: bytes, width: columnsFor(character) };
}

function widthOf(glyphs: readonly Glyph[]): number {
  return glyphs.reduce((sum, { width }) => sum + width, 0);
}
