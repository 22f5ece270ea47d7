import { whyNoTable } from "../../plan/table.ts";
import type { Bytes } from "../../text/bytes.ts";
import { entriesOf, entryAt, type ParsedEntry, plainText, type ValidEntry } from "./entries.ts";
import type { Cursor } from "./fields.ts";

/** How many unused entries of one label are remembered, for the "Duplicate label" warning. */
const MOST_DUPLICATES = 4;

/** Limits memory for a file that is mostly invalid entries. */
const MOST_UNUSED_LABELS = 10_000;

/** A file's entries by label. It holds only where they start, and reads one again when asked. */
export class LabelCatalogue {
  /** Empty if the file is not text. */
  readonly text: Bytes;
  readonly #unreadable: string | null;
  #firstLabel: Bytes | null = null;
  readonly #valid = new Map<Bytes, Cursor>();
  /** Entries that are invalid, or come after a valid one of the same label. */
  readonly #unused = new Map<Bytes, Cursor[]>();

  constructor(file: Bytes) {
    this.#unreadable = whyNoTable(file);
    this.text = this.#unreadable === null ? plainText(file) : "";
    for (const entry of entriesOf(this.text)) this.#add(entry);
  }

  /** Why the file has no valid entry, as the end of "The file ...", or null if it has one. */
  get defect(): string | null {
    const lack = this.#unused.size > 0 ? "has no valid entry" : "has no entry";
    return this.#unreadable ?? (this.#valid.size > 0 ? null : lack);
  }

  /** The label of the first entry, valid or not. */
  get firstLabel(): Bytes {
    return this.#firstLabel ?? "";
  }

  #add({ name, start, error }: ParsedEntry): void {
    this.#firstLabel ??= name;
    if (error === null && !this.#valid.has(name)) {
      this.#valid.set(name, start);
      return;
    }
    const duplicates = this.#unused.get(name);
    if (duplicates !== undefined) {
      if (duplicates.length < MOST_DUPLICATES) duplicates.push(start);
    } else if (this.#unused.size < MOST_UNUSED_LABELS) this.#unused.set(name, [start]);
  }

  /** Where each usable label is defined, in file order. */
  get labels(): ReadonlyMap<Bytes, Cursor> {
    return this.#valid;
  }

  /** The first valid entry with this label. */
  find(label: Bytes): ValidEntry | null {
    const start = this.#valid.get(label);
    const entry = start && entryAt(this.text, start);
    return entry?.error === null ? entry : null;
  }

  /** The first few entries with this label that `find` skips. */
  unused(label: Bytes): ParsedEntry[] {
    return (this.#unused.get(label) ?? []).map((start) => entryAt(this.text, start));
  }
}
