import { whyNoTable } from "../../plan/table.ts";
import type { Bytes } from "../../text/bytes.ts";
import { lineSeparator, type SavedLine, savedLines } from "../../text/saved_text.ts";
import { isComment } from "./damage.ts";
import { namesOf, readRecords, startsClass, type TableRecord, withoutIndent } from "./records.ts";

/** Only this many records stay in memory. Later ones are parsed again from the text when needed. */
const MOST_KEPT = 4096;

/** How many later classes of the same name are remembered, for the "Duplicate name" warning. */
const MOST_SHADOWED = 4;

/** A file's records, sorted by kind and indexed by name. No field has been parsed yet. */
export class ClassCatalogue {
  readonly bytes: Bytes;
  /** Why the file cannot be a table, as the end of "The file ...", or null. */
  readonly refusal: string | null;
  readonly #separator: Bytes;
  #firstReturn: SavedLine | null = null;
  /** The offset and the line of each record. Elsewhere a record is known by its index here. */
  #starts = new Int32Array(256);
  #count = 0;
  readonly #records = new Map<number, TableRecord>();
  readonly #named = new Map<Bytes, number>();
  readonly #shadowed = new Map<Bytes, number[]>();
  /** One byte for each record: its index in `KINDS`. */
  #kinds = new Uint8Array(128);
  readonly #longComments: number[] = [];

  constructor(file: Bytes) {
    this.bytes = file;
    this.refusal = whyNoTable(file);
    this.#separator = lineSeparator(file);
    if (this.refusal !== null) return;
    for (const record of readRecords(file)) this.#add(record);
    for (const line of file.includes("\r") ? savedLines(file) : []) {
      if (!line.ending.includes("\r")) continue;
      this.#firstReturn = line;
      break;
    }
  }

  #add(record: TableRecord): void {
    const kind = kindOf(record);
    if (kind === null) return;
    const index = this.#count++;
    if (index === this.#kinds.length) this.#grow();
    this.#starts[2 * index] = record.offset;
    this.#starts[2 * index + 1] = record.line;
    this.#kinds[index] = KINDS.indexOf(kind);
    if (index < MOST_KEPT || record.text.length > MOST_KEPT) this.#records.set(index, record);
    if (kind === "comment") this.#longComments.push(index);
    for (const name of kind === "class" ? namesOf(record) : []) {
      const owner = this.#named.get(name);
      if (owner === undefined) this.#named.set(name, index);
      else if (owner !== index) {
        const earlier = this.#shadowed.get(name) ?? [];
        if (earlier.length < MOST_SHADOWED) this.#shadowed.set(name, earlier.concat(index));
      }
    }
  }

  #grow(): void {
    const [starts, kinds] = [this.#starts, this.#kinds];
    (this.#starts = new Int32Array(2 * starts.length)).set(starts);
    (this.#kinds = new Uint8Array(2 * kinds.length)).set(kinds);
  }

  /** Always the same object for one index, since other modules use records as keys. */
  #at(index: number): TableRecord {
    if (!this.#records.has(index)) {
      const [offset, line] = this.#starts.subarray(2 * index);
      const [record] = this.#readFrom({ offset, line });
      this.#records.set(index, record);
    }
    return this.#records.get(index)!;
  }

  /** The next record, even if that is a comment or a blank line. */
  recordAfter(record: TableRecord): TableRecord | null {
    const [, next = null] = this.#readFrom(record);
    const index = next === null ? 0 : this.#indexOf(next);
    return next !== null && this.#starts[2 * index] === next.offset ? this.#at(index) : next;
  }

  #readFrom({ offset, line }: Pick<TableRecord, "offset" | "line">): Generator<TableRecord> {
    return readRecords(this.bytes, { offset, number: line, separator: this.#separator });
  }

  /** The first line that ends in CR or CR LF. */
  get firstReturn(): SavedLine | null {
    return this.#firstReturn;
  }

  /** The names of all classes, as keys. */
  get names(): ReadonlyMap<Bytes, unknown> {
    return this.#named;
  }

  /** The first class with this name. */
  find(name: Bytes): TableRecord | null {
    const index = this.#named.get(name);
    return index === undefined ? null : this.#at(index);
  }

  /** The first few later classes with this name. */
  shadowed(name: Bytes): TableRecord[] {
    return (this.#shadowed.get(name) ?? []).map((index) => this.#at(index));
  }

  /** In file order. */
  *classes(): Generator<TableRecord, void> {
    for (let index = 0; index < this.#count; index++) {
      if (KINDS[this.#kinds[index]] === "class") yield this.#at(index);
    }
  }

  /** The first `most` comments that a backslash continues over several lines. */
  longComments(most = Infinity): TableRecord[] {
    return this.#longComments.slice(0, most).map((index) => this.#at(index));
  }

  /**
   * Records of fields that belong to no class, among the `most` after `record`. Null is the start.
   */
  straysAfter(record: TableRecord | null, most = Infinity): TableRecord[] {
    const strays: TableRecord[] = [];
    const first = record === null ? 0 : this.#indexOf(record) + 1;
    for (let index = first; index < Math.min(this.#count, first + most); index++) {
      const kind = KINDS[this.#kinds[index]];
      if (kind === "class") break;
      if (kind === "stray") strays.push(this.#at(index));
    }
    return strays;
  }

  #indexOf({ offset }: TableRecord): number {
    let [low, high] = [0, this.#count - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#starts[2 * middle] < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

const KINDS = ["class", "comment", "stray"] as const;

/** Null for a blank line, or a comment of one line. */
function kindOf({ text, joins }: TableRecord): typeof KINDS[number] | null {
  const unindented = withoutIndent(text);
  if (unindented === "") return null;
  if (isComment(unindented)) return joins.length > 0 ? "comment" : null;
  const isIndented = unindented.length < text.length;
  return (isIndented ? startsClass(unindented) : /^\|*[^ \t#:|]/.test(text)) ? "class" : "stray";
}
