// Hibernation must never cost the console.

import assert from "node:assert/strict";

import { shell, statuses } from "../many/rig.ts";
import { assertAsksPassword, serveClass } from "../support/forms.ts";
import { hibernation, isHibernating, SOON, wakeBriefly } from "../support/hibernation.ts";
import { GETTY, systemTest } from "../support/system.ts";
import { sleep } from "../support/until.ts";

async function asleep(system, fields, options = {}) {
  const served = serveClass(system, fields, { env: SOON, ...options });
  await served.line.expect("login: ");
  await hibernation(served.getty);
  return served;
}

const waiterOf = ({ pid }) => Deno.statSync(`/proc/${pid}/exe`).ino;

/** Each is a pair of commands: one keeps /run/bin/getty from running, and the other ends that. */
const EXEC_FAULTS = {
  "missing": ["mv getty away", "mv away getty"],
  "open for writing": ["sleep 600 >>getty 2>&- & echo $! >pid", "kill $(cat pid)"],
  "not executable": ["chmod 644 getty", "chmod 755 getty"],
};

for (const [fault, [cause, cure]] of Object.entries(EXEC_FAULTS)) {
  systemTest(
    `the waiter tries again, and loses no key, while getty is ${fault}`,
    async (system) => {
      await system.succeed(["sh", "-c", 'mkdir /run/bin; cp "$0" /run/bin', GETTY]);
      const line = system.terminal("ttyS0");
      const getty = system.start(["/run/bin/getty", "--nohostname", "ttyS0", "9600"], {
        env: SOON,
      });
      await line.expect("login: ");
      await hibernation(getty);
      await shell(system, `cd /run/bin; ${cause}`);
      line.send("alice\r");
      await sleep(1500);
      assert.deepEqual([getty.status, line.rest], [null, ""]);
      await shell(system, `cd /run/bin; ${cure}`);
      assertAsksPassword(await getty.login());
    },
  );
}

systemTest("only a change that concerns the line starts the runtime", async (system) => {
  const line = system.terminal("ttyS0");
  system.write("/etc/issue", "banner\n");
  const getty = system.getty(["ttyS0", "9600"], { env: { GETTY_HIBERNATE_MS: "300" } });
  const missing = system.getty(["ttyS1", "9600"], { env: SOON });
  await line.expect("login: ");
  await Promise.all([getty, missing].map(hibernation));
  const waiters = [getty, missing].map(waiterOf);

  await shell(
    system,
    "touch /run/other.pid /etc/other /dev/ttyS2; mkdir /run/x; rm /run/other.pid",
  );
  await shell(system, "unshare --uts hostname elsewhere");
  await sleep(500);
  assert.deepEqual([getty, missing].map(waiterOf), waiters);

  system.write("/run/issue.d/news.issue", "news\n");
  await line.expect("news");
  await hibernation(getty);
  await shell(system, "hostname renamed");
  await line.expect("renamed login: ");
});

const EDITS = {
  "missing": (system) => system.remove("/etc/gettytab"),
  "empty": (system) => system.write("/etc/gettytab", ""),
  "open to anyone": (system) => system.write("/etc/gettytab", "line:np:nc:al=root:lo=/run/menu:\n"),
};

for (const [edit, make] of Object.entries(EDITS)) {
  systemTest(`getty wakes as it was, though its table is now ${edit}`, async (system) => {
    system.installStandIn("/run/menu");
    const { line, getty } = await asleep(system, "lo=/run/menu:user=alice");
    make(system);
    await wakeBriefly(getty, () => line.send("\x7f"));
    line.send("bob\r");
    const { program, argv } = await getty.login();
    assert.deepEqual([program, argv.at(-1), line.rest], ["/run/menu", "bob", "bob\r\n"]);
    assert.match(Deno.readTextFileSync(`/proc/${getty.pid}/status`), /^Uid:\t1000\t1000/m);
  }, { privileged: true });
}

systemTest("a stray byte is dropped, and getty hibernates again", async (system) => {
  const { line, getty } = await asleep(system, "sp#9600");
  line.send("stray");
  assert.equal(await line.expect("login: "), "stray\r\nlogin: ");
  await hibernation(getty);
  line.send("alice\r");
  assertAsksPassword(await getty.login());
});

systemTest("a resident getty keeps an unfinished name", async (system) => {
  const { line, getty } = serveClass(system, "stay-resident", { env: SOON });
  await line.expect("login: ");
  line.send("al");
  await sleep(20 * SOON.GETTY_HIBERNATE_MS);
  line.send("ice\r");
  assertAsksPassword(await getty.login());
});

systemTest("each wake by noise doubles the idle time", async (system) => {
  const { line, getty } = await asleep(system, "sp#9600", { env: { GETTY_HIBERNATE_MS: "100" } });
  for (const leastMs of [200, 400, 800, 1600]) {
    const wokenAt = Date.now();
    await wakeBriefly(getty, () => line.send("\x01"));
    assert.ok(Date.now() - wokenAt >= leastMs);
  }
});

/** The kernel's list of consoles, more arguments, and the reason for staying resident. */
const POLICIES = [
  ["ttyS0 pts/0", [], /kernel console/],
  ["pts/0", ["--hibernate"], null],
  ["pts/1 tty0", [], null],
  ["", ["--hibernate", "--stay-resident"], /stay-resident/],
];

for (const [consoles, args, reason] of POLICIES) {
  const verdict = reason ? "stays resident" : "hibernates";
  systemTest(`with the consoles "${consoles}" and [${args}], getty ${verdict}`, async (system) => {
    system.write("/run/rig/consoles", `${consoles}\n`);
    const { line, getty } = serveClass(system, "sp#9600", { args, env: SOON });
    await line.expect("login: ");
    await (reason ? sleep(500) : hibernation(getty));
    const [status] = await statuses(system);
    assert.deepEqual([status.hibernates, isHibernating(getty)], [!reason, !reason]);
    if (reason) assert.match(status.whyResident, reason);
  }, { privileged: true });
}

systemTest("a getty whose start was slow stays resident", async (system) => {
  // Processor time is kept across an exec, so this shell's counts as getty's.
  const burn = 'until [ $(cut -d" " -f14 /proc/$$/stat) -gt 26 ]; do i=0; ' +
    'while [ $((i += 1)) -lt 20000 ]; do :; done; done; exec "$@"';
  const through = ["sh", "-c", burn, "sh"];
  const { line, getty } = serveClass(system, "sp#9600", { env: SOON, through });
  await line.expect("login: ");
  await sleep(500);
  assert.ok(!isHibernating(getty));
  assert.match(await system.succeed([GETTY, "--status", "ttyS0"]), /its start took \d+ ms/);
});
