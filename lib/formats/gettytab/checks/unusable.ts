// Explains why a class is unusable, for `--check` and for the log of a getty that falls back.

import { quoted, visible } from "../../../text/bytes.ts";
import type { Problem } from "../../../diagnostics/collector.ts";
import type { Classes } from "../classes.ts";
import type { Doubt } from "../damage.ts";
import { type ClassError, DEEPEST_NESTING } from "../expansion.ts";
import type { Field } from "../fields.ts";
import { nameOf, type TableRecord } from "../records.ts";
import { type Piece, spanOf, spanOfClass, suggestClass } from "./context.ts";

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

/** Describes each error once, and gives one message for all classes that include its origin. */
export class UnusableClasses {
  readonly #classes: Classes;
  readonly #origins = new Set<TableRecord>();
  readonly #named = new Map<ClassError, string>();

  constructor(classes: Classes) {
    this.#classes = classes;
  }

  *check(record: TableRecord): Generator<Problem> {
    const error = this.#classes.errorOf(record);
    if (error === null) return;
    if (!this.#named.has(error)) {
      const origins = originsOf(error);
      for (const origin of origins) this.#origins.add(origin);
      this.#named.set(error, quoted(nameOf(origins[0])));
      // `checkFields` reports missing classes, and all of them, not only the first.
      if (error.kind !== "missing") yield describeError(error, this.#classes);
    }
    if (this.#origins.has(record)) return;
    const message = `This class is unusable too, because it includes ${this.#named.get(error)}`;
    yield { severity: "error", at: spanOfClass(record), message, fix: "Correct that class" };
  }
}

export function describeError(error: ClassError, classes: Classes): Problem {
  const [record] = originsOf(error);
  const name = quoted(nameOf(record));
  const problem = (piece: Piece, message: string, fix: Problem["fix"]): Problem => (
    { severity: "error", at: spanOf(piece), message, fix }
  );

  switch (error.kind) {
    case "cut-short": {
      const at = record.text.lastIndexOf(":") + 1;
      return problem(
        { record, at, text: record.text.slice(at) },
        `The file is cut short in the middle of class ${name}`,
        "Restore the rest. If nothing is lost, end the class with a colon and no backslash",
      );
    }
    case "missing":
      return problem(
        error.field,
        `Class ${name} includes ${quoted(String(error.field.value))}, which does not exist`,
        () => suggestClass(classes, error.field),
      );
    case "too-deep":
      return problem(
        error.field,
        `Class ${name} nests "tc" deeper than the limit of ${DEEPEST_NESTING} levels`,
        "Include a class further down the chain directly",
      );
    case "loop":
      return problem(
        error.links[0],
        `Class ${name} includes itself in a "tc" loop: ${routeOf(error.links)}`,
        `Remove one "tc" of the loop`,
      );
    case "doubtful-login": {
      const { cause, fix } = DOUBTS[error.doubt];
      return problem(error.field, `Class ${name} would get an automatic login from ${cause}`, fix);
    }
  }
}

/** The classes that contain the mistake, as opposed to those that only include them. */
function originsOf(error: ClassError): TableRecord[] {
  if (error.kind === "loop") return error.links.map(({ record }) => record);
  return [error.kind === "cut-short" ? error.record : error.field.record];
}

function routeOf(links: readonly Field[]): string {
  const step = ({ record }: Field): string => visible(nameOf(record).slice(0, 40));
  const more = links.length > LONGEST_LOOP_SHOWN ? ["..."] : [];
  return [...links.slice(0, LONGEST_LOOP_SHOWN).map(step), ...more, step(links[0])].join(" -> ");
}
