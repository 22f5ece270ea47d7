// Diagnostics as a compiler shows them: the place and the cause, the line with a marker, the fix.

import { type Bytes, visible } from "../text/bytes.ts";
import { type Diagnostic, headline, type Severity } from "../diagnostics/diagnostic.ts";
import { savedLines, whyNotText } from "../text/saved_text.ts";
import { excerpt } from "./excerpt.ts";
import { type Paint, row, WIDTH } from "./layout.ts";

export const SEVERITIES: readonly Severity[] = ["error", "warning", "note"];

const QUOTED = /"[^"]*"/;

/** At most `most` diagnostics, in the same order. The least severe are dropped first. */
export function mostSevere(diagnostics: readonly Diagnostic[], most: number): Diagnostic[] {
  const ranked = SEVERITIES.flatMap((rank) =>
    diagnostics.filter(({ severity }) => severity === rank)
  );
  const chosen = new Set(ranked.slice(0, most));
  return diagnostics.filter((diagnostic) => chosen.has(diagnostic));
}

/** Notes that differ only in the first name that they quote become one, which lists the names. */
export function withNotesOnce(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const alike = new Map<string | Diagnostic, Diagnostic[]>();
  for (const diagnostic of diagnostics) {
    const { severity, message, fix } = diagnostic;
    const isPlainNote = severity === "note" && !message.endsWith(")");
    const key = isPlainNote ? `${message.replace(QUOTED, "")}\n${fix}` : diagnostic;
    alike.set(key, [...alike.get(key) ?? [], diagnostic]);
  }
  return Array.from(alike.values(), ([first, ...others]) => {
    const names = others.map(({ message, line }) => `${QUOTED.exec(message)?.[0]} on line ${line}`);
    if (others.length === 0) return first;
    return { ...first, message: `${first.message} (the same for ${names.join(", ")})` };
  });
}

/** A section of a page for each diagnostic. `source` is the file that they are about. */
export function diagnosticSections(
  diagnostics: readonly Diagnostic[],
  { source, paint, isTerminal }: { source: Bytes; paint: Paint; isTerminal: boolean },
): string[][] {
  const wanted = new Set(diagnostics.map(({ line }) => line));
  const last = Math.max(0, ...wanted);
  const lines = new Map<number, Bytes>();
  for (const { number, text } of whyNotText(source) === null ? savedLines(source) : []) {
    if (number > last) break;
    if (wanted.has(number)) lines.set(number, text);
  }
  const gutter = Math.max(4, `${last}`.length + 1);
  // Wrap only on a terminal: editors and grep expect a message on one line.
  const width = isTerminal ? WIDTH : Infinity;
  return diagnostics.map((diagnostic) => {
    const { line, column, length = 1, severity, fix } = diagnostic;
    const margin = (label: string): string => paint("faint", `${label.padStart(gutter)} |`);
    const section = headlineLines(diagnostic, { paint, indent: gutter + 3, width });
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

/** Wraps only at blanks of the message. FILE:LINE:COLUMN stays whole, since editors parse it. */
function headlineLines(
  diagnostic: Diagnostic,
  { paint, indent, width }: { paint: Paint; indent: number; width: number },
): string[] {
  const { severity, message } = diagnostic;
  const place = headline(diagnostic).slice(0, -` ${severity}: ${message}`.length);
  const lines = [`${paint("strong", place)} ${paint(severity, `${severity}:`)}`];
  let used = `${place} ${severity}:`.length;
  for (const word of visible(message).split(" ")) {
    if (used + 1 + word.length > width) {
      lines.push(" ".repeat(indent - 1));
      used = indent - 1;
    }
    lines[lines.length - 1] += ` ${word}`;
    used += 1 + word.length;
  }
  return lines;
}
