// An odd machine, or what the last user left, still ends in a password prompt.

import assert from "node:assert/strict";
import { declare } from "../../ffi/libc.ts";
import { AS_ALICE, logInOn, serveRows, shell } from "../many/rig.ts";
import { assertAsksPassword, logIn, serveClass } from "../support/forms.ts";
import { formatRecord, RecordType } from "../support/login_records.ts";
import { GETTY, systemTest } from "../support/system.ts";

const ioctl = declare("ioctl", ["int", "long", "bytes"], "int");
const [TIOCSETD, TIOCSLCKTRMIOS] = [0x5423, 0x5457];
const [ICANON, ECHO, N_NULL] = [2, 8, 27];

const complaints = (system) => system.log.messages.filter(({ level }) => level <= 4);

systemTest(
  "a wrong command line on descriptor 0 is logged once, and opens nothing",
  async (system) => {
    const line = system.terminal();
    const getty = system.getty(["-a", "root", "--noclaer", "-", "linux"], { on: line });
    assertAsksPassword(await logIn({ line, getty }));
    assert.match(line.output, /--noclaer/);
    assert.deepEqual(complaints(system).map(({ text }) => /--noclaer/.test(text)), [true]);
  },
  { privileged: true },
);

systemTest("by hand, a wrong command line leaves its line alone", async (system) => {
  const line = system.terminal("ttyS0");
  const through = ["sh", "-c", '"$@"; exit', "sh"];
  for (const args of [["--noclaer", "ttyS0"], ["--share", "--noclaer", "ttyS0"]]) {
    assert.equal(await system.getty(args, { through }).exit(), 2);
  }
  assert.equal(line.output, "");
});

/** The command that makes FILE, and what the log is to say of it as utmp and as wtmp. */
const ODD_FILES = [
  ["ln -s /dev/zero FILE", /Not a regular file/, /Not a regular file/],
  ["mkfifo FILE", /Not a regular file/, /Not a regular file/],
  ["mkdir FILE", /Not a regular file/, /Not a regular file/],
  ["truncate -s 1T FILE", /Larger than 32 MiB/, null],
];

for (const [command, ...causes] of ODD_FILES) {
  systemTest(`utmp and wtmp made by "${command}" cost a log line each at most`, async (system) => {
    for (const file of ["/run/utmp", "/var/log/wtmp"]) {
      await shell(system, `rm ${file}; ${command.replace("FILE", file)}`);
    }
    system.write("/etc/issue", "\\U\n");
    const { line, getty } = serveClass(system, "if=/etc/issue");
    assertAsksPassword(await logIn({ line, getty }));
    assert.match(line.output, /0 users/);
    const logged = complaints(system).map(({ text }) => text);
    assert.equal(logged.length, causes.filter(Boolean).length);
    logged.forEach((text, index) => assert.match(text, causes[index]));
  }, { privileged: true });
}

systemTest(
  "a file size limit below wtmp's size is logged once, and is login's too",
  async (system) => {
    system.write("/var/log/wtmp", formatRecord({}).repeat(100));
    const through = ["prlimit", "--fsize=8192"];
    const login = await logIn(serveClass(system, "sp#9600", { through }));
    assert.deepEqual(login.ignoredSignals, []);
    assert.equal(complaints(system).length, 1);
    const { a } = serveRows(system, { a: "getty plain" }, { through: ["prlimit", "--fsize=0"] });
    assertAsksPassword(await logInOn(system, a));
    assert.equal(system.log.matching(/wtmp: File too large/).length, 2);
  },
  { privileged: true },
);

const LEFTOVERS = {
  "locked modes": (fd) => ioctl(fd, TIOCSLCKTRMIOS, new Uint8Array(64).fill(0xff)),
  "another line discipline": (fd) => ioctl(fd, TIOCSETD, Int32Array.of(N_NULL)),
};

const STARTS = {
  "descriptor 0": (system, line) => system.getty(["-", "9600"], { on: line }),
  "descriptor 0, after a wrong option": (system, line) => system.getty(["--wrong"], { on: line }),
  "a named line": (system, line) => system.getty([line.name, "9600"]),
  "a row": (system, line) => {
    system.write("/etc/ttys", `${line.name} "getty 3wire" vt100 on secure\n`);
    system.getty(["--ttys"]);
  },
};

for (const [leftover, leave] of Object.entries(LEFTOVERS)) {
  systemTest(`${leftover} cannot shut a line`, async (system) => {
    await Promise.all(
      Object.entries(STARTS).map(async ([where, start]) => {
        const line = system.terminal();
        const { fd } = line.openSlave();
        await line.stty("raw", "-echo");
        assert.equal(leave(fd), 0);
        start(system, line);
        assertAsksPassword(await logInOn(system, line));
        assert.equal(line.modes().lflag & (ICANON | ECHO), ICANON | ECHO, where);
      }),
    );
  }, { privileged: true });
}

systemTest("where utmp has no user, logind's sessions are counted", async (system) => {
  const sessions = {
    1: "CLASS=user\nSTATE=active",
    c2: "STATE=online\nCLASS=user-early",
    3: "CLASS=manager\nSTATE=active",
    4: "CLASS=greeter\nSTATE=active",
    5: "CLASS=user\nSTATE=closing",
  };
  for (const [id, text] of Object.entries(sessions)) {
    system.write(`/run/systemd/sessions/${id}`, `# This is private data.\nUSER=alice\n${text}\n`);
  }
  await shell(system, "mkfifo /run/systemd/sessions/1.ref");
  system.write("/etc/issue", "\\U\n");
  const user = formatRecord({ type: RecordType.USER_PROCESS, pid: 1, line: "tty2", user: "bob" });
  for (const [utmp, count] of [[user, "1 user\r"], ["", "2 users"], [null, "2 users"]]) {
    if (utmp === null) system.remove("/run/utmp");
    else system.write("/run/utmp", utmp);
    const line = system.terminal();
    system.getty([line.name, "9600"]);
    await line.expect(count);
  }
});

systemTest("a getty without root does not complain that /run/getty is missing", async (system) => {
  const line = system.terminal("ttyS0");
  Deno.chownSync(system.path(line.path), 1000, 1000);
  Deno.chmodSync(system.path("/run"), 0o755);
  Deno.copyFileSync(GETTY, system.path("/run/copy"));
  const getty = system.start(["/run/copy", "ttyS0", "9600"], { through: AS_ALICE });
  await line.expect("login: ");
  assert.doesNotMatch(`${getty.stderr}${system.log}`, /Cannot claim/);
}, { privileged: true });

systemTest(
  "a complaint ends in one CR and one LF, whatever the terminal's modes",
  async (system) => {
    for (const mode of ["onlcr", "-onlcr", "-opost"]) {
      const line = system.terminal();
      line.openSlave();
      await line.stty(mode);
      system.getty(["--list", "--noclaer"], { on: line });
      assert.match(await line.expect("\n"), /^getty: [^\r]*\r\n$/, mode);
    }
  },
);

systemTest("a failure is told to the caller with one CR and one LF", async (system) => {
  const line = system.terminal("ttyS0");
  system.getty(["-n", "-C", "/missing", "ttyS0"]);
  assert.match(await line.expect(/getty: .*\r*\n/), /No such file or directory\r\n$/);
});

/** Runs a command as the child of a process 1, through a shell with these arguments. */
const underInit = (...shell) => [
  ...[
    "unshare",
    "--pid",
    "--kill-child",
    "--mount-proc",
    "perl",
    "-e",
    "system @ARGV; exit $? >> 8",
  ],
  ...["--", ...shell],
];

for (
  const [wrapper, shell] of [
    ["a command", ["sh", "-c", '"$@"; exit', "sh"]],
    ["two scripts", ["sh", "/run/start_getty", "/run/start_getty"]],
  ]
) {
  systemTest(`init's wrong command line ends in a prompt behind ${wrapper}`, async (system) => {
    system.write("/run/start_getty", '#!/bin/sh\n"$@"\nexit\n', { mode: 0o755 });
    const line = system.terminal("ttyS0");
    system.getty(["--noclaer", "ttyS0"], { through: underInit(...shell) });
    assert.match(await line.expect("login: "), /Unknown option "--noclaer"/);
    line.send("alice\r");
    await line.expect("alice\r\n");
  }, { privileged: true, needs: ["perl"] });
}

systemTest("an interactive shell's wrong command line exits, even under init", async (system) => {
  const line = system.terminal("ttyS0");
  const input = `${GETTY} --noclaer ttyS0; exit\n`;
  assert.equal(await system.start(["/bin/sh", "-i"], { through: underInit(), input }).exit(), 2);
  assert.equal(line.output, "");
}, { privileged: true, needs: ["perl"] });

for (const args of [["-r", "/run/jail"], ["--user", "alice", "-l", "/run/jail/bin/login"]]) {
  systemTest(`a failed exec after ${args[0]} is logged, and ends getty`, async (system) => {
    system.write("/run/jail/bin/login", "no program", { mode: 0o755 });
    const line = system.terminal("ttyS0");
    const through = ["sh", "-c", '"$@"; exit', "sh"];
    const getty = system.getty([...args, "ttyS0", "9600"], { through });
    await line.expect("login: ");
    line.send("alice\r");
    await system.log.expect(/Cannot run .*login: Exec format error/);
    assert.equal(await getty.exit(), 1);
    assert.doesNotMatch(line.rest, /login: $/);
  }, { privileged: true });
}
