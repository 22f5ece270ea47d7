// --check and -c: which files, how much to show, and the verdict.

import { type Bytes, visible } from "../text/bytes.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { readGettydefs } from "../formats/gettydefs/table.ts";
import { type Finding, finding } from "../library/finding.ts";
import type { Machine } from "../config/machine.ts";
import type { Command } from "../cli/command.ts";
import { USUAL_FILES } from "../config/tables.ts";
import { type CheckedFile, checkFile } from "./checked_file.ts";
import { diagnosticSections, mostSevere, SEVERITIES, withNotesOnce } from "./diagnostics.ts";
import { entrySections } from "./list.ts";
import { FORMATS } from "../config/file_format.ts";
import { page, type Paint, type Report } from "./layout.ts";
import { counted, json } from "./spelling.ts";

type Check = Extract<Command, { kind: "check" }>;

/**
 * The most findings shown for one file. Only a ttys file can reach it: table checkers stop sooner.
 */
const MOST_SHOWN = 1000;

const NOTHING_TO_CHECK =
  "Nothing to check: there is no /etc/gettytab, /etc/gettydefs or /etc/ttys\n";

export function check(
  command: Check,
  { machine, paint, isTerminal }: { machine: Machine; paint: Paint; isTerminal: boolean },
): Report {
  const files = chosenFiles(command, machine);
  const fails = ({ severity }: Diagnostic): boolean =>
    severity === "error" || severity === "warning" && command.strict;
  const status = files.some(({ diagnostics }) => diagnostics.some(fails)) ? 1 : 0;
  const errors = files.filter(({ format }) => format === null)
    .map(({ file, diagnostics }) => `getty: ${visible(file)}: ${diagnostics[0].message}\n`)
    .join("");
  if (command.json) return { output: [json(files.flatMap(findings))], errors, status };
  if (files.length === 0) return { output: [NOTHING_TO_CHECK], errors, status };

  const read = files.filter(({ format }) => format !== null)
    .map((file) => ({ ...file, diagnostics: withNotesOnce(file.diagnostics) }));
  const output = page([
    ...read.flatMap(({ file, format, source, diagnostics }) => [
      ...(command.showEntries && format === "gettydefs"
        ? entrySections(readGettydefs(source, file), paint)
        : []),
      ...diagnosticSections(mostSevere(diagnostics, MOST_SHOWN), { source, paint, isTerminal }),
    ]),
    read.map((file) => summary(file, paint)),
  ]);
  return { output: [output], errors, status };
}

function chosenFiles({ files, form, options }: Check, machine: Machine): CheckedFile[] {
  // --gettytab or --gettydefs applies to the first file. A later one may be a ttys file.
  if (files.length > 0) {
    return files.map((file, index) =>
      checkFile(file, { form, machine, options, mayBeTtys: index > 0 })
    );
  }
  // Check each usual file in the format of its name, as getty will read it.
  return FORMATS.map((form) => checkFile(USUAL_FILES[form], { form, machine, options }))
    .filter(({ isMissing }) => !isMissing);
}

function findings({ diagnostics }: CheckedFile): Finding[] {
  const shown = mostSevere(diagnostics, MOST_SHOWN).map(finding);
  if (shown.length === diagnostics.length) return shown;
  const message = `${diagnostics.length - shown.length} more findings are left out`;
  return [...shown, { ...shown.at(-1)!, severity: "note", message, fix: null }];
}

function summary({ file, format, diagnostics }: CheckedFile, paint: Paint): Bytes {
  const counts = SEVERITIES.flatMap((rank) => {
    const { length } = diagnostics.filter(({ severity }) => severity === rank);
    return length === 0 ? [] : paint(rank, counted(length, rank));
  });
  if (diagnostics.every(({ severity }) => severity === "note")) counts.unshift(paint("good", "OK"));
  const cut = diagnostics.length > MOST_SHOWN ? ` (${MOST_SHOWN} shown)` : "";
  const name = file === "-" ? "Standard input" : visible(file);
  return `${paint("strong", name)}, read as ${format}: ${counts.join(", ")}${cut}`;
}
