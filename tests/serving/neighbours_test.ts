// A shared port beside a device that talks, and beside programs with ways of their own.

import assert from "node:assert/strict";
import { statuses } from "../many/rig.ts";
import { assertAsksPassword } from "../support/forms.ts";
import { formatRecord, RecordType } from "../support/login_records.ts";
import { DIALOUT, lockText, sharingTest } from "../support/sharing.ts";
import { isStandIn } from "../support/stand_in_login.ts";
import { sleep, until } from "../support/until.ts";

const locksIn = (system) => system.succeed(["find", "/run/lock", "-type", "f"]);
const env = { PATH: "/usr/bin:/bin" };
const lend = (system, ...command) => system.getty(["--lend", "ttyS0", ...command], { env });

sharingTest(
  "a board that boots gets no answer and no lock, and --status says so",
  async (shared) => {
    const { system, line, getty } = shared.start("share:stay-resident");
    await shared.reach("listening", { mayBeAwake: true });
    const talk = setInterval(() => line.send("[ 1.0] probing\r\n\r\n"), 5);
    const sleeps = () =>
      +/^voluntary_ctxt_switches:\s(\d+)/m.exec(
        Deno.readTextFileSync(`/proc/${getty.pid}/status`),
      )[1];
    try {
      await until(
        "the reason",
        async () => /device is talking/.test((await statuses(system))[0].reason),
      );
      const [before, startedAt] = [sleeps(), Date.now()];
      await sleep(2000);
      assert.ok(
        sleeps() - before <= 10 * (Date.now() - startedAt) / 1000,
        `${sleeps() - before} wake-ups`,
      );
      assert.deepEqual([line.output, await locksIn(system), shared.owner], [
        "",
        "",
        `0 ${DIALOUT} 660`,
      ]);
    } finally {
      clearInterval(talk);
    }
    await sleep(2000);
    assertAsksPassword(await shared.logIn());
  },
);

sharingTest("a port whose far end echoes is free again, with no login", async (shared) => {
  const { system, line } = shared.start();
  await shared.reach("listening");
  line.onOutput = (bytes) => line.send(bytes);
  line.send("\r");
  await line.expect("login: ");
  await until(
    "the offer",
    async () => shared.owner === `0 ${DIALOUT} 660` && await locksIn(system) === "",
  );
  assert.ok(!system.pids().some(isStandIn));
});

for (
  const [moment, reach] of Object.entries({
    "an idle port": () => {},
    "a port at the prompt": ({ line }) => (line.send("\r"), line.expect("login: ")),
  })
) {
  sharingTest(`--lend has ${moment} closed for its command`, async (shared) => {
    const { system, getty } = shared.start();
    await shared.reach("listening");
    await reach(shared);
    const script = `ls -l /proc/${getty.pid}/fd /run/lock; echo "$@"; exit 7`;
    const { status, stdout } = await lend(system, "sh", "-c", script, "sh", "--help", "-x")
      .result();
    assert.equal(status, 7);
    assert.doesNotMatch(stdout, /pts|LCK/);
    assert.match(stdout, /^--help -x$/m);
    await shared.reach("listening");
    assertAsksPassword(await shared.logIn());
  });
}

sharingTest("a hold lasts as long as its command, however that ends", async (shared) => {
  const { system } = shared.start();
  await shared.reach("listening");
  const command = lend(system, "sh", "-c", "echo ready; exec sleep 600");
  await until("the command", () => command.stdout);
  await shared.reach("lent");
  const second = await lend(system, "true").result();
  assert.match(second.stderr, new RegExp(`lent to \\w+ \\(pid ${command.pid}\\) already`));
  command.kill("SIGKILL");
  await shared.reach("listening");
  assert.equal(await lend(system, "true").exit(), 0);
});

sharingTest("--lend ends no login, and runs nothing when it refuses", async (shared) => {
  const { system } = shared.start();
  await shared.reach("listening");
  const refusal = async (process) => {
    const { status, stdout, stderr } = await process.result();
    assert.deepEqual([status > 0, stdout], [true, ""]);
    return stderr;
  };
  const missing = lend(system, "no-such-program");
  assert.match(await refusal(missing), /no program "no-such-program"/);
  assert.equal(missing.status, 127);
  assert.match(await refusal(lend(system)), /needs a line and a command/);
  const login = await shared.logIn();
  system.write(
    "/run/utmp",
    formatRecord({ type: RecordType.USER_PROCESS, pid: login.pid, user: "alice", line: "ttyS0" }),
  );
  await until("the login's status", () => shared.state === "login");
  assert.match(await refusal(lend(system, "echo", "ran")), /alice is logged in on \/dev\/ttyS0/);
  assert.ok(isStandIn(login.pid));

  const other = system.terminal("ttyS1");
  system.getty(["ttyS1", "9600"]);
  await other.expect("login: ");
  assert.match(await refusal(system.getty(["--lend", "ttyS1", "/bin/echo", "ran"])), /--share/);
});

sharingTest("--lend gives up on a getty that is stopped, and leaves no hold", async (shared) => {
  const { system, getty } = shared.start();
  await shared.reach("listening");
  getty.kill("SIGSTOP");
  const command = lend(system, "echo", "ran");
  await command.exit({ timeout: 90_000 });
  getty.kill("SIGCONT");
  const { status, stdout, stderr } = await command.result();
  assert.deepEqual([status, stdout], [1, ""]);
  assert.match(stderr, /has not closed it within 30 s/);
  assert.equal(await system.succeed(["find", "/run/getty", "-name", "lend.[0-9]*"]), "");
  assertAsksPassword(await shared.logIn());
});

const OTHER_LOCKS = [
  "lockdev/LCK..pts:0",
  "ppp/LCK..pts_0",
  "LCK..modem",
  "LCK..serial_by-id_usb-x",
];

sharingTest(
  "locks count, and are made, under the names that other programs use",
  async (shared) => {
    const { system, line } = shared;
    for (const folder of ["lockdev", "ppp"]) Deno.mkdirSync(system.path(`/run/lock/${folder}`));
    line.plugIn("modem");
    system.link("/dev/serial/by-id/usb-x", `../../${line.name}`);
    await shared.start().reach("listening");
    for (const name of OTHER_LOCKS) {
      system.write(`/run/lock/${name}`, lockText(Deno.pid));
      await shared.reach("lent");
      system.remove(`/run/lock/${name}`);
      await shared.reach("listening");
    }
    const { pid } = await shared.logIn();
    await until(
      "the locks",
      () => OTHER_LOCKS.every((it) => system.read(`/run/lock/${it}`) === lockText(pid)),
    );
  },
);

sharingTest("a dial-out after getty was killed at the prompt is left alone", async (shared) => {
  const { line, getty } = shared.start();
  await shared.reach("listening");
  line.send("\r");
  await line.expect("login: ");
  getty.kill("SIGKILL");
  await getty.exit();
  const dialOut = line.openSlave();
  await shared.start().reach("lent");
  assert.notEqual(dialOut.read(), null);
});
