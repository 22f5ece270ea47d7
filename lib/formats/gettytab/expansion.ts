// Splices in the classes that `tc` names.
//
// Each class is expanded once, to no more than one field for each known capability, so the cost is
// linear however the classes include each other.

import type { Bytes } from "../../text/bytes.ts";
import { CAPABILITIES } from "./capabilities.ts";
import type { Catalogue } from "./catalogue.ts";
import { type Doubt, doubtAbout, isCutShort } from "./damage.ts";
import { counts, type Field, fieldsOf } from "./fields.ts";
import type { TableRecord } from "./records.ts";

export const DEEPEST_NESTING = 32;

/** A longer chain is not followed to its end, so a loop of this length is reported as too deep. */
const LONGEST_WALK = 1024;

const SHORT_CLASS = 256;

/** Why a class is unusable. The classes that include it share the same breakage. */
export type Breakage =
  | { readonly kind: "cut-short"; readonly record: TableRecord }
  | { readonly kind: "missing" | "too-deep"; readonly field: Field }
  /** The `tc` fields in the order that they lead round, from the first in the file. */
  | { readonly kind: "loop"; readonly links: readonly Field[] }
  | { readonly kind: "doubtful-login"; readonly field: Field; readonly doubt: Doubt };

export interface Expanded {
  readonly kind: "expanded";
  /** The leftmost field for each known capability, cancellations included. */
  readonly fields: readonly Field[];
  /** The longest chain of `tc` below this class. */
  readonly depth: number;
}

export type Expansion = Expanded | Breakage;

/** A class whose `tc` targets are being expanded. */
interface Visit {
  readonly record: TableRecord;
  readonly links: readonly Field[];
  done: number;
}

export class Expander {
  readonly #named: Catalogue["named"];
  readonly #kept = new Map<TableRecord, Expansion>();
  #latest: { record: TableRecord; expansion: Expansion } | null = null;

  constructor({ named }: Catalogue) {
    this.#named = named;
  }

  expand(record: TableRecord): Expansion {
    if (this.#latest?.record === record) return this.#latest.expansion;
    const expansion = this.#kept.get(record) ?? this.#walk(record);
    this.#latest = { record, expansion };
    return expansion;
  }

  /** The class that a `tc` or an `nx` names. */
  target({ value }: Field): TableRecord | undefined {
    return typeof value === "string" ? this.#named.get(value) : undefined;
  }

  /** Expands, deepest first, whatever `start` includes that is not yet kept. */
  #walk(start: TableRecord): Expansion {
    const stack: Visit[] = [{ record: start, links: linksOf(start), done: 0 }];
    const open = new Set([start]);
    while (true) {
      const visit = stack[stack.length - 1];
      const target = visit.done < visit.links.length && this.target(visit.links[visit.done]);
      const known = target && this.#kept.get(target);
      if (known && known.kind === "expanded") {
        visit.done++;
      } else if (stack.length > LONGEST_WALK) {
        return this.#giveUp(stack);
      } else if (target && !known && !open.has(target)) {
        stack.push({ record: target, links: linksOf(target), done: 0 });
        open.add(target);
      } else {
        const expansion = target ? known || loopFrom(target, stack) : this.#finish(visit);
        stack.pop();
        // A short class that nothing includes is cheaper to expand again than to keep.
        if (stack.length > 0 || expansion.kind !== "expanded" || start.text.length > SHORT_CLASS) {
          this.#kept.set(visit.record, expansion);
        }
        if (stack.length === 0) return expansion;
      }
    }
  }

  /** Whatever lies below, the classes with too many levels under them are unusable. */
  #giveUp(stack: readonly Visit[]): Breakage {
    const tooDeep = stack.slice(0, -DEEPEST_NESTING - 1);
    const { links, done } = tooDeep[tooDeep.length - 1];
    const breakage: Breakage = { kind: "too-deep", field: links[done] };
    for (const { record } of tooDeep) this.#kept.set(record, breakage);
    return breakage;
  }

  #finish(visit: Visit): Expansion {
    const { record, links, done } = visit;
    if (isCutShort(record)) return { kind: "cut-short", record };
    return done < links.length ? { kind: "missing", field: links[done] } : this.#splice(visit);
  }

  #splice({ record, links }: Visit): Expansion {
    const fields = new Map<Bytes, Field>();
    let [depth, spliced] = [0, 0];
    for (const field of fieldsOf(record)) {
      let offered: readonly Field[] = [];
      if (field.at === links[spliced]?.at) {
        const included = this.#kept.get(this.target(links[spliced++])!) as Expanded;
        depth = Math.max(depth, included.depth + 1);
        if (depth > DEEPEST_NESTING) return { kind: "too-deep", field };
        offered = included.fields;
      } else if (field.name !== "tc" && CAPABILITIES.has(field.name) && counts(field)) {
        offered = [field];
      }
      for (const each of offered) {
        if (fields.has(each.name)) continue;
        const doubt = each.name === "al" && each.value ? doubtAbout(field) : null;
        if (doubt) return { kind: "doubtful-login", field, doubt };
        fields.set(each.name, each);
      }
    }
    return { kind: "expanded", fields: [...fields.values()], depth };
  }
}

/** A class's `tc` fields, up to any `tc@`. */
export function linksOf(record: TableRecord): Field[] {
  const links: Field[] = [];
  for (const field of record.text.includes(":tc=") ? fieldsOf(record) : []) {
    if (field.name !== "tc" || !counts(field)) continue;
    if (field.value === null) break;
    links.push(field);
  }
  // A copy has no spare room, which tells when a chain of a million classes is held at once.
  return links.slice();
}

function loopFrom(target: TableRecord, stack: readonly Visit[]): Breakage {
  const links = stack
    .slice(stack.findLastIndex(({ record }) => record === target))
    .map(({ links, done }) => links[done]);
  const first = links.indexOf(links.reduce((a, b) => a.record.line < b.record.line ? a : b));
  return { kind: "loop", links: links.slice(first).concat(links.slice(0, first)) };
}
