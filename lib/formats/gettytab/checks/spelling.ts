// Fields that are not read as their author meant: a lost colon, a wrong name or a wrong type.

import type { Problem } from "../../../diagnostics/collector.ts";
import { quoted } from "../../../text/bytes.ts";
import { nearest } from "../../../text/nearest.ts";
import { CAPABILITIES, type CapabilityInfo } from "../capabilities.ts";
import { type Field, type FieldType, fieldTypeOf, isScript, writtenValue } from "../fields.ts";
import { positionOf, withoutIndent } from "../records.ts";
import { listed, spanOf, warning } from "./context.ts";

/** Names from other systems' tables that we do not act on, and what to write instead. */
const FOREIGN: ReadonlyMap<string, string> = new Map([
  ["ff", `Old BSD tables have this typo for "fd", the form-feed delay`],
  ["p8", `For eight bits without parity, as in Ultrix and SunOS, write "np"`],
  ["pd", `For no parity on output, as in Ultrix, write "np"`],
  ["hf", `For RTS/CTS flow control, as in BSD/OS and 2.11BSD, write "hw"`],
  ["bi", 'To share the line with outgoing calls, as in BSD/OS, write "share"'],
  ...["ms", "m0", "m1", "m2"].map((name): [string, string] => [
    name,
    `Modes cannot be given as stty's words: use the switches, or "c0" to "o2"`,
  ]),
]);

const TYPE_NAMES: Readonly<Record<FieldType, string>> = {
  boolean: "a switch",
  number: "a number",
  string: "a string",
};

/** The first mistake in how a field is written. The value is checked only if there is none. */
export function misspelling(field: Field): Problem | null {
  const capability = CAPABILITIES.get(field.name);
  return lostColonAtJoin(field) ??
    (capability ? wrongType(field, capability) ?? lostColonAtEnd(field) : unknown(field));
}

/**
 * Finds a `user` or a `tc` that a missing colon has joined to the previous field. Without it a
 * program may run as root, so free text is searched too. Commands and variables may rightly contain
 * `--user=` or `db_user=`.
 */
function lostColonAtEnd({ record, at, name, text }: Field): Problem | null {
  const found = /(?:user|tc)=[\w.$+-]+$/.exec(text);
  if (!found || found.index <= name.length) return null;
  const before = text.slice(name.length + 1, found.index);
  const isCommand = name === "iM" || name === "ev" || isScript(name);
  if (isCommand && /(^|[-_=.,;&? ])$/.test(before)) return null;
  if (name === "ev" && !/=[^,]*$/.test(before)) return null;
  return warning(
    spanOf({ record, at: at + found.index, text: found[0] }),
    `Lost colon: ${quoted(found[0])} is read as part of ${quoted(name)}`,
    String.raw`Put a colon before it; or, if it is meant as text, write its "=" as \075`,
  );
}

/**
 * getcap keeps a continuation line's indent, so it joins a field unless a colon is on each side.
 */
function lostColonAtJoin({ record, at, text }: Field): Problem | null {
  const { joins } = record;
  const end = at + text.length;
  for (let index = positionOf(record, at).line - record.line; joins[index]?.at < end; index++) {
    const start = joins[index].at;
    const rest = record.text.slice(start, Math.min(end, joins[index + 1]?.at ?? end));
    const next = withoutIndent(rest);
    if (next === "" && start + rest.length === end) {
      const message = `Lost colon: the next line's indent becomes part of ${quoted(text)}`;
      return warning(spanOf({ record, at, text }), message, "Put a colon before the backslash");
    }
    if (CAPABILITIES.has(next.split(/[=#@]/, 1)[0])) {
      return warning(
        spanOf({ record, at: start + rest.length - next.length, text: next }),
        `Lost colon: ${quoted(next)} is read as part of the field on the line above`,
        `Write ${quoted(`:${next}`)}`,
      );
    }
  }
  return null;
}

function wrongType(field: Field, capability: CapabilityInfo): Problem | null {
  const { name, type, text } = field;
  const wanted = fieldTypeOf(capability);
  if (type === null || type === wanted) return null;
  const value = writtenValue(field);
  const right = {
    boolean: /^(0|no|off|false)?$/.test(value) && type !== "boolean" || field.value === null
      ? `${name}@`
      : name,
    number: `${name}#${/^\d/.test(value) ? value : "NUMBER"}`,
    string: `${name}=${value || "TEXT"}`,
  }[wanted];
  const cause = `${quoted(name)} is ${TYPE_NAMES[wanted]}, not ${TYPE_NAMES[type]}`;
  return warning(
    spanOf(field),
    `${cause}, so ${quoted(text)} is ignored`,
    `Write ${quoted(right)}`,
  );
}

function unknown(field: Field): Problem {
  const { record, at, name, text } = field;
  const span = spanOf(field);
  const unindented = withoutIndent(text);
  const words = name.match(/[^ \t]+/g) ?? [];
  const isKnown = (word: string): boolean => CAPABILITIES.has(word);

  if (unindented.startsWith("#")) {
    const message = `A comment cannot follow fields: ${quoted(unindented)} is read as one more`;
    return warning(span, message, `Give it a line of its own, with "#" in column 1`);
  }
  if (words.length === 1 && isKnown(words[0]) && span.column === 1 && unindented !== text) {
    return warning(
      spanOf({ record, at: at + text.length - unindented.length, text: unindented }),
      `Lost colon: the indent becomes part of the name, so ${quoted(unindented)} is ignored`,
      `Write ${quoted(`:${unindented}`)}`,
    );
  }
  if (words.length === 1 && isKnown(words[0])) {
    const message = `A blank is part of the name ${quoted(name)}, so the field is ignored`;
    return warning(span, message, `Write ${quoted(words[0] + text.slice(name.length))}`);
  }
  const pieces = words.length === 1 ? name.match(/[^]{1,2}/g) ?? [] : words;
  if (pieces.length > 1 && pieces.every(isKnown)) {
    const message = `Lost colon: ${quoted(name)} is read as one unknown capability`;
    return warning(span, message, `Write ${quoted(pieces.join(":") + text.slice(name.length))}`);
  }
  return warning(span, `Unknown capability ${quoted(name)} is ignored`, () => suggestName(field));
}

function suggestName({ name, type, text }: Field): string {
  const foreign = FOREIGN.get(name);
  if (foreign) return foreign;
  const [, start, rest] = /^(\w\w) *([\d/].*)$/.exec(text) ?? [];
  const meant = CAPABILITIES.get(start ?? "")?.type;
  if (meant && meant !== "boolean") {
    return `Did you mean ${quoted(start + (meant === "number" ? "#" : "=") + rest)}?`;
  }
  const suited = [...CAPABILITIES]
    .filter(([, capability]) => type === null || fieldTypeOf(capability) === type)
    .map(([known]) => known);
  // Any two letters are one edit away from many names, so a wrong case or a swap counts first.
  const lower = name.toLowerCase();
  const guesses = name.length === 2 ? [lower, lower[1] + lower[0]] : [];
  const sure = guesses.find((guess) => suited.includes(guess));
  const near = sure ? [sure] : nearest(name, suited);
  if (near.length === 0 && suited.includes(lower.slice(0, 2))) near.push(lower.slice(0, 2));
  if (near.length === 0) return "Remove it; gettytab(5) lists the capabilities";
  return near.length === 1
    ? `Did you mean ${quoted(near[0])} (${CAPABILITIES.get(near[0])?.summary})?`
    : `Did you mean ${listed(near, "or")}?`;
}
