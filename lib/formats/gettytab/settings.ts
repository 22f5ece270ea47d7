import type { Bytes } from "../../text/bytes.ts";
import type { NameOf } from "./capabilities.ts";
import type { Field } from "./fields.ts";

export const PARITY_GROUP: readonly NameOf<"boolean">[] = ["ap", "ep", "op", "np"];

/** A class's settings, with those of `default` filled in. */
export class ClassSettings {
  /** The fields in force, by name. */
  readonly fields: ReadonlyMap<Bytes, Field>;

  /** In each list the leftmost field of a name wins, even if it only cancels. */
  constructor(own: readonly Field[], defaults: readonly Field[] = []) {
    const fields = new Map<Bytes, Field>();
    for (const field of own) if (!fields.has(field.name)) fields.set(field.name, field);
    const ownParity: readonly Bytes[] = PARITY_GROUP.some((name) => fields.get(name)?.value)
      ? PARITY_GROUP
      : [];
    for (const field of defaults) {
      if (!fields.has(field.name) && !ownParity.includes(field.name)) fields.set(field.name, field);
    }
    for (const [name, { value }] of fields) if (value === null) fields.delete(name);
    this.fields = fields;
  }

  flag(name: NameOf<"boolean">): boolean {
    return this.fields.has(name);
  }

  number(name: NameOf<"number">): number | null {
    const value = this.fields.get(name)?.value;
    return typeof value === "number" ? value : null;
  }

  /** An empty string is a value: a class uses it to override a string from `default`. */
  string(name: NameOf<"string" | "character">): Bytes | null {
    const value = this.fields.get(name)?.value;
    return typeof value === "string" ? value : null;
  }
}
