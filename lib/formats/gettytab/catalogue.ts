import type { Bytes } from "../../text/bytes.ts";
import { finished, type Steps } from "../../text/in_steps.ts";
import { whyNoTable } from "../../plan/table.ts";
import { isComment } from "./damage.ts";
import { namesOf, readRecords, startsClass, type TableRecord, withoutIndent } from "./records.ts";

/** A file's records, sorted by kind and indexed by name. No field has been parsed yet. */
export interface Catalogue {
  readonly bytes: Bytes;
  /** Why the file is no table at all, as the end of "The file ...". */
  readonly refusal: string | null;
  readonly classes: readonly TableRecord[];
  /** The first class with each name. */
  readonly named: ReadonlyMap<Bytes, TableRecord>;
  readonly strays: readonly Stray[];
}

/** Fields that belong to no class, or a comment that goes on over several lines. */
export interface Stray {
  readonly record: TableRecord;
  /** The nearest class above. */
  readonly after: TableRecord | null;
}

const RECORDS_PER_STEP = 64;

export function catalogueOf(file: Bytes): Catalogue {
  return finished(catalogueInSteps(file));
}

export function* catalogueInSteps(file: Bytes): Steps<Catalogue> {
  const refusal = whyNoTable(file);
  const classes: TableRecord[] = [];
  const named = new Map<Bytes, TableRecord>();
  const strays: Stray[] = [];
  let count = 0;

  for (const record of refusal === null ? readRecords(file) : []) {
    if (++count % RECORDS_PER_STEP === 0) yield;
    const { text, joins } = record;
    if (withoutIndent(text) === "" || (isComment(text) && joins.length === 0)) continue;
    if (isClass(text)) {
      classes.push(record);
      for (const name of namesOf(record)) if (!named.has(name)) named.set(name, record);
    } else {
      strays.push({ record, after: classes.at(-1) ?? null });
    }
  }
  return { bytes: file, refusal, classes, named, strays };
}

function isClass(text: Bytes): boolean {
  const unindented = withoutIndent(text);
  return unindented.length === text.length ? /^\|*[^ \t#:|]/.test(text) : startsClass(unindented);
}
