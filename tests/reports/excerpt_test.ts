import assert from "node:assert/strict";
import { fromText, toText } from "../../lib/text/bytes.ts";
import { excerpt } from "../../lib/reports/excerpt.ts";

function marking(line, target, width = 60) {
  const column = line.indexOf(target) + 1;
  const { text, indent, marker } = excerpt(line, { column, length: target.length, width });
  return [toText(text), " ".repeat(indent) + marker];
}

Deno.test("the marker stands under its field after tabs", () => {
  assert.deepEqual(marking("\t:np:\t:sp=9600:", "sp=9600"), [
    "        :np:    :sp=9600:",
    "                 ^~~~~~~",
  ]);
});

Deno.test("the marker counts the columns that UTF-8 takes, not its bytes", () => {
  for (const [text, columns] of [["ö", 1], ["€", 1], ["o\u0308", 1], ["端末", 4], ["🐧", 2]]) {
    const line = `lm=${text}:zz`;
    assert.deepEqual(marking(fromText(line), "zz"), [line, `${" ".repeat(4 + columns)}^~`]);
    assert.equal(marking(fromText(line), fromText(text))[1], `   ${"^".padEnd(columns, "~")}`);
  }
});

Deno.test("bytes that would act on a terminal, or not be seen, are spelt out", () => {
  for (
    const [bytes, spelt] of [
      ["\x1b[2J", "^[[2J"],
      ["\r\x7f", "^M^?"],
      ["\x9b", "M-^["],
      ["\xe9", "M-i"],
      ["\xed\xa0\x80", "M-mM- M-^@"],
      [fromText("\u009b"), "<U+009B>"],
      [fromText("\u202e"), "<U+202E>"],
      [fromText("\u00a0"), "<U+00A0>"],
    ]
  ) {
    assert.deepEqual(marking(`${bytes}:zz`, "zz"), [
      `${spelt}:zz`,
      `${" ".repeat(spelt.length)} ^~`,
    ]);
  }
});

Deno.test("a long line is cut around the mark", () => {
  const filler = ":np".repeat(100_000);
  assert.deepEqual(marking(`${filler}:zz${filler}`, "zz", 24), [
    "...np:np:np:np:zz:np:...",
    "               ^~",
  ]);
  assert.deepEqual(marking(`zz${filler}`, "zz", 24), ["zz:np:np:np:np:np:...", "^~"]);
  assert.deepEqual(marking(`${filler}:zz`, "zz", 24), [
    "...:np:np:np:np:np:zz",
    "                   ^~",
  ]);
});

Deno.test("a place past the end of the line is marked just after it", () => {
  assert.deepEqual(excerpt("a:np", { column: 99, length: 5, width: 60 }), {
    text: "a:np",
    indent: 4,
    marker: "^",
  });
});
