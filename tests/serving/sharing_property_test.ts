// A ring against a dial-out, at nearly the same instant. `task test:long` runs hundreds of rounds.

import assert from "node:assert/strict";
import { declare } from "../../ffi/libc.ts";
import { setFlock } from "../../ffi/locks.ts";
import { isLongRun } from "../support/property.ts";
import { TerminalEnd } from "../support/pseudo_terminal.ts";
import { DIALOUT, LOCK, lockText, sharingTest, USERS } from "../support/sharing.ts";
import { sleep, until } from "../support/until.ts";

const RING = "\r\nRING\r\n";

const setUser = declare("setfsuid", ["int"], "int");
const setGroup = declare("setfsgid", ["int"], "int");

/** Null if it is refused. A new process would be far too slow to race, so this thread does it. */
function asMember(step) {
  setGroup(DIALOUT);
  setUser(USERS.member);
  try {
    return step();
  } catch (error) {
    if (!/Permission denied|exists/.test(error.message)) throw error;
    return null;
  } finally {
    setUser(0);
    setGroup(0);
  }
}

/** Each returns the open port if it believes that it has it. */
const DIALLERS = [
  function withFlock({ system, line }) {
    const port = new TerminalEnd(system.path(line.path));
    return setFlock(port.fd, true) ? port : port.close();
  },
  function withLockFile({ system, line }) {
    Deno.writeTextFileSync(system.path(LOCK), lockText(Deno.pid), { createNew: true });
    return new TerminalEnd(system.path(line.path));
  },
];

sharingTest("exactly one of a ring and a dial-out gets the port", async (shared) => {
  const { system, line } = shared.start(String.raw`share:ac=RING ATA\r CONNECT`);
  const wins = { ring: 0, dial: 0 };
  // Each round moves the delay toward the point where the winner changes.
  for (let round = 0, delayMs = shared.isAlone ? 40 : 4; round < (isLongRun ? 300 : 4); round++) {
    await shared.reach("listening");
    await sleep(shared.isAlone ? 0 : 250);
    const dial = DIALLERS[round % 2];
    const at = performance.now() + delayMs;
    line.send(RING);
    while (performance.now() < at);
    const port = asMember(() => dial(shared));
    if (port) {
      await shared.reach("lent");
      // Getty may have read some of the ring, but it has neither answered nor hung the port up.
      assert.deepEqual([RING.endsWith(port.read() ?? "hung up"), line.rest], [true, ""], dial.name);
      port.close();
      if (dial === DIALLERS[1]) system.remove(LOCK);
    } else {
      await line.expect("ATA\r");
      assert.equal(system.read(LOCK), lockText(shared.getty.pid), dial.name);
      line.send("\r\nNO CARRIER\r\n");
      await until("the lock to go", () => !system.exists(LOCK));
    }
    wins[port ? "dial" : "ring"]++;
    delayMs *= port ? 1.5 : 1 / 1.5;
  }
  if (isLongRun) console.log(wins);
});
