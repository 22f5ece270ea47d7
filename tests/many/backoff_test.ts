import assert from "node:assert/strict";
import { Backoff } from "../../lib/host/ttys/backoff.ts";
import { systemTest } from "../support/system.ts";
import { logInOn, reread, row, serveRows } from "./rig.ts";

const QUICK = { wasUseful: false, lastedMs: 10 };

Deno.test("the wait doubles from a second to a minute", () => {
  const backoff = new Backoff();
  const waits = Array.from({ length: 8 }, () => backoff.nextSeconds());
  assert.deepEqual(waits, [1, 2, 4, 8, 16, 32, 60, 60]);
});

for (const good of [{ wasUseful: true, lastedMs: 10 }, { wasUseful: false, lastedMs: 2000 }]) {
  Deno.test(`the sixth quick session is a storm, and ${JSON.stringify(good)} ends it`, () => {
    const backoff = new Backoff();
    const storms = Array.from({ length: 6 }, () => backoff.isStorm(QUICK));
    assert.deepEqual(storms, [false, false, false, false, false, true]);
    backoff.nextSeconds();
    assert.deepEqual([backoff.isStorm(good), backoff.isStorm(QUICK)], [false, false]);
    assert.equal(backoff.nextSeconds(), 1);
  });
}

systemTest("an automatic login that ends at once is slowed down", async (system) => {
  const { a } = serveRows(system, { a: "agetty -a alice -l /bin/echo 9600" });
  await system.log.expect(/keeps ending at once; next try on \/dev\/a in 4 s/);
  const waits = system.log.matching(/next try/).map(({ text }) => /in (\d+) s/.exec(text)[1]);
  assert.deepEqual(waits, ["1", "2", "4"]);
  assert.equal(a.output.match(/-f alice/g).length, 8);
});

systemTest("a failing row that is mended is served", async (system) => {
  system.write("/run/bad", "no program", { mode: 0o755 });
  const { a } = serveRows(system, { a: "getty bad" }, { classes: { bad: "al=alice:lo=/run/bad" } });
  await system.log.expect(/next try on \/dev\/a in 4 s/);
  await reread(system, () => system.write("/etc/ttys", row("a")));
  const failures = system.log.matching(/next try/).length;
  await logInOn(system, a);
  assert.equal(system.log.matching(/next try/).length, failures);
});

systemTest("a name that is no terminal is tried again, and the next row works", async (system) => {
  const good = system.terminal("good");
  system.write("/etc/ttys", row("null", "agetty 9600") + row("good", "agetty 9600"));
  system.getty(["--ttys"]);
  await system.log.expect(/\/dev\/null is not a terminal; next try on \/dev\/null in 2 s/);
  await logInOn(system, good);
});
