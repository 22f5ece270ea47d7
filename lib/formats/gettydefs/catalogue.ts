import type { Bytes } from "../../text/bytes.ts";
import { whyNoTable } from "../../plan/table.ts";
import { entriesOf, type Entry, entryAt, plainText, type ValidEntry } from "./entries.ts";
import type { Cursor } from "./fields.ts";

/** Enough to tell someone that the entry they edited is not the one in use. */
const MOST_NAMESAKES = 4;

/** A file with more labels gone wrong is no gettydefs, and need not be remembered. */
const MOST_UNUSED_LABELS = 10_000;

/** A file's entries by label. It holds only where they start, and reads one again when asked. */
export class Catalogue {
  /** Why the file has no valid entry, as the end of "The file ...", or null if it has one. */
  readonly defect: string | null;
  /** Empty if the file is not text. */
  readonly text: Bytes;
  readonly #valid = new Map<Bytes, Cursor>();
  /** Entries that are invalid, or come after a valid one of the same label. */
  readonly #unused = new Map<Bytes, Cursor[]>();

  constructor(file: Bytes) {
    const unreadable = whyNoTable(file);
    this.text = unreadable === null ? plainText(file) : "";
    for (const entry of entriesOf(this.text)) this.#add(entry);
    const lack = this.#unused.size > 0 ? "has no valid entry" : "has no entry";
    this.defect = unreadable ?? (this.#valid.size > 0 ? null : lack);
  }

  #add({ name, start, fault }: Entry): void {
    if (fault === null && !this.#valid.has(name)) {
      this.#valid.set(name, start);
      return;
    }
    const namesakes = this.#unused.get(name);
    if (namesakes !== undefined) {
      if (namesakes.length < MOST_NAMESAKES) namesakes.push(start);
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
    return entry?.fault === null ? entry : null;
  }

  /** The first few entries with this label that `find` passes over. */
  unused(label: Bytes): Entry[] {
    return (this.#unused.get(label) ?? []).map((start) => entryAt(this.text, start));
  }
}
