import assert from "node:assert/strict";
import { parseArgv } from "../../lib/cli/argv.ts";
import { commandOf } from "../../lib/cli/command.ts";
import { mayNeedParsers } from "../../lib/cli/needs_parsers.ts";
import { tablesOf } from "../../lib/config/table_formats.ts";
import { tablesIn } from "../../lib/config/tables.ts";
import { machineOf, wordsOf } from "./command_line.ts";

const FILES = {
  "/etc/gettytab": "2|9600|console|ttyUSB0|ttyS0:sp#300:\n",
  "/etc/gettydefs": "9600# B300 # B300 #: #a\n\nwy60# B300 # B300 #: #a\n",
  "/etc/ttys": 'tty* "getty" listed on secure\n',
};

function withoutParsers(files, invokedAs = "getty") {
  const machine = machineOf({ files });
  return { invokedAs, machine, tables: tablesIn(machine) };
}

function needsParsers(line, files) {
  return mayNeedParsers(parseArgv(wordsOf(line)), withoutParsers(files));
}

Deno.test("a plain agetty login needs no parser", () => {
  const lines = [
    "--noclear tty1 linux",
    "-L 115200 ttyS0 vt100",
    "-o '-- \\u' --noreset --noclear --keep-baud 115200,57600,38400,9600 - vt220",
  ];
  for (const line of lines) assert.equal(needsParsers(line, FILES), false, line);
  for (const line of ["38400 tty1", "ttyS0 9600", "--noclear tty1"]) {
    assert.equal(needsParsers(line, {}), false, line);
    assert.equal(needsParsers(line, FILES), true, line);
  }
});

Deno.test("a command line that is said to need no parser means the same without them", () => {
  const words = ["", "-", "ttyS0", "ttyUSB0", "console", "2", "9600", "300,600", "wy60", "linux"];
  const lines = words.flatMap((a) => words.flatMap((b) => words.map((c) => [a, b, c])));
  const worlds = [{}, FILES, ...Object.entries(FILES).map(([path, text]) => ({ [path]: text }))];
  const meaning = ({ message, reading }) =>
    message ?? [reading.form, reading.why, reading.service.port, reading.service.plans.first.login];
  let compared = 0;
  for (const files of worlds) {
    for (const extra of [[], ["-L"], ["--agetty"], ["LDISC0"]]) {
      for (const line of lines) {
        const [args, plain] = [parseArgv([...line, ...extra]), withoutParsers(files)];
        if (mayNeedParsers(args, plain)) continue;
        const full = commandOf(args, { ...plain, tables: tablesOf(plain.machine) });
        assert.deepEqual(meaning(commandOf(args, plain)), meaning(full), `${line} ${extra}`);
        compared++;
      }
    }
  }
  assert.ok(compared > lines.length);
});
