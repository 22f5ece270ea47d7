import assert from "node:assert/strict";
import { readTtys } from "./reading.ts";
import { lintTest, manualExamples } from "../support/manual_page.ts";

lintTest("ttys.5");

Deno.test("the example of ttys(5) passes the checker", () => {
  const { rows, diagnostics } = readTtys(manualExamples("ttys.5").join(""), "/etc/ttys");
  assert.deepEqual([rows.length, diagnostics], [18, []]);
});
