// The entries of a gettydefs in full, as System V's -c shows them.

import { listing } from "../library/listing.ts";
import type { Table } from "../plan/table.ts";
import { factLines, type Paint, row } from "./layout.ts";
import { flagColumns } from "./mode_table.ts";
import { templateText, word } from "./spelling.ts";

/** A few entries in full are a help, and thousands are not. */
const MOST_SHOWN = 500;

/** Each entry as a section of a page. */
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
