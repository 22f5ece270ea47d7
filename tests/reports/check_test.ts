import assert from "node:assert/strict";
import { run, shown } from "./run.ts";

const FILES = {
  clean: "default:np:\n",
  noted: "default:np:cb:\n",
  warned: "default:np:\nfast:\\\n\t:sp=9600:\n",
  broken: "default:np:\na:tc=missing:\n",
  defs:
    "# two labels\nfast# B9600 # B9600 SANE TAB3 #\\r\\nlogin: #slow\n\nslow# B300 # SANE #? #fast\n",
  rows: 'ttyS0 "/sbin/getty std.9601" vt100 on secure\n',
};

Deno.test("a finding has its place and cause, the line with a marker, a fix and a summary", () => {
  const [head, source, marker, fix, ...rest] = shown("--check warned", FILES).split("\n");
  assert.match(head, /^warned:3:3: warning: \S/);
  assert.equal(source, "   3 |         :sp=9600:");
  assert.equal(marker, "     |          ^~~~~~~");
  assert.match(fix, /^ {2}fix: .*sp#9600/);
  assert.deepEqual(rest, ["", "warned, read as gettytab: 1 warning", ""]);
});

Deno.test("errors fail, warnings fail only with --strict, and notes never do", () => {
  const statuses = (options) =>
    ["clean", "noted", "warned", "broken", "clean broken", "absent"]
      .map((files) => run(`${options} ${files}`, FILES).status);
  assert.deepEqual(statuses("--check"), [0, 0, 0, 1, 1, 1]);
  assert.deepEqual(statuses("--check --json"), [0, 0, 0, 1, 1, 1]);
  assert.deepEqual(statuses("--check --strict"), [0, 0, 1, 1, 1, 1]);
});

Deno.test("each file is checked in its own format", () => {
  const { output } = run("--check clean defs rows", FILES);
  assert.deepEqual(output.match(/^\w+, read as \w+/gm), [
    "clean, read as gettytab",
    "defs, read as gettydefs",
    "rows, read as ttys",
  ]);
  assert.match(output, /^rows:1:\d+: \w+: .*std\.9601/m);
});

Deno.test("a file in none of the formats is said to be so, and a format can be named", () => {
  const files = { letter: "Dear reader\n" };
  const { errors, status } = run("--check letter", files);
  assert.match(errors, /^getty: letter: Nothing here looks like .* --gettytab/);
  assert.equal(status, 1);
  for (const format of ["gettytab", "gettydefs", "ttys"]) {
    const { output } = run(`--check --${format} letter`, files);
    assert.match(output, new RegExp(`read as ${format}`));
    assert.doesNotMatch(output, /Nothing here/);
  }
});

Deno.test("with no file named, those of /etc that exist are checked as their names say", () => {
  const { output, status } = run("--check", { "/etc/gettydefs": FILES.clean });
  assert.match(output, /^\/etc\/gettydefs, read as gettydefs: .*error/m);
  assert.equal(status, 1);
  assert.match(shown("--check"), /^Nothing to check/);
  assert.equal(shown("--check --json"), "[]\n");
});

Deno.test("an unreadable file is named with its cause, and the others are still checked", () => {
  assert.deepEqual(run("--check absent clean", FILES), {
    output: "clean, read as gettytab: OK\n",
    errors: "getty: absent: Cannot read the file: No such file or directory\n",
    status: 1,
  });
  assert.equal(JSON.parse(run("--check --json absent").output)[0].severity, "error");
});

Deno.test("the JSON is an array of findings", () => {
  const [{ message, fix, ...place }, ...others] = JSON.parse(shown("--check --json warned", FILES));
  assert.deepEqual(place, { file: "warned", line: 3, column: 3, severity: "warning" });
  assert.match(message, /sp/);
  assert.match(fix, /sp#9600/);
  assert.deepEqual(others, []);
});

Deno.test("a flood of warnings is cut short, but never hides an error", () => {
  const flood = Array.from(
    { length: 1200 },
    (_, n) => `ttyS${n} "getty gone${n}" vt100 on secure\n`,
  );
  const f = `${flood.join("")}ttyUSB0 "getty --frobnicate" vt100 on secure\n`;
  const { output, status } = run("--check f", { f });
  assert.equal(output.match(/^f:\d+:\d+: /gm).length, 1000);
  assert.ok(/^f:1201:\d+: error: /m.test(output));
  assert.equal(output.split("\n").at(-2), "f, read as ttys: 1 error, 1200 warnings (1000 shown)");
  assert.equal(status, 1);
  const findings = JSON.parse(run("--check --json f", { f }).output);
  assert.equal(findings.at(-1).message, "201 more findings are left out");
});

Deno.test("the line quoted is the right one however the file was saved", () => {
  const clean = shown("--check warned", FILES).match(/^ +3 \|.*\n.*/m)[0];
  for (const ending of ["\r\n", "\r"]) {
    const warned = `\xef\xbb\xbf${FILES.warned.replaceAll("\n", ending)}`;
    assert.ok(shown("--check warned", { warned }).includes(clean));
  }
});

Deno.test("a file that is not text is an error, and is not quoted", () => {
  for (const f of ["\x7fELF\0\0\x1b[2J", "\xff\xfea\0:\0"]) {
    const { output, status } = run("--check f", { f });
    assert.match(output, /^f:1:1: error: .*(binary|UTF-16)/);
    assert.doesNotMatch(output, / \|/);
    assert.equal(status, 1);
  }
});

Deno.test("System V's -c also prints each entry, with its line and its flags by name", () => {
  const [fast, slow] = shown("-c defs", FILES).split("\n\n");
  assert.match(fast, /^Label fast, line 2\n +initial +final\n {2}speed +9600 8N1 +9600 8N1\n/);
  assert.match(fast, /opost onlcr tab3\n/);
  assert.match(fast, /prompt +"\\r\\nlogin: "\n {2}next +slow$/);
  assert.match(slow, /^Label slow, line 4\n/);
  assert.doesNotMatch(shown("--check defs", FILES), /Label/);
});

Deno.test("a long message wraps between words on a terminal, and is one line for grep", () => {
  const files = { f: "a:sp#9600:\n" };
  assert.match(run("--check f", files).output, /^f:1:1: note: .* 8-bit terminal\n/);
  const { output } = run("--check f", files, { isTerminal: true });
  assert.ok(output.startsWith(
    "f:1:1: note: No parity is named, so the prompt has even parity: garbage on an\n" +
      "       8-bit terminal\n",
  ));
});

Deno.test("a note that holds for several classes is given once, and names them all", () => {
  const f = "default:np:\na:al=root:\nb:al=root:\nc:al=bbs:\nd:al=root:\n";
  const notes = shown("--check f", { f }).match(/note: .*/g);
  assert.deepEqual(notes, [
    'note: Class "a" logs in "root" without a password (the same for "b" on line 3, "d" on line 5)',
    'note: Class "c" logs in "bbs" without a password',
  ]);
  assert.equal(JSON.parse(shown("--check --json f", { f })).length, 4);
});

Deno.test("a file of callers that would refuse every call is a warning", () => {
  const table = "default:np:ac=RING ATA\\r CONNECT:callers=/etc/callers:\n";
  const checked = (files) => shown("--check --gettytab table", { table, ...files });
  assert.match(checked({}), /warning: No call will be answered: .* cannot be read \(No such file/);
  assert.match(checked({ "/etc/callers": "\xff\xfe5\0" }), /No call will be answered: .*UTF-16/);
  assert.match(checked({ "/etc/callers": "555\r\n!all" }), /gettytab: OK\n$/);
});
