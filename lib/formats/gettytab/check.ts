// The mistakes in a gettytab: all of them for `--check`, and one class's for the log.

import { Collector, type Problem } from "../../diagnostics/collector.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import type { CheckOptions } from "../../plan/table.ts";
import type { Bytes } from "../../text/bytes.ts";
import { type CheckContext, spanOfClass, warning } from "./checks/context.ts";
import { checkFields } from "./checks/fields.ts";
import { checkComment, checkLayout, checkNames, checkSaving, checkStray } from "./checks/layout.ts";
import { checkUser } from "./checks/password.ts";
import { checkCombinations, notesOn } from "./checks/resolved.ts";
import { UnusableClasses } from "./checks/unusable.ts";
import { Classes, MOST_FOR_LOG } from "./classes.ts";
import { isComment } from "./damage.ts";
import { LostUsers } from "./lost_user.ts";
import { namesOf, type TableRecord, withoutIndent } from "./records.ts";

const LONGEST_FOR_LOG = 16 * 1024;

/** The part of a file to check. */
interface Scope {
  readonly records: Iterable<TableRecord>;
  /** Whether to check the class after `tc` and `default` are applied, besides its own text. */
  isUsed(record: TableRecord): boolean;
  /** Null stands for the start of the file. */
  straysAfter(record: TableRecord | null): readonly TableRecord[];
  readonly longComments: readonly TableRecord[];
  /** A class with more bytes than this is not checked, and gets a warning that says so. */
  readonly longest: number;
}

/** Finds the mistakes in a BSD gettytab, in file order and with repeats folded. */
export function checkGettytab(bytes: Bytes, options: CheckOptions): Diagnostic[] {
  const classes = Classes.of(bytes);
  const { catalogue } = classes;
  return checked(classes, {
    records: catalogue.classes(),
    isUsed: (record) => namesOf(record).some((name) => classes.find(name) === record),
    straysAfter: (record) => catalogue.straysAfter(record),
    longComments: catalogue.longComments(),
    longest: Infinity,
  }, options);
}

/** Like `checkGettytab`, for one class, those it includes, `default`, and stray text near them. */
export function checkClass(classes: Classes, name: Bytes, options: CheckOptions): Diagnostic[] {
  const { catalogue } = classes;
  const record = classes.find(name);
  const chain = classes.sources(name, MOST_FOR_LOG);
  const records = new Set([...chain.keys(), ...catalogue.shadowed(name)]);
  return checked(classes, {
    records: [...records].sort((a, b) => a.line - b.line),
    isUsed: (each) => each === record,
    straysAfter: (each) => each && chain.has(each) ? catalogue.straysAfter(each, MOST_FOR_LOG) : [],
    longComments: catalogue.longComments(MOST_FOR_LOG)
      .filter(({ text }) => text.includes(name) || text.includes("default")),
    longest: LONGEST_FOR_LOG,
  }, options);
}

/** The mistake that has made a class's name part of another class, a comment or a longer name. */
export function mistakeHiding({ catalogue }: Classes, name: Bytes): Problem | null {
  const isName = (word: Bytes): boolean =>
    word.startsWith(name) && /^( *$|\t|[ ;].*[=#])/.test(word.slice(name.length));
  for (const record of [...catalogue.longComments(), ...catalogue.classes()]) {
    if (!record.text.includes(name)) continue;
    const checks = isComment(record.text)
      ? [checkComment(record)]
      : [checkLayout(record), checkNames(record, catalogue)];
    for (const check of checks) {
      for (const problem of check) {
        const [head] = problem.at.text.split(":", 1);
        if (head.split("|").map(withoutIndent).some(isName)) return problem;
      }
    }
  }
  return null;
}

function checked(classes: Classes, scope: Scope, { file, ...tests }: CheckOptions): Diagnostic[] {
  const collector = new Collector(file);
  for (const problem of problemsIn(scope, { classes, ...tests })) {
    collector.add(problem);
  }
  return collector.list();
}

function* problemsIn(scope: Scope, context: CheckContext): Generator<Problem> {
  const { classes } = context;
  yield* checkSaving(classes.catalogue);
  for (const comment of scope.longComments) yield* checkComment(comment);
  for (const stray of scope.straysAfter(null)) yield* checkStray(stray, null);

  const unusable = new UnusableClasses(classes);
  const lostUsers = new LostUsers(classes);
  const seen = new Set<string>();
  for (const record of scope.records) {
    for (const stray of scope.straysAfter(record)) yield* checkStray(stray, record);
    if (record.text.length > scope.longest) {
      const message = "This class is too long to be checked before each prompt";
      yield warning(spanOfClass(record), message, "Run getty --check");
      continue;
    }
    yield* checkNames(record, classes.catalogue);
    yield* checkLayout(record);
    yield* checkFields(record, context);
    yield* unusable.check(record);

    const settings = scope.isUsed(record) && classes.settings(record);
    if (!settings) continue;
    yield* notesOn(record, settings);
    yield* checkUser(record, { settings, lostUsers });
    for (const problem of checkCombinations(settings, classes)) {
      const key = `${problem.at.line}:${problem.at.column}:${problem.message}`;
      if (!seen.has(key)) yield problem;
      seen.add(key);
    }
  }
}
