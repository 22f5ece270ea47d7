// Why a class is unusable, in words. `--check` and a getty that falls back both say this.

import { quoted, visible } from "../../../text/bytes.ts";
import type { Classes } from "../classes.ts";
import type { Doubt } from "../damage.ts";
import { type Breakage, DEEPEST_NESTING } from "../expansion.ts";
import type { Field } from "../fields.ts";
import { nameOf, type TableRecord } from "../records.ts";
import { type Finding, type Piece, spanOf, spanOfClass, suggestClass } from "./inspection.ts";

const DOUBTS: Readonly<Record<Doubt, { cause: string; fix: string }>> = {
  comment: {
    cause: "a line that looks commented out",
    fix: `Delete the line: inside a class, "#" switches nothing off`,
  },
  class: {
    cause: "another class that has run into it",
    fix: "Remove the backslash that joins the two classes",
  },
  unfinished: {
    cause: "a field that the end of the file may have cut short",
    fix: "If the field is whole, end it with a colon",
  },
};

/** How many classes of a loop its message names. */
const LONGEST_LOOP_SHOWN = 6;

/** Describes each breakage once, and folds the classes that it drags down into one finding. */
export class Blame {
  readonly #classes: Classes;
  readonly #culprits = new Set<TableRecord>();
  readonly #named = new Map<Breakage, string>();

  constructor(classes: Classes) {
    this.#classes = classes;
  }

  *check(record: TableRecord): Generator<Finding> {
    const breakage = this.#classes.breakage(record);
    if (breakage === null) return;
    if (!this.#named.has(breakage)) {
      const culprits = culpritsOf(breakage);
      for (const culprit of culprits) this.#culprits.add(culprit);
      this.#named.set(breakage, quoted(nameOf(culprits[0])));
      // The check of the fields reports every missing class, and not only the first.
      if (breakage.kind !== "missing") yield describeBreakage(breakage, this.#classes);
    }
    if (this.#culprits.has(record)) return;
    const message = `This class is unusable too, because it includes ${this.#named.get(breakage)}`;
    yield { severity: "error", at: spanOfClass(record), message, fix: "Mend that class" };
  }
}

export function describeBreakage(breakage: Breakage, classes: Classes): Finding {
  const [record] = culpritsOf(breakage);
  const name = quoted(nameOf(record));
  const error = (piece: Piece, message: string, fix: Finding["fix"]): Finding => (
    { severity: "error", at: spanOf(piece), message, fix }
  );

  switch (breakage.kind) {
    case "cut-short": {
      const at = record.text.lastIndexOf(":") + 1;
      return error(
        { record, at, text: record.text.slice(at) },
        `The file is cut short in the middle of class ${name}`,
        "Restore the rest. If nothing is lost, end the class with a colon and no backslash",
      );
    }
    case "missing":
      return error(
        breakage.field,
        `Class ${name} includes ${quoted(String(breakage.field.value))}, which does not exist`,
        () => suggestClass(classes, breakage.field),
      );
    case "too-deep":
      return error(
        breakage.field,
        `Class ${name} nests "tc" deeper than the limit of ${DEEPEST_NESTING} levels`,
        "Include a class further down the chain directly",
      );
    case "loop":
      return error(
        breakage.links[0],
        `Class ${name} includes itself in a "tc" loop: ${routeOf(breakage.links)}`,
        `Remove one "tc" of the loop`,
      );
    case "doubtful-login": {
      const { cause, fix } = DOUBTS[breakage.doubt];
      return error(breakage.field, `Class ${name} would get an automatic login from ${cause}`, fix);
    }
  }
}

/** The classes in which the mistake is, as opposed to those that only include them. */
function culpritsOf(breakage: Breakage): TableRecord[] {
  if (breakage.kind === "loop") return breakage.links.map(({ record }) => record);
  return [breakage.kind === "cut-short" ? breakage.record : breakage.field.record];
}

function routeOf(links: readonly Field[]): string {
  const step = ({ record }: Field): string => visible(nameOf(record).slice(0, 40));
  const more = links.length > LONGEST_LOOP_SHOWN ? ["..."] : [];
  return [...links.slice(0, LONGEST_LOOP_SHOWN).map(step), ...more, step(links[0])].join(" -> ");
}
