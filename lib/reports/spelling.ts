// Values as reports write them: in printable ASCII, whatever bytes they hold.

import type { Reading } from "../config/reading.ts";
import type { Plan } from "../plan/plan.ts";
import type { Placeholder, Template } from "../plan/template.ts";
import type { Modes } from "../termios/modes.ts";
import { type Bytes, visible } from "../text/bytes.ts";

/** A longer value is cut. Only `--json` shows all of it. */
const LONGEST_VALUE = 400;

const ESCAPES: Readonly<Record<Bytes, string>> = {
  "\b": "\\b",
  "\t": "\\t",
  "\n": "\\n",
  "\f": "\\f",
  "\r": "\\r",
  "\x1b": "\\E",
  "\\": "\\\\",
  '"': '\\"',
};

/** In double quotes, with the backslash escapes of a gettytab. */
export function literal(bytes: Bytes): string {
  const spelt = bytes.slice(0, LONGEST_VALUE).replace(
    /[^ -~]|["\\]/g,
    (byte: Bytes): string =>
      ESCAPES[byte] ?? `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`,
  );
  return `"${spelt}"${bytes.length > LONGEST_VALUE ? "..." : ""}`;
}

/** A name, a path or an argument. Quoted if it is empty, or has a blank or a special byte. */
export function word(bytes: Bytes): string {
  return bytes.length <= LONGEST_VALUE && /^[!#-[\]-~]+$/.test(bytes) ? bytes : literal(bytes);
}

export function words(list: readonly Bytes[]): string {
  return list.map(word).join(" ");
}

/** With `<host>` and the like where a fact will be filled in. */
export function templateText(template: Template): string {
  return literal(
    template.map((part) => typeof part === "string" ? part : placeholderText(part)).join(""),
  );
}

function placeholderText(placeholder: Placeholder): Bytes {
  return placeholder.fact === "host" && placeholder.style.name !== undefined &&
      placeholder.style.edit === undefined
    ? placeholder.style.name
    : `<${placeholder.fact}>`;
}

/** What a report is about. A null reading stands for a wrong command line. */
export function subjectOf(reading: Reading | null, plan: Plan): string {
  if (reading === null) return "the fallback for a wrong command";
  const { form, table } = reading;
  if (table === null) return "an agetty command line";
  const file = table.file === null ? `the built-in ${form}` : word(table.file);
  return `${form === "gettytab" ? "class" : "label"} ${word(plan.name)} of ${file}`;
}

export function formAndReason({ form, why }: Reading): string {
  return `The form is ${form} because ${visible(why)}`;
}

export function duration(ms: number): string {
  return ms % 1000 === 0 ? `${ms / 1000} s` : `${ms} ms`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function speedText({ ispeed, ospeed }: Pick<Modes, "ispeed" | "ospeed">): string {
  if (ispeed === ospeed) return `${ospeed ?? "[kept]"}`;
  return `${ispeed ?? "[kept]"} in, ${ospeed ?? "[kept]"} out`;
}

/** Pure ASCII, so that no decoder can mistake a byte for part of a character. */
export function json(value: unknown): string {
  const escaped = (unit: string): string =>
    `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, null, 2).replace(/[^\n -~]/g, escaped)}\n`;
}

/** Like `json`, in pieces, for an array that may be huge. `shown` is called as each is needed. */
export function* jsonArray<Item>(
  items: readonly Item[],
  shown: (item: Item) => unknown,
): Generator<string, void> {
  for (let start = 0; start < items.length; start += 1000) {
    const batch = json(items.slice(start, start + 1000).map(shown));
    yield (start === 0 ? "[" : ",") + batch.slice("[".length, -"\n]\n".length);
  }
  yield items.length === 0 ? json([]) : "\n]\n";
}
