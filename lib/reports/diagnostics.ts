// Findings as a compiler shows them: the place and the cause, the line with a marker, the fix.

import { type Bytes, visible } from "../text/bytes.ts";
import { type Diagnostic, headline, type Severity } from "../diagnostics/diagnostic.ts";
import { savedLines, whyNotText } from "../text/saved_text.ts";
import { excerpt } from "./excerpt.ts";
import { type Paint, row, WIDTH } from "./layout.ts";

export const SEVERITIES: readonly Severity[] = ["error", "warning", "note"];

/** At most `most` of them, in the same order. The mildest are the first to go. */
export function gravest(diagnostics: readonly Diagnostic[], most: number): Diagnostic[] {
  const ranked = SEVERITIES.flatMap((rank) =>
    diagnostics.filter(({ severity }) => severity === rank)
  );
  const chosen = new Set(ranked.slice(0, most));
  return diagnostics.filter((diagnostic) => chosen.has(diagnostic));
}

/** A section of a page for each diagnostic. `source` is the file that they are about. */
export function diagnosticSections(
  diagnostics: readonly Diagnostic[],
  { source, paint }: { source: Bytes; paint: Paint },
): string[][] {
  const wanted = new Set(diagnostics.map(({ line }) => line));
  const last = Math.max(0, ...wanted);
  const lines = new Map<number, Bytes>();
  for (const { number, text } of whyNotText(source) === null ? savedLines(source) : []) {
    if (number > last) break;
    if (wanted.has(number)) lines.set(number, text);
  }
  const gutter = Math.max(4, `${last}`.length + 1);
  return diagnostics.map((diagnostic) => {
    const { line, column, length = 1, severity, fix } = diagnostic;
    const margin = (label: string): string => paint("faint", `${label.padStart(gutter)} |`);
    const section = [paintedHeadline(diagnostic, paint)];
    if (lines.get(line)) {
      const shown = excerpt(lines.get(line)!, { column, length, width: WIDTH - gutter - 3 });
      section.push(
        `${margin(`${line}`)} ${shown.text}`,
        `${margin("")} ${" ".repeat(shown.indent)}${paint(severity, shown.marker)}`,
      );
    }
    if (fix === undefined) return section;
    const [first, ...rest] = row([{ text: "", width: gutter + 3 }, { text: visible(fix) }], paint);
    const label = paint("good", "fix:".padStart(gutter + 2));
    return [...section, label + first.slice(gutter + 2), ...rest];
  });
}

/** Never wrapped, since editors and grep read it. */
function paintedHeadline(diagnostic: Diagnostic, paint: Paint): string {
  const { severity, message } = diagnostic;
  const place = headline(diagnostic).slice(0, -` ${severity}: ${message}`.length);
  return `${paint("strong", place)} ${paint(severity, `${severity}:`)} ${visible(message)}`;
}
