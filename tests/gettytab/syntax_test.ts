import assert from "node:assert/strict";
import { readGettytab } from "../../lib/formats/gettytab/table.ts";
import { valuesOf } from "./tables.ts";

const value = (field, name = field.slice(0, 2)) => valuesOf(`x:${field}:\n`)[name];

Deno.test("numbers are decimal, octal or hexadecimal, and stop at a foreign digit", () => {
  const numbers = {
    "9600": 9600,
    "040": 32,
    "0x1F": 31,
    "0X1f": 31,
    "96k": 96,
    "09": 0,
    "": 0,
    "0x": 0,
    "-5": 0,
    "0xffffffff": 0xffffffff,
    "0x100000000": undefined,
  };
  for (const [text, number] of Object.entries(numbers)) assert.equal(value(`to#${text}`), number);
});

Deno.test("strings decode getcap's escapes", () => {
  const strings = [
    ["^c^C^\\^^^?", "\x03\x03\x1c\x1e\x7f"],
    ["\\b\\t\\n\\f\\r\\e\\B\\T\\N\\F\\R\\E", "\b\t\n\f\r\x1b".repeat(2)],
    ["\\c\\C\\72\\0721", "::::1"],
    ["\\200\\777\\8", "\x80\xff8"],
    ["\\\\\\^\\s\\a\\x41", "\\^sax41"],
    ["a\\", "a"],
    ["a^", "a"],
    ["a\\0b", "a"],
    [" a=b#c@ ", " a=b#c@ "],
    ["j\xc3\xb6rg\xa0", "j\xc3\xb6rg\xa0"],
    ["", ""],
  ];
  for (const [text, decoded] of strings) assert.equal(value(`lm=${text}`), decoded, text);
});

Deno.test("a value may start with @, and a lone @ cancels any string but a character", () => {
  assert.equal(value("he=@@#"), "@@#");
  assert.equal(value("kl=@"), "@");
  assert.equal(value("lm=@:lm=later"), undefined);
});

Deno.test("the leftmost field of the right type wins", () => {
  assert.equal(value("sp#1:sp#2"), 1);
  assert.equal(value("sp=9600:sp#300"), 300);
  assert.equal(value("sp=@:sp#300"), 300);
  assert.equal(value("sp#@:sp#300"), undefined);
  assert.equal(value("sp@:sp#300"), undefined);
  assert.equal(value("np!:np"), undefined);
  assert.equal(value("np "), undefined);
});

Deno.test("unknown capabilities are kept, even those named like an object's members", () => {
  const capabilities = readGettytab("x:ff#1:constructor:__proto__=a:\n", null).capabilities("x");
  assert.deepEqual([...capabilities.keys()], ["ff", "constructor", "__proto__"]);
});

Deno.test("every name finds a class, exactly, and the first class with it wins", () => {
  const text = "-|a|Pc console:sp#1:\nA|a:sp#2:\na:sp#3:\nb|Pc console:sp#4:\n";
  const speeds = ["-", "a", "Pc console", "A"].map((name) => valuesOf(text, name).sp);
  assert.deepEqual(speeds, [1, 1, 1, 2]);
  assert.equal(valuesOf(text, "pc console"), null);
  assert.deepEqual(readGettytab(text, null).entries, [
    { names: ["-", "a", "Pc console"], line: 1 },
    { names: ["A"], line: 2 },
    { names: ["b", "Pc console"], line: 4 },
  ]);
});

Deno.test("lines are joined before comments are skipped", () => {
  assert.equal(valuesOf("# comment \\\nx:np:\n"), null);
  assert.equal(valuesOf("x:\\\n#\t:sp#300:\\\n\t:np:\n").sp, 300);
  assert.equal(valuesOf("x:im=a\\\n#b\\\n c:\n").im, "a#b c");
});

Deno.test("each capability says which class and line it came from", () => {
  const text = "default:\\\n\t:np:\nb|base:\\\n\t:ht:\\\n\t:sp#300:\nx:ce:tc=base:\n";
  assert.deepEqual(Object.fromEntries(readGettytab(text, null).capabilities("x")), {
    ce: { value: true, class: "x", line: 6 },
    ht: { value: true, class: "base", line: 4 },
    sp: { value: 300, class: "base", line: 5 },
    np: { value: true, class: "default", line: 2 },
  });
});

Deno.test("a table as people save it reads as a clean one does", () => {
  const clean =
    "default:\\\n\t:np:im=one \\\n(two):\n# note\n\nx:\\\n\t:lm=\xc3\xa9> :\\\n\t:sp#9600\n";
  const savings = {
    "CR LF": clean.replaceAll("\n", "\r\n"),
    "CR": clean.replaceAll("\n", "\r"),
    "byte-order mark": `\xef\xbb\xbf${clean}`,
    "no final newline": clean.slice(0, -1),
    "blanks after backslashes": clean.replaceAll("\\\n", "\\ \t\n"),
    "spaces for tabs": clean.replaceAll("\t", "    "),
    "indented names": clean.replace(/^(default|x|#)/gm, "  $1"),
  };
  const expected = { np: true, im: "one (two)", lm: "\xc3\xa9> ", sp: 9600 };
  for (const [how, text] of Object.entries(savings)) {
    assert.deepEqual(valuesOf(text), expected, how);
  }
});

Deno.test("no-break spaces indent a line as blanks do, and stay as they are in a value", () => {
  const text = "_# a comment\n_\nx:\\_\n__:lm=a_b:\\\n_ :sp#300:\n".replaceAll("_", "\xc2\xa0");
  const table = readGettytab(text, null);
  assert.deepEqual(table.entries, [{ names: ["x"], line: 3 }]);
  const values = [...table.capabilities("x")].map(([name, { value }]) => [name, value]);
  assert.deepEqual(values, [["lm", "a\xc2\xa0b"], ["sp", 300]]);
});
