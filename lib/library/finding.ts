// What `--check --json` prints and the library returns. Fields may be added, never changed.

import type { Diagnostic } from "../diagnostics/diagnostic.ts";

/** A mistake in a file, or something worth knowing about it. */
export interface Finding {
  /** The file's path, or null if there is none. */
  readonly file: string | null;
  /** The line as an editor counts it, from 1. */
  readonly line: number;
  /** The byte within that line, from 1. */
  readonly column: number;
  /**
   * An error makes an entry unusable. A warning is about text that is ignored or probably a
   * mistake. A note is only information.
   */
  readonly severity: "error" | "warning" | "note";
  /** The cause. The wording may change between versions. */
  readonly message: string;
  /** What to write or do instead, where that is known. */
  readonly fix: string | null;
}

export function finding({ file, line, column, severity, message, fix }: Diagnostic): Finding {
  return { file, line, column, severity, message, fix: fix ?? null };
}
