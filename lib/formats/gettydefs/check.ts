// The mistakes in a gettydefs: all of them for `--check`, and one label's for the log.

import { Collector } from "../../diagnostics/collector.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { effectOf, isOpen, passwordOf } from "../../plan/password.ts";
import type { CheckOptions } from "../../plan/table.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { nearestKeys } from "../../text/nearest.ts";
import { LabelCatalogue } from "./catalogue.ts";
import { checkFlags } from "./check_flags.ts";
import { planOf } from "./compile.ts";
import { entriesOf, nextOf, type ParsedEntry, type ValidEntry } from "./entries.ts";
import { programOf } from "./program.ts";

interface EntryContext extends CheckOptions {
  readonly catalogue: LabelCatalogue;
  readonly collector: Collector;
}

/** Finds the mistakes in a System V gettydefs, in file order and with repeats folded. */
export function checkGettydefs(bytes: Bytes, options: CheckOptions): Diagnostic[] {
  const catalogue = new LabelCatalogue(bytes);
  const collector = new Collector(options.file);
  if (catalogue.defect !== null) {
    collector.add({
      severity: "error",
      at: { line: 1, column: 1, text: "" },
      message: `The file ${catalogue.defect}`,
      fix: `It should be plain text, with entries such as "9600# B9600 # B9600 SANE #login: #9600"`,
    });
  }
  return checked(entriesOf(catalogue.text), { ...options, catalogue, collector });
}

/** Like `checkGettydefs`, for the entries with one label. `choose` reports a defective file. */
export function checkLabel(
  catalogue: LabelCatalogue,
  label: Bytes,
  options: CheckOptions,
): Diagnostic[] {
  const used = catalogue.find(label);
  const entries = [...used === null ? [] : [used], ...catalogue.unused(label)];
  return checked(entries, { ...options, catalogue, collector: new Collector(options.file) });
}

function checked(entries: Iterable<ParsedEntry>, context: EntryContext): Diagnostic[] {
  const { collector } = context;
  for (const entry of entries) {
    if (entry.error !== null) {
      collector.add(entry.error);
      continue;
    }
    checkDuplicate(entry, context);
    checkFlags(entry, collector);
    checkNext(entry, context);
    checkProgram(entry, context);
  }
  return collector.list();
}

function checkDuplicate(
  { name, label, start }: ValidEntry,
  { catalogue, collector }: EntryContext,
): void {
  const firstLine = catalogue.labels.get(name)?.line;
  if (firstLine === start.line) return;
  collector.add({
    severity: "warning",
    at: label,
    message: `Duplicate label ${quoted(name)}: the entry on line ${firstLine} is the one used`,
    fix: "Rename or remove one of them",
  });
}

function checkNext(entry: ValidEntry, { catalogue, collector }: EntryContext): void {
  const next = nextOf(entry);
  const { labels } = catalogue;
  if (entry.nextLabel === null || next === null || labels.has(next)) return;
  collector.add({
    severity: "warning",
    at: entry.nextLabel,
    message: `The next label ${quoted(next)} leads to no valid entry, so BREAK changes nothing`,
    fix(): string {
      const [broken] = catalogue.unused(next);
      if (broken !== undefined) return `Correct the entry on line ${broken.start.line}`;
      const [near] = nearestKeys(next, labels);
      if (near !== undefined) return `Did you mean ${quoted(near)}?`;
      return `Add that entry, or write ${quoted(entry.label.text)} to stay on this one`;
    },
  });
}

function checkProgram(entry: ValidEntry, { collector, isProgram }: EntryContext): void {
  const program = programOf(entry);
  if (program.kind === "login") return;
  const { at } = program;
  if (program.kind === "remark") {
    return collector.add({
      severity: "warning",
      at,
      message: `The sixth field is ignored: ${quoted(at.text)} is not a program's full path`,
      fix: `Start a program with "/". Put a comment on a line of its own, with "#" in column 1`,
    });
  }
  const [path] = program.command;
  if (path === undefined) return;
  if (isProgram?.(path) === false) {
    collector.add({
      severity: "warning",
      at,
      message: `The program ${quoted(path)} is missing or not executable`,
      fix: "Install it, or remove the sixth field to use login",
    });
  }
  const password = passwordOf(planOf(entry));
  if (!isOpen(password)) return;
  const message = password.kind === "up-to-program"
    ? `Every caller gets ${quoted(path)} as root, with no name or password asked`
    : `Label ${quoted(entry.name)} ${effectOf(password)} without a password`;
  collector.add({
    severity: password.kind === "skipped-for-anyone" ? "warning" : "note",
    at,
    message,
  });
}
