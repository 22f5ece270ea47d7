// Finds mistakes that may have removed a class's `user`, so that its program would run as root. A
// mistake counts only if the text near it resembles a `user` field, or a `tc` that leads to one.
// Other mistakes do not stop a program that is meant to run as root.

import type { Span } from "../../diagnostics/collector.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { CAPABILITIES } from "./capabilities.ts";
import { spanOf, spanOfClass } from "./checks/context.ts";
import { checkComment, checkNames } from "./checks/layout.ts";
import { misspelling } from "./checks/spelling.ts";
import { checkValue } from "./checks/values.ts";
import { type Classes, MOST_FOR_LOG } from "./classes.ts";
import { isComment } from "./damage.ts";
import { type Field, fieldsOf } from "./fields.ts";
import {
  headOf,
  isDescription,
  nameOf,
  namesOf,
  readRecords,
  type TableRecord,
  withoutIndent,
} from "./records.ts";

/** Where the suspected mistake is, and why it is suspected. */
export interface LostUser {
  readonly at: Span;
  readonly cause: string;
}

/** A pattern for a word with one byte dropped, added or changed, or with two bytes swapped. */
function oneEditFrom(word: string): string {
  return [...word].flatMap((letter, at) => {
    const [before, after] = [word.slice(0, at), word.slice(at + 1)];
    const swapped = before + after.slice(0, 1) + letter + after.slice(1);
    return [`${before}[^]?${after}`, `${before}${letter}[^]${after}`, swapped];
  }).join("|");
}

const USER_TRACE = new RegExp(`user|(?<![a-z])(?:${oneEditFrom("user")})[=#]`, "i");
const USER_FIELD = /:user=(?![:@]|$)/;
const USER_CANCELLED = /:user(?:@|=@?(?::|$))/;
/** Text that starts like a field: `=`, `#`, `@` and `\` do not occur in a class's name. */
const FIELD_START = /^[^:|]*[=#@\\]/;
const DEFAULT_NAME = new RegExp(
  `default[:|]|(?<=^|[\\s:|])[^\\s#]?(?:${oneEditFrom("default")})`,
  "i",
);

/** The deliberate ways to run a program as root. An empty `user=` needs its closing colon. */
const MEANT_FOR_ROOT = /^user(?:@|=@|=root)(?::|$)|^user=:/;

/** Searches one table. Each record is examined once, however many classes include it. */
export class LostUsers {
  readonly #classes: Classes;
  readonly #inRecords = new Map<TableRecord, LostUser | null>();
  /** Without the NULs, this also reads a file that was saved as UTF-16. */
  readonly #hasTrace = memoized(() =>
    USER_TRACE.test(this.#classes.catalogue.bytes.replaceAll("\0", ""))
  );
  readonly #inDefaultName = memoized(() => this.#misnamedDefault());

  constructor(classes: Classes) {
    this.#classes = classes;
  }

  /** Whether anything in the file resembles `user`. Used for a missing or unusable class. */
  get mayBeAnywhere(): boolean {
    return this.#hasTrace();
  }

  /** The first mistake that may have removed this usable class's `user`, or null. */
  in(own: TableRecord): LostUser | null {
    const classes = this.#classes;
    const name = namesOf(own).find((name) => classes.find(name) === own)!;
    const sources = classes.sources(name, MOST_FOR_LOG);
    for (const record of sources.keys()) {
      if (record.end !== "backslash") continue;
      const at = spanOf({ record, at: record.text.length - 1, text: ":" });
      return { at, cause: "the file ends after a backslash" };
    }
    if (!this.#hasTrace()) return null;
    if (sources.size >= MOST_FOR_LOG) {
      return { at: spanOfClass(own), cause: "it includes too many classes to search" };
    }
    const user = classes.settings(own)?.string("user");
    const isCancelled = user === "root" ||
      [...sources.keys()].some(({ text }) => USER_CANCELLED.test(text));
    for (const record of sources.keys()) {
      if (!this.#inRecords.has(record)) this.#inRecords.set(record, this.#inRecord(record));
      const found = this.#inRecords.get(record) ?? this.#inNamesake(record) ??
        (isCancelled ? runTogether(record) : null);
      if (found) return found;
    }
    const defaults = classes.find("default");
    if (defaults === null) return this.#inDefaultName();
    return classes.defaults === null && this.#leadsToUser("default")
      ? { at: spanOfClass(defaults), cause: `the class "default" is unusable` }
      : null;
  }

  #inRecord(record: TableRecord): LostUser | null {
    const classes = this.#classes;
    const head = headOf(record);
    if (head.includes("=") && this.#hintsAtUser(head)) {
      return { at: spanOfClass(record), cause: `${quoted(head)} is all read as names` };
    }
    const next = classes.catalogue.recordAfter(record);
    const fields = [...fieldsOf(record)];
    const counts = new Map<Bytes, number>();
    for (const { name } of fields) counts.set(name, (counts.get(name) ?? 0) + 1);
    // The last field may have been split by a new line.
    let isLastDamaged = head === record.text;
    for (const [index, field] of fields.entries()) {
      const isLast = index === fields.length - 1;
      const isRepeated = field.name !== "tc" && counts.get(field.name)! > 1;
      const isDamaged = this.#isDamaged(field) || isRepeated && !USER_TRACE.test(field.text);
      isLastDamaged = isDamaged || this.#hasOddValue(field);
      const rest = isLast ? next?.text.split(":", 1)[0] : fields[index + 1].text;
      if (isDamaged && this.#hintsAtUser(field.text, rest)) {
        return { at: spanOf(field), cause: `${quoted(field.text)} is not read as it was meant` };
      }
    }
    const cutOff = classes.catalogue.straysAfter(record, MOST_FOR_LOG);
    const isOpen = !record.text.trimEnd().endsWith(":");
    if (next !== null && this.#continues(next, { isOpen, isLastDamaged })) cutOff.unshift(next);
    const lost = cutOff.find(({ text }) => this.#givesUser(text));
    if (lost === undefined) return null;
    const at = spanOf({ record: lost, at: 0, text: lost.text });
    return { at, cause: `these fields are not part of ${quoted(nameOf(record))}` };
  }

  /** Whether the record after a class is more likely the rest of that class. */
  #continues(next: TableRecord, before: { isOpen: boolean; isLastDamaged: boolean }): boolean {
    if (before.isOpen && before.isLastDamaged) return true;
    if (isComment(next.text)) return false;
    if (FIELD_START.test(next.text) || CAPABILITIES.has(headOf(next).trim())) return true;
    if (before.isOpen && !checkNames(next, this.#classes.catalogue).next().done) return true;
    // A class with no program is unlikely to stand alone, so take it as the rest of the previous
    // one.
    const settings = (before.isOpen || headOf(next).length < 2) && this.#classes.settings(next);
    return settings ? !settings.string("lo") && !settings.string("pp") : false;
  }

  #isDamaged(field: Field): boolean {
    const { name, type, text, record, at } = field;
    if (type === null && !text.trimEnd().endsWith("@")) return true;
    if (name === "user" && !field.value) return !MEANT_FOR_ROOT.test(record.text.slice(at));
    if (misspelling(field) !== null) return true;
    // A correct value may contain the word "user", so an odd value counts only without that word.
    return !USER_TRACE.test(text) && this.#hasOddValue(field);
  }

  #hasOddValue(field: Field): boolean {
    return [...checkValue(field, { classes: this.#classes })].some((it) => it.severity !== "note");
  }

  /** `rest` is the text after the next colon or new line, which may have split the field. */
  #hintsAtUser(text: Bytes, rest: Bytes = ""): boolean {
    if ((USER_TRACE.exec(`${text}:${rest}`)?.index ?? Infinity) < text.length) return true;
    if (text === "tc") return true;
    // Try each way in which the text could be a damaged "tc=" and the name of a class.
    const names = [text, text + rest].flatMap((whole) => {
      const letters = whole.trim().replace("=", "");
      return [whole.replace(/^[^]*tc=/, ""), ...[0, 1, 2, 3].map((at) => letters.slice(at))];
    });
    return names.some((name) => this.#leadsToUser(name));
  }

  /** Whether a class, or one that it includes, names a user. */
  #leadsToUser(name: Bytes): boolean {
    if (this.#classes.find(name) === null) return false;
    return [...this.#classes.sources(name, MOST_FOR_LOG)].some(([{ text }, usedName]) =>
      (usedName !== "default" || name === "default") && USER_FIELD.test(text)
    );
  }

  /** Whether text outside any class in use has a `user` field, or a `tc` that leads to one. */
  #givesUser(text: Bytes): boolean {
    const [head] = text.split(":", 1);
    return /(?<![\w-])user=/.test(text) || head.includes("=") && this.#hintsAtUser(head) ||
      [...text.matchAll(/tc=([^:]*)/g)].some(([, name]) => this.#leadsToUser(name));
  }

  #inNamesake(record: TableRecord): LostUser | null {
    for (const name of namesOf(record).filter((name) => !isDescription(name))) {
      for (const hidden of this.#classes.catalogue.shadowed(name)) {
        if (hidden === record || !this.#givesUser(hidden.text)) continue;
        const cause = `an earlier class has the name ${quoted(name)} too`;
        return { at: spanOfClass(hidden), cause };
      }
    }
    return null;
  }

  /** In a table without `default`, text that nearly spells that name and goes on to give a user. */
  #misnamedDefault(): LostUser | null {
    const { bytes } = this.#classes.catalogue;
    let previous = "";
    for (const record of readRecords(bytes)) {
      // Search a comment too if a backslash at its end has swallowed the lines below it.
      const isRemark = isComment(record.text) &&
        (record.joins.length === 0 || checkComment(record).next().done);
      const text = isRemark ? "" : record.text;
      // The name may be split over two records, or be in the record before its fields.
      const isParted = !previous.includes(":") || withoutIndent(text).startsWith(":");
      const start = isParted ? `${previous}\n` : "";
      previous = text;
      if (!this.#givesUser(text) || !DEFAULT_NAME.test(start + text)) continue;
      const at = spanOf({ record, at: 0, text });
      return { at, cause: `this may be meant as the class "default"` };
    }
    return null;
  }
}

/**
 * Detects two classes joined by a stray backslash. The second one's `user@`, its own or from a
 * `tc`, would cancel the first one's `user`.
 */
function runTogether(record: TableRecord): LostUser | null {
  let name: Field | undefined;
  let previous: Field | undefined;
  const seen = new Set<Bytes>();
  for (const field of fieldsOf(record)) {
    const isUnknown = !CAPABILITIES.has(field.name);
    if (isUnknown && previous?.text === "user=") {
      return { at: spanOf(previous), cause: `a colon parts "user=" from ${quoted(field.text)}` };
    }
    if (isUnknown || field.name !== "tc" && seen.has(field.name)) name ??= field;
    seen.add(field.name);
    if (name && (field.name === "user" || field.name === "tc")) {
      return { at: spanOf(name), cause: `${quoted(name.text)} may belong to another class` };
    }
    previous = field;
  }
  return null;
}
