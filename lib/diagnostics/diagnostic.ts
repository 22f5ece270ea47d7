import { type Bytes, visible } from "../text/bytes.ts";

/**
 * An error makes an entry unusable. A warning is about text that is ignored or probably a mistake.
 */
export type Severity = "error" | "warning" | "note";

/** A place in a file as it was saved. Both count from 1, and the column counts bytes. */
export interface Position {
  /** The physical line. */
  readonly line: number;
  /** The byte within that line. */
  readonly column: number;
}

/** A mistake in a configuration file, or a note on it. `--check` prints it, and the serving getty logs it. */
export interface Diagnostic extends Position {
  /** The file's path, or null for a built-in table. */
  readonly file: Bytes | null;
  /** How much it matters. */
  readonly severity: Severity;
  /** The cause, in printable ASCII. */
  readonly message: string;
  /** How many bytes to mark, from the position on. */
  readonly length?: number;
  /** What to write or do instead. */
  readonly fix?: string;
}

/** The one-line form that editors and logs understand: `FILE:LINE:COLUMN: error: text`. */
export function headline({ file, line, column, severity, message }: Diagnostic): string {
  return `${visible(file ?? "(built-in)")}:${line}:${column}: ${severity}: ${message}`;
}
