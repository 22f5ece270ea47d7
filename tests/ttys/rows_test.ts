import assert from "node:assert/strict";
import { TABLE_LIMIT } from "../../lib/plan/table.ts";
import { readTtys } from "./reading.ts";
import { corpusFiles, corpusTest } from "../support/corpus.ts";
import { assertOnly } from "../support/findings.ts";

const read = (text) => readTtys(text, "/etc/ttys");
const ROW = 'ttyS0 "/sbin/getty std.9600" vt100 on secure';

function cleanRow(text) {
  const { rows, diagnostics } = read(text);
  assert.deepEqual([rows.length, diagnostics], [1, []]);
  return rows[0];
}

Deno.test("a ttys row has a place, a name, a command, a type and a status", () => {
  assert.deepEqual(cleanRow(`# serial\n\n  ${ROW}\n`), {
    line: 3,
    column: 3,
    name: "ttyS0",
    namedBy: "name",
    overridesOff: false,
    command: ["/sbin/getty", "std.9600"],
    isGetty: true,
    type: "vt100",
    status: "on",
    secure: true,
  });
});

const SAME_AS_CLEAN = {
  "CR LF": `${ROW}\r\n\r\n`,
  "CR alone": `${ROW}\r# end\r`,
  "a byte-order mark": `\xef\xbb\xbf${ROW}`,
  "tabs": ROW.replaceAll(" ", "\t \t"),
  "no-break spaces": ROW.replaceAll(" ", "\xc2\xa0"),
  "a comment that holds a quote": `${ROW}# the 19" rack, off`,
  "quotes round every word": '"ttyS0" "/sbin/getty std.9600" "vt100" "on" "secure"',
  "options with quoted values": `${ROW} window="/bin/x -a # off" group=dial slot=3`,
  "other systems' words": `${ROW} dialup network mdmbuf`,
  "a later status": ROW.replace(" on", " off on"),
};

for (const [layout, text] of Object.entries(SAME_AS_CLEAN)) {
  Deno.test(`a ttys file with ${layout} reads as a clean one does`, () => {
    assert.deepEqual(cleanRow(text), cleanRow(ROW));
  });
}

const COMMANDS = [
  ["getty", ["getty"], true],
  [`"/sbin/agetty -o '-p -- \\u'  9600"`, ["/sbin/agetty", "-o", "-p -- \\u", "9600"], true],
  [`"getty -I \\"#1\\" '' $A;"`, ["getty", "-I", '"#1"', "", "$A;"], true],
  [`"getty -I 'a\xc2\xa0b'"`, ["getty", "-I", "a\xc2\xa0b"], true],
  ['"/sbin/mgetty -x"', ["/sbin/mgetty", "-x"], false],
  ["/getty/run", ["/getty/run"], false],
  ["none", [], false],
  ['""', [], false],
];

for (const [written, command, isGetty] of COMMANDS) {
  Deno.test(`the ttys command ${written} ${isGetty ? "is" : "is not"} a getty`, () => {
    const row = cleanRow(`tty1 ${written} linux off`);
    assert.deepEqual([row.command, row.isGetty], [command, isGetty]);
  });
}

Deno.test("a ttys row is off, insecure and without a type unless it says otherwise", () => {
  for (const text of ["ttyp0 none", 'ttyp0 none "" secure insecure']) {
    const { type, status, secure } = cleanRow(text);
    assert.deepEqual([type, status, secure], [null, "off", false]);
  }
  for (const status of ["on", "off", "onifexists", "onifconsole"]) {
    assert.equal(cleanRow(`tty1 getty linux secure ${status}`).status, status);
  }
});

Deno.test("a range names each line, as wide as its first number", () => {
  const names = (range) => read(`${range} none`).rows.map(({ name }) => name).join(" ");
  assert.equal(names("tty[08-11]"), "tty08 tty09 tty10 tty11");
  assert.equal(names("ttyS[9-10]"), "ttyS9 ttyS10");
  assert.equal(names("p[0x9-0xB].x"), "p9.x pa.x pb.x");
});

// deno-fmt-ignore
const MISTAKES = [
  ['tty1 "getty Pc linux on', "error", '"getty Pc linux on', /never closed/],
  ['tty1 getty linux on window="x', "error", 'window="x', /never closed/],
  [`tty1 "getty -o 'x" linux on`, "error", `"getty -o 'x"`, /single quote/],
  ["tty1 'getty Pc' linux on", "error", "'getty", /single quote/, /double quotes/],
  ["tty1 \xe2\x80\x9cgetty Pc\xe2\x80\x9d linux on", "error", "\xe2\x80\x9cgetty", /typographic/],
  ["tty1", "error", "tty1", /no command/],
  ["tty1 getty on secure", "error", "on", /terminal type/],
  ["tty1 getty linux onn", "error", "onn", /neither on nor off/, /"on"/],
  ["tty1 getty linux ON", "error", "ON", /neither on nor off/, /"on"/],
  ["-a getty linux on", "error", "-a", /cannot be a device/],
  ['"" getty linux on', "error", '""', /cannot be a device/],
  ["tty\x1b getty linux on", "error", "tty\x1b", /"tty\^\[" cannot be a device/],
  ["tty[7-0] none", "error", "tty[7-0]", /bad range/],
  ["tty[a-f] none", "error", "tty[a-f]", /bad range/],
  ["tty[0-999999999] none", "error", "tty[0-999999999]", /past 65536/],
  ["tty1 getty linux off secrue", "warning", "secrue", /Unknown word/, /"secure"/],
  ["tty1 /sbin/getty Pc linux off", "warning", "linux", /Unknown word/, /double quotes/],
  ["tty1 getty linux secure", "warning", "tty1", /no status/],
  ['tty7 "/bin/xdm -n" linux on', "warning", '"/bin/xdm -n"', /"\/bin\/xdm" is not a getty/],
  ["tty1 getty linux on secure local", "note", "local", /no effect/, /"-L"/],
];

for (const [text, ...expected] of MISTAKES) {
  Deno.test(`the ttys reader finds the one mistake in ${JSON.stringify(text)}`, () => {
    const file = `${ROW}\n${text}\n`;
    const { rows, diagnostics } = read(file);
    assertOnly(file, diagnostics, expected);
    assert.equal(rows.length, expected[0] === "error" ? 1 : 2);
  });
}

Deno.test("the first row that serves a line wins, under either form of its name", () => {
  const text = `ttyS[0-1] getty dumb off\n${ROW}\n/dev/ttyS0 getty dumb on secure\n`;
  const { rows, diagnostics } = read(text);
  assert.deepEqual(rows.filter(({ status }) => status === "on").map(({ line }) => line), [2]);
  assertOnly(text, diagnostics, ["warning", "/dev/ttyS0", /Duplicate .* line 2/]);
});

Deno.test("served rows without secure get one warning between them", () => {
  const text = "tty1 getty linux off\ntty2 getty linux on\ntty[3-6] getty linux onifexists\n";
  assertOnly(text, read(text).diagnostics, ["warning", "tty2", /pam_securetty$/]);
});

Deno.test("the limit on ranges counts the whole file", () => {
  const { rows, diagnostics } = read("a[1-65535] none\nb[1-2] none\nc none\n");
  assert.deepEqual([rows.length, diagnostics.map(({ line }) => line)], [65536, [2]]);
});

const UNUSABLE = {
  "is empty": "\xef\xbb\xbf \r\n",
  "is binary": `${ROW}\n\0\0\0`,
  "is UTF-16": [...ROW].join("\0"),
  "is larger than the limit of 16 MiB": ROW.padEnd(TABLE_LIMIT + 1),
};

for (const [cause, text] of Object.entries(UNUSABLE)) {
  Deno.test(`a ttys file that ${cause} is an error, and has no rows`, () => {
    const { rows, diagnostics: [{ severity, message }] } = read(text);
    assert.deepEqual([rows, severity, message.includes(cause)], [[], "error", true]);
  });
}

Deno.test("a ttys file of comments alone serves nothing, on purpose", () => {
  assert.deepEqual(read(`# ${ROW}\n`), { rows: [], diagnostics: [] });
});

corpusTest("real ttys files are read whole, with no false alarm", () => {
  const summaries = corpusFiles("ttys").map(({ name, bytes }) => {
    const { rows, diagnostics } = read(bytes);
    const served = rows.filter(({ isGetty, status }) => isGetty && status !== "off");
    const said = diagnostics.map(({ message }) => message.replace(/^".*" /, ""));
    return [name, rows.length, served.length, said];
  });
  assert.deepEqual(summaries, [
    ["darwin", 1139, 0, ["is not a getty, so its row is skipped"]],
    ["freebsd-10.2", 15, 9, []],
  ]);
});

Deno.test("reading stops with an error at the limit on rows", () => {
  const { rows, diagnostics } = read("a b\n".repeat(500_002));
  assert.equal(rows.length, 500_000);
  assert.deepEqual(diagnostics.map(({ severity, line }) => [severity, line]), [["error", 500_001]]);
});

Deno.test("a range or pattern that turns lines off too late gets a warning", () => {
  const cases = {
    "serial/by-id/usb-APC_* none": 1,
    "ttyUSB1* none": 1,
    "ttyS[1-2] none": 0,
    "ttyACM* none": 0,
    "serial/by-id/usb-APC none": 0,
  };
  const wide = 'ttyUSB* "getty a" vt100 on secure';
  for (const [off, count] of Object.entries(cases)) {
    const late = read(`${wide}\n${off}\n`).diagnostics;
    assert.equal(late.filter(({ fix }) => /above line 1/.test(fix)).length, count, off);
    assert.deepEqual(read(`${off}\n${wide}\n`).diagnostics, [], off);
  }
  assert.equal(read('a "getty" vt100 of').diagnostics[0].fix, 'Did you mean "off" or "on"?');
});
