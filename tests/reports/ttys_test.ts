import assert from "node:assert/strict";
import { assertFitsScreen, run, shown } from "./run.ts";

const FILES = {
  "/etc/ttys": `ttyS[0-2] "getty std.9600" vt100 onifexists secure
ttyS1 none
/dev/serial/by-id/usb-FTDI_* "agetty -L 1200e7" vt220 on secure
ttyS6 "/sbin/mgetty" vt100 on
`,
  "/tab": "default:np:\nown:sp#300:\n",
  "/defs": "label# B600 # B600 SANE #: #label\n",
};

Deno.test("--list --ttys has a row for each line, as it will be served", () => {
  const expected = `LINE   STATUS      TYPE   SPEED  FRAMING  CLASS
ttyS0  onifexists  vt100  9600   8N1      std.9600
ttyS2  onifexists  vt100  9600   8N1      std.9600
ttyS1  off         -      -      -        -
/dev/serial/by-id/usb-FTDI_*
       on          vt220  1200   7E1      -
ttyS6  skipped     vt100  -      -        -
`;
  for (const line of ["--list --ttys", "--ttys /etc/ttys --list", "--list /etc/ttys"]) {
    assert.equal(shown(line, FILES), expected);
  }
  assert.deepEqual(JSON.parse(shown("--list --ttys --json", FILES))[0], {
    name: "ttyS0",
    port: "/dev/ttyS0",
    line: 1,
    status: "onifexists",
    served: true,
    type: "vt100",
    command: ["getty", "std.9600"],
    class: "std.9600",
    ispeed: 9600,
    ospeed: 9600,
    framing: "8N1",
  });
});

Deno.test("--dump-flags --ttys shows each command once, and its JSON each line", () => {
  const text = shown("--dump-flags --ttys -a alice", FILES);
  assertFitsScreen(text);
  assert.deepEqual(text.match(/^== .*/gm), [
    "== ttyS0, ttyS2, with TERM=vt100",
    "== serial/by-id/usb-FTDI_*, with TERM=vt220",
  ]);
  assert.equal(text.match(/^ {2}password skipped/gm).length, 2);
  const [{ row, ...first }, ...rest] = JSON.parse(shown("--dump-flags --ttys --json", FILES));
  assert.deepEqual(first, JSON.parse(shown("--dump-flags --json std.9600 ttyS0")));
  assert.deepEqual([row.line, rest.length], [1, 2]);
});

Deno.test("lines named after the file are looked up through ranges and patterns", () => {
  const names = "ttyS2 serial/by-id/usb-FTDI_7 ttyS1 ttyS6";
  const { output, errors, status } = run(`--dump-flags --json --ttys /etc/ttys ${names}`, FILES);
  assert.deepEqual(JSON.parse(output).map(({ port, form }) => `${port} ${form}`), [
    "/dev/ttyS2 gettytab",
    "/dev/serial/by-id/usb-FTDI_7 agetty",
  ]);
  assert.deepEqual([errors.match(/ttyS\d/g), status], [["ttyS1", "ttyS6"], 1]);
});

Deno.test("a wrong row is shown as its fallback, and fails the report", () => {
  const files = { "/etc/ttys": 'ttyS0 "getty -a root -x" vt100 on secure\n' };
  const { output, errors, status } = run("--dump-flags --ttys", files);
  assert.match(output, /^The fallback for a wrong command$[^]*password asked/m);
  assert.deepEqual([errors, status], ['getty: /etc/ttys:1:1: error: Unknown option "-x"\n', 1]);
  assert.match(run("--list --ttys", files).output, /\(fallback\)/);
  assert.match(run("--list --ttys /none").errors, /^Cannot read "\/none"/);
});

function messages(line, row) {
  const { output } = run(`--check --json ${line}`, { ...FILES, "/t": `${row} a on secure\n` });
  return JSON.parse(output).map(({ message }) => message).join("\n");
}

Deno.test("--check reads a ttys file's rows with the tables that are named", () => {
  assert.match(messages("/t", 'ttyS0 "getty own"'), /no class "own"/);
  for (const line of ["--gettytab /tab /t", "--ttys /t --gettytab /tab"]) {
    assert.equal(messages(line, 'ttyS0 "getty own"'), "");
    assert.match(messages(line, 'ttyS0 "getty std.9600"'), /no class "std.9600" in \/tab/);
  }
  assert.equal(messages("--gettydefs /defs /t", 'ttyS0 "getty label"'), "");
  assert.equal(messages("--gettydefs /defs --gettytab /tab /t", 'ttyS0 "getty own"'), "");
  assert.match(messages("--ttys /t --gettytab /none", 'ttyS0 "getty own"'), /Cannot read/);
});

Deno.test("--check reports what a row names and this machine lacks", () => {
  assert.match(messages("/t", 'ttyS0 "agetty -l /opt/menu"'), /"\/opt\/menu" is missing/);
  assert.match(messages("--ttys /t -l /opt/menu", "ttyS0 agetty"), /"\/opt\/menu" is missing/);
  assert.match(messages("/t", 'ttyS0 "agetty --user bob"'), /no user "bob"/);
  assert.match(messages("/t", "ttyv[0-7] agetty"), /^.*"ttyv0" is a BSD name \(7 more times.*$/);
  assert.match(messages("/t", "/dev/cuau0 agetty"), /"\/dev\/cuau0" is a BSD name/);
  assert.equal(messages("/t", 'ttyUSB0 "agetty -l /bin/sh --user alice"'), "");
});
