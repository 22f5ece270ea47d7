import type { Bytes } from "../../text/bytes.ts";
import { finished, type Steps } from "../../text/in_steps.ts";
import { type SavedLine, savedLines } from "../../text/saved_text.ts";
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
  /** The first few later classes with a name that is taken. */
  readonly shadowed: ReadonlyMap<Bytes, readonly TableRecord[]>;
  /** Fields that belong to no class, by the nearest class above them. */
  readonly strays: ReadonlyMap<TableRecord | null, readonly TableRecord[]>;
  /** Comments that a backslash continues over several lines. */
  readonly longComments: readonly TableRecord[];
  /** The first line that ends in CR or CR LF. */
  readonly firstReturn: SavedLine | null;
}

const RECORDS_PER_STEP = 64;

/** Enough to tell someone that the class they edited is not the one in use. */
const MOST_SHADOWED = 4;

export function catalogueOf(file: Bytes): Catalogue {
  return finished(catalogueInSteps(file));
}

export function* catalogueInSteps(file: Bytes): Steps<Catalogue> {
  const refusal = whyNoTable(file);
  const classes: TableRecord[] = [];
  const named = new Map<Bytes, TableRecord>();
  const shadowed = new Map<Bytes, TableRecord[]>();
  const strays = new Map<TableRecord | null, TableRecord[]>();
  const longComments: TableRecord[] = [];
  let count = 0;

  for (const record of refusal === null ? readRecords(file) : []) {
    if (record === null || ++count % RECORDS_PER_STEP === 0) yield;
    if (record === null) continue;
    const { text, joins } = record;
    if (withoutIndent(text) === "" || (isComment(text) && joins.length === 0)) continue;
    if (isClass(text)) {
      classes.push(record);
      for (const name of namesOf(record)) {
        if (!named.has(name)) named.set(name, record);
        else if (named.get(name) !== record) {
          const earlier = shadowed.get(name) ?? [];
          if (earlier.length < MOST_SHADOWED) shadowed.set(name, earlier.concat(record));
        }
      }
    } else if (isComment(text)) longComments.push(record);
    else {
      const after = classes.at(-1) ?? null;
      if (strays.has(after)) strays.get(after)!.push(record);
      else strays.set(after, [record]);
    }
  }
  const firstReturn = refusal === null ? yield* firstReturnIn(file) : null;
  return { bytes: file, refusal, classes, named, shadowed, strays, longComments, firstReturn };
}

function* firstReturnIn(file: Bytes): Steps<SavedLine | null> {
  for (const line of file.includes("\r") ? savedLines(file) : []) {
    if (line.ending.includes("\r")) return line;
    if (line.number % RECORDS_PER_STEP === 0) yield;
  }
  return null;
}

function isClass(text: Bytes): boolean {
  const unindented = withoutIndent(text);
  return unindented.length === text.length ? /^\|*[^ \t#:|]/.test(text) : startsClass(unindented);
}
