// Makes the system calls of one cycle of hibernation fail, one at a time: from the waiter's sleep,
// through the start of the runtime and the first echo, to the next waiter. `task test:long` tries
// every call. Otherwise it is the last call of each name.

import assert from "node:assert/strict";
import { assertAsksPassword } from "../support/forms.ts";
import { hibernation, isHibernating } from "../support/hibernation.ts";
import { isLongRun } from "../support/property.ts";
import { systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";

const env = { GETTY_HIBERNATE_MS: "5" };

/** A getty that is waiting to try again has shown by now that the fault did not end it. */
const FAULT_MS = 1500;

/** Wakes a new getty with a key while strace, given these options, is attached to it. */
async function wakeTraced(system, options) {
  const line = system.terminal("ttyS0");
  const start = () => system.getty(["--hibernate", "--nohostname", "ttyS0", "9600"], { env });
  const getty = start();
  await line.expect("login: ");
  await hibernation(getty);
  const strace = system.start(["/usr/bin/strace", "-fo/run/trace", `-p${getty.pid}`, ...options]);
  await until("strace to attach", () => strace.stderr.includes("attached"));

  line.send("x");
  const giveUpAt = Date.now() + (options.length === 0 ? Infinity : FAULT_MS);
  const hasCycled = () => line.rest.includes("x") && isHibernating(getty);
  await until("a cycle", () => hasCycled() || getty.status !== null || Date.now() > giveUpAt);
  strace.kill();
  await strace.exit();
  return { line, getty, start };
}

/** brk has no errno. It fails by returning an address below the one that was asked for. */
const failureOf = (name) => name === "brk" ? "retval=0" : "error=ENOMEM";

/** strace counts the calls of each name in each thread, so the busiest thread sets the range. */
function faultsIn(trace) {
  const [counts, most] = [new Map(), new Map()];
  for (const [call, name] of trace.matchAll(/^\d+ +(\w+)\(/gm)) {
    counts.set(call, (counts.get(call) ?? 0) + 1);
    most.set(name, Math.max(most.get(name) ?? 0, counts.get(call)));
  }
  // The kernel never fails these, and libc does not check them.
  for (const name of ["getpid", "gettid"]) most.delete(name);
  return [...most].flatMap(([name, count]) =>
    Array.from({ length: count }, (_, n) => `${name}:${failureOf(name)}:when=${n + 1}`)
      .filter((_, n) => isLongRun || n === count - 1)
  );
}

/** Types a name until login has it, and starts another getty whenever one ends, as init would. */
async function assertLogsIn(system, { line, getty, start }) {
  let typedAt = 0;
  await until(() => `login; the line shows ${JSON.stringify(line.output)}`, () => {
    if (getty.status !== null) getty = start();
    if (getty.isLogin || Date.now() - typedAt < 500) return getty.isLogin;
    line.send("\x15alice\r");
    typedAt = Date.now();
  });
  assertAsksPassword(await getty.login());
  getty.kill("SIGKILL");
  await getty.exit();
  line.close();
  system.remove("/dev/ttyS0");
}

systemTest("a password prompt follows a failure of any call of a wake", async (system) => {
  system.write("/etc/issue", "banner\n");
  await assertLogsIn(system, await wakeTraced(system, []));
  const faults = faultsIn(system.read("/run/trace"));
  for (const name of ["execve", "memfd_create", "execveat", "write"]) {
    assert.ok(faults.some((fault) => fault.startsWith(`${name}:`)), `No ${name} was traced`);
  }
  if (isLongRun) console.log(`${faults.length} calls`);
  for (const fault of faults) {
    try {
      await assertLogsIn(system, await wakeTraced(system, [`-einject=${fault}`]));
    } catch (error) {
      throw new Error(`After ${fault}: ${error.message}`);
    }
  }
}, { needs: ["strace"], privileged: true });
