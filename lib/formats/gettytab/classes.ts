import type { Bytes } from "../../text/bytes.ts";
import { ClassCatalogue } from "./catalogue.ts";
import { type ClassError, Expander } from "./expansion.ts";
import { counts, type Field, fieldsOf, linksOf } from "./fields.ts";
import type { TableRecord } from "./records.ts";
import { ClassSettings, PARITY_GROUP } from "./settings.ts";

/**
 * How far a login follows a chain of `tc`. A deeper class is over the nesting limit in any case.
 */
const LONGEST_WALK = 1024;

/**
 * The most classes, and comments, that are checked before a prompt. A huge table must not delay it.
 */
export const MOST_FOR_LOG = 256;

/** The classes of one file, resolved on demand. */
export class Classes {
  readonly catalogue: ClassCatalogue;
  readonly expander: Expander;
  /** The fields of `default`, or null if it is missing or unusable. */
  readonly defaults: readonly Field[] | null;
  /**
   * The fields that every class inherits: those of `default`, or `wiringOf` it if it is unusable.
   */
  readonly #inherited: readonly Field[];

  /** Follows a chain of `tc` to its end, however long, so that `--check` can report any loop. */
  static of(file: Bytes): Classes {
    return new Classes(file, Infinity);
  }

  constructor(file: Bytes, longestWalk = LONGEST_WALK) {
    this.catalogue = new ClassCatalogue(file);
    this.expander = new Expander(this.catalogue, longestWalk);
    const record = this.find("default");
    const expansion = record && this.expander.expand(record);
    this.defaults = expansion?.kind === "expanded" ? expansion.fields : null;
    this.#inherited = this.defaults ?? (record ? wiringOf(record) : []);
  }

  find(name: Bytes): TableRecord | null {
    return this.catalogue.find(name);
  }

  errorOf(record: TableRecord): ClassError | null {
    const expansion = this.expander.expand(record);
    return expansion.kind === "expanded" ? null : expansion;
  }

  /** The known capabilities of a class, or null if it is missing or unusable. */
  settings(record: TableRecord | null): ClassSettings | null {
    const expansion = record && this.expander.expand(record);
    if (expansion?.kind !== "expanded") return null;
    return new ClassSettings(expansion.fields, this.#inherited);
  }

  /**
   * A class, `default` and all that they include, usable or not, each with the name that led to it.
   * The nearest come first, and the search stops once it has `enough`.
   */
  sources(name: Bytes, enough = Infinity): ReadonlyMap<TableRecord, Bytes> {
    const found = new Map<TableRecord, Bytes>();
    const add = (name: Bytes): void => {
      const record = this.find(name);
      if (record && !found.has(record)) found.set(record, name);
    };
    add(name);
    add("default");
    for (const record of found.keys()) {
      for (const link of linksOf(record)) {
        if (found.size >= enough) return found;
        add(String(link.value));
      }
    }
    return found;
  }

  /** The leftmost field of each name in a usable class and those it includes, unknown ones too. */
  allFields(start: TableRecord | null): Field[] {
    const fields = new Map<Bytes, Field>();
    const seen = new Set<TableRecord>();
    const gather = (record: TableRecord | null): void => {
      if (!record || seen.has(record)) return;
      seen.add(record);
      const links = new Set(Array.from(linksOf(record), ({ at }) => at));
      for (const field of fieldsOf(record)) {
        if (links.has(field.at)) gather(this.expander.target(field));
        else if (field.name !== "tc" && counts(field) && !fields.has(field.name)) {
          fields.set(field.name, field);
        }
      }
    };
    if (start && !this.errorOf(start)) gather(start);
    return [...fields.values()];
  }
}

/**
 * The parity and `nc` fields of an unusable `default`. Without them, one mistake there would give
 * every line the wrong parity, or make it wait for carrier.
 */
function wiringOf(broken: TableRecord): Field[] {
  const wiring: readonly Bytes[] = [...PARITY_GROUP, "nc"];
  const own: Field[] = [];
  for (const field of fieldsOf(broken)) {
    if (wiring.includes(field.name) && counts(field)) own.push(field);
  }
  const eightBits = [...fieldsOf(new ClassCatalogue("default:np:").find("default")!)];
  return [...new ClassSettings(own, eightBits).fields.values()];
}
