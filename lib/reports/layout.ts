// The few colours and paddings that reports need. Text is laid out first and painted afterwards,
// so that an escape sequence never counts toward a width.

import type { Bytes } from "../text/bytes.ts";

/** A command's output, error output and exit status. */
export interface Report {
  /** Produced piece by piece as it is written, so that a huge report needs little memory. */
  readonly output: Iterable<Bytes>;
  readonly errors: Bytes;
  readonly status: number;
}

/** Fixed, because reports are often read on 80-column serial terminals. */
export const WIDTH = 80;

/** The width of the column of labels, its indentation included. */
export const LABEL_WIDTH = 11;

/** The blanks between two columns. */
const GAP = 2;

/** Each must be legible on black and on white, which bright yellow, green and cyan are not. */
const STYLES = {
  plain: "",
  strong: "1",
  faint: "2",
  label: "36",
  good: "32",
  error: "1;31",
  warning: "1;35",
  note: "36",
} as const;

export type Style = keyof typeof STYLES;

export type Paint = (style: Style, text: string) => string;

export function painter(colour: boolean): Paint {
  return (style: Style, text: string): string =>
    colour && style !== "plain" && text !== "" ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

export interface Cell {
  /** Printable ASCII. LF starts a new line. */
  readonly text: string;
  /** Includes the gap after the cell. Without a width, it takes the rest of the screen. */
  readonly width?: number;
  /** The fewest blanks to leave after it. */
  readonly gap?: number;
  readonly style?: Style;
}

/** One row of a table, as many lines high as its fullest cell needs. */
export function row(cells: readonly Cell[], paint: Paint): string[] {
  const taken = cells.reduce((sum, { width = 0 }) => sum + width, 0);
  const widths = cells.map(({ width }) => width ?? WIDTH - taken + GAP);
  const columns = cells.map(({ text, gap = GAP }, index) =>
    text.split("\n").flatMap((paragraph) => wrapped(paragraph, widths[index] - gap))
  );
  const height = Math.max(...columns.map(({ length }) => length));
  return Array.from({ length: height }, (_, line) =>
    cells.map(({ style = "plain" }, index) => {
      const text = columns[index][line] ?? "";
      return paint(style, text) + " ".repeat(widths[index] - text.length);
    }).join("").replace(/ +$/, ""));
}

/** One line of a section: a short label and its text. */
export type Fact = readonly [label: string, text: string];

export const INDENT = { text: "", width: 2 } as const;

export function labelCells(label: string): Cell[] {
  return [INDENT, { text: label, width: LABEL_WIDTH - INDENT.width, gap: 1, style: "label" }];
}

export function factLines(facts: readonly Fact[], paint: Paint): string[] {
  return facts.flatMap(([label, text]) => row([...labelCells(label), { text }], paint));
}

/** Joins sections with a blank line, leaving out the empty ones. */
export function page(sections: readonly (readonly string[])[]): string {
  return sections.filter(({ length }) => length > 0).map((lines) => `${lines.join("\n")}\n`)
    .join("\n");
}

/** The width of a column that holds all of `texts`. */
export function widthFor(texts: readonly string[]): number {
  return texts.reduce((widest, { length }) => Math.max(widest, length), 0) + GAP;
}

/** Breaks at blanks where it can, and within a word where it must. */
function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  let start = 0;
  while (text.length - start > width) {
    const blank = text.slice(start, start + width + 1).lastIndexOf(" ");
    lines.push(text.slice(start, start + (blank > 0 ? blank : width)));
    start += blank > 0 ? blank + 1 : width;
  }
  return [...lines, text.slice(start)];
}
