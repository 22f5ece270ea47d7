import assert from "node:assert/strict";
import { capture } from "../../lib/host/system/capture.ts";
import { runLoop } from "../../lib/host/system/loop.ts";

function run(script, limitMs = Infinity) {
  const program = { path: "/bin/sh", argv: ["sh", "-c", script], environment: [] };
  return runLoop(capture(program, limitMs));
}

Deno.test("a helper's output and errors come back with its result", () => {
  assert.deepEqual(run("echo a; echo b >&2"), { output: "a\nb\n", isSuccess: true });
  assert.deepEqual(run("exit 3"), { output: "", isSuccess: false });
});

Deno.test("a helper that closes its output early is still waited for", () => {
  assert.deepEqual(run("exec >&- 2>&-; sleep 0.1"), { output: "", isSuccess: true });
});

Deno.test("a helper that outlasts its limit gives no result", () => {
  assert.equal(run("exec sleep 60", 20), null);
});
