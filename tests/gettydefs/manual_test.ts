import assert from "node:assert/strict";
import { BUILT_IN_GETTYDEFS } from "../../lib/formats/gettydefs/table.ts";
import { vocabulary } from "../../lib/formats/gettydefs/vocabulary.ts";
import { lintTest, manualExamples, manualSource } from "../support/manual_page.ts";
import { findingsOf, labelsOf } from "./reading.ts";

lintTest("gettydefs.5");

Deno.test("gettydefs(5) names every flag word, and shows the built-in entry", () => {
  const source = manualSource("gettydefs.5");
  const words = new Set(source.match(/\w+/g));
  assert.deepEqual([...vocabulary().keys()].filter((word) => !words.has(word)), []);
  assert.ok(source.includes(BUILT_IN_GETTYDEFS));
});

Deno.test("the examples of gettydefs(5) pass the checker", () => {
  const text = manualExamples("gettydefs.5").join("\n");
  assert.deepEqual(labelsOf(text), ["console", "fast", "slow", "paper"]);
  assert.deepEqual(findingsOf(text), []);
});
