// The mistakes in a gettytab: all of them for `--check`, and one class's for the log.

import type { Bytes } from "../../text/bytes.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { Findings } from "../../diagnostics/collector.ts";
import type { CheckOptions } from "../../plan/table.ts";
import type { Catalogue } from "./catalogue.ts";
import { Blame } from "./checks/breakage.ts";
import { checkFields } from "./checks/fields.ts";
import type { Finding, Inspection } from "./checks/inspection.ts";
import { checkComment, checkLayout, checkNames, checkSaving, checkStray } from "./checks/layout.ts";
import { checkCombinations, checkSurprises } from "./checks/resolved.ts";
import { Classes } from "./classes.ts";
import { namesOf, type TableRecord } from "./records.ts";

/** Of classes and of comments. A line's prompt must not wait for the check of a huge table. */
export const MOST_FOR_LOG = 256;

/** The part of a file to check. */
interface Scope extends Pick<Catalogue, "strays" | "longComments"> {
  readonly records: readonly TableRecord[];
  /** Whether to check a class as a line would use it too, and not only as it is written. */
  isUsed(record: TableRecord): boolean;
}

/** Finds the mistakes in a BSD gettytab, in file order and with repeats folded. */
export function checkGettytab(bytes: Bytes, options: CheckOptions): Diagnostic[] {
  const classes = new Classes(bytes);
  const { classes: records, strays, longComments } = classes.catalogue;
  const isUsed = (record: TableRecord): boolean =>
    namesOf(record).some((name) => classes.find(name) === record);
  return checked(classes, { records, isUsed, strays, longComments }, options);
}

/** The same, for one class, those it includes, `default`, and any text that was meant for them. */
export function checkClass(classes: Classes, name: Bytes, options: CheckOptions): Diagnostic[] {
  const { catalogue } = classes;
  const record = classes.find(name);
  const chain = classes.sources(name, MOST_FOR_LOG);
  const records = new Set([...chain.keys(), ...catalogue.shadowed.get(name) ?? []]);
  return checked(classes, {
    records: [...records].sort((a, b) => a.line - b.line),
    isUsed: (each) => each === record,
    strays: new Map(
      [...chain.keys()].map((each) => [each, catalogue.strays.get(each)?.slice(0, 8) ?? []]),
    ),
    longComments: catalogue.longComments.slice(0, MOST_FOR_LOG)
      .filter(({ text }) => text.includes(name) || text.includes("default")),
  }, options);
}

function checked(classes: Classes, scope: Scope, { file, isProgram }: CheckOptions): Diagnostic[] {
  const findings = new Findings(file);
  for (const finding of findingsIn(scope, { classes, isProgram })) {
    findings.add(finding.severity, finding);
  }
  return findings.list();
}

function* findingsIn(scope: Scope, inspection: Inspection): Generator<Finding> {
  const { classes } = inspection;
  yield* checkSaving(classes.catalogue);
  for (const comment of scope.longComments) yield* checkComment(comment);
  for (const [after, strays] of scope.strays) {
    for (const stray of strays) yield* checkStray(stray, after);
  }

  const blame = new Blame(classes);
  const seen = new Set<string>();
  for (const record of scope.records) {
    yield* checkNames(record, classes.catalogue);
    yield* checkLayout(record);
    yield* checkFields(record, inspection);
    yield* blame.check(record);

    const settings = scope.isUsed(record) && classes.settings(record);
    if (!settings) continue;
    yield* checkSurprises(record, settings);
    for (const finding of checkCombinations(settings, classes)) {
      const key = `${finding.at.line}:${finding.at.column}:${finding.message}`;
      if (!seen.has(key)) yield finding;
      seen.add(key);
    }
  }
}
