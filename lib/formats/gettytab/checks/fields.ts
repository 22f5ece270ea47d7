import { type Bytes, quoted } from "../../../text/bytes.ts";
import type { Problem } from "../../../diagnostics/collector.ts";
import { isCutShort, misplacedLines } from "../damage.ts";
import { counts, type Field, fieldsOf, linksOf } from "../fields.ts";
import { nameOf, positionOf, type TableRecord } from "../records.ts";
import { describeError } from "./unusable.ts";
import { type CheckContext, spanOf, warning } from "./context.ts";
import { misspelling } from "./spelling.ts";
import { checkValue } from "./values.ts";

/** Checks the fields that are written in one class. */
export function* checkFields(record: TableRecord, context: CheckContext): Generator<Problem> {
  const { classes } = context;
  const winners = new Map<Bytes, Field>();
  const expansion = classes.expander.expand(record);
  for (const field of expansion.kind === "expanded" ? expansion.fields : []) {
    winners.set(field.name, field);
  }
  // Skip the places that `checkLayout` or `isCutShort` explains better than "unknown capability".
  const explained = new Set([...misplacedLines(record)].map(({ at }) => at));
  if (isCutShort(record)) explained.add(record.text.lastIndexOf(":") + 1);

  for (const field of fieldsOf(record)) {
    if (explained.has(field.at)) continue;
    const mistake = misspelling(field) ?? hiddenField(field, winners.get(field.name));
    if (mistake) yield mistake;
    else yield* checkValue(field, context);
  }
  for (const field of linksOf(record)) {
    if (classes.expander.target(field) || explained.has(field.at)) continue;
    yield describeError({ kind: "missing", field }, classes);
  }
}

function hiddenField(field: Field, winner: Field | undefined): Problem | null {
  if (!winner || !counts(field)) return null;
  const isOwn = winner.record === field.record;
  if (isOwn ? winner.at === field.at : winner.value === field.value) return null;
  const { line } = positionOf(winner.record, winner.at);
  const source = isOwn ? "" : `, which "tc" brings in from ${quoted(nameOf(winner.record))}`;
  const earlier = `the earlier ${quoted(winner.text)} on line ${line}${source}`;
  return warning(
    spanOf(field),
    `${quoted(field.text)} is hidden by ${earlier}`,
    `The leftmost field wins: ${isOwn ? "remove one of them" : `move this one before the "tc"`}`,
  );
}
