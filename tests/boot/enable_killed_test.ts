// Kills --enable and --disable before each call that changes anything. The inits are real, each as
// process 1 of a private namespace, where a try takes far less time than in a guest.

import assert from "node:assert/strict";
import { InitNamespace, INSTALLED } from "../support/boot/init_namespace.ts";
import { System, systemTest } from "../support/system.ts";

/** strace's names for them, of which an architecture has only some. */
const CALLS = ["/^rename", "kill", "/^unlink"];

const ROW = "respawn:/sbin/agetty -L ttyS1 9600 vt100\n";

const INITTABS = { sysvinit: `id:2:initdefault:\nT1:2:${ROW}`, busybox: `::${ROW}` };

async function startMachine(system, name) {
  const machine = await InitNamespace.start(system, { name, inittab: INITTABS[name] });
  await machine.lines.ttyS1.expect("login: ");
  return machine;
}

/** After each kill, `turn` either repeats the command or runs the other one. */
async function killAtEach(machine, { call, turn }) {
  await machine.getty("--enable", "ttyS1");
  const switched = machine.system.read("/etc/inittab");
  const assertWhole = () =>
    assert.ok([machine.inittab, switched].includes(machine.system.read("/etc/inittab")));
  let count = 1;
  for (let isKilled = true; isKilled; count++) {
    isKilled = await machine.kill(["--disable"], { call, count });
    assertWhole();
    if (turn === "repeat") {
      await machine.getty("--disable");
      await machine.assertRestored();
      isKilled = await machine.kill(["--enable", "ttyS1"], { call, count }) || isKilled;
      assertWhole();
    }
    await machine.getty("--enable", "ttyS1");
    assert.equal(machine.system.read("/etc/inittab"), switched);
    await machine.awaitServer(INSTALLED);
    if (turn === "reverse") {
      await machine.getty("--disable");
      isKilled = await machine.kill(["--enable", "ttyS1"], { call, count }) || isKilled;
      assertWhole();
      await machine.getty("--disable");
      await machine.assertRestored();
      await machine.getty("--enable", "ttyS1");
    }
  }
  assert.ok(count > 2, `Nothing was killed at ${call}`);
}

const OPTIONS = { needs: ["strace", "agetty", "ps"], privileged: true };

for (const name of Object.keys(INITTABS)) {
  systemTest(`under ${name}, a killed command can be repeated or reversed`, async () => {
    // A kill before any `unlink` but the last leaves what one of the others does, so once will do.
    const tries = [
      ...CALLS.map((call) => ({ call, turn: "repeat" })),
      ...CALLS.slice(0, -1).map((call) => ({ call, turn: "reverse" })),
    ];
    // They spend most of their time waiting for init.
    const results = await Promise.allSettled(tries.map(async (options) => {
      const system = await System.create();
      try {
        await killAtEach(await startMachine(system, name), options);
      } finally {
        await system.close();
      }
    }));
    for (const { reason } of results) if (reason) throw reason;
  }, OPTIONS);
}

systemTest("what cannot be done is refused, and nothing is left behind", async (system) => {
  const machine = await startMachine(system, "sysvinit");
  const getty = `exec ${INSTALLED}`;
  const alone = (script) => ["unshare", "--mount", "sh", "-ec", script];
  const cases = [
    [[INSTALLED, "--enable", "ttyS9"], /There is no "\/dev\/ttyS9"/],
    [[INSTALLED, "--enable", "null"], /is not a terminal/],
    [[INSTALLED, "--enable", "ttyS1", "-l", "/missing"], /no login program/],
    [["setpriv", "--reuid=1000", INSTALLED, "--enable", "ttyS1"], /Only root/],
    [["setpriv", "--reuid=1000", INSTALLED, "--disable"], /Only root/],
    [alone(`mount -o remount,bind,ro /etc; ${getty} --enable ttyS1`), /inittab": Read-only/],
    // As in a chroot, this /etc is not the one that init reads.
    [alone(`mount -t tmpfs etc /etc; ${getty} --enable ttyS1`), /Nothing was changed/],
  ];
  for (const [argv, pattern] of cases) {
    const { status, stderr } = await machine.run(...argv);
    assert.deepEqual([status, pattern.test(stderr)], [1, true], stderr);
  }
  for (const change of ["chmod g+w", "chmod 1777", "chown 1000"]) {
    await machine.run("sh", "-c", `chmod 755 /run/libexec; ${change} /run/libexec`);
    const { stderr } = await machine.run(INSTALLED, "--enable", "ttyS1");
    assert.match(stderr, /Others than root can write to "\/run\/libexec"/);
  }
  await machine.assertRestored();
}, OPTIONS);

systemTest("a linked inittab stays a link, and --disable needs the old getty", async (system) => {
  const machine = await startMachine(system, "sysvinit");
  await machine.run("sh", "-c", "cd /etc; mv inittab real; ln -s real inittab; chown 7:8 real");
  const dryRun = await machine.run(INSTALLED, "--enable", "ttyS1", "--dry-run");
  const [first, second] = await Promise.all(
    [1, 2].map(() => machine.run(INSTALLED, "--enable", "ttyS1")),
  );
  assert.match(first.stderr + second.stderr, /^getty: Another --enable or --disable is running\n$/);
  assert.match(dryRun.stdout, /^\+ T1:/m);
  assert.ok(
    (first.stdout + second.stdout).startsWith(dryRun.stdout.split("This was a dry run")[0]),
  );
  assert.equal(
    (await machine.run("stat", "-c", "%F %u:%g", "/etc/inittab", "/etc/real")).stdout,
    "symbolic link 0:0\nregular file 7:8\n",
  );

  const hidden = `mount --bind /dev/null /sbin/agetty; exec ${INSTALLED} --disable`;
  const { stderr } = await machine.run("unshare", "--mount", "sh", "-ec", hidden);
  assert.match(stderr, /ttyS1 would be left with no getty/);

  const script = new URL("../../scripts/package/before_removal.sh", import.meta.url).pathname;
  assert.equal((await machine.run("sh", script, INSTALLED)).status, 0);
  await machine.assertRestored();
}, OPTIONS);
