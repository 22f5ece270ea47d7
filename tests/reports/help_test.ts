import assert from "node:assert/strict";
import { parseCommand } from "../../lib/cli/command.ts";
import { tablesOf } from "../../lib/config/table_formats.ts";
import { OPTIONS } from "../../lib/config/options.ts";
import { assertFitsScreen, machineWith, shown } from "./run.ts";

Deno.test("--help fits the screen and has a line for every option", () => {
  const help = shown("--help");
  assertFitsScreen(help);
  for (const { long, short, spellings = [], summary } of OPTIONS) {
    const line = help.split("\n").find((line) => line.endsWith(` ${summary}`));
    assert.match(line, new RegExp(`^  ${short ? `-${short},` : "   "} --${long}[ []`));
    for (const name of spellings) assert.ok(help.includes(`  --${name} `));
  }
});

Deno.test("every example in --help is understood", () => {
  const examples = shown("--help").split("Examples:")[1].match(/(?<=^ {2}getty ).*?(?= >| {2})/gm);
  assert.equal(examples.length, 10);
  for (const example of examples) {
    const machine = machineWith({});
    const invocation = { invokedAs: "getty", machine, tables: tablesOf(machine) };
    const command = parseCommand(example.split(" "), invocation);
    assert.notEqual(command.kind, "refusal", example);
    assert.deepEqual(
      command.reading?.service.notices.filter((n) => n.priority === "error") ?? [],
      [],
    );
  }
});

Deno.test("--version names the runtime too", () => {
  assert.match(shown("--version"), /^getty \d+\.\d+\.\d+ \(Deno 0\.0\.0\)\n$/);
});

Deno.test("--print-gettytab prints a file that means what the built-in table does", () => {
  const files = { "/etc/gettytab": shown("--print-gettytab") };
  assert.equal(shown("--list --json", files), shown("--list --json"));
  assert.match(shown("--check --strict", files), /gettytab: OK/);
});

Deno.test("--list-speeds prints one rate to a line", () => {
  assert.match(shown("--list-speeds"), /^50\n75\n(\d+\n){27}4000000\n$/);
});
