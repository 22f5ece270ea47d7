// How CI counts, tried on what the real test runner prints.

import assert from "node:assert/strict";
import { ROOT, withScratch } from "../../scripts/files.ts";

const PASS = `Deno.test("passes", () => {});`;
const withStep = (step) => `Deno.test("has a step", (t) => t.step({ ...${step}, fn() {} }));`;

/** What the suite has, its source, and the passes and failures that CI must report. */
const SUITES = [
  ["only passes", PASS + withStep(`{ name: "runs" }`), 2, 0],
  ["a failure", PASS + `Deno.test("fails", () => { throw 1; });`, 1, 1],
  ["a skipped test", PASS + `Deno.test.ignore("needs a tool", () => {});`, 1, 1],
  ["a skipped step", withStep(`{ name: "needs a tool", ignore: true }`), 1, 1],
  ["no corpus", `corpusTest("reads", () => {});` + withStep(`needingCorpus("reads")`), 1, 0],
  ["no corpus and no tool", PASS + `systemTest("reads", () => {}, BOTH);`, 1, 1],
  ["a syntax error", "not ( TypeScript", 0, 1],
  ["no test", "", 0, 1],
];

const PREAMBLE = `
  import { corpusTest, needingCorpus } from "${import.meta.resolve("../support/corpus.ts")}";
  import { systemTest } from "${import.meta.resolve("../support/system.ts")}";
  const BOTH = { corpus: true, needs: ["no-such-tool"] };
`;

for (const [what, source, passed, failed] of SUITES) {
  Deno.test(`CI ${failed ? "fails" : "passes"} a suite with ${what}`, () =>
    withScratch(undefined, async (cwd) => {
      Deno.writeTextFileSync(`${cwd}/a_test.js`, PREAMBLE + source);
      const script = `set -uo pipefail; unset GETTY_UNIT_TESTS; . "$0"
        suite "$1" test -A --no-check
        suite "$1" test -A --no-check --parallel
        conclude`;
      const { code, stdout } = await new Deno.Command("bash", {
        args: ["-c", script, `${ROOT}/.ci/tally.sh`, Deno.execPath()],
        env: { NO_COLOR: "1", GETTY_CORPUS: `${cwd}/missing` },
        cwd,
      }).output();
      const lastLine = new TextDecoder().decode(stdout).trimEnd().split("\n").at(-1);
      assert.deepEqual([lastLine, code], [`${2 * passed} passed, ${2 * failed} failed`, failed]);
    }));
}
