import assert from "node:assert/strict";
import { parseIssue } from "../../lib/banner/issue_escapes.ts";
import { parsePercent } from "../../lib/banner/percent_escapes.ts";
import { parseGettydefsPrompt } from "../../lib/banner/prompt_escapes.ts";
import { quotedCharacterAt } from "../../lib/banner/quoted_characters.ts";
import { named, PERCENT, shown } from "./showing.ts";

const raw = String.raw;

function assertShown(parse, rows) {
  for (const [text, expected] of rows) assert.equal(shown(parse(text)), expected, text);
}

Deno.test("gettytab's escapes give their facts, and unknown ones vanish", () => {
  assertShown((text) => parsePercent(text, PERCENT), [
    ["%s/%m %r %v (%h) (%t)", "Linux/x86_64 6.1.0 #1 SMP (vax.example) (ttyS0)"],
    ["%d", "<%F>"],
    ["100%%h", "100%h"],
    ["a%)b%", "ab"],
    [raw`\n@S`, raw`\n@S`],
  ]);
});

Deno.test("%+ in a date format is spelled out, and the locale is passed on", () => {
  assert.deepEqual(parsePercent("%d", { ...PERCENT, dateFormat: "%+ %%+", locale: "de_DE" }), [
    { fact: "time", format: "%a %b %e %H:%M:%S %Z %Y %%+", locale: "de_DE" },
  ]);
});

Deno.test("an issue file's escapes give their facts", () => {
  assertShown((text) => parseIssue(text, null), [
    [raw`\s \n \r \v \m`, "Linux vax.example 6.1.0 #1 SMP x86_64"],
    [raw`\o \O \l \b`, "(none) example ttyS0 9600"],
    [raw`\d \t`, "<%a %b %e  %Y> <%H:%M:%S>"],
    [raw`[\u] [\U]`, "[3 ] [3 users]"],
    [raw`\S|\S{PRETTY_NAME}|\S{NONE}|\S{}`, "Example Linux 1|Example Linux 1||"],
    [raw`\S{ANSI_COLOR}`, "\x1b[0;36m"],
    [raw`\4 \6 \4{lo} \6{lo}|\4{}`, "192.0.2.7 2001:db8::7 127.0.0.1 |"],
    [raw`\a`, "eth0: 192.0.2.7 2001:db8::7\n"],
    [raw`\A`, "lo: 127.0.0.1\neth0: 192.0.2.7 2001:db8::7\n"],
    [raw`\e[1m\e{red}\e{white}\e{lightgray}`, "\x1b[1m\x1b[31m\x1b[1;37m\x1b[37m"],
    [raw`\e{1;31}\e{0}\e{38:5:9}\e{1;2J}`, "\x1b[1;31m\x1b[0m\x1b[38:5:9m"],
    [raw`\e{RED}\e{}\e{constructor}`, ""],
    [raw`\\n \q \n{x} 5%h`, raw`\n q vax.example{x} 5%h`],
    ["a\\\nb\\", "a\nb"],
  ]);
});

Deno.test("a brace left open loses no text", () => {
  assertShown((text) => parseIssue(text, null), [
    ["\\4{eth0\nnext \\e{red}", "192.0.2.7{eth0\nnext \x1b[31m"],
    ["\\4{eth0 \\4{lo}", "192.0.2.7{eth0 127.0.0.1"],
  ]);
});

Deno.test("an `if` file takes both syntaxes in one pass", () => {
  assertShown((text) => parseIssue(text, PERCENT), [
    [raw`%t \l`, "ttyS0 ttyS0"],
    [raw`\%h %%\l`, "%h %ttyS0"],
  ]);
});

Deno.test("what a fact says is never read as an escape", () => {
  const host = raw`\l%t@L`;
  assert.equal(shown(parseIssue(raw`\n %h`, PERCENT), named(host)), `${host} ${host}`);
  assert.equal(shown(parseGettydefsPrompt("@S"), named(host)), host);
});

Deno.test("a gettydefs prompt takes every vendor's escapes", () => {
  assertShown(parseGettydefsPrompt, [
    [raw`\r\n\t\b\f\v\s\g`, "\r\n\t\b\f\v \x07"],
    [raw`\\\#\@S\$HOSTNAME\%h\100S`, raw`\#@S$HOSTNAME%h@S`],
    ["a\\\nb\\c\nc\\cd\ne", "abcd\ne"],
    ["$HOSTNAME! $HOSTNAMES $HOME $", "vax.example! $HOSTNAMES $HOME $"],
    ["@S @L @B @U @V @@S", "vax.example ttyS0 9600 3 6.1.0 @S"],
    ["@D @T", "<%-d %b %Y> <%H:%M:%S>"],
    ["@!login: @x @1 @", "vax.example!login: @x @1 vax.example"],
    [raw`\L \P \S \N \U \m \R \V [\I\Y]`, "ttyS0 ttyS0 9600 3 3 x86_64 6.1.0 #1 SMP []"],
    [raw`\D \T \C`, "<%-m/%-d/%Y> <%H:%M:%S> <%a %b %e %H:%M:%S %Y>"],
    ["%h %t %%h %s %", "vax.example ttyS0 %h %s %"],
    ["%d", "<%a %b %e %H:%M:%S %Z %Y>"],
  ]);
});

Deno.test("a quoted character tells its byte and where it ends", () => {
  for (
    const [spelling, after, bytes] of [
      ["\\7", "8", "\x07"],
      ["\\033", "1", "\x1b"],
      ["\\777", "", "\xff"],
      ["\\0x1B", "f", "\x1b"],
      ["\\0", "xg", "\0"],
      ["\\8", "", "8"],
      ["\\\xe9", "", "\xe9"],
      ["\\c\r\n", "\n", ""],
      ["\\\r\n", "a", ""],
      ["\\", "", ""],
    ]
  ) {
    const found = quotedCharacterAt(`x${spelling}${after}`, 1);
    assert.deepEqual(found, { bytes, end: 1 + spelling.length }, spelling);
  }
});
