import assert from "node:assert/strict";
import { checkArguments, withLine } from "../../lib/init/arguments.ts";
import { rowsOf } from "../../lib/init/inittab.ts";
import { machineOf, reading, wordsOf } from "../cli/command_line.ts";
import { assertRefuses, enabled, installationOf, PROGRAM } from "./installation.ts";

const line = "/dev/ttyS1";

const TABLES = {
  "/etc/gettydefs":
    "9600# B300 # B300 SANE #login: #9600\n\nfast# B19200 # B19200 SANE #login: #fast\n",
  "/etc/gettytab": "default:np:\n9600|ttyS0:sp#300:\n",
};

function check(words, files) {
  const installation = installationOf({ files });
  return checkArguments(withLine(wordsOf(words), line, installation.machine), {
    line,
    installation,
  });
}

Deno.test("the line is added where the form has it, unless it is there", () => {
  const cases = {
    "3wire.115200": "3wire.115200 ttyS1",
    "-L 115200": "-L 115200 ttyS1",
    "-L 115200 vt100": "ttyS1 -L 115200 vt100",
    "-L": "-L ttyS1",
    "fast": "ttyS1 fast",
    "fast vt220": "ttyS1 fast vt220",
    "ttyS0": "ttyS0 ttyS1",
    "-L ttyS1 9600": "-L ttyS1 9600",
    "- 9600": "- 9600",
  };
  const machine = machineOf({ files: TABLES });
  for (const [given, wanted] of Object.entries(cases)) {
    assert.equal(withLine(wordsOf(given), line, machine).join(" "), wanted);
  }
});

Deno.test("an agetty's arguments keep their meaning beside a label or a class of that name", () => {
  const world = { files: TABLES, invokedAs: PROGRAM };
  for (const args of ["ttyS1 9600", "9600 ttyS1", "ttyS1", "-L ttyS1 fast"]) {
    assert.notEqual(reading(args, world).form, "agetty", args);
    const text = enabled(`s:2:respawn:/sbin/getty ${args}\n`, "ttyS1", { files: TABLES });
    const words = rowsOf({ text }, "sysvinit")[0].words.slice(1).map(({ value }) => value);
    assert.equal(reading(words.join(" "), world).form, "agetty", args);
  }
});

Deno.test("arguments that would only get a fallback prompt, or no login, are refused", () => {
  const cases = [
    ["--noclaer", {}, /Unknown option "--noclaer"/],
    ["3wire.11520", {}, /No class "3wire.11520".*did you mean/],
    ["96k vt100", {}, /Bad speed/],
    ["ttyS0 9600", {}, /would serve "\/dev\/ttyS0", not "\/dev\/ttyS1"/],
    ["-l /missing", {}, /no login program "\/missing"/],
    ["--user bob", {}, /no user "bob"/],
    ["--user alice", {}, /Login needs root, and would run as "alice"/],
    ["a", { "/etc/gettytab": "a:np:nx=b:\nb:np:user=bob:\n" }, /no user "bob"/],
    ["-C /missing", {}, /no directory "\/missing"/],
    ["--gettytab /missing a", {}, /Cannot read "\/missing"/],
    ["--ttys", {}, /cannot be given "--ttys"/],
    ["slow vt100", TABLES, /slow/],
    ["a", { "/etc/gettytab": "a:tc=b:\n" }, /"b"/],
    ["a", { "/etc/gettytab": "a:np:\nb:tc=c:\n" }, /gettytab:2:.*see --check/],
  ];
  for (const [words, files, pattern] of cases) assertRefuses(() => check(words, files), pattern);
});

Deno.test("good arguments pass, with a warning where no password is asked", () => {
  assert.deepEqual(check("3wire.115200"), { warnings: [], delayMs: 0 });
  assert.deepEqual(check("-C /home --share=modem").warnings, [
    'There is no group "modem" to share the port with',
  ]);
  assert.deepEqual(check("-a pi --delay 40"), {
    warnings: ['ttyS1 logs in "pi" without a password'],
    delayMs: 40_000,
  });
});
