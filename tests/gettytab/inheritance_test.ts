import assert from "node:assert/strict";
import { checkGettytab } from "../../lib/formats/gettytab/check.ts";
import { readGettytab } from "../../lib/formats/gettytab/table.ts";
import { TABLE_LIMIT } from "../../lib/plan/table.ts";
import { chainOf, valuesOf } from "./tables.ts";

Deno.test("tc is spliced in place, as often as it is written", () => {
  const text = "a:sp#1:to#1:ct#1:\nx:sp#9:tc=a:to#9:tc=b:de#9:\nb:ct#2:rt#2:\n";
  assert.deepEqual(valuesOf(text), { sp: 9, to: 1, ct: 1, rt: 2, de: 9 });
  assert.deepEqual(valuesOf("x:tc=a:tc@:tc=none:\na:np:\n"), { np: true });
});

Deno.test("default fills the gaps, and a cancellation hides it too", () => {
  const defaults = "default:ce:ck:sp#1200:im=hello:to#5:\n";
  assert.deepEqual(valuesOf(`${defaults}x:ce@:ck!:sp#0:im=:\n`), { sp: 0, im: "", to: 5 });
  assert.deepEqual(valuesOf(`${defaults}x:tc=y:\ny:ce@:ck@:sp@:im@:\n`), { to: 5 });
});

Deno.test("a class that names a parity inherits no other from default", () => {
  assert.deepEqual(valuesOf("default:np:ap:\nx:ep:\n"), { ep: true });
  assert.deepEqual(valuesOf("default:np:\nx:ep@:\n"), { np: true });
});

Deno.test("32 levels of tc work and 33 do not", () => {
  assert.deepEqual(valuesOf(chainOf(32), "c0"), { sp: 300 });
  assert.equal(valuesOf(chainOf(33), "c0"), null);
  assert.deepEqual(valuesOf(chainOf(33), "c1"), { sp: 300 });
});

Deno.test("a missing or looping tc spoils only the classes that depend on it", () => {
  const table = readGettytab("a:tc=b:\nb:tc=a:\nc:tc=none:\nd:tc=c:\ne:tc=e:\nx:sp#300:\n", null);
  for (const name of "abcde") assert.equal(table.plan(name), null);
  assert.equal(table.plan("x").modes.login.ospeed, 300);
  assert.deepEqual(valuesOf("default:np:tc=none:\nx:ht:\n"), { ht: true });
});

// Any of these would take hours if its cost were exponential or quadratic.

Deno.test("classes that each include the next twice are read, checked and compiled", () => {
  const text = chainOf(32, { times: 2 });
  assert.deepEqual(valuesOf(text, "c0"), { sp: 300 });
  assert.equal(readGettytab(text, null).plan("c0").modes.name.ospeed, 300);
  assert.deepEqual(checkGettytab(text, { file: null }).map((d) => d.severity), ["note"]);
});

Deno.test("a chain far deeper than the call stack gives two errors", () => {
  const errors = checkGettytab(chainOf(30_000, { times: 2 }), { file: null })
    .filter(({ severity }) => severity === "error");
  assert.deepEqual(errors.map(({ line }) => line), [1, 30_000 - 32]);
});

Deno.test("thousands of classes can share one huge class", () => {
  const base = `base:im=${"%h\\r".repeat(200_000)}:${"zz:".repeat(100_000)}sp#300:\n`;
  const users = Array.from({ length: 10_000 }, (_, index) => `c${index}:hn=h${index}:tc=base:\n`);
  const table = readGettytab(base + users.join(""), null);
  assert.ok(table.entries.every(({ names }) => table.plan(names[0]).modes.name.ospeed === 300));
});

Deno.test("a table of 16 MiB is read, and one byte more is refused", () => {
  const full = "x:np:\n#".padEnd(TABLE_LIMIT, "-");
  assert.deepEqual(valuesOf(full), { np: true });
  assert.match(readGettytab(`${full}-`, "/t").start("x").trouble, /limit of 16 MiB/);
});

Deno.test("a capability's class goes by the name that led to it", () => {
  const table = readGettytab("2|std.9600|9600-baud:sp#9600:\np|fast:ht:tc=9600-baud:\n", null);
  const classes = (name) => [...table.capabilities(name).values()].map((each) => each.class);
  assert.deepEqual(classes("fast"), ["fast", "9600-baud"]);
  assert.deepEqual(classes("std.9600"), ["std.9600"]);
});

Deno.test("a line need not follow a long chain to learn that its class is unusable", () => {
  const chain = Array.from({ length: 9000 }, (_, n) => `c${n}:\\\n\t:tc=c${n + 1}:\n`).join("");
  for (const ending of ["\n", "\r\n", "\r"]) {
    const text = `\xef\xbb\xbf${chain}c9000:sp#300:\n\t:al=root:\n`.replaceAll("\n", ending);
    const table = readGettytab(text, "/t");
    assert.match(table.start("c0").trouble, /deeper than the limit/);
    const usable = Array.from({ length: 9001 }, (_, n) => n).filter((n) => table.plan(`c${n}`));
    assert.deepEqual([usable[0], usable.length], [9000 - 32, 33]);
    assert.deepEqual(table.capabilities("c8990").get("sp").line, 18_001);
    assert.ok(table.diagnose("c8990").some(({ message }) => message.startsWith("Lost backslash")));
  }
});

Deno.test("a class that is too large to search counts as one that may have an automatic login", () => {
  const parts = Array.from({ length: 3000 }, (_, n) => `p${n}`);
  const text = `wide:${parts.map((name) => `tc=${name}:`).join("")}\n${
    parts.join(":np:\n")
  }:sp#50:\n`;
  const table = readGettytab(text, "/t");
  assert.equal(table.plan("wide").modes.login.ospeed, 50);
  assert.match(table.doubts("wide").automaticLogin(), /mentions an automatic login/);
  assert.equal(table.doubts("p1").automaticLogin(), null);
  assert.match(table.diagnose("wide")[0].message, /too long to be checked/);
});
