import assert from "node:assert/strict";
import fc from "fast-check";
import { parseCommand } from "../../lib/cli/command.ts";
import { tablesOf } from "../../lib/config/table_formats.ts";
import { OPTIONS } from "../../lib/config/options.ts";
import { parseArgv, spelled } from "../../lib/cli/argv.ts";
import { holds } from "../support/property.ts";
import { machineOf, wordsOf } from "./command_line.ts";

const LETTERS = OPTIONS.flatMap(({ short }) => short ?? []);
const bytes = fc.string({ unit: fc.integer({ min: 1, max: 255 }).map(String.fromCharCode) });

const word = fc.oneof(
  bytes,
  fc.constantFrom(...wordsOf("- -- '' ttyS0 ttyUSB0 console 0 2 9600 1200e7,0 std.9600 a -L=auto")),
  fc.string({ unit: fc.constantFrom(...LETTERS, "-", "="), maxLength: 4 }).map((at) => `-${at}`),
  fc.tuple(fc.constantFrom(...OPTIONS), fc.nat(20), fc.constantFrom("", "", "=", "=5"))
    .map(([{ long }, length, value]) => `--${long.slice(0, length)}${value}`),
);

const args = fc.array(word, { maxLength: 6 });

const machine = fc.record({
  "/etc/gettytab": fc.constantFrom("default:al=root:\n2|console:sp#300:\n", "\0", new Error("No")),
  "/etc/gettydefs": fc.constantFrom("a# B300 # B300 #: #a\n", "", new Error("No")),
}, { requiredKeys: [] }).map((files) => machineOf({ files }));

Deno.test("any command line gives a command, and any message is printable", () => {
  holds(
    fc.property(args, machine, (args, machine) => {
      const { kind, message, reading } = parseCommand(args, {
        invokedAs: "getty",
        machine,
        tables: tablesOf(machine),
      });
      if (kind === "refusal") assert.match(message, /^[A-Z][ -~]+$/);
      if (reading === undefined) return;
      const { notices, plans } = reading.service;
      for (const text of [reading.why, ...notices.map(({ message }) => message)]) {
        assert.match(text, /^[ -~]+$/);
      }
      if (plans.first.next !== null) assert.notEqual(plans.find(plans.first.next), null);
    }),
    { runs: 2000 },
  );
});

Deno.test("options that are spelled out again mean the same", () => {
  const meaning = (given) => given.map(({ option, value }) => [option.long, value]);
  holds(
    fc.property(args, (args) => {
      const { given, error } = parseArgv(args);
      if (error !== null) return;
      assert.deepEqual(meaning(parseArgv(given.flatMap(spelled)).given), meaning(given));
    }),
    { runs: 2000 },
  );
});

Deno.test("an option's value is never read as anything else", () => {
  holds(fc.property(fc.constantFrom("-o", "-8Jo", "--login-o"), word, (option, value) => {
    const { given, operands, error } = parseArgv(["-mw", option, value, "port"]);
    assert.deepEqual([given.at(-1).value, operands, error], [value, ["port"], null]);
  }));
});
