import assert from "node:assert/strict";
import { BUILT_IN_GETTYTAB } from "../../lib/formats/gettytab/built_in.ts";
import { readGettytab } from "../../lib/formats/gettytab/table.ts";
import { readGettydefs } from "../../lib/formats/gettydefs/table.ts";
import { corpusFiles, corpusTest } from "../support/corpus.ts";
import { dialogue, late } from "../support/virtual_line.ts";

/** Runs each class as far as it goes with a caller who gives a name, and counts them. */
function runClasses(bytes) {
  const table = readGettytab(bytes, "/t");
  const names = new Set(table.entries.map((entry) => entry.names[0]));
  for (const { names: aliases } of table.entries) {
    const name = aliases.find((alias) => alias !== "-");
    const { selection, admission, call } = table.plan(name);
    const type = [...(selection ? ["\r"] : []), late(100, "alice\r")];
    // No modem answers, and recover-modem would try for ever.
    const options = { files: { "/t": bytes }, type, endAt: 600_000 };
    const result = dialogue(["--gettytab", "/t", name, "ttyS0"], options);
    if (call.initScript) assert.match(result.output, /^AT|^\+\+\+/, name);
    else assert.equal(result.name, admission.user ?? "alice", name);
  }
  return names.size;
}

corpusTest("every class of the real gettytabs runs to login", () => {
  const counts = corpusFiles("gettytab").map(({ bytes }) => runClasses(bytes));
  assert.equal(counts.reduce((sum, count) => sum + count), 332);
});

Deno.test("every class of the built-in table runs to login, or to its modem", () => {
  assert.ok(runClasses(BUILT_IN_GETTYTAB) > 30);
});

corpusTest("every entry of the real gettydefs runs to login", () => {
  let count = 0;
  for (const { bytes } of corpusFiles("gettydefs")) {
    for (const { names: [label] } of readGettydefs(bytes, "/t").entries) {
      const options = { files: { "/t": bytes }, type: "alice\r" };
      const { name, output } = dialogue(["--gettydefs", "/t", "ttyS0", label], options);
      assert.equal(name, "alice", label);
      assert.match(output, /login: alice/i, label);
      count++;
    }
  }
  assert.equal(count, 109);
});
