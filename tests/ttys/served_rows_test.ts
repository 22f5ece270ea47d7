import assert from "node:assert/strict";
import { matchesName } from "../../lib/formats/ttys/names.ts";
import { passwordOf } from "../../lib/plan/password.ts";
import { servedRows } from "../../lib/ttys/served_rows.ts";
import { machineOf, wordsOf } from "../cli/command_line.ts";

function served(rows, { options = "", ...world } = {}) {
  const machine = machineOf(world);
  const bytes = rows.map((row) => `${row} secure\n`).join("");
  return { ...servedRows(bytes, { file: "/t", options: wordsOf(options), machine }), machine };
}

const firstPlans = ({ lines }) => lines.map(({ command }) => command.service.plans.first);

Deno.test("each getty row that is not off is its command with the line appended", () => {
  const { lines, diagnostics } = served([
    'ttyS0 "/usr/libexec/getty std.9600" vt100 on',
    'ttyS1 "/sbin/getty std.9600" vt100 off',
    'dcons "/sbin/agetty -L 115200" vt220 onifexists',
    '/dev/x "getty Pc" xterm onifconsole',
  ]);
  assert.deepEqual(diagnostics, []);
  assert.deepEqual(
    lines.map(({ port, when, terminalType, command: { service } }) =>
      [port, when, terminalType, service.plans.first.name].join(" ")
    ),
    [
      "/dev/ttyS0 on vt100 std.9600",
      "/dev/dcons onifexists vt220 115200",
      "/dev/x onifconsole xterm Pc",
    ],
  );
});

Deno.test("in agetty's form the row's type is left to be TERM", () => {
  const [{ login }] = firstPlans(served(['ttyS0 "agetty 9600" wy60 on']));
  assert.deepEqual([login.terminalType, login.defaultTerminalType], [null, null]);
});

Deno.test("a thousand rows with one command share one reading of the table and one Plans", () => {
  const rows = Array.from({ length: 1000 }, (_, n) => `pts/${n} "getty fast" vt100 on`);
  const { lines, machine } = served(rows, { files: { "/etc/gettytab": "fast:np:\n" } });
  assert.equal(new Set(lines.map(({ port }) => port)).size, 1000);
  assert.equal(new Set(lines.map(({ command }) => command.service.plans)).size, 1);
  assert.deepEqual(machine.reads, ["/etc/gettytab"]);
});

Deno.test("options for every row apply, yield to a row's own, and change no row's form", () => {
  const rows = ['ttyS0 "getty 0" a on', 'ttyS1 "getty -t9 console" a on', 'tty1 "agetty 300" a on'];
  const files = { "/etc/gettytab": "0:sp#300:\nconsole:sp#1200:\n" };
  const effect = (found) => firstPlans(found).map(({ name, timeout }) => `${name} ${timeout.ms}`);
  for (const options of ["-L -t5", "-t5 --gettytab /etc/gettytab"]) {
    assert.deepEqual(effect(served(rows, { options, files })), [
      "0 5000",
      "console 9000",
      "300 5000",
    ]);
  }
});

Deno.test("a row may name a label of a gettydefs", () => {
  const files = { "/d": "a# B300 # B300 SANE #A: #a\n\nb# B600 # B600 SANE #B: #b\n" };
  const found = served(['ttyS0 "getty --gettydefs /d b" vt100 on'], { files });
  assert.equal(firstPlans(found)[0].modes.name.ospeed, 600);
});

Deno.test("a wrong command line is an error at its row, and the other rows stand", () => {
  const { lines, diagnostics } = served([
    'ttyS0 "getty --wrong" a on',
    'ttyS1 "getty std.9600" a on',
    '  ttyS2 "getty --ttys" a on',
    'ttyS3 "agetty 9600 ttyS0" a on',
    'ttyS4 "agetty 9600,fast" a on',
  ]);
  assert.deepEqual(lines.map(({ command }) => command.isBroken), [true, false, true, true, true]);
  const expected = [
    /^1:1 .*"--wrong"/,
    /^3:3 .*"--ttys"/,
    /^4:1 .*"\/dev\/ttyS0"/,
    /^5:1 .*"fast"/,
  ];
  assert.deepEqual(diagnostics.map(({ severity }) => severity), expected.map(() => "error"));
  diagnostics.forEach(({ line, column, message }, index) =>
    assert.match(`${line}:${column} ${message}`, expected[index])
  );
});

Deno.test("a mistyped class is served with the fallback, and warned of once", () => {
  const { lines, diagnostics } = served(['odd "getty typo" a on', 'even "getty typo" a on']);
  assert.deepEqual(lines.map(({ port }) => port), ["/dev/odd", "/dev/even"]);
  assert.deepEqual(diagnostics.map(({ line, severity }) => [line, severity]), [[1, "warning"]]);
  assert.match(diagnostics[0].message, /"typo"/);
  assert.deepEqual(lines.map(({ command }) => command.isBroken), [true, true]);
  assert.equal(served(['odd "getty Pc" a on']).lines[0].command.isBroken, false);
});

Deno.test("a row with a wrong command gets a password prompt, unless its port is shared", () => {
  const rows = ['a "getty -a root --wrong" x on', 'b "getty --sha --wrong" x on', "c* getty x on"];
  const { lines, excluded } = served(rows, { options: "-t5" });
  assert.deepEqual([lines.map(({ port }) => port), excluded], [["/dev/a", "/dev/c*"], ["/dev/b"]]);
  const { first } = lines[0].command.service.plans;
  assert.deepEqual([passwordOf(first).kind, first.timeout], ["asked", null]);
  assert.match(first.greeting.banner.join(""), /Unknown option "--wrong"/);
  assert.deepEqual(served([rows[0]], { options: "--share" }).lines, []);
});

Deno.test("each row with the same wrong command has its error, and a range has one", () => {
  const { diagnostics } = served(['a[0-9] "getty -x" x on', 'b "getty -x" x on']);
  assert.deepEqual(diagnostics.map(({ line }) => line), [1, 2]);
});

/** Rows as `NAME STATUS`; the lines that are left, each with the exclusions that apply to it. */
const ORDERS = [
  [["s[0-2] on", "s1 off"], "s0-s1 s2-s1"],
  [["s1 off", "s[0-2] on"], "s0-s1 s2-s1"],
  [["s[0-1] on", "/dev/s1 none"], "s0-s1"],
  [["u* on", "u3 off"], "u*-u3"],
  [["s1 off", "s1 on"], "s1"],
  [["s[0-1] on", "s1 off", "s1 on"], "s0-s1 s1"],
  [["s[1-2] off", "s[0-3] on"], "s0-s1-s2 s3-s1-s2"],
  [["s[0-2] off", "s[0-1] on"], "s0 s1"],
  [["a* on", "u? off", "u* on", "b off"], "a*-b u*-b-u?"],
  [["s1 other", "s[0-1] on"], "s0-s1"],
  [["s[0-1] on", "s* off"], "s0 s1"],
  [["u[0-1]* on"], "u0* u1*"],
  [["u* on", "u[4-5] off"], "u*", /move this row above/],
  [["u* on", "u4 on"], "u* u4", /narrower row first/],
];

Deno.test("an off row for one line leaves every range and pattern; otherwise the first wins", () => {
  const ends = { on: "getty x on", off: "getty x off", none: "none x on", other: "mgetty x on" };
  for (const [rows, expected, fix] of ORDERS) {
    const found = served(rows.map((row) => row.replace(/\w+$/, (word) => ends[word])));
    const shown = found.lines.map(({ port, exclusions }) =>
      [port, ...found.excluded.slice(0, exclusions)].join("-").replaceAll("/dev/", "")
    );
    assert.equal(shown.join(" "), expected, rows.join("; "));
    for (const { port, isPattern } of found.lines) assert.equal(isPattern, /[*?]/.test(port));
    const duplicates = found.diagnostics.filter(({ message }) => message.startsWith("Duplicate"));
    assert.equal(duplicates.length, fix ? 1 : 0, rows.join("; "));
    if (fix) assert.match(duplicates[0].fix, fix);
  }
});

Deno.test("a pattern matches a name as in a shell", () => {
  const cases = [
    ["usb-FTDI_*", ["usb-FTDI_", "usb-FTDI_A1-if00"], ["usb-FTDI", "xusb-FTDI_"]],
    ["*", ["a", "a.b", "*"], [".hidden", ".", ".."]],
    [".*", [".a"], [".", "..", "a"]],
    ["?a", ["ba", "\xc3\xa9a"], [".a", "a", "bba"]],
    ["*a*b?", ["abc", "aabxbc", "*a*b?"], ["ab", "abcc"]],
    ["a.+(", ["a.+("], ["ab+("]],
    [`${"*a".repeat(120)}b`, [`${"a".repeat(254)}b`], ["a".repeat(255)]],
  ];
  for (const [pattern, matching, others] of cases) {
    const names = [...matching, ...others];
    assert.deepEqual(names.filter((name) => matchesName(pattern, name)), matching, pattern);
  }
});

Deno.test("a row's plans are compiled once, when they are needed", () => {
  const rows = Array.from({ length: 21 }, (_, n) => `s${n} "agetty -t${n + 1} 300,600" x on`);
  const { plans } = served(rows).lines.at(-1).command.service;
  assert.deepEqual([plans.first.timeout.ms, plans.find("600").timeout.ms], [21_000, 21_000]);
  assert.equal(plans.first, plans.first);
});
