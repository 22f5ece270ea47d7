// SCO's sixth field: `[AUTO] [program [argument...]]`.

import type { Span } from "../../diagnostics/collector.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { ValidEntry } from "./entries.ts";
import { FieldWords, unquoted } from "./words.ts";

export type EntryProgram =
  | { readonly kind: "login" }
  /** An empty command stands for login. `at` is the program's word, or else `AUTO`. */
  | { readonly kind: "named" | "auto"; readonly command: readonly Bytes[]; readonly at: Span }
  /** Words that start with no absolute path. Running a remark as a program would lock the line's users out. */
  | { readonly kind: "remark"; readonly at: Span };

export function programOf({ program }: ValidEntry): EntryProgram {
  if (program === null) return { kind: "login" };
  const words = new FieldWords(program);
  const first = words.take();
  if (first === null) return { kind: "login" };
  const isAuto = first.text === "AUTO";
  const path = isAuto ? words.take() : first;
  if (path !== null && !unquoted(path.text).startsWith("/")) return { kind: "remark", at: path };
  const command: Bytes[] = [];
  for (let word = path; word !== null; word = words.take()) command.push(unquoted(word.text));
  return { kind: isAuto ? "auto" : "named", command, at: path ?? first };
}
