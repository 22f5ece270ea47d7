// The search for a speed, on pseudo-terminals behind a wire that garbles.

import assert from "node:assert/strict";
import { withParity } from "../../lib/dialogue/ascii.ts";
import { serveRows, statuses } from "../many/rig.ts";
import { assertAsksPassword, formTest, serveClass } from "../support/forms.ts";
import { hibernation, SOON } from "../support/hibernation.ts";
import { systemTest } from "../support/system.ts";
import { sleep, until } from "../support/until.ts";
import { garbled } from "../support/waveform.ts";

/** Presses Enter until a prompt comes at the terminal's speed. `settle` waits after each press. */
async function pressUntilLegible(line, terminal, settle = () => {}) {
  for (let presses = 1; presses <= 4; presses++) {
    const speed = line.modes().ospeed;
    line.send(garbled("\r", terminal, speed));
    if (speed === terminal.speed) {
      return await line.expect(withParity("login: ", terminal.framing === "7E1" ? "even" : "none"));
    }
    await until("another speed", () => line.modes().ospeed !== speed);
    await settle();
    assert.equal(line.rest, "");
  }
  assert.fail("Four presses were not enough");
}

formTest("--any-speed finds a slower terminal with parity", async ({ line, start }) => {
  const getty = start({ args: ["--any-speed"] });
  await line.expect("login: ");
  const terminal = { speed: 300, framing: "7E1" };
  await pressUntilLegible(line, terminal, () => sleep(50));
  line.send(garbled("alice\r", terminal, 300));
  assertAsksPassword(await getty.login());
  assert.equal(line.modes().ospeed, 300);
});

systemTest("the search goes on across hibernations", async (system) => {
  const line = system.terminal("ttyS0");
  const getty = system.getty(["any-speed", "ttyS0"], { env: SOON });
  await line.expect("login: ");
  await hibernation(getty);
  await pressUntilLegible(line, { speed: 110 }, () => hibernation(getty));
  await hibernation(getty);
  line.send("alice\r");
  assertAsksPassword(await getty.login());
  assert.equal(line.modes().ospeed, 110);
});

systemTest("under --ttys each line finds its own speed", async (system) => {
  const { a, b } = serveRows(system, { a: "agetty --any-speed 115200", b: "getty any" }, {
    classes: { any: "any-speed:sp#115200" },
  });
  await Promise.all([[a, 460800], [b, 2400]].map(async ([line, speed]) => {
    await line.expect("login: ");
    await pressUntilLegible(line, { speed }, () => sleep(50));
    line.send("alice\r");
    assertAsksPassword(await system.loginOn(line));
    assert.equal(line.modes().ospeed, speed);
  }));
});

systemTest("--try rehearses the search from a pipe", async (system) => {
  const args = ["--try", "--far-end", "1200e7", "any-speed"];
  const { status, stdout } = await system.getty(args, { input: "\n\n\nalice\n" }).result();
  assert.equal(status, 0);
  assert.match(stdout, /login: alice[^]*1200 7E1/);
  const wrong = await system.getty(["--try", "--far-end", "1200e8", "any-speed"]).result();
  assert.deepEqual([wrong.status, /needs a speed like/.test(wrong.stderr)], [2, true]);
});

systemTest("a fixed line tells the log and --status what the input looks like", async (system) => {
  const line = system.terminal("ttyS0");
  system.getty(["ttyS0", "115200"]);
  await line.expect("login: ");
  const reason = "input looks like 38400 baud; the line is at 115200";
  await until("the reason", async () => {
    line.send(garbled("\r", { speed: 38400 }, 115200));
    await sleep(400);
    return (await statuses(system))[0].reason === reason;
  });
  await system.log.expect(new RegExp(reason));
  assert.equal(line.modes().ospeed, 115200);
});

systemTest("a console's prompt comes back after messages, ever more slowly", async (system) => {
  system.write("/run/rig/consoles", "pts/0\n");
  system.write("/dev/console", "");
  const { line, getty } = serveClass(system, "sp#9600");
  await line.expect("login: ");
  line.send("ali");
  await line.expect("ali");
  await sleep(300);
  for (const leastMs of [2000, 4000]) {
    const writtenAt = Date.now();
    system.write("/dev/console", "message\n");
    assert.equal(await line.expect("login: ali"), "\r\nlogin: ali");
    assert.ok(Date.now() - writtenAt >= leastMs - 10);
  }
  line.send("ce\r");
  assertAsksPassword(await getty.login());
}, { privileged: true });
