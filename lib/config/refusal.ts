import { type Bytes, quoted } from "../text/bytes.ts";
import { nearest } from "../text/nearest.ts";

/**
 * Why a command line cannot be carried out. The exit status is 2 for a usage error, and 1 for a
 * problem with a file or an entry that it names.
 */
export class Refusal extends Error {
  constructor(message: string, readonly status: 1 | 2 = 2) {
    super(message);
  }
}

/** The end of a message about `word`, naming what it may be a typo for. Empty if nothing is near. */
export function suggestion(word: Bytes, known: Iterable<Bytes>): string {
  const near = nearest(word, known);
  return near.length === 0 ? "" : `; did you mean ${near.map(quoted).join(" or ")}?`;
}
