// Hibernation again and again. `task test:long` takes it to 1,000 cycles.

import assert from "node:assert/strict";
import fc from "fast-check";
import { assertAsksPassword, logIn, serveClass } from "../support/forms.ts";
import { hibernation, isHibernating, wakeBriefly } from "../support/hibernation.ts";
import { describeProcess } from "../support/proc.ts";
import { isLongRun } from "../support/property.ts";
import { systemTest } from "../support/system.ts";
import { sleep } from "../support/until.ts";

const env = { GETTY_HIBERNATE_MS: "1" };

systemTest("cycles of hibernation leak nothing", async (system) => {
  system.write("/etc/issue", "banner\n");
  const { line, getty } = serveClass(system, "if=/etc/issue", { env });
  const cycle = async () => {
    await line.expect("login: ");
    await hibernation(getty);
    const { descriptors, environment } = describeProcess(getty.pid);
    const files = await system.succeed([
      "find",
      "/run",
      "/var/log",
      "-type",
      "f",
      "-printf",
      "%p %s\n",
    ]);
    const image = Deno.statSync(`/proc/${getty.pid}/exe`).size;
    line.send("\r");
    const kinds = descriptors.map(({ path }) => path).sort();
    return { image, held: { kinds, environment, files, logged: system.log.messages.length } };
  };
  await cycle();
  const first = await cycle();
  for (let count = isLongRun ? 1000 : 2; count > 0; count--) {
    const { image, held } = await cycle();
    assert.deepEqual(held, first.held);
    assert.ok(image < first.image + 256, `The waiter grew from ${first.image} to ${image} bytes`);
  }
  await line.expect("login: ");
  line.send("alice\r");
  const login = await getty.login();
  assertAsksPassword(login);
  assert.equal(login.descriptors.length, 3);
});

/** Wakes getty, and returns at a random instant around that exec or the next. */
async function nearExec({ line, getty }, round) {
  await hibernation(getty);
  const wokenAt = performance.now();
  const erase = () => line.send("\x7f");
  if (round % 2 === 0) return erase(), await sleep(fractions[round] ** 2 * 50);
  await wakeBriefly(getty, erase);
  const awakeMs = performance.now() - wokenAt;
  erase();
  await sleep(awakeMs - fractions[round] * 25);
}

const ROUNDS = isLongRun ? 300 : 4;
const fractions = fc.sample(fc.noBias(fc.nat(999)), { seed: 1, numRuns: ROUNDS })
  .map((count) => count / 1000);

systemTest("an interrupt near either exec is neither lost nor fatal", async (system) => {
  const served = serveClass(system, "rw:nx=second", { others: "second:rw:nx=line:lm=> :", env });
  for (let round = 0; round < ROUNDS; round++) {
    await served.line.expect(round % 2 ? "> " : "login: ");
    await nearExec(served, round);
    if (round & 2) served.getty.kill("SIGINT");
    else served.line.send("\x03");
  }
  assertAsksPassword(await logIn(served));
});

systemTest("SIGHUP and SIGTERM near either exec end getty as they should", async (system) => {
  const line = system.terminal("ttyS0");
  for (let round = 0; round < ROUNDS; round++) {
    const getty = system.getty(["--nohostname", "ttyS0", "9600"], { env });
    await nearExec({ line, getty }, round);
    getty.kill(round & 2 ? "SIGTERM" : "SIGHUP");
    assert.equal(await getty.exit(), round & 2 ? "SIGTERM" : 0);
  }
});

if (isLongRun) {
  systemTest("a silent line returns to its first speed after a minute", async (system) => {
    const line = system.terminal("ttyS0");
    const getty = system.getty(["--nul-is-break", "--nohostname", "-s", "ttyS0", "2400"], { env });
    await line.expect("login: ");
    line.send("\0");
    await line.expect("login: ");
    await sleep(58_000);
    assert.deepEqual([isHibernating(getty), line.modes().ospeed], [true, 2400]);
    await line.expect("login: ");
    assert.equal(line.modes().ospeed, 38400);
  });
}
