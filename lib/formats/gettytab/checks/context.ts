import { type Bytes, quoted } from "../../../text/bytes.ts";
import type { Problem, Span } from "../../../diagnostics/collector.ts";
import { nearestKeys } from "../../../text/nearest.ts";
import type { CheckOptions } from "../../../plan/table.ts";
import type { Classes } from "../classes.ts";
import type { Field } from "../fields.ts";
import { headOf, nameOf, positionOf, type TableRecord } from "../records.ts";

/** What every check works with. */
export interface CheckContext extends Omit<CheckOptions, "file"> {
  readonly classes: Classes;
}

/** A field, or any other part of a record's text. */
export type Piece = Pick<Field, "record" | "at" | "text">;

export function warning(at: Span, message: string, fix: Problem["fix"]): Problem {
  return { severity: "warning", at, message, fix };
}

/** The span stops with the piece's first line. */
export function spanOf({ record, at, text }: Piece): Span {
  const position = positionOf(record, at);
  const lineEnd = record.joins[position.line - record.line]?.at ?? Infinity;
  return { ...position, text: text.slice(0, lineEnd - at) };
}

/** Where a class's first name is. */
export function spanOfClass(record: TableRecord): Span {
  const text = nameOf(record);
  return spanOf({ record, at: Math.max(headOf(record).indexOf(text), 0), text });
}

/** `"a", "b" and "c"`. */
export function listed(items: readonly Bytes[], conjunction = "and"): string {
  const all = items.map(quoted);
  return all.length < 2
    ? all.join("")
    : `${all.slice(0, -1).join(", ")} ${conjunction} ${all.at(-1)}`;
}

/** The fix for a field that names no class. */
export function suggestClass({ catalogue }: Classes, { name, value }: Field): string {
  const near = nearestKeys(String(value), catalogue.names);
  return near.length > 0
    ? `Did you mean ${listed(near, "or")}?`
    : `Add that class, or remove this ${quoted(name)}`;
}
