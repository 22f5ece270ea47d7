// Users and groups that only a name service knows, and that no line waits for one without need.

import assert from "node:assert/strict";
import { fromArray, toArray } from "../../lib/text/bytes.ts";
import { assertEchoes, logInOn, reread, serveRows } from "../many/rig.ts";
import { assertAsksPassword } from "../support/forms.ts";
import { DIALOUT, LOCK, lockText, sharingTest } from "../support/sharing.ts";
import { systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";

const [GETPWBYNAME, GETGRBYNAME, INITGROUPS] = [0, 2, 15];

/** A reply of nscd's: its version, that it has found the name, these numbers, and these strings. */
function reply(numbers, strings = []) {
  const header = fromArray(new Uint8Array(Int32Array.of(2, 1, ...numbers).buffer));
  return toArray(header + strings.map((string) => `${string}\0`).join(""));
}

/** A user and a group that are in no file. The numbers beside the ids are the strings' sizes. */
const DIRECTORY = {
  [`${GETPWBYNAME} bbs`]: reply([4, 2, 7000, 7001, 1, 5, 8], ["bbs", "x", "", "/run", "/bin/sh"]),
  [`${INITGROUPS} bbs`]: reply([2, 7002, 7003]),
  [`${GETGRBYNAME} bench`]: reply([6, 2, 7004, 0], ["bench", "x"]),
};

/** libc asks nscd first for every user and group. Returns the questions, as they come. */
function listenAsNscd(system) {
  Deno.mkdirSync(system.path("/run/nscd"));
  const listener = Deno.listen({ transport: "unix", path: system.path("/run/nscd/socket") });
  const questions = [];
  const ended = (async () => {
    for await (const connection of listener) {
      const buffer = new Uint8Array(256);
      const length = await connection.read(buffer);
      questions.push(`${buffer[4]} ${fromArray(buffer.subarray(12, length - 1))}`);
      if (questions.at(-1) in DIRECTORY) await connection.write(DIRECTORY[questions.at(-1)]);
      connection.close();
    }
  })();
  return { questions, close: () => (listener.close(), ended) };
}

/** libc opens this file for every question, and nobody ever writes to it. */
async function hangNameService(system) {
  system.remove("/etc/nsswitch.conf");
  await system.succeed(["mkfifo", "/etc/nsswitch.conf"]);
}

sharingTest(
  "a lock file, the port's group and a local user need no name service",
  async (shared) => {
    const { system } = shared;
    const asMember = ["setpriv", "--reuid=7000", "--regid=7000", `--groups=${DIALOUT}`];
    const holder = system.start(["/bin/sh", "-c", "echo ready; exec /bin/sleep 600"], {
      through: asMember,
    });
    await until("the holder", () => holder.stdout);
    const nscd = listenAsNscd(system);
    try {
      // Neither owner is in /etc/passwd. The first is the holder, whose process has the group.
      system.write(LOCK, lockText(holder.pid));
      Deno.chownSync(system.path(LOCK), 7000, 7000);
      shared.start("share:stay-resident:user=member:lo=/run/rig/login", { env: { HOME: "/" } });
      await shared.reach("lent", { mayBeAwake: true });
      Deno.chownSync(system.path(LOCK), 7001, 7001);
      system.write(LOCK, lockText(holder.pid));
      await shared.reach("listening", { mayBeAwake: true });
      const { pid } = await shared.logIn();
      assert.match(Deno.readTextFileSync(`/proc/${pid}/status`), /^Groups:\t20 1001 $/m);
      assert.deepEqual(nscd.questions, []);
    } finally {
      await nscd.close();
    }
  },
);

sharingTest("a user and a group may come from a name service", async (shared) => {
  const nscd = listenAsNscd(shared.system);
  try {
    await shared.start("share:share-group=bench:user=bbs:lo=/run/rig/login").reach("listening");
    assert.equal(shared.owner, "0 7004 660");
    const { pid, env } = await shared.logIn();
    const status = Deno.readTextFileSync(`/proc/${pid}/status`);
    assert.match(status, /^Uid:\t7000\t[^]*^Gid:\t7001\t[^]*^Groups:\t7001 7002 7003 $/m);
    assert.equal(env.HOME, "/run");
    assert.equal(Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`), "");
  } finally {
    await nscd.close();
  }
});

systemTest("a number is no user's name, not even to a name service", async (system) => {
  const users = ["0", "+0", "1000"];
  const commands = users.map((
    user,
    n,
  ) => [`tty${n}x`, `agetty -l /run/rig/login --user=${user} 9600`]);
  const lines = serveRows(system, Object.fromEntries(commands));
  for (const [name] of commands) {
    await lines[name].expect("login: ");
    lines[name].send("alice\r");
    await lines[name].expect("There is no user");
  }
  assert.deepEqual(system.pids(), [lines.getty.pid]);
});

systemTest(
  "a name service that hangs stops no line, and its own only for a time",
  async (system) => {
    await hangNameService(system);
    const { menu, shared, good, getty } = serveRows(
      system,
      { menu: "getty menu", shared: "getty shared", good: "getty plain" },
      {
        classes: { menu: "user=bbs:lo=/run/rig/login", shared: "share:share-group=bench" },
        env: { HOME: "/" },
      },
    );
    await menu.expect("login: ");
    menu.send("alice\r");
    await until("two questions", () => system.pids().length === 3);
    await good.expect("login: ");
    await assertEchoes(good);
    assert.deepEqual(system.log.matching(/did not answer/), []);

    await menu.expect('There is no user "bbs"');
    await system.log.expect(/Cannot look up "bench": The name service did not answer within 10 s/);
    await system.log.expect(/Serving .*shared/);
    await until("the questions to end", () => system.pids().join() === `${getty.pid}`);
    shared.send("\r");
    assertAsksPassword(await logInOn(system, shared));
  },
  { privileged: true },
);

sharingTest("a group that turns up late gets the port", async (shared) => {
  await shared.start("share:share-group=bench").reach("listening");
  assert.equal(shared.owner, "0 0 660");
  const nscd = listenAsNscd(shared.system);
  try {
    await until("the group", () => shared.owner === "0 7004 660");
    assertAsksPassword(await shared.logIn());
  } finally {
    await nscd.close();
  }
});

sharingTest("the last user is cut off before a name service is asked", async (shared) => {
  const { system } = shared;
  await shared.start("share:share-group=lab").reach("listening");
  const login = await shared.logIn();
  const leftover = shared.run("exec </dev/ttyS0; echo ready; exec cat", "root");
  await until("the leftover", () => leftover.stdout);
  await reread(system, () => system.write("/etc/ttys", 'ttyS0 "getty line" vt100 off\n'));
  system.write("/etc/group", "");
  await hangNameService(system);
  await shared.logOut(login);
  await leftover.exit();

  assert.deepEqual(system.log.matching(/did not answer/), []);
}, { ways: ["--ttys"] });

systemTest(
  "no hang-up waits for the group tty, since a login may come meanwhile",
  async (system) => {
    system.write("/etc/group", "");
    await hangNameService(system);
    const line = system.terminal("ttyS0");
    const earlier = line.openSlave();
    system.getty(["--hangup", "ttyS0", "9600"], { env: { HOME: "/" } });
    await until("the question", () => system.pids().length === 2);
    assert.equal(earlier.read(), null);
  },
  { privileged: true },
);

sharingTest("a question shows in the status, and ends with getty", async (shared) => {
  const { system } = shared;
  await hangNameService(system);
  const { getty } = shared.start("share:share-group=bench", { env: { HOME: "/" } });
  await until("the question", () => system.pids().length === 2);
  await until("the status", () => shared.state === "starting");
  assert.deepEqual(system.log.matching(/did not answer/), []);
  getty.kill("SIGKILL");
  await until("the question to end", () => system.pids().length === 0);
});

sharingTest("a member is found among 20,000 users, also after an edit", async (shared) => {
  const { system } = shared;
  const names = Array.from({ length: 20_000 }, (_, n) => `user${n}`);
  const rows = names.map((name, n) => `${name}:x:${2000 + n}:100::/:/bin/sh`);
  const members = (last) => `dialout:x:${DIALOUT}:${names.slice(0, last + 1).join(", ")}`;
  system.write("/etc/passwd", ["root:x:0:0::/:/bin/sh", ...rows].join("\n"));
  system.write("/etc/group", members(19_999));
  const lockAs = (uid) => {
    system.write(LOCK, lockText(Deno.pid));
    Deno.chownSync(system.path(LOCK), uid, 100);
    system.write(LOCK, lockText(Deno.pid));
  };
  lockAs(21_999);
  await shared.start("share:stay-resident").reach("lent", { mayBeAwake: true });
  system.write("/etc/group", members(19_998));
  lockAs(21_999);
  await shared.reach("listening", { mayBeAwake: true });
});
