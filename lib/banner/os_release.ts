import type { Bytes } from "../text/bytes.ts";
import { savedLines } from "../text/saved_text.ts";

const ASSIGNMENT = /^[ \t]*(\w+)=(?:"((?:\\.|[^"\\])*)"|'([^']*)'|(.*))/;

/** Blanks, or a comment, after a value that has no quotes. */
const TRAILER = /(?<![ \t])[ \t]+(?:#.*)?$/;

/** The variables of an os-release file, which is written as a shell would read it. */
export function parseOsRelease(file: Bytes): Map<Bytes, Bytes> {
  const variables = new Map<Bytes, Bytes>();
  for (const { text } of savedLines(file)) {
    const [, name, doubleQuoted, singleQuoted, bare] = ASSIGNMENT.exec(text) ?? [];
    if (name === undefined) continue;
    const quoted = doubleQuoted?.replace(/\\([$"\\`])/g, "$1") ?? singleQuoted;
    variables.set(name, quoted ?? bare.replace(TRAILER, ""));
  }
  return variables;
}
