import type { Bytes } from "../text/bytes.ts";

/** What a command has to say, and its exit status. */
export interface Report {
  /** In pieces, each made once the one before has been written. */
  readonly output: Iterable<Bytes>;
  readonly errors: Bytes;
  readonly status: number;
}
