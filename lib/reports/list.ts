// --list, and the entries that -c shows.
// A table may have millions of entries, so they are compiled and printed in batches.

import type { Bytes } from "../text/bytes.ts";
import { type Entry, listing } from "../library/listing.ts";
import type { Table } from "../plan/table.ts";
import { type Cell, factLines, page, type Paint, row, WIDTH, widthFor } from "./layout.ts";
import { flagColumns } from "./mode_table.ts";
import { jsonArray, speedText, templateText, word, words } from "./spelling.ts";

const BATCH = 1000;

const HEADS = ["NAME", "SPEED", "FRAMING", "NEXT", "OTHER NAMES"];
const WIDEST = [22, 20, 9, 16];

export function listJson(table: Table): Iterable<Bytes> {
  return jsonArray(table.entries, (entry) => listing(table, [entry])[0]);
}

export function* listText(table: Table, paint: Paint): Generator<Bytes, void> {
  let heading = [HEADS];
  let widths = WIDEST.map(() => 0);
  for (const batch of batches(table)) {
    const rows = [...heading, ...batch.map(textsOf)];
    widths = widths.map((width, column) =>
      Math.min(WIDEST[column], Math.max(width, widthFor(rows.map((texts) => texts[column]))))
    );
    yield page([rows.flatMap((texts) => row(cellsOf(texts, widths), paint))]);
    heading = [];
  }
}

function* batches(table: Table): Generator<Entry[], void> {
  for (let start = 0; start < table.entries.length; start += BATCH) {
    yield listing(table, table.entries.slice(start, start + BATCH));
  }
}

function textsOf(entry: Entry): string[] {
  const { usable, framing, next } = entry;
  const names = [entry.name, ...entry.aliases];
  // Skip the one-letter name of `2|std.9600`, and any name with a blank, which is a description.
  const name = names.find((name) => name.length > 1 && !name.includes(" ")) ?? entry.name;
  const aliases = names.toSpliced(names.indexOf(name), 1);
  return [
    word(name),
    usable ? speedText(entry) : "unusable",
    framing ?? "-",
    next === null ? "-" : word(next),
    words(aliases),
  ];
}

/** The other names are cut rather than wrapped, so that an entry is one line for grep. */
function cellsOf(texts: readonly string[], widths: readonly number[]): Cell[] {
  const room = widths.reduce((rest, width) => rest - width, WIDTH);
  return texts.map((text, column) => ({
    text: column === widths.length && text.length > room ? `${text.slice(0, room - 3)}...` : text,
    width: widths[column],
    style: texts === HEADS ? "strong" : column === 0 ? "label" : "plain",
  }));
}

/** The most entries that -c shows in full. */
const MOST_SHOWN = 500;

/** The entries of a gettydefs in full, each as a section of a page. */
export function entrySections(table: Table, paint: Paint): string[][] {
  const entries = listing(table, table.entries.slice(0, MOST_SHOWN));
  const sections = entries.map(({ name, line, next }) => {
    const { modes, greeting } = table.plan(name)!;
    const heading = `Label ${word(name)}, line ${line}`;
    return [
      ...row([{ text: heading, style: "strong" }], paint),
      ...flagColumns({ initial: modes.name, final: modes.login }, paint),
      ...factLines([
        ["prompt", templateText(greeting.prompt)],
        ["next", next === null ? "-" : word(next)],
      ], paint),
    ];
  });
  const rest = table.entries.length - sections.length;
  return rest === 0
    ? sections
    : [...sections, [`${rest} more are not shown; --list names them all`]];
}
