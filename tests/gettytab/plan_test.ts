import assert from "node:assert/strict";
import { readGettytab } from "../../lib/formats/gettytab/table.ts";
import { planOf } from "./tables.ts";

const expect = (text) => ({ kind: "expect", text });
const send = (...parts) => ({ kind: "send", parts });
const script = (text) => planOf(`ic=${text}`).call.initScript;

Deno.test("a plan has the name it was asked by", () => {
  assert.equal(readGettytab("a|b:np:\n", null).plan("b").name, "b");
});

Deno.test("a chat script alternates expecting and sending", () => {
  assert.deepEqual(script(String.raw`"" ATZ\r  OK${"\t"}'AT&D2\r' OK`), [
    expect(""),
    send("ATZ\r"),
    expect("OK"),
    send("AT&D2\r"),
    expect("OK"),
  ]);
  assert.deepEqual(script(`"a b"`), [expect(`"a`), send(`b"`)]);
});

Deno.test("chat escapes work with one backslash or two", () => {
  const word = String.raw`\a\b\t\n\f\r\e\s\S\x41\xff\0101\040\0\pz`;
  const expected = [expect(""), send("\x07\b\t\n\f\r\x1b  A\xffA \0", "z")];
  assert.deepEqual(script(`"" ${word}`), expected);
  assert.deepEqual(script(`"" ${word.replaceAll("\\", "\\\\")}`), expected);
  assert.deepEqual(script(String.raw`\\\\\^\c\072^M\pa`), [expect("\\^::\ra")]);
  assert.deepEqual(script(String.raw`a "\p"`)[1], send("", ""));
});

Deno.test("he is told to be a template or a regex by its characters", () => {
  const edit = (he) => planOf(`im=%h:he=${he}`).greeting.banner[0].style.edit;
  assert.deepEqual(edit("@@@*##"), { kind: "template", pattern: "@@@*##" });
  assert.deepEqual(edit("my-"), { kind: "template", pattern: "my-" });
  assert.deepEqual(edit(String.raw`([\^.]*)`), { kind: "regex", pattern: "([^.]*)" });
  assert.equal(edit(""), undefined);
});

Deno.test("%+ in a date format is spelt out for glibc", () => {
  const format = (fields) => planOf(`im=%d:${fields}`).greeting.banner[0].format;
  assert.equal(format(""), "%a %b %e %H:%M:%S %Z %Y");
  assert.equal(format("df=%%+ %+"), "%%+ %a %b %e %H:%M:%S %Z %Y");
});

Deno.test("a number that leads cl is a delay, within a limit", () => {
  const { clear, padding } = planOf(String.raw`cs:tt=vt52:cl=2.55%h\E:pc=^?`).greeting;
  assert.deepEqual(clear, [{ fact: "clear-screen", terminalType: "vt52" }, "5%h\x1b"]);
  assert.deepEqual(padding, { ms: 2.5, byte: "\x7f" });
  assert.equal(planOf(`cl=${"9".repeat(400)}`).greeting.padding.ms, 10_000);
});

Deno.test("al wins over nn, and an empty one counts as none", () => {
  const admissions = ["al=ann:nn", "al=:nn", "al=", "al=-f"].map((f) => planOf(f).admission);
  assert.deepEqual(admissions.map(({ kind, user }) => user ?? kind), [
    "ann",
    "nameless",
    "ask",
    "-f",
  ]);
});

Deno.test("carrier is awaited unless the line is said to be local", () => {
  const classes = ["", "nc", "c0#0x8b0:i0#0:l0#0:o0#0", "c0#0xc300:i0#0:l0#0:o0#0", "f0#0"];
  const waits = classes.map((fields) => planOf(fields).call.awaitCarrier);
  assert.deepEqual(waits, [true, false, false, false, true]);
});

Deno.test("# and @ edit a name, unless told otherwise", () => {
  const keys = (fields) =>
    planOf(fields).editing.moreEraseKeys + planOf(fields).editing.moreKillKeys;
  assert.deepEqual(["", "plain-name", "kl=#", "er=@"].map(keys), ["#@", "", "@", "#"]);
});

Deno.test("only the two usual login programs stand in for each other", () => {
  assert.deepEqual(planOf("lo=/usr/bin/login").login.programs, ["/usr/bin/login", "/bin/login"]);
  assert.deepEqual(planOf("lo=/bin/menu").login.programs, ["/bin/menu"]);
});

Deno.test("ev keeps only assignments", () => {
  assert.deepEqual(planOf("ev=A=1,junk,,=2,B=x=y").login.environment, ["A=1", "B=x=y"]);
});
