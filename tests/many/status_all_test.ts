// --status --all, beside the real agetty.

import assert from "node:assert/strict";
import { formatRecord, RecordType } from "../support/login_records.ts";
import { GETTY, System, systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";
import { AS_ALICE, logInOn, serveRows, shell, statuses } from "./rig.ts";

const AGETTY = "/sbin/agetty";
const options = { privileged: true, needs: ["agetty"] };

/** The rig mounts this file over /sys/class/tty/console/active. */
const CONSOLES = "/run/rig/consoles";

async function listed(system, ...fields) {
  return (await statuses(system, "--all")).map((status) => fields.map((name) => status[name]));
}

systemTest("--all adds other gettys and the consoles, and opens no terminal", async (system) => {
  const { ttyS0 } = serveRows(system, { ttyS0: "getty plain" });
  const [named, inherited] = ["ttyS1", "ttyS2", "ttyS3", "tty1"].map((it) => system.terminal(it));
  system.write(CONSOLES, "tty0 ttynull ttyS1 ttyS0\n");
  system.link("/run/sbin/getty", AGETTY);
  const before = Math.floor(Date.now() / 1000);
  const pids = [
    system.start([AGETTY, "ttyS1", "9600"]),
    // As Debian's inittab and systemd's units start it.
    system.start(["/run/sbin/getty", "-", "9600"], { on: inherited }),
    // This one has yet to open its line.
    system.start([AGETTY, "--delay", "600", "ttyS3"]),
  ].map(({ pid }) => pid);
  for (const line of [ttyS0, named, inherited]) await line.expect("login: ");
  await until("four gettys", async () => (await statuses(system, "--all")).length === 5);

  const [ours, ...others] = await statuses(system);
  assert.deepEqual([others, "console" in ours], [[], false]);
  assert.deepEqual(await listed(system, "line", "state", "reason", "pid", "console"), [
    [inherited.path, "other", "agetty", pids[1], false],
    ["/dev/tty1", "unserved", null, null, true],
    ["/dev/ttyS0", "prompting", null, ours.pid, true],
    ["/dev/ttyS1", "other", "agetty", pids[0], true],
    ["/dev/ttyS3", "other", "agetty", pids[2], false],
  ]);
  // The kernel gives the time of boot in whole seconds.
  const [{ since }] = await statuses(system, "--all", "ttyS2");
  assert.ok(since >= before - 2 && since <= Date.now() / 1000, `${since}`);

  const trace = ["strace", "-fy", "-o/run/trace", "-etrace=open,openat,openat2,pidfd_getfd"];
  const table = await system.succeed([...trace, GETTY, "--status", "--all"]);
  assert.match(table, /^tty1\* +unserved +- /m);
  assert.match(table, /^ttyS1\* +other .*\n +agetty\nttyS3 +other /m);
  assert.match(table, /^5 lines: 1 prompting, 3 other, 1 unserved\n[^]*^\* The kernel prints/m);
  assert.match(system.read("/run/trace"), /console\/active/);
  assert.doesNotMatch(system.read("/run/trace"), /\/dev\/(tty|pts|console)/);

  const exit = (...words) => system.getty(["--status", ...words]).exit();
  const exits = [await exit("ttyS1"), await exit("--all", "ttyS1"), await exit("--all", "tty1")];
  assert.deepEqual(exits, [1, 0, 1]);
}, { ...options, needs: ["agetty", "strace"] });

systemTest("--all follows agetty into its login, and lists no login twice", async (system) => {
  const { a } = serveRows(system, { a: "getty plain" });
  const other = system.terminal();
  const { pid } = system.start([AGETTY, other.name, "9600"]);
  const ours = await logInOn(system, a);
  await logInOn(system, other);
  const lines = () => listed(system, "line", "state", "reason", "pid", "user");
  const own = ["/dev/a", "login", null, ours.pid, null];
  assert.deepEqual(await lines(), [own, [other.path, "other", "login", pid, null]]);

  const record = { type: RecordType.USER_PROCESS, pid, line: other.name, user: "alice" };
  system.write("/run/utmp", formatRecord(record));
  assert.deepEqual(await lines(), [own, [other.path, "other", "login", pid, "alice"]]);
}, options);

systemTest("--all takes nothing else for a getty", async (system) => {
  await shell(system, "cp /bin/sh /run/agetty");
  const wait = ["-c", "echo ready; read line"];
  const starts = [
    // A user's program of that name.
    (on) => system.start(["/run/agetty", ...wait], { on, through: AS_ALICE }),
    // A login shell, as sshd starts it.
    (on) => system.start(["/bin/bash", "-c", 'exec -a -sh sh "$@"', "sh", ...wait], { on }),
    // A report of our own.
    (on) => system.getty(["--try"], { on }),
  ];
  for (const start of starts) {
    const line = system.terminal();
    start(line);
    await line.expect(/ready|login: /);
  }
  const remote = system.terminal("ttyS0");
  const { pid } = system.start(["/bin/login", "-h", "far"], { on: remote });
  await system.loginOn(remote);
  assert.deepEqual(await listed(system, "line", "reason"), []);

  system.write(CONSOLES, "ttyS0\n");
  assert.deepEqual(await listed(system, "state", "reason"), [
    ["unserved", `login (pid ${pid}) is using it`],
  ]);
}, options);

systemTest("--all leaves out a getty on a container's pseudo-terminal", async (system) => {
  const container = await System.create();
  try {
    const [ours, theirs] = [system.terminal(), container.terminal()];
    assert.equal(ours.path, theirs.path);
    container.start([AGETTY, theirs.name, "9600"]);
    await theirs.expect("login: ");
    assert.deepEqual(await listed(container, "line"), [[theirs.path]]);
    assert.deepEqual(await listed(system, "line"), []);
  } finally {
    await container.close();
  }
}, options);
