import type { Definition } from "../../plan/plan.ts";
import {
  doubtFromMistakes,
  type Table,
  type TableEntry,
  type TableStart,
} from "../../plan/table.ts";
import { type Bytes, quoted, visible } from "../../text/bytes.ts";
import { checkClass, mistakeHiding } from "./check.ts";
import { describeError } from "./checks/unusable.ts";
import { Classes, MOST_FOR_LOG } from "./classes.ts";
import { compile } from "./compile.ts";
import { fallbackPlan } from "./fallback.ts";
import { LostUsers } from "./lost_user.ts";
import { isDescription, namesOf, positionOf } from "./records.ts";
import { ClassSettings } from "./settings.ts";

/** A BSD gettytab, whose entries are classes. */
export interface Gettytab extends Table {
  /**
   * What the file says of a class after `tc` and `default`: unknown capabilities included, built-in
   * values left out. Null if there is no such class, or it is unusable.
   */
  capabilities(name: Bytes): ReadonlyMap<string, CapabilityValue> | null;
}

/** A capability's value, and where it is written. */
export interface CapabilityValue {
  /** A string has its escapes decoded. */
  readonly value: true | number | Bytes;
  /** The class that holds the field, under the name that led to it. */
  readonly class: Bytes;
  /** The physical line of the field. */
  readonly line: number;
}

/** Matches `share`. The group captures the `@` of `share@`, which cancels it. */
const SHARE = /:share(@?)[ \t]*(?::|$)/;

/** Reads any bytes as a gettytab, and never throws. `file` is only for messages. */
export function readGettytab(bytes: Bytes, file: Bytes | null): Gettytab {
  const classes = new Classes(bytes);
  const lostUsers = new LostUsers(classes);
  let entries: readonly TableEntry[] | undefined;

  function plan(name: Bytes): Definition | null {
    const settings = classes.settings(classes.find(name));
    return settings && compile(name, settings);
  }

  function start(asked: Bytes | null): TableStart {
    const name = asked ?? "default";
    const found = plan(name);
    if (found) return { plan: found, trouble: null };
    const trouble = whyUnusable(classes, name, file);
    const isShared = nearestMatch(classes, name, SHARE)?.[1] === "";
    return { plan: fallbackPlan(name, { defaults: classes.defaults, isShared }), trouble };
  }

  function doubtAboutUser(name: Bytes): string | null {
    const record = classes.find(name);
    if (record === null || classes.errorOf(record)) {
      return lostUsers.mayBeAnywhere ? `a mistake in the table may hide its "user"` : null;
    }
    const lost = lostUsers.in(record);
    if (lost === null) return null;
    const place = `${visible(file ?? "")}:${lost.at.line}:${lost.at.column}`;
    return `a mistake may hide its "user" (${place}: ${lost.cause})`;
  }

  function doubtAboutLogin(name: Bytes): string | null {
    const sources = [...classes.sources(name, MOST_FOR_LOG).keys()];
    // At the limit, a class that was not searched may have an `al`.
    if (sources.length === MOST_FOR_LOG || sources.some(({ text }) => /:[ \t#]*al\b/i.test(text))) {
      return `${quoted(name)} mentions an automatic login`;
    }
    return doubtFromMistakes(name, checkClass(classes, name, { file }));
  }

  return {
    file,
    get entries(): readonly TableEntry[] {
      return entries ??= entriesOf(classes);
    },
    has: (name) => classes.find(name) !== null,
    mistakeHiding: (name) => mistakeHiding(classes, name),
    plan,
    start,
    doubts: (name) => ({
      user: () => doubtAboutUser(name),
      automaticLogin: () => doubtAboutLogin(name),
    }),
    diagnose: (name, isProgram) => checkClass(classes, name, { file, isProgram }),
    capabilities: (name) => capabilitiesOf(classes, name),
  };
}

/** The first match in a class and in those that it includes, whether they are usable or not. */
function nearestMatch(classes: Classes, name: Bytes, pattern: RegExp): RegExpExecArray | null {
  if (classes.find(name) === null) return null;
  const sources = [...classes.sources(name, MOST_FOR_LOG)];
  // Search `default` last, since any other class overrides it.
  sources.sort(([, a], [, b]) => Number(a === "default") - Number(b === "default"));
  for (const [{ text }] of sources) {
    const match = pattern.exec(text);
    if (match !== null) return match;
  }
  return null;
}

function whyUnusable(classes: Classes, name: Bytes, file: Bytes | null): string {
  const table = file === null ? "the built-in table" : visible(file);
  const { refusal, names } = classes.catalogue;
  if (refusal !== null) return `The file ${table} ${refusal}`;
  const record = classes.find(name);
  const error = record && classes.errorOf(record);
  if (error) {
    const { at, message } = describeError(error, classes);
    return `Class ${quoted(name)} is unusable (${table}:${at.line}: ${message})`;
  }
  return `There is no class ${quoted(name)} in ${table}${names.size > 0 ? "" : ", which has none"}`;
}

/** Leaves out the names that an earlier class has taken, and a class that is left with none. */
function entriesOf(classes: Classes): TableEntry[] {
  return [...classes.catalogue.classes()].flatMap((record) => {
    const isOwn = (name: Bytes): boolean => classes.find(name) === record;
    const names = namesOf(record).filter((name, at) =>
      isOwn(name) || at > 0 && isDescription(name)
    );
    // A copy has no spare capacity, which saves memory in a table of a million classes.
    return names.some(isOwn) ? [{ names: names.slice(), line: record.line }] : [];
  });
}

function capabilitiesOf(classes: Classes, name: Bytes): Map<string, CapabilityValue> | null {
  const start = classes.find(name);
  if (!start || classes.errorOf(start)) return null;
  const { fields } = new ClassSettings(
    classes.allFields(start),
    classes.allFields(classes.find("default")),
  );
  const sources = classes.sources(name);
  const capabilities = new Map<string, CapabilityValue>();
  for (const { name, value, record, at } of fields.values()) {
    const { line } = positionOf(record, at);
    if (value !== null) capabilities.set(name, { value, class: sources.get(record)!, line });
  }
  return capabilities;
}
