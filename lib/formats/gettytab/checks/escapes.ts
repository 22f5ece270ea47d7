import { quoted } from "../../../text/bytes.ts";
import type { Field } from "../fields.ts";
import { decodeEscape, ESCAPE } from "../strings.ts";
import { type Finding, spanOf, warning } from "./inspection.ts";

/** Finds where a string does not decode to what it seems to say. */
export function* checkEscapes(field: Field): Generator<Finding> {
  const { record, name, text } = field;
  for (const { 0: escape, index = 0 } of text.matchAll(ESCAPE)) {
    const end = index + escape.length;
    const at = spanOf({ record, at: field.at + index, text: escape });
    if (escape === "\\") {
      const message = "A backslash does not protect a colon: the string ends here";
      yield warning(at, message, String.raw`Write a colon as \c or \072`);
    } else if (escape === "^") {
      yield warning(at, "A caret at the end of a string is dropped", String.raw`Write \^`);
    } else if (/^\\(?![bcefnrt])[a-z]/i.test(escape)) {
      const message = `Unknown escape ${quoted(escape)} is read as ${quoted(escape[1])}`;
      yield warning(at, message, String.raw`Write a byte in octal, as \007, and a backslash as \\`);
    } else if (end < text.length && decodeEscape(escape) === "\0") {
      const message = `A NUL ends the string, so the rest of ${quoted(name)} is lost`;
      return yield warning(at, message, "Remove it");
    }
  }
  if (name === "lm" && /^: +(:|$)/.test(record.text.slice(field.at + text.length))) {
    if (text.endsWith("\\")) return;
    const message = "The colon ends the field, so it is not part of the prompt";
    yield warning(spanOf(field), message, `Write ${quoted(`${text}\\072 `)}`);
  }
}
