// No banner here shows the host name: the kernel tells of a new one in any namespace, so other
// tests would wake getty.

import assert from "node:assert/strict";
import { close, Open, open } from "../../ffi/descriptors.ts";
import { declare } from "../../ffi/libc.ts";
import { withParity } from "../../lib/dialogue/ascii.ts";
import { assertAsksPassword, logIn, serveClass } from "../support/forms.ts";
import { hibernation, isHibernating, SOON, wakeBriefly } from "../support/hibernation.ts";
import { describeProcess } from "../support/proc.ts";
import { GETTY, systemTest } from "../support/system.ts";
import { sleep, until } from "../support/until.ts";

const AGETTY = ["--nohostname", "ttyS0", "9600,2400"];
const RESIDENT = { GETTY_HIBERNATE_MS: "9999999" };

const procFile = ({ pid }, name) => Deno.readTextFileSync(`/proc/${pid}/${name}`);

/** Serves a class, and waits until it has shown this and hibernated. */
async function asleep(system, fields, { shown = "login: ", ...options } = {}) {
  const served = serveClass(system, fields, { env: SOON, ...options });
  if (shown) await served.line.expect(shown);
  await hibernation(served.getty);
  return served;
}

function writeTables(system) {
  system.write("/etc/issue", "banner\n");
  system.write("/etc/gettytab", "line:np:nc:sp#9600:if=/etc/issue:ev=B=2:\n");
  system.write("/etc/gettydefs", "line# B9600 CLOCAL # B9600 SANE CLOCAL #login: #line\n");
  system.link("/run/agetty", GETTY);
}

const STARTS = {
  "BSD": { argv: [GETTY, "line", "ttyS0"] },
  "System V": { argv: [GETTY, "--gettydefs", "/etc/gettydefs", "ttyS0", "line"] },
  "agetty, through a link": { argv: ["/run/agetty", ...AGETTY] },
  "descriptor 0": { argv: [GETTY, "--nohostname", "-", "9600"], isOnLine: true },
  "the fallback": { argv: [GETTY, "--no-such-option", "ttyS0", "9600"] },
};

for (const [name, { argv, isOnLine }] of Object.entries(STARTS)) {
  systemTest(`neither the caller nor the machine can tell (${name})`, async (system) => {
    writeTables(system);
    const observe = async (env) => {
      const line = system.terminal("ttyS0");
      const through = ["prlimit", "--nofile=1024:4096", "nice", "-3"];
      const getty = system.start(argv, {
        env: { A: "\xc3\xa9", ...env },
        on: isOnLine && line,
        through,
      });
      await line.expect("login: ");
      await (env === SOON ? hibernation(getty) : until("a record", () => system.wtmp().length));
      const { program: _, descriptors: __, blockedSignals: ___, ...idle } = describeProcess(
        getty.pid,
      );
      const waiting = [idle, procFile(getty, "comm"), line.modes(), line.status()];
      const erase = () => line.send("\x7f");
      await (env === SOON ? wakeBriefly(getty, erase) : erase());
      const comm = procFile(getty, "comm");
      line.send("alice\rsecret\r");
      const login = await getty.login();
      assertAsksPassword(login);
      const seen = {
        waiting,
        comm,
        login,
        limits: procFile(getty, "limits"),
        output: line.output,
        modes: line.modes(),
        unread: line.unreadInput(),
        records: [system.utmp(), system.wtmp()],
        log: system.log.messages.filter(({ pid }) => pid === getty.pid),
      };
      const { rdev } = line.status();
      getty.kill("SIGKILL");
      await getty.exit();
      system.remove("/dev/ttyS0");
      for (const path of ["/run/utmp", "/var/log/wtmp"]) system.write(path, "");
      const same = { [getty.pid]: "PID", [rdev]: "DEVICE" };
      return JSON.parse(
        JSON.stringify(
          seen,
          (key, value) =>
            ["seconds", "id", "GETTY_HIBERNATE_MS"].includes(key)
              ? undefined
              : typeof value === "number"
              ? same[value] ?? value
              : value,
        )
          .replaceAll(line.name, "LINE").replace(/_MS=\d+/g, ""),
      );
    };
    const resident = await observe(RESIDENT);
    assert.equal(resident.unread, "secret\r");
    assert.deepEqual(await observe(SOON), resident);
  });
}

systemTest("the waiter is small, sealed and still, and keeps its claim", async (system) => {
  system.write("/etc/issue", "banner\n");
  const { line, getty } = await asleep(system, "if=/etc/issue");
  const { threads, memory } = getty.usage();
  assert.ok(threads === 1 && memory <= 64 * 1024, `${threads} threads, ${memory} bytes`);
  assert.doesNotMatch(procFile(getty, "maps"), / .wx. /);
  const F_GET_SEALS = 1034;
  const file = open(`/proc/${getty.pid}/exe`, Open.O_RDONLY);
  assert.equal(declare("fcntl", ["int", "int"], "int")(file, F_GET_SEALS) & 15, 15);
  close(file);
  assert.match(await system.succeed([GETTY, "--status"]), /ttyS0 +prompting/);
  system.getty(["line", "ttyS0"]);
  await system.log.expect(new RegExp(`held by getty \\(pid ${getty.pid}\\)`));
  assert.equal((await getty.usageOver(1000)).wakeUps, 0);
  assert.equal(line.rest, "");
});

const SECOND = "second:sp#2400:lm=second> :";
const exits = (status) => async ({ getty }) => assert.equal(await getty.exit(), status);
const shows = (text) => ({ line }) => line.expect(text);
const startsPpp = async ({ getty }) => assert.equal((await getty.login()).program, "/run/ppp");
const logsIn = async (served) => assertAsksPassword(await logIn(served));

/** A class; what is done to a getty that hibernates in it; and what must follow. */
const WAKINGS = {
  "a NUL is a BREAK": ["nx=second", "\0", shows("second> ")],
  "a PPP frame": ["pp=/run/ppp", "\x7e\xff\x7d\x23\xc0\x21", startsPpp],
  "a hang-up": ["", ({ line }) => line.openSlave().hangUp(), exits(0), { privileged: true }],
  "a vanishing device": ["", ({ line }) => line.close(), exits(0)],
  "a ring": [String.raw`ic="" ATZ\r:ac=RING ATA\r CONNECT`, "\r\nRING\r\n", async (served) => {
    assert.equal(await served.line.expect("ATA\r"), "ATA\r");
    served.line.send("\r\nCONNECT 9600\r\n");
    await logsIn(served);
  }, { shown: "ATZ\r" }],
  "a first Return": ["", "\r", logsIn, { args: ["--wait-cr"], shown: "" }],
  "a first key": ["", "\r", logsIn, { args: ["--login-pause"], shown: "ENTER" }],
  "a port selector": ["ps", "B2400\r", shows("second> "), { shown: "" }],
};

for (const [name, [fields, act, check, options = {}]] of Object.entries(WAKINGS)) {
  systemTest(`${name} does to a hibernating getty what it does to another`, async (system) => {
    system.installStandIn("/run/ppp");
    const served = await asleep(system, fields, { others: `std.2400|${SECOND}`, ...options });
    if (typeof act === "string") served.line.send(act);
    else act(served);
    await check(served);
  }, options);
}

systemTest("a name with parity wakes getty at the speed that a BREAK chose", async (system) => {
  const line = system.terminal("ttyS0");
  const getty = system.getty(["--nul-is-break", ...AGETTY], { env: SOON });
  for (const keys of ["\0", withParity("alice\r", "even")]) {
    await line.expect("login: ");
    await hibernation(getty);
    line.send(keys);
  }
  assertAsksPassword(await getty.login());
  assert.equal(line.modes().ospeed, 2400);
  assert.equal(line.rest, withParity("alice\r\n", "even"));
});

const DEADLINES = {
  "to": { argv: ["line", "ttyS0"], status: 1 },
  "-t": { argv: ["-t", "3", ...AGETTY], status: 1 },
  "rt": { argv: ["ring", "ttyS0"], status: 0 },
};

for (const [name, { argv, status }] of Object.entries(DEADLINES)) {
  systemTest(`${name} goes on counting through a hibernation and a waking`, async (system) => {
    system.write("/etc/gettytab", "line:np:nc:to#3:\nring:np:ac=RING:rt#3:\n");
    const line = system.terminal("ttyS0");
    const startedAt = Date.now();
    const getty = system.getty(argv, { env: SOON });
    await hibernation(getty);
    if (name !== "rt") line.send("\x7f");
    assert.equal(await getty.exit(), status);
    assert.ok(Date.now() - startedAt >= 3000);
  });
}

systemTest("a changed banner is drawn again, and an unchanged one is not", async (system) => {
  system.write("/etc/issue", "old\n");
  const { line, getty } = await asleep(system, "if=/etc/issue");
  for (
    const poke of [
      () => system.write("/etc/issue", "old\n"),
      () => system.write("/run/agetty.reload", ""),
    ]
  ) {
    await wakeBriefly(getty, poke);
    assert.equal(line.rest, "");
  }
  system.write("/etc/issue", "new\n");
  assert.match(await line.expect("login: "), /new/);
  await hibernation(getty);
  system.write("/run/other", "mounted\n");
  await system.succeed(["mount", "--no-mtab", "--bind", "/run/other", "/etc/issue"]);
  await system.succeed([GETTY, "--reload"]);
  assert.match(await line.expect("login: "), /mounted/);
});

systemTest("getty hibernates while its port is missing", async (system) => {
  const getty = system.getty(AGETTY, { env: SOON });
  await hibernation(getty);

  await logsIn({ getty, line: system.terminal("ttyS0") });
  assert.equal(system.log.matching(/waiting for it/).length, 1);
});

systemTest("some stay resident", async (system) => {
  system.write("/etc/gettytab", "line:np:nc:\nstay:stay-resident:tc=line:\n");
  system.write("/etc/ttys", 'ttyS2 "getty line" vt100 on\n');
  const lines = [0, 1, 2, 3].map((n) => system.terminal(`ttyS${n}`));
  const commands = [["--stay-resident", "line", "ttyS0"], ["stay", "ttyS1"], ["--ttys"], [
    "line",
    "ttyS3",
  ]];
  const gettys = commands.map((args) => system.getty(args, { env: SOON }));
  for (const line of lines) await line.expect("login: ");
  await hibernation(gettys[3]);
  await sleep(500);
  assert.deepEqual(gettys.map(isHibernating), [false, false, false, true]);
});

systemTest("a refused exec is logged once, and getty goes on as it was", async (system) => {
  const through = [
    "strace",
    "-DD",
    "-o/run/trace",
    "-etrace=execveat",
    "-einject=execveat:error=EACCES",
  ];
  const served = serveClass(system, "rw:nx=second", {
    others: SECOND,
    args: ["--hibernate"],
    env: SOON,
    through,
  });
  await system.log.expect(/Cannot hibernate: Permission denied; staying resident/);
  served.line.send("\x03");
  await served.line.expect("second> ");
  await sleep(400);
  served.line.send("alice\r");
  const login = await served.getty.login();
  assert.deepEqual([login.descriptors.length, login.blockedSignals], [3, []]);
  assert.equal(system.read("/run/trace").match(/execveat/g).length, 1);
  assert.equal(system.log.matching(/hibernate/).length, 1);
}, { needs: ["strace"] });

/** Returns the path of an executable, and a way to put another copy there, as an upgrade does. */
async function replaceableGetty(system) {
  const place = (how) => system.succeed(["sh", "-c", how, GETTY.replace(/\/getty$/, "")]);
  await place('mkdir /run/bin /run/new; mount -n --bind "$0" /run/bin');
  const upgrade = () => place('cp "$0/getty" /run/new; mount -n --bind /run/new /run/bin');
  return { path: "/run/bin/getty", upgrade };
}

systemTest("a new executable starts afresh, and a modem keeps its caller", async (system) => {
  const modem = String.raw`ic="" ATZ\r:ac=RING ATA\r CONNECT`;
  const { path, upgrade } = await replaceableGetty(system);
  system.write("/etc/gettytab", `line:np:nc:sp#2400:${modem}:\n`);
  const line = system.terminal("ttyS0");
  const getty = system.start([path, "line", "ttyS0"], { env: SOON });
  await line.expect("ATZ\r");
  await hibernation(getty);
  line.send("\r\nNMBR = 555\r\nRING\r\n");
  await line.expect("ATA\r");
  line.send("\r\nCONNECT 9600\r\n");
  await line.expect("login: ");
  await hibernation(getty);
  const held = line.openSlave();
  await upgrade();
  line.send("alice\r");
  const login = await getty.login();
  assertAsksPassword(login);
  assert.equal(line.rest, "\r\nlogin: alice\r\n");
  assert.deepEqual([login.env.CALLER_ID, line.modes().ospeed], ["555", 2400]);
  assert.notEqual(held.read(), null, "The line was hung up");
  assert.equal(system.wtmp().length, 1);
});

systemTest("after an upgrade, an automatic login still waits for a clean Enter", async (system) => {
  const { path, upgrade } = await replaceableGetty(system);
  const line = system.terminal("ttyS0");
  const args = ["--any-speed", "-a", "root", "ttyS0", "115200"];
  const getty = system.start([path, ...args], { env: SOON });
  await hibernation(getty);
  await upgrade();
  line.send("noise");
  await until("getty to wake", () => !isHibernating(getty));
  await sleep(1000);
  assert.equal(line.output, "");
  line.send("\r");
  assert.equal((await getty.login()).argv.at(-1), "root");
});

const OPENINGS = {
  "an automatic login": ["", "al=root"],
  "an automatic login beside an older one": ["nx=guest", "nx=guest:al=root"],
  "another program than login": ["", "lo=/bin/sh"],
  "a program for PPP": ["", "pp=/bin/sh"],
};

for (const [name, [before, after]] of Object.entries(OPENINGS)) {
  systemTest(`a key at a password prompt does not start ${name}`, async (system) => {
    const others = "guest:al=alice:";
    const { line, getty } = await asleep(system, before, { others });
    system.write("/etc/gettytab", `line:np:nc:${after}:\n${others}\n`);
    line.send("a");
    line.send("lice\r");
    const login = await getty.login();
    assertAsksPassword(login);
    assert.match(login.program, /login$/);
  });
}

/** A call at the prompt. Gettys that run keep such states across an upgrade, so never edit it. */
const VERSION_1 = Deno.readTextFileSync(new URL("hibernation_state_1.json", import.meta.url));

function wakeFromVersion1(system) {
  system.write("/run/state", JSON.stringify(JSON.parse(VERSION_1)));
  // The shell stands in for the waiter: it holds the line, and execs getty under the same pid.
  const script = `exec 7<>/dev/ttyS0
    export GETTY_STATE="$(sed 's/"pid":1,/"pid":'$$,/ /run/state)"; exec "$0" line ttyS0`;
  return system.start(["/bin/sh", "-c", script, GETTY]);
}

systemTest("a getty wakes from the state of version 1, and keeps the call", async (system) => {
  system.write("/etc/gettytab", String.raw`line:np:nc:sp#9600:ac=RING ATA\r CONNECT:`);
  const line = system.terminal("ttyS0");
  const held = line.openSlave();
  const getty = wakeFromVersion1(system);
  const login = await logIn({ line, getty });
  assertAsksPassword(login);
  assert.deepEqual([login.env.CALLER_ID, login.env.GETTY_STATE], ["555", undefined]);
  assert.notEqual(held.read(), null, "The line was hung up");
  assert.deepEqual(system.wtmp(), []);
});

systemTest("the state of version 1 does not lead into a new automatic login", async (system) => {
  system.write("/etc/gettytab", String.raw`line:np:nc:al=root:ac=RING ATA\r CONNECT:`);
  system.terminal("ttyS0");
  assert.equal(await wakeFromVersion1(system).exit(), 0);
  await system.log.expect(/leaving the line to a new getty/);
});

/** The memfd of a getty at a call's prompt, byte for byte. Never edit this one either. */
const VERSION_2 = Deno.readFileSync(new URL("hibernation_state_2.bin", import.meta.url));

async function wakeFromVersion2(system) {
  // A copy never has the fingerprint of the executable that wrote the state.
  const { path, upgrade } = await replaceableGetty(system);
  await upgrade();
  Deno.writeFileSync(system.path("/run/state"), VERSION_2);
  const { session, signals, watched } = JSON.parse(new TextDecoder().decode(VERSION_2));
  const SYS_eventfd2 = { x86_64: 290, aarch64: 19 }[Deno.build.arch];
  // Perl stands in for the waiter, since a shell cannot make the eventfds that the state names.
  const script = `use POSIX;
    sub keep { dup2($_[0], $_[1]) or die; POSIX::close($_[0]) }
    keep(POSIX::open("/dev/ttyS0", O_RDWR | O_NONBLOCK), ${session.claimed.fd});
    keep(POSIX::open("/run/state", O_RDONLY), 40);
    keep(syscall(${SYS_eventfd2}, 0, O_NONBLOCK), $_) for (${[...signals, ...watched]});
    $ENV{GETTY_STATE} = '{"version":2,"pid":' . $$ . ',"fd":40,"wasOpened":false}';
    exec @ARGV`;
  return system.start(["/usr/bin/perl", "-e", script, path, "line", "ttyS0"]);
}

systemTest("a getty wakes from the state of version 2, and keeps the call", async (system) => {
  // There is no /etc/gettytab: the state has the table that was read before the hibernation.
  const line = system.terminal("ttyS0");
  const held = line.openSlave();
  const login = await logIn({ line, getty: await wakeFromVersion2(system) });
  assertAsksPassword(login);
  assert.deepEqual([login.env.CALLER_ID, login.env.GETTY_STATE], ["555", undefined]);
  assert.equal(line.modes().ospeed, 9600);
  assert.notEqual(held.read(), null, "The line was hung up");
  assert.deepEqual(system.wtmp(), []);
}, { needs: ["perl"] });

systemTest("a line from a shell goes back to it after a hibernation", async (system) => {
  const line = system.terminal("ttyS0");
  const modes = line.modes();
  const script = `"$0" --nohostname - 2400; echo "status $?"; exec cat`;
  system.start(["/bin/sh", "-c", script, GETTY], { env: SOON, on: line });
  await line.expect("login: ");
  await until("getty to hibernate", () => system.pids().some((pid) => isHibernating({ pid })));
  line.send("\x04");
  await line.expect("status 0");
  assert.deepEqual(line.modes(), modes);
});
