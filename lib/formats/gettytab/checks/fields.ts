import { type Bytes, quoted } from "../../../text/bytes.ts";
import { intruders, isCutShort } from "../damage.ts";
import { counts, type Field, fieldsOf, linksOf } from "../fields.ts";
import { nameOf, positionOf, type TableRecord } from "../records.ts";
import { describeBreakage } from "./breakage.ts";
import { type Finding, type Inspection, spanOf, warning } from "./inspection.ts";
import { misspelling } from "./spelling.ts";
import { checkValue } from "./values.ts";

/** Checks the fields that are written in one class. */
export function* checkFields(record: TableRecord, inspection: Inspection): Generator<Finding> {
  const { classes } = inspection;
  const winners = new Map<Bytes, Field>();
  const expansion = classes.expander.expand(record);
  for (const field of expansion.kind === "expanded" ? expansion.fields : []) {
    winners.set(field.name, field);
  }
  // These places have a finding of their own, which says more than "unknown capability" would.
  const explained = new Set([...intruders(record)].map(({ at }) => at));
  if (isCutShort(record)) explained.add(record.text.lastIndexOf(":") + 1);

  for (const field of fieldsOf(record)) {
    if (explained.has(field.at)) continue;
    const mistake = misspelling(field) ?? hiding(field, winners.get(field.name));
    if (mistake) yield mistake;
    else yield* checkValue(field, inspection);
  }
  for (const field of linksOf(record)) {
    if (classes.expander.target(field) || explained.has(field.at)) continue;
    yield describeBreakage({ kind: "missing", field }, classes);
  }
}

function hiding(field: Field, winner: Field | undefined): Finding | null {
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
