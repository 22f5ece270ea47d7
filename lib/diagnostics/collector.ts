import type { Bytes } from "../text/bytes.ts";
import type { Diagnostic, Position, Severity } from "./diagnostic.ts";

/** Some of a file's text, and where it starts. */
export interface Span extends Position {
  readonly text: Bytes;
}

/** What a check reports. `fix` may be a function, which is called only if the problem is shown. */
export interface Problem {
  readonly severity: Severity;
  readonly at: Span;
  readonly message: string;
  readonly fix?: string | (() => string);
}

/** The most diagnostics shown of each severity. The rest are only counted. */
const MOST_SHOWN = 200;

interface Folded {
  readonly first: Diagnostic;
  repeats: number;
  lastLine: number;
}

/** Collects a file's diagnostics, folding those that say the same thing into the first. */
export class Collector {
  readonly #file: Bytes | null;
  readonly #found: Record<Severity, Map<string, Folded>> = {
    error: new Map(),
    warning: new Map(),
    note: new Map(),
  };

  constructor(file: Bytes | null) {
    this.#file = file;
  }

  add(problem: Problem): void {
    const { severity } = problem;
    const found = this.#found[severity];
    const isSurplus = found.size >= MOST_SHOWN && !found.has(problem.message);
    const { at, message, fix }: Omit<Problem, "severity"> = isSurplus
      ? { at: problem.at, message: `Too many ${severity}s: the rest are only counted` }
      : problem;
    const folded = found.get(message);
    if (folded !== undefined) {
      folded.repeats++;
      folded.lastLine = at.line;
      return;
    }
    const { line, column, text } = at;
    const length = Math.max(text.includes("\n") ? text.indexOf("\n") : text.length, 1);
    const advice = fix === undefined ? {} : { fix: typeof fix === "string" ? fix : fix() };
    const first = { file: this.#file, line, column, length, severity, message, ...advice };
    found.set(message, { first, repeats: 0, lastLine: line });
  }

  /** In file order. */
  list(): Diagnostic[] {
    return Object.values(this.#found)
      .flatMap((found) => [...found.values()].map(summary))
      .sort((a, b) => a.line - b.line || a.column - b.column);
  }
}

function summary({ first, repeats, lastLine }: Folded): Diagnostic {
  if (repeats === 0) return first;
  const more = repeats === 1 ? "once more" : `${repeats} more times`;
  const where = lastLine === first.line
    ? " on this line"
    : `, ${repeats === 1 ? "on" : "up to"} line ${lastLine}`;
  return { ...first, message: `${first.message} (${more}${where})` };
}
