import assert from "node:assert/strict";
import { run, shown } from "../reports/run.ts";
import { assertRefused, logged, plan } from "./command_line.ts";

Deno.test("a likely slip keeps its meaning, and is logged with what to write", () => {
  assert.equal(plan("ttyS0 auto").login.terminalType, "auto");
  assert.equal(plan("-n 2 ttyS0").modes.login.ospeed, 2);
  const slips = [
    ["ttyS0 auto", /^warning: "auto" is taken for the terminal type.*--any-speed/],
    ["-L 9600 ttyS0 Autobaud", /--any-speed/],
    ["auto ttyS0", /"auto" is taken for the name of an entry.*--any-speed/],
    ["-n 2 ttyS0", /^warning: The speed is 2 baud.*from-mgetty\.md/],
    ["ttyS0 -n 3", /3 baud/],
    ["-i /etc/issue ttyS0", /"ttyS0" is taken for the terminal type.*from-mgetty\.md/],
    ["ttyS0 9600 8N1", /9600n8/],
    ["ttyS0 9600 38400", /commas/],
    ["ttyS0 9600 -L never", /-L=never/],
  ];
  for (const [line, pattern] of slips) assert.match(logged(line).join("\n"), pattern, line);
  assertRefused("ttyS0 auto vt100", /^Bad speed "auto".*--any-speed/);
});

Deno.test("rare speeds and terminal types are no slips", () => {
  for (const line of ["ttyS0 50", "-L ttyS0 0", "ttyS0 110 tty33", "ttyS0 9600 5620", "autobaud"]) {
    assert.deepEqual(logged(line), [], line);
  }
});

Deno.test("--dump-flags and --check show a slip", () => {
  assert.match(shown("--dump-flags ttyS0 auto"), /warning +"auto" is taken/);
  const files = { "/etc/ttys": 'ttyS0 "getty -n 2" vt100 on\n' };
  assert.match(run("--check /etc/ttys", files).output, /warning: The speed is 2 baud/);
});
