import assert from "node:assert/strict";
import fc from "fast-check";
import { fromArray } from "../../lib/text/bytes.ts";
import { BUILT_IN_GETTYTAB } from "../../lib/formats/gettytab/built_in.ts";
import { CAPABILITIES } from "../../lib/formats/gettytab/capabilities.ts";
import { checkGettytab } from "../../lib/formats/gettytab/check.ts";
import { readGettytab } from "../../lib/formats/gettytab/table.ts";
import { savedLines } from "../../lib/text/saved_text.ts";
import { holds } from "../support/property.ts";
import { valuesIn } from "./tables.ts";

const NAMES = ["default", "a", "b", "c"];
const name = fc.constantFrom(...NAMES);
const joined = (part, maxLength) =>
  fc.array(part, { maxLength, size: "max" }).map((a) => a.join(""));
const bytes = fc.uint8Array({ max: 255, maxLength: 12 }).map(fromArray);

const anyText = fc.oneof(
  fc.uint8Array({ size: "medium" }).map(fromArray),
  joined(
    fc.oneof(
      name.map((name) => `\n${name}:`),
      name.map((name) => `:tc=${name}:`),
      fc.constantFrom(...CAPABILITIES.keys()).map((name) => `:${name}`),
      fc.constantFrom(...":::==##@!|\\^%\"' \t\r\n\xff", "\\\n", "\\ \n", "0x", "09", ":al=root"),
      bytes.map((text) => text.replaceAll("\0", "")),
    ),
    60,
  ),
  fc.tuple(fc.nat(BUILT_IN_GETTYTAB.length), fc.nat(2000), bytes).map(([at, length, put]) =>
    BUILT_IN_GETTYTAB.slice(0, at) + put + BUILT_IN_GETTYTAB.slice(at + length)
  ),
);

const field = fc.constantFrom(...CAPABILITIES).chain(([key, { type }]) => {
  if (key === "tc") return fc.constant("zz=unknown");
  if (type === "boolean") return fc.constantFrom(key, `${key}@`);
  if (type === "number") return fc.nat(0x7fffffff).map((number) => `${key}#${number * 2}`);
  return bytes.map((value) => printField(key, value));
});

const tidyTable = fc.tuple(
  ...NAMES.map((head) =>
    fc.array(fc.oneof({ arbitrary: field, weight: 9 }, name.map((name) => `tc=${name}`)))
      .map((fields) => `${head}:\\\n\t:${fields.join(":")}:\n`)
  ),
).map((classes) => classes.join(""));

function printField(key, value) {
  if (value === true) return key;
  if (typeof value === "number") return `${key}#${value}`;
  // Escapes that start with \0 are left for chat to decode; \4 wraps round to the same byte.
  const octal = (byte) => `\\${(byte.charCodeAt(0) | 0o400).toString(8)}`;
  return `${key}=${value.replace(/[^a-z0-9]/g, octal)}`;
}

/** Each usable class on one line, with nothing left to inherit. */
function print(table) {
  return table.entries.filter(({ names }) => table.plan(names[0])).map(({ names }) => {
    const values = valuesIn(table, names[0]);
    const absent = Object.keys(valuesIn(table, "default") ?? {}).filter((key) => !(key in values));
    const fields = Object.entries(values).map(([key, value]) => printField(key, value));
    return `${[names.join("|"), ...fields, ...absent.map((key) => `${key}@`)].join(":")}:\n`;
  }).join("");
}

Deno.test("any bytes give a plan to start with, and a fallback always asks for a password", () => {
  holds(fc.property(anyText, name, (text, asked) => {
    const table = readGettytab(text, "t");
    const { plan, trouble } = table.start(asked);
    assert.equal(JSON.parse(JSON.stringify(plan)).name, asked);
    assert.equal(trouble === null, table.plan(asked) !== null);
    assert.equal(trouble === null, table.capabilities(asked) !== null);
    if (trouble === null) return;
    assert.match(trouble, /^[ -~]+$/);
    assert.deepEqual([plan.admission.kind, plan.next, plan.ppp], ["ask", null, null]);
  }));
});

Deno.test("any bytes give printable findings inside the file, and an error for a broken class", () => {
  holds(fc.property(anyText, name, (text, asked) => {
    const table = readGettytab(text, "t");
    const lines = [...savedLines(text)];
    const mine = table.diagnose(asked);
    for (const found of [...mine, ...checkGettytab(text, { file: "t", isProgram: () => false })]) {
      assert.match(found.message + (found.fix ?? ""), /^[ -~]+$/);
      const { length } = lines[found.line - 1]?.text ?? "";
      assert.ok(found.line <= (lines.length || 1) && found.column + found.length <= length + 2);
    }
    if (table.entries.some(({ names }) => names.includes(asked)) && !table.plan(asked)) {
      assert.ok(mine.some(({ severity }) => severity === "error"));
    }
  }));
});

Deno.test("a table printed and read again is the same table", () => {
  holds(fc.property(tidyTable, (text) => {
    const table = readGettytab(text, null);
    // Only what is usable is printed, and a broken default still lends its parity.
    fc.pre(!table.has("default") || table.plan("default") !== null);
    const again = readGettytab(print(table), null);
    for (const name of NAMES) {
      assert.deepEqual(valuesIn(again, name), valuesIn(table, name));
      assert.deepEqual(again.plan(name), table.plan(name));
    }
  }));
});

Deno.test("line endings, a byte-order mark and stray blanks change no plan", () => {
  const saving = fc.tuple(
    fc.constantFrom("\n", "\r\n", "\r"),
    fc.constantFrom("", "\xef\xbb\xbf"),
    fc.constantFrom("", " ", "\t "),
    fc.boolean(),
  );
  holds(fc.property(tidyTable, saving, name, (text, [ending, mark, blanks, isEnded], asked) => {
    const saved = mark + (isEnded ? text : text.slice(0, -1)).replaceAll("\n", blanks + ending);
    assert.deepEqual(readGettytab(saved, null).plan(asked), readGettytab(text, null).plan(asked));
  }));
});
