import assert from "node:assert/strict";
import { OPTION_GROUPS, OPTIONS } from "../../lib/config/options.ts";
import { lintTest, manualSource } from "../support/manual_page.ts";
import { command } from "./command_line.ts";

const MANUAL = manualSource("getty.8");

lintTest("getty.8");

function heading({ long, short, spellings = [], argument, isOptional }) {
  const names = [...short ?? [], ...[long, ...spellings].map((name) => `-${name}`)].join(" , ");
  const value = argument ? `${isOptional ? " Ns Op = Ns" : ""} Ar ${argument.toLowerCase()}` : "";
  return `.It Fl ${names}${value}`;
}

Deno.test("the manual page has the option table's groups, names and values, and no others", () => {
  const [section] = MANUAL.match(/^\.Sh OPTIONS$.*?^\.Sh /ms);
  const expected = Object.entries(OPTION_GROUPS).flatMap(([name, title]) => [
    `.Ss ${title}`,
    ...OPTIONS.filter(({ group }) => group === name).map(heading),
  ]);
  assert.deepEqual(section.match(/^\.(Ss|It) .*/gm), expected);
});

Deno.test("every command line in the manual page is understood", () => {
  const lines = Array.from(
    MANUAL.matchAll(/^(?:\.Dl |ExecStart=|echo .*\| )?(?:\S*\/)?getty (.+)/gm),
  );
  assert.equal(lines.length, 7);
  for (const [, line] of lines) assert.notEqual(command(line).kind, "refusal", line);
});
