import assert from "node:assert/strict";
import { setFlock } from "../../ffi/locks.ts";
import { Local } from "../../lib/termios/flags.ts";
import { assertEchoes, callsDuring, logInOn, reread } from "../many/rig.ts";
import { assertAsksPassword } from "../support/forms.ts";
import { hibernation, SOON, wakeBriefly } from "../support/hibernation.ts";
import { controllingTerminalOf, descriptorsOf } from "../support/proc.ts";
import { DIALOUT, LOCK, lockText, sharingTest, USERS } from "../support/sharing.ts";
import { until } from "../support/until.ts";

const OFFERED = `0 ${DIALOUT} 660`;
const MODEM = String.raw`share:ic="" ATZ\r OK:ac=RING ATA\r CONNECT`;
const EVERY_BYTE = String.fromCharCode(...Array(256).keys());
const TAKE_LOCK = `(set -C; printf '%10d\\n' $$ >${LOCK})`;

const locksIn = (system) => [...Deno.readDirSync(system.path("/run/lock"))].map(({ name }) => name);

/** Each opens the port as descriptor 3. */
const PROGRAMS = {
  "no lock": "exec 3<>/dev/ttyS0",
  "flock": "exec 3<>/dev/ttyS0; flock -n 3",
  "a lock file": `${TAKE_LOCK}; exec 3<>/dev/ttyS0`,
};

sharingTest(
  "an idle port is the group's, and each kind of program gets every byte",
  async (shared) => {
    const { system, line, getty } = shared.start();
    await shared.reach("listening");
    const modes = line.modes();
    assert.deepEqual([shared.owner, locksIn(system)], [OFFERED, []]);
    assert.equal(controllingTerminalOf(getty.pid), 0);
    assert.equal(modes.lflag & (Local.ECHO | Local.ICANON), 0);
    // A resident runtime's helper threads take a while to finish.
    await until(
      "a second without a wake-up",
      async () => (await getty.usageOver(1000)).wakeUps === 0,
    );
    assert.equal(line.output, "");

    for (const [kind, opening] of Object.entries(PROGRAMS)) {
      const program = shared.run(
        `${opening}; stty 300 raw -echo <&3; echo ready >&3; exec cat <&3`,
      );
      await line.expect("ready");
      line.send(EVERY_BYTE);
      await until(`every byte, with ${kind}`, () => program.stdout === EVERY_BYTE);
      await shared.reach("lent");
      await system.log.expect(new RegExp(`ttyS0 is lent to \\w+ \\(pid ${program.pid}\\)`));
      assert.equal(line.modes().ospeed, 300);
      program.kill("SIGKILL");
      await shared.reach("listening");
      assert.deepEqual([line.modes(), shared.owner, locksIn(system)], [modes, OFFERED, []], kind);
    }
    assert.equal(line.output, "ready\n".repeat(3));
    assertAsksPassword(await shared.logIn());
  },
);

sharingTest(
  "a program that came first keeps the port, and its exclusive mode ends with it",
  async (shared) => {
    const { system, line } = shared;
    const TIOCEXCL = 0x540c;
    const held = line.openSlave();
    held.control(TIOCEXCL);
    await shared.start("share-group=lab:share").reach("lent");
    await system.log.expect(new RegExp(`lent to .*pid ${Deno.pid}`));
    line.send("mine\n");
    await until("the bytes", () => held.read() === "mine\n");
    held.close();
    await shared.reach("listening");
    assert.equal(shared.owner, "0 30 660");
    await system.succeed([
      "setpriv",
      "--reuid=1",
      "--regid=30",
      "--clear-groups",
      "stty",
      "-F",
      line.path,
    ]);
  },
);

sharingTest("a login keeps the port from all, and nothing of it is left after", async (shared) => {
  const { system, line } = shared.start();
  await shared.reach("listening");
  line.send("\r");
  await line.expect("login: ");
  assert.deepEqual([shared.owner, system.read(LOCK)], ["0 0 600", lockText(shared.getty.pid)]);
  await shared.reach("prompting");
  line.send("alice\r");
  const login = await system.loginOn(line);
  assertAsksPassword(login);
  await until("the lock to name login", () => system.read(LOCK) === lockText(login.pid));
  assert.equal(Deno.statSync(system.path(LOCK)).mode & 0o777, 0o644);
  for (const [kind, user] of [["no lock"], ["a lock file", "root"], ["flock", "root"]]) {
    assert.notEqual(await shared.run(PROGRAMS[kind], user).exit(), 0, kind);
  }

  // It is cut off, but keeps its flock and shows in /proc.
  const leftover = shared.run(
    "exec 3<>/dev/ttyS0; echo open; flock 3; echo locked; exec sleep 600",
    "root",
  );
  await until("the leftover", () => leftover.stdout);
  const held = line.openSlave();
  await shared.logOut(login);
  await shared.reach("listening");
  await until("its flock", () => leftover.stdout.includes("locked"));
  assert.deepEqual([held.read(), shared.owner, locksIn(system)], [null, OFFERED, []]);
  assertAsksPassword(await shared.logIn());
  assert.deepEqual(system.log.matching(/lent/), []);
});

sharingTest(
  "a caller who gives no name is cut off, and the port is offered again",
  async (shared) => {
    const { system, line, getty } = shared.start("share:to#3");
    for (const keys of ["", "\x04"]) {
      await shared.reach("listening");
      line.send("\r");
      await line.expect("login: ");
      const held = line.openSlave();
      line.send(keys);
      await until("the hang-up", () => held.read() === null);
      await until("the offer", () => shared.owner === OFFERED);
      assert.deepEqual([locksIn(system), getty.status], [[], null]);
    }
  },
);

sharingTest("a modem is set up under the locks, and its caller reaches utmp", async (shared) => {
  const { system, line } = shared.start(MODEM);
  const setUp = async () => {
    await line.expect("ATZ\r");
    assert.equal(system.read(LOCK), lockText(shared.getty.pid));
    assert.match(Deno.readTextFileSync("/proc/locks"), new RegExp(`FLOCK .* ${shared.getty.pid} `));
    line.send("\r\nOK\r\n");
    await until("the lock to go", () => !system.exists(LOCK));
    await shared.reach("listening");
  };
  await setUp();
  const program = shared.run(`${PROGRAMS.flock}; exec sleep 600`);
  await shared.reach("lent");
  const endedAt = Date.now();
  program.kill();
  await until("the port to be opened", () => shared.isOpenInGetty);
  assert.ok(Date.now() - endedAt >= 500, "The modem had no time to see DTR drop");
  await setUp();
  line.send("\r\nRING\r\n");
  await line.expect("ATA\r");
  line.send("\r\nNO CARRIER\r\n");
  await setUp();
  line.send("\r\nNMBR = 555\r\n\r\nRING\r\n");
  await line.expect("ATA\r");
  line.send("\r\nCONNECT 9600\r\n");
  await line.expect("login: ");
  line.send("alice\r");
  const { pid } = await system.loginOn(line);
  await until(
    "the record",
    () => system.utmp().some((it) => it.pid === pid && it.host === "555 9600"),
  );
});

sharingTest(
  "a lock file counts if root, uucp or a member owns it and its pid lives",
  async (shared) => {
    const { system, line } = shared.start();
    await shared.reach("listening");
    for (const [index, user] of ["root", "uucp", "member"].entries()) {
      const holder = shared.run(`${TAKE_LOCK}; exec sleep 600`, user);
      await shared.reach("lent");
      line.send("\r");
      if (index === 0) system.remove(LOCK);
      else holder.kill();
      await shared.reach("listening");
      assert.deepEqual([line.output, locksIn(system)], ["", []], user);
    }
  },
  { ways: ["alone"] },
);

/** What anyone can put in the place of the lock file, and whether ours can replace it. */
const LITTER = {
  "a stranger's lock": [TAKE_LOCK, true],
  "a link to root's lock": [`ln -s /run/roots ${LOCK}`, true],
  "a FIFO": [`mkfifo ${LOCK}`, true],
  "a huge file": [`${TAKE_LOCK}; truncate -s 1T ${LOCK}`, true],
  "a directory": [`mkdir -p ${LOCK}/inner`, false],
};

sharingTest(
  "nothing that a stranger leaves in the lock directory holds a caller up",
  async (shared) => {
    const { system, line } = shared.start("share:stay-resident");
    system.write("/run/roots", lockText(Deno.pid));
    const call = async () => {
      await shared.reach("listening", { mayBeAwake: true });
      line.send("\r");
      await line.expect("login: ");
    };
    const hangUp = () => (line.send("\x04"), until("the offer", () => shared.owner === OFFERED));
    for (const [name, [script, isReplaced]] of Object.entries(LITTER)) {
      const stranger = shared.run(`${script}; echo done; exec sleep 600`, "stranger");
      await until(name, () => stranger.stdout);
      await call();
      if (isReplaced) assert.equal(system.read(LOCK), lockText(shared.getty.pid), name);
      else await system.log.expect(/Cannot make \/run\/lock\/LCK..0: Is a directory/);
      await hangUp();
    }
    assert.deepEqual([system.read("/run/roots"), locksIn(system)], [lockText(Deno.pid), [
      "LCK..0",
    ]]);
    await system.succeed(["mount", "--no-mtab", "-rt", "tmpfs", "none", "/run/lock"]);
    await call();
    await system.log.expect(/Cannot make .*Read-only/);
    assert.deepEqual(system.log.matching(/lent/), []);
  },
  { ways: ["alone"] },
);

sharingTest("a line that init has opened is shared all the same", async (shared) => {
  const { system, line } = shared;
  const getty = shared.getty = system.getty(["--share", "--nohostname", "-", "9600"], {
    on: line,
    env: SOON,
  });
  await shared.reach("listening");
  assert.equal(controllingTerminalOf(getty.pid), 0);
  const program = shared.run(`${PROGRAMS.flock}; exec sleep 600`);
  await shared.reach("lent");
  program.kill();
  await shared.reach("listening");
  const login = await shared.logIn();
  assertAsksPassword(login);
  assert.deepEqual(descriptorsOf(login.pid).map(({ path }) => path), Array(3).fill(line.path));
  assert.equal(login.controllingTerminal, line.status().rdev);
}, { ways: ["alone"] });

sharingTest("an unshared line heeds no lock, and cuts off its holder", async (shared) => {
  const { system, line } = shared;
  const held = line.openSlave();
  assert.ok(setFlock(held.fd, true));
  system.write(LOCK, lockText(Deno.pid));
  shared.start("");
  await line.expect("login: ");

  assert.deepEqual([held.read(), system.read(LOCK)], [null, lockText(Deno.pid)]);
});

sharingTest("a call is taken without a search of /proc", async (shared) => {
  await shared.start().reach("listening");
  const calls = await callsDuring(shared.system, shared.getty, "%file", () => shared.logIn());
  assert.ok(calls.some((call) => call.includes("/dev/ttyS0")));
  assert.deepEqual(calls.filter((call) => /"\/proc\/\d+\/fd/.test(call)), []);
}, { ways: ["--ttys"] });

sharingTest(
  "without inotify, a program that takes no lock still keeps the port",
  async (shared) => {
    const call = "inotify_add_watch";
    const through = [
      "strace",
      "-DD",
      "-o/run/trace",
      `-etrace=${call}`,
      `-einject=${call}:error=ENOSPC`,
    ];
    const { system, line } = shared.start("share", { env: {}, through });
    await shared.reach("listening", { mayBeAwake: true });
    await system.log.expect(/Cannot watch .* for other programs/);
    const held = line.openSlave();
    line.send("OK\r\n");
    await until("getty to notice", () => shared.state !== "listening");
    assert.deepEqual([shared.state, held.read(), line.output], ["lent", "OK\r\n", ""]);
    held.close();
    await shared.reach("listening", { mayBeAwake: true });
    assertAsksPassword(await shared.logIn());
  },
);

sharingTest("a getty that wakes to a changed table shares as it did", async (shared) => {
  await shared.start().reach("listening");
  shared.system.write("/etc/gettytab", "line:np:nc:share:share-group=lab:lm=new>:\n");
  await wakeBriefly(shared.getty, () => shared.system.write(LOCK, "0"));
  assert.equal(shared.owner, `0 ${DIALOUT} 660`);
  assertAsksPassword(await shared.logIn());
}, { ways: ["alone"] });

for (const share of ["share", "share@"]) {
  sharingTest(
    `a ring that wakes getty to a changed table is screened (${share})`,
    async (shared) => {
      const { system, line } = shared;
      const fields = (init) =>
        String.raw`${share}:callers=/etc/callers:ic="" ${init}\r OK:ac=RING ATA\r CONNECT`;
      system.write("/etc/callers", "!666\n");
      shared.start(fields("ATZ"));
      await line.expect("ATZ\r");
      line.send("\r\nOK\r\n");
      await hibernation(shared.getty);
      system.write("/etc/gettytab", `line:np:nc:${fields("AT&F")}:\n`);
      line.send("\r\nRING\r\n\r\nNMBR = 666\r\n\r\nRING\r\n");
      await system.log.expect(/Not answering a call from "666"/);
      assert.equal(line.rest, "");
    },
    { ways: ["alone"] },
  );
}

/** A program that has the port, and shows what it gets. */
async function startReader(shared, user = "member") {
  if (user === "member") Deno.chmodSync(shared.system.path(shared.line.path), 0o666);
  const script = "exec <>/dev/ttyS0; stty raw -echo; echo ready; exec cat";
  const reader = shared.run(script, user);
  await until("the reader", () => reader.stdout);
  return reader;
}

sharingTest("a mistake in a shared class does not end a dial-out", async (shared) => {
  const { system, line } = shared;
  const reader = await startReader(shared);
  await shared.start("share:tc=typo").reach("lent");
  line.send("bytes");
  await until("the bytes", () => reader.stdout === "ready\nbytes");
  reader.kill();
  await shared.reach("listening");
  assert.equal(shared.owner, "0 0 660");
  assertAsksPassword(await shared.logIn());
  await system.log.expect(/is unusable/);
});

sharingTest("sharing that starts during a login leaves its user nothing", async (shared) => {
  const { system, line } = shared.start("");
  await line.expect("login: ");
  line.send("stranger\r");
  const login = await system.loginOn(line);
  Deno.chownSync(system.path(line.path), USERS.stranger, 5);
  const leftover = await startReader(shared, "stranger");
  const edit = () => system.write("/etc/gettytab", "line:np:nc:share:\n");
  await (shared.isAlone ? edit() : reread(system, edit));
  await shared.logOut(login);
  await leftover.exit();
  await shared.reach("listening");
});

sharingTest("a login whose leftovers were cut off costs no later dial-out", async (shared) => {
  const { system, line } = shared.start("");
  await shared.logOut(await logInOn(system, line));
  await line.expect("login: ");
  shared.getty.kill("SIGKILL");
  await shared.getty.exit();
  await startReader(shared);
  await shared.start().reach("lent");
});

sharingTest("a link that moves while its port is lent leads to the new port", async (shared) => {
  const { system } = shared;
  await startReader(shared);
  await shared.start("share:stay-resident").reach("lent", { mayBeAwake: true });
  system.remove("/dev/ttyS0");
  shared.line = system.terminal("ttyS0");
  await shared.reach("listening", { mayBeAwake: true });
  const { pid } = await shared.logIn();
  const lock = `/run/lock/LCK..${shared.line.path.replace(/.*\//, "")}`;
  await until(
    "the new port's lock",
    () => system.exists(lock) && system.read(lock) === lockText(pid),
  );
});

const turnOff = ({ system }) => system.write("/etc/ttys", 'ttyS0 "getty line" vt100 off\n');

async function restartDuringLogin(shared) {
  await shared.reach("listening");
  const login = await shared.logIn();
  shared.getty.kill();
  await shared.getty.exit();
  await shared.start().system.log.expect(/is held by/);
  assert.deepEqual([shared.owner, shared.system.read(LOCK)], ["0 0 600", lockText(login.pid)]);
  return login;
}

/** A class, and how --ttys comes to stop serving it. */
const DEPARTURES = {
  "its row is turned off": [
    "share",
    (shared) => shared.reach("listening").then(() => turnOff(shared)),
  ],
  "SIGTERM comes at the prompt": [
    "",
    ({ line, getty }) => line.expect("login: ").then(() => getty.kill()),
  ],
  "it is killed at the prompt, restarted and turned off": ["", async (shared) => {
    await shared.line.expect("login: ");
    await until("the owner to be kept", () => shared.system.exists("/run/getty/owners"));
    await assertEchoes(shared.line);
    shared.getty.kill("SIGKILL");
    await shared.getty.exit();
    await shared.start("").line.expect("login: ");
    turnOff(shared);
  }],
  "its modem has failed": [MODEM, async (shared) => {
    shared.line.onOutput = () => shared.line.send("\r\nERROR\r\n");
    await until("two failures", () => shared.system.log.matching(/next try/).length > 1);
    turnOff(shared);
  }],
  "it is restarted during a login": ["share", async (shared) => {
    await shared.logOut(await restartDuringLogin(shared));
    await shared.reach("listening");
    shared.getty.kill();
  }],
  "it is restarted and turned off during a login": ["share", async (shared) => {
    const login = await restartDuringLogin(shared);
    turnOff(shared);
    await shared.system.log.expect(/lines to serve: 0/);
    await shared.logOut(login);
  }],
};

for (const [name, [fields, leave]] of Object.entries(DEPARTURES)) {
  sharingTest(`a port gets its owner back when ${name}`, async (shared) => {
    const { system, line } = shared;
    Deno.chownSync(system.path(line.path), USERS.uucp, 30);
    Deno.chmodSync(system.path(line.path), 0o664);
    await leave(shared.start(fields));
    await until(() => `the owner, not ${shared.owner}`, () => shared.owner === "10 30 664");
    assert.deepEqual(locksIn(system), []);
  }, { ways: ["--ttys"] });
}
