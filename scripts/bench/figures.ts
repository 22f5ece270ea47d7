// From samples to Markdown.

import type { Settings } from "./contenders.ts";

export function percentile(samples: readonly number[], rank: number): number {
  return samples.toSorted((a, b) => a - b)[Math.ceil(samples.length * rank / 100) - 1];
}

/** For each contender, the median of what `pick` finds in its runs. */
export function medians<T>(runs: readonly T[][], pick: (run: T) => number | number[]): number[] {
  return runs.map((own) => percentile(own.flatMap(pick), 50));
}

/** Three significant digits at most, unless the whole part has more. */
export function figure(value: number): string {
  return String(value >= 100 ? Math.round(value) : Number(value.toPrecision(value < 1 ? 2 : 3)));
}

/** A row has a value for each contender, or ours alone where the others have no such figure. */
export function comparison(
  title: string,
  { contenders }: Settings,
  rows: Readonly<Record<string, readonly number[]>>,
): string {
  return table([
    [title, ...contenders.map(({ name }) => name)],
    ...Object.entries(rows).map(([label, values]) => [
      label,
      ...contenders.map((_, index) => index < values.length ? figure(values[index]) : ""),
    ]),
  ]);
}

/** The first row is the heading. */
export function table(rows: readonly string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return [rows[0], widths.map((width) => "-".repeat(width)), ...rows.slice(1)]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`)
    .join("\n");
}
