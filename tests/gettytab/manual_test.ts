import assert from "node:assert/strict";
import { CAPABILITIES } from "../../lib/formats/gettytab/capabilities.ts";
import { parseGettytab } from "../../mod.ts";
import { withCapabilityList } from "../../scripts/manual/capability_list.ts";
import { lintTest, manualExamples, manualSource } from "../support/manual_page.ts";

lintTest("gettytab.5");

Deno.test("gettytab(5) has the current capability list, which `deno task manual` writes", () => {
  const source = manualSource("gettytab.5");
  assert.equal(source, withCapabilityList(source));
  const listed = [...source.matchAll(/^\.It Cm \\&(\S+) /gm)].map(([, name]) => name);
  assert.deepEqual(listed, [...CAPABILITIES.keys()]);
});

Deno.test("the examples of gettytab(5) pass the checker", () => {
  const table = parseGettytab(manualExamples("gettytab.5").join("\n"));
  const names = table.list().map(({ name }) => name);
  assert.deepEqual(names, ["default", "serial", "fast", "slow", "modem"]);
  assert.deepEqual(table.check(), []);
});
