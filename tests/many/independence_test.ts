// Whatever one line is waiting for, the line after it in the file goes on. The waits are longer
// than a test's patience, or else are shown to be still under way.

import assert from "node:assert/strict";
import { assertAsksPassword, assertNoRuntimeText, assertRests } from "../support/forms.ts";
import { systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";
import { callsDuring, logInOn, logOut, reread, row, serveRows } from "./rig.ts";

/** Serves `odd` with these fields of gettytab, and `good` beside it. */
function serveOdd(system, fields) {
  return serveRows(system, { odd: "getty odd", good: "getty plain" }, { classes: { odd: fields } });
}

async function assertServes(system, line) {
  await logOut(system, await logInOn(system, line));
  assertAsksPassword(await logInOn(system, line, "bob"), "bob");
}

const WAITS = {
  "a modem that does not answer": String.raw`ct#600:ic="" AT\r OK`,
  "a telephone that does not ring": String.raw`ac=RING ATA\r CONNECT`,
  "a delay": "de#600",
  "a banner command that hangs": "iM=exec sleep 600",
};

for (const [cause, fields] of Object.entries(WAITS)) {
  systemTest(`${cause} holds up its own line alone`, async (system) => {
    const { odd, good, getty } = serveOdd(system, fields);
    await assertServes(system, good);
    assert.doesNotMatch(odd.output, /login: /);
    await assertRests(getty);
  });
}

systemTest("--delay holds up its own line alone", async (system) => {
  const { odd, good } = serveRows(system, { odd: "agetty --delay 600 9600", good: "getty plain" });
  await assertServes(system, good);
  assert.equal(odd.output, "");
});

systemTest("a chat goes on where it was, after other lines have had logins", async (system) => {
  const { odd, good } = serveOdd(system, String.raw`ct#600:ic="" AT\r OK`);
  await odd.expect("AT\r");
  await assertServes(system, good);
  odd.send("OK");
  assertAsksPassword(await logInOn(system, odd));
});

const HANGING_BANNER = "iM=sleep 600 & echo started; wait";

systemTest("a banner command that outstays is killed, with its children", async (system) => {
  const { odd, getty } = serveOdd(system, HANGING_BANNER);
  await odd.expect("started");
  await odd.expect("login: ", { timeout: 40_000 });
  await system.log.expect(/took too long/);
  await until("the command to end", () => system.pids().join() === `${getty.pid}`);
});

systemTest("a banner command is killed when its row goes", async (system) => {
  const { odd, good, getty } = serveOdd(system, HANGING_BANNER);
  await odd.expect("started");
  await reread(system, () => system.write("/etc/ttys", row("good")));
  await until("the command to end", () => system.pids().join() === `${getty.pid}`);
  assert.deepEqual(system.log.matching(/took too long/), []);
  await assertServes(system, good);
});

systemTest("a line that is stopped costs nothing, and goes on when released", async (system) => {
  const { odd, good, getty } = serveOdd(system, "sp#9600");
  await odd.expect("login: ");
  const holder = odd.openSlave();
  holder.setFlowing(false);
  odd.send("alice\r");
  await assertServes(system, good);
  await assertRests(getty);
  holder.setFlowing(true);
  assertAsksPassword(await system.loginOn(odd));
});

systemTest("a line whose output nobody reads holds up no other", async (system) => {
  system.write("/etc/long", "x".repeat(500_000));
  const { odd, good, getty } = serveOdd(system, "if=/etc/long");
  odd.stopReading();
  await assertServes(system, good);
  await assertRests(getty);
  await odd.expect("login: ");
});

systemTest("a flood holds up no other line, and its own recovers", async (system) => {
  const { odd, good } = serveOdd(system, "sp#9600");
  await odd.expect("login: ");
  const flood = setInterval(() => odd.backlog === 0 && odd.send("x".repeat(8192)), 2);
  try {
    await assertServes(system, good);
    await system.log.expect(/odd is flooded/);
  } finally {
    clearInterval(flood);
  }
  assertAsksPassword(await logInOn(system, odd));
});

systemTest("a name lookup that never ends holds up no line", async (system) => {
  system.write("/etc/issue", "\\O\n");
  system.remove("/etc/hosts");
  // libc waits for ever to open this.
  await system.succeed(["mkfifo", "/etc/hosts"]);
  const { odd, good } = serveRows(system, { odd: "agetty 9600", good: "getty plain" });
  await assertServes(system, good);
  await assertServes(system, odd);
});

systemTest("a missing login is reported on its line, and the others go on", async (system) => {
  const { odd, good, getty } = serveOdd(system, "lo=/run/late");
  await odd.expect("/run/late");
  await system.log.expect(/\/run\/late/);
  await assertServes(system, good);
  system.installStandIn("/run/late");
  odd.send("\r");
  assertAsksPassword(await logInOn(system, odd));
  assertNoRuntimeText(odd.output + getty.stderr);
});

systemTest("a login that fails in its jail leaves the other lines outside", async (system) => {
  system.write("/run/jail/bin/login", "no program", { mode: 0o755 });
  const { odd, good } = serveRows(system, { odd: "agetty -r /run/jail 9600", good: "getty plain" });
  await odd.expect("login: ");
  odd.send("alice\r");
  await odd.expect(/getty: Cannot run .*login: Exec format error/);
  const { root, cwd } = await logInOn(system, good);
  assert.deepEqual([root, cwd], ["/", "/"]);
});

systemTest("a hang-up at one prompt brings a new one there, and no signal", async (system) => {
  const { odd, good } = serveOdd(system, "sp#9600");
  await odd.expect("login: ");
  odd.openSlave().hangUp();
  await assertServes(system, odd);
  await assertServes(system, good);
}, { privileged: true });

systemTest("a timeout starts its own line again", async (system) => {
  const { odd, good } = serveOdd(system, "to#1");
  for (let count = 0; count < 3; count++) await odd.expect("login: ");
  assert.equal(good.output.match(/login: /g).length, 1);
});

systemTest("a program that is slow to exec holds up no other line", async (system) => {
  system.installStandIn("/run/leased");
  const { odd, good } = serveOdd(system, "lo=/run/leased");
  await odd.expect("login: ");
  // Until the holder of a write lease (F_SETLEASE, F_WRLCK) lets go, an exec of the file waits.
  const script = `$SIG{IO} = "IGNORE"; $| = 1; open(F, "<", "/run/leased");
    fcntl(F, 1024, 1) or die $!; print "held"; sleep`;
  const holder = system.start(["/usr/bin/perl", "-e", script]);
  await until("the lease", () => holder.stdout);
  odd.send("alice\r");
  await odd.expect("alice\r\n");
  await assertServes(system, good);
  holder.kill();
  assert.equal((await system.loginOn(odd)).program, "/run/leased");
}, { needs: ["perl"] });

systemTest("other lines run while a large file of callers is searched", async (system) => {
  system.write("/etc/callers", `${"!9\n".repeat(340_000)}all\n`);
  const fields = String.raw`callers=/etc/callers:ac=RING ATA\r CONNECT`;
  const { odd, good, getty } = serveOdd(system, fields);
  await good.expect("login: ");
  await system.log.expect(/Serving \/dev\/odd/);
  const calls = await callsDuring(system, getty, "openat,/^epoll_p?wait", async () => {
    odd.send("\r\nRING\r\nNMBR = 555\r\nRING\r\n");
    await odd.expect("ATA\r");
  });
  // The loop looks at every line in each turn. Without slices it has only the few that a call needs.
  const [, search] = calls.join("\n").split("/etc/callers");
  const turns = search.match(/^epoll_p?wait/gm) ?? [];
  assert.ok(turns.length > 20, `${turns.length} turns`);
}, { needs: ["strace"], privileged: true });
