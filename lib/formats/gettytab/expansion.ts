// Splices in the classes that `tc` names.
//
// A class expands to at most one field for each known capability, and the result is kept unless the
// class is short. So the cost is linear however the classes include each other.

import type { Bytes } from "../../text/bytes.ts";
import { CAPABILITIES } from "./capabilities.ts";
import type { ClassCatalogue } from "./catalogue.ts";
import { type Doubt, doubtAbout, isCutShort } from "./damage.ts";
import { counts, type Field, fieldsOf } from "./fields.ts";
import type { TableRecord } from "./records.ts";

export const DEEPEST_NESTING = 32;

const SHORT_CLASS = 256;
/** A class is cheap to expand again if that reads fewer fields than this. */
const FEW_FIELDS = 256;

/** Why a class is unusable. The classes that include it share the same error. */
export type ClassError =
  | { readonly kind: "cut-short"; readonly record: TableRecord }
  | { readonly kind: "missing" | "too-deep"; readonly field: Field }
  /** The `tc` fields of the loop in order, starting with the first in the file. */
  | { readonly kind: "loop"; readonly links: readonly Field[] }
  | { readonly kind: "doubtful-login"; readonly field: Field; readonly doubt: Doubt };

export interface Expanded {
  readonly kind: "expanded";
  /** The leftmost field for each known capability, cancellations included. */
  readonly fields: readonly Field[];
  /** The longest chain of `tc` below this class. */
  readonly depth: number;
}

export type Expansion = Expanded | ClassError;

/** A class that is being expanded. */
interface Visit {
  readonly record: TableRecord;
  /** The fields that are still to be read. */
  readonly rest: Iterator<Field, void>;
  /** Null until there is one, to save memory when a million classes are open at once. */
  fields: Map<Bytes, Field> | null;
  /** The `tc` that is being followed. */
  link: Field | null;
  /** False after `tc@`, which cancels every later `tc`. */
  takesLinks: boolean;
  depth: number;
  /** Reported only if every class that this one includes is usable. */
  error: ClassError | null;
}

export class Expander {
  readonly #catalogue: ClassCatalogue;
  readonly #longestWalk: number;
  readonly #kept = new Map<TableRecord, Expansion>();
  #latest: { record: TableRecord; expansion: Expansion } | null = null;

  /** A chain beyond `longestWalk` is not followed, so a loop that long is reported as too deep. */
  constructor(catalogue: ClassCatalogue, longestWalk: number) {
    this.#catalogue = catalogue;
    this.#longestWalk = longestWalk;
  }

  expand(record: TableRecord): Expansion {
    if (this.#latest?.record === record) return this.#latest.expansion;
    return this.#kept.get(record) ?? this.#walk(record);
  }

  /** The class that a `tc` or an `nx` names. */
  target({ value }: Field): TableRecord | null {
    return typeof value === "string" ? this.#catalogue.find(value) : null;
  }

  /** Expands, deepest first, whatever `start` includes that is not yet kept. */
  #walk(start: TableRecord): Expansion {
    const stack = [visitOf(start)];
    const open = new Set([start]);
    for (let work = 1;; work++) {
      const visit = stack[stack.length - 1];
      let expansion = this.#readField(visit);
      if (expansion === null && visit.link !== null) {
        const target = this.target(visit.link)!;
        if (open.has(target)) expansion = loopFrom(target, stack);
        else if (stack.length > this.#longestWalk) return this.#giveUp(stack);
        else {
          stack.push(visitOf(target));
          open.add(target);
        }
      }
      while (expansion !== null) {
        const { record } = stack.pop()!;
        open.delete(record);
        // A short class that includes nothing, or that nothing includes, is cheap to expand again.
        const isCheap = expansion.kind === "expanded" && record.text.length <= SHORT_CLASS &&
          (expansion.depth === 0 || stack.length === 0 && work < FEW_FIELDS);
        if (!isCheap) this.#kept.set(record, expansion);
        if (stack.length === 0) return (this.#latest = { record, expansion }).expansion;
        expansion = splice(stack[stack.length - 1], expansion);
      }
    }
  }

  /** Gives the result once there is one. Sets `link` if another class must be expanded first. */
  #readField(visit: Visit): Expansion | null {
    const { record, rest, fields, depth, error } = visit;
    const { value: field } = rest.next();
    if (!field) {
      if (isCutShort(record)) return { kind: "cut-short", record };
      return error ?? { kind: "expanded", fields: [...fields?.values() ?? []], depth };
    }
    if (!CAPABILITIES.has(field.name) || !counts(field)) return null;
    if (field.name !== "tc") {
      offer(visit, field, [field]);
      return null;
    }
    visit.takesLinks &&= field.value !== null;
    if (!visit.takesLinks) return null;
    const target = this.target(field);
    if (target === null) {
      return isCutShort(record) ? { kind: "cut-short", record } : { kind: "missing", field };
    }
    visit.link = field;
    const known = this.#kept.get(target);
    return known === undefined ? null : splice(visit, known);
  }

  /**
   * Called when the chain of `tc` is too long to follow. Marks the classes that are surely too
   * deep.
   */
  #giveUp(stack: readonly Visit[]): ClassError {
    const tooDeep = stack.slice(0, -DEEPEST_NESTING - 1);
    const error: ClassError = { kind: "too-deep", field: tooDeep[tooDeep.length - 1].link! };
    for (const { record } of tooDeep) this.#kept.set(record, error);
    return error;
  }
}

function visitOf(record: TableRecord): Visit {
  const rest = fieldsOf(record);
  return {
    record,
    rest,
    fields: null,
    link: null,
    takesLinks: true,
    depth: 0,
    error: null,
  };
}

/** Adds the fields of the class that `visit.link` names, or returns that class's error. */
function splice(visit: Visit, included: Expansion): ClassError | null {
  if (included.kind !== "expanded") return included;
  const field = visit.link!;
  visit.link = null;
  visit.depth = Math.max(visit.depth, included.depth + 1);
  if (visit.depth > DEEPEST_NESTING) visit.error ??= { kind: "too-deep", field };
  offer(visit, field, included.fields);
  return null;
}

/**
 * Adds the fields that the class does not have yet. `field` is the `tc` that included them, or the
 * field itself.
 */
function offer(visit: Visit, field: Field, offered: readonly Field[]): void {
  for (const each of offered) {
    if ((visit.fields ??= new Map()).has(each.name)) continue;
    const doubt = each.name === "al" && each.value ? doubtAbout(field) : null;
    if (doubt) visit.error ??= { kind: "doubtful-login", field, doubt };
    visit.fields.set(each.name, each);
  }
}

function loopFrom(target: TableRecord, stack: readonly Visit[]): ClassError {
  const links = stack
    .slice(stack.findLastIndex(({ record }) => record === target))
    .map(({ link }) => link!);
  const first = links.indexOf(links.reduce((a, b) => a.record.line < b.record.line ? a : b));
  return { kind: "loop", links: links.slice(first).concat(links.slice(0, first)) };
}
