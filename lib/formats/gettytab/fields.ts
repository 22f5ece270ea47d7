// The inner syntax of getcap(3): what stands between the colons of a record.

import type { Bytes } from "../../text/bytes.ts";
import { CAPABILITIES, type CapabilityInfo } from "./capabilities.ts";
import { headOf, type TableRecord, withoutIndent } from "./records.ts";
import { decodeScript, decodeString } from "./strings.ts";

export type FieldType = "boolean" | "number" | "string";

export interface Field {
  readonly record: TableRecord;
  /** Where it begins in the record's text. */
  readonly at: number;
  /** As it is written. */
  readonly text: Bytes;
  readonly name: Bytes;
  /** Null for `xx@`, which cancels a capability of any type. */
  readonly type: FieldType | null;
  /** Null cancels the capability. */
  readonly value: true | number | Bytes | null;
}

export const LARGEST_NUMBER = 0xffffffff;

/** Parses afresh at each call, so that a table holds no fields for the classes nobody uses. */
export function* fieldsOf(record: TableRecord): Generator<Field, void> {
  for (let at = headOf(record).length + 1; at < record.text.length;) {
    const colon = record.text.indexOf(":", at);
    const text = record.text.slice(at, colon < 0 ? undefined : colon);
    if (withoutIndent(text) !== "") yield parseField(record, at, text);
    at += text.length + 1;
  }
}

/** A class's `tc` fields, up to any `tc@`. */
export function* linksOf(record: TableRecord): Generator<Field, void> {
  const { text } = record;
  for (let colon = text.indexOf(":tc"); colon >= 0; colon = text.indexOf(":tc", colon + 1)) {
    const end = text.indexOf(":", colon + 1);
    const field = parseField(record, colon + 1, text.slice(colon + 1, end < 0 ? undefined : end));
    if (field.name !== "tc" || !counts(field)) continue;
    if (field.value === null) return;
    yield field;
  }
}

function parseField(record: TableRecord, at: number, text: Bytes): Field {
  const split = text.search(/[=#@]|!$/);
  const name = split < 0 ? text : text.slice(0, split);
  const written = text.slice(split + 1);
  const field = (type: Field["type"], value: Field["value"]): Field => (
    { record, at, text, name, type, value }
  );

  switch (text[split]) {
    case "@":
      return field(null, null);
    case "!":
      return field("boolean", null);
    case "#":
      return field("number", written.startsWith("@") ? null : readNumber(written).value);
    case "=":
      // getcap takes any leading @ for a cancellation, which would lose `kl=@` and `he=@@#`.
      if (written === "@" && CAPABILITIES.get(name)?.type !== "character") {
        return field("string", null);
      }
      return field("string", isScript(name) ? decodeScript(written) : decodeString(written));
    default:
      return field("boolean", true);
  }
}

export function isScript(name: Bytes): boolean {
  return name === "ic" || name === "ac";
}

export function isSpeed(name: Bytes): boolean {
  return name === "sp" || name === "is" || name === "os";
}

/** What follows the `#` or `=`, undecoded. */
export function writtenValue({ text, name }: Field): Bytes {
  return text.slice(name.length + 1);
}

/** Reads the digits that are valid in the number's base, and also returns the text after them. */
export function readNumber(written: Bytes): { value: number; rest: Bytes } {
  const digits = /^(?:0[xX][\da-fA-F]+|0[0-7]*|\d*)/.exec(written)?.[0] ?? "";
  const value = /^0\d/.test(digits) ? parseInt(digits, 8) : Number(digits);
  return { value, rest: written.slice(digits.length) };
}

export function fieldTypeOf({ type }: CapabilityInfo): FieldType {
  return type === "character" ? "string" : type;
}

/**
 * False for a field with no name, the wrong type or too large a number. Such a field is skipped, so
 * a later field of the same name applies.
 */
export function counts({ name, type, value }: Field): boolean {
  if (name === "" || (typeof value === "number" && value > LARGEST_NUMBER)) return false;
  const capability = CAPABILITIES.get(name);
  return !capability || type === null || type === fieldTypeOf(capability);
}
