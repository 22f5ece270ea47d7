import type { Bytes } from "../../text/bytes.ts";
import { type Catalogue, catalogueOf } from "./catalogue.ts";
import { type Breakage, Expander, linksOf } from "./expansion.ts";
import { counts, type Field, fieldsOf } from "./fields.ts";
import type { TableRecord } from "./records.ts";
import { PARITY_GROUP, Settings } from "./settings.ts";

/** The classes of one file, resolved on demand. */
export class Classes {
  readonly catalogue: Catalogue;
  readonly expander: Expander;
  /** The fields of `default`, or null if it is missing or unusable. */
  readonly defaults: readonly Field[] | null;
  /** What a class gets where it says nothing. */
  readonly #inherited: readonly Field[];

  constructor(file: Bytes | Catalogue) {
    this.catalogue = typeof file === "string" ? catalogueOf(file) : file;
    this.expander = new Expander(this.catalogue);
    const record = this.find("default");
    const expansion = record && this.expander.expand(record);
    this.defaults = expansion?.kind === "expanded" ? expansion.fields : null;
    this.#inherited = this.defaults ?? (record ? salvage(record) : []);
  }

  find(name: Bytes): TableRecord | null {
    return this.catalogue.named.get(name) ?? null;
  }

  breakage(record: TableRecord): Breakage | null {
    const expansion = this.expander.expand(record);
    return expansion.kind === "expanded" ? null : expansion;
  }

  /** The known capabilities of a class, or null if it is missing or unusable. */
  settings(record: TableRecord | null): Settings | null {
    const expansion = record && this.expander.expand(record);
    if (expansion?.kind !== "expanded") return null;
    return new Settings(expansion.fields, this.#inherited);
  }

  /**
   * A class, `default` and all that they include, usable or not, each with the name it goes by.
   * The nearest come first, and the search stops once it has `enough`.
   */
  sources(name: Bytes, enough = Infinity): ReadonlyMap<TableRecord, Bytes> {
    const found = new Map<TableRecord, Bytes>();
    const add = (name: Bytes): void => {
      const record = this.find(name);
      if (record && !found.has(record) && found.size < enough) found.set(record, name);
    };
    add(name);
    add("default");
    for (const record of found.keys()) for (const link of linksOf(record)) add(String(link.value));
    return found;
  }

  /** The leftmost field of each name in a usable class and those it includes, unknown ones too. */
  allFields(start: TableRecord | null): Field[] {
    const fields = new Map<Bytes, Field>();
    const seen = new Set<TableRecord>();
    const gather = (record: TableRecord | undefined): void => {
      if (!record || seen.has(record)) return;
      seen.add(record);
      const links = new Set(linksOf(record).map(({ at }) => at));
      for (const field of fieldsOf(record)) {
        if (links.has(field.at)) gather(this.expander.target(field));
        else if (field.name !== "tc" && counts(field) && !fields.has(field.name)) {
          fields.set(field.name, field);
        }
      }
    };
    if (start && !this.breakage(start)) gather(start);
    return [...fields.values()];
  }
}

/** A slip in `default` must not garble every line, or leave it waiting for a carrier. */
function salvage(broken: TableRecord): Field[] {
  const wiring: readonly Bytes[] = [...PARITY_GROUP, "nc"];
  const own = [...fieldsOf(broken)].filter((field) => counts(field) && wiring.includes(field.name));
  const eightBits = [...fieldsOf(catalogueOf("default:np:").classes[0])];
  return [...new Settings(own, eightBits).fields.values()];
}
