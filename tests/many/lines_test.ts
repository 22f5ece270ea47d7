// Lines that come and go, lines that are in use, and the start and restart of the process.

import assert from "node:assert/strict";
import { corpusFiles, corpusPath } from "../support/corpus.ts";
import { assertAsksPassword, assertRests } from "../support/forms.ts";
import { formatRecord, RecordType } from "../support/login_records.ts";
import { systemTest } from "../support/system.ts";
import { logInOn, logOut, reread, row, serveRows, shownMeanwhile } from "./rig.ts";

function serveFile(system, text) {
  system.write("/etc/ttys", text);
  return system.getty(["--ttys"]);
}

systemTest("a missing line is awaited, and logged once unless it is onifexists", async (system) => {
  const getty = serveFile(
    system,
    row("a", "getty 3wire") + row("b", "getty 3wire", "x onifexists"),
  );
  await system.log.expect(/\/dev\/a: No such file/);
  await assertRests(getty);
  for (const name of ["a", "b"]) await logInOn(system, system.terminal(name));
  assert.equal(system.log.matching(/No such file/).length, 1);
});

systemTest("onifexists logs a line that is there but will not open", async (system) => {
  system.link("/dev/a", "a");
  serveFile(system, row("a", "getty 3wire", "x onifexists"));
  await system.log.expect(/\/dev\/a: Too many levels/);
});

systemTest("a line that is unplugged, at its prompt or in a login, can return", async (system) => {
  const { a, getty } = serveRows(system, { a: "getty plain" });
  const replug = async (line) => {
    system.remove("/dev/a");
    line.close();
    await assertRests(getty);
    return system.terminal("a");
  };
  await a.expect("login: ");
  const second = await replug(a);
  await logInOn(system, second);
  assertAsksPassword(await logInOn(system, await replug(second), "bob"), "bob");
});

systemTest("one line under two names is served once", async (system) => {
  const line = system.terminal("a");
  serveFile(system, row("a", "getty 3wire") + row(line.name, "getty 3wire"));
  await system.log.expect(/pts\/0 is held by getty/);
  await logInOn(system, line);
  assert.equal(await shownMeanwhile(line), "");
});

systemTest("onifconsole serves the kernel's consoles alone", async (system) => {
  system.write("/run/sys/class/tty/console/active", "tty0 ttyS10\n");
  await system.succeed(["mount", "-n", "--bind", "/run/sys", "/sys"]);
  const [other, console] = [system.terminal("ttyS1"), system.terminal("ttyS10")];
  serveFile(system, ["ttyS1", "ttyS10"].map((n) => row(n, "getty std", "x onifconsole")).join(""));
  await logInOn(system, console);
  assert.equal(other.output, "");
});

for (const signal of ["SIGTERM", "SIGKILL"]) {
  systemTest(
    `a restart by ${signal} ends no login, and takes its line after it`,
    async (system) => {
      const { busy, free, getty } = serveRows(system, { busy: "getty plain", free: "getty plain" });
      const login = await logInOn(system, busy);
      const shell = busy.openSlave();
      // Getty has finished handing over once it answers another line.
      await free.expect("login: ");
      free.send("x");
      await free.expect("x");
      getty.kill(signal);
      assert.equal(await getty.exit(), signal);
      // Its own claim must be enough.
      if (signal === "SIGKILL") system.write("/run/utmp", "");

      system.getty(["--ttys"]);
      await logInOn(system, free);
      await system.log.expect(new RegExp(`busy is held by login \\(pid ${login.pid}\\)`));
      assert.equal(await shownMeanwhile(busy), "");
      assert.deepEqual([shell.read(), (await system.loginOn(busy)).pid], ["", login.pid]);
      await logOut(system, login);
      await logInOn(system, busy);
    },
  );
}

systemTest(
  "a second process on the same file takes over only when the first ends",
  async (system) => {
    const { a, getty } = serveRows(system, { a: "getty plain" });
    await a.expect("login: ");
    const second = system.getty(["--ttys"]);
    await system.log.expect(new RegExp(`/dev/a is held by .*pid ${getty.pid}`));
    getty.kill();
    assert.equal((await logInOn(system, a)).parent, second.pid);
  },
);

function userRecord(pid) {
  return formatRecord({ type: RecordType.USER_PROCESS, pid, id: "S0", line: "a", user: "bob" });
}

systemTest("a new row waits for a login that another kind of getty started", async (system) => {
  const a = system.terminal("a");
  const getty = serveFile(system, "# none\n");
  const login = await system.start(["/bin/login"], { on: a }).login();
  system.write("/run/utmp", userRecord(login.pid));
  await reread(system, () => system.write("/etc/ttys", row(a.name, "getty 3wire")));
  await system.log.expect(new RegExp(`held by login \\(pid ${login.pid}\\)`));
  assert.equal(await shownMeanwhile(a), "");
  await assertRests(getty);
  await logOut(system, login);
  await logInOn(system, a);
});

systemTest("a line that appears late is not taken from a login", async (system) => {
  serveFile(system, row("a", "getty 3wire"));
  await system.log.expect(/\/dev\/a: No such file/);
  const a = system.terminal();
  const login = await system.start(["/bin/login"], { on: a }).login();
  system.write("/run/utmp", userRecord(login.pid));
  a.plugIn("a");
  await system.log.expect(new RegExp(`held by login \\(pid ${login.pid}\\)`));
  await logOut(system, login);
  await logInOn(system, a);
});

systemTest("a stale record whose pid is in use again shuts no line", async (system) => {
  const elsewhere = await system.start(["/bin/login"], { on: system.terminal() }).login();
  for (const pid of [elsewhere.pid, system.start(["/bin/sleep", "600"]).pid]) {
    system.write("/run/utmp", system.read("/run/utmp") + userRecord(pid));
  }
  await logInOn(system, serveRows(system, { a: "getty plain" }).a);
});

systemTest("at the start, the good rows of a broken file are served", async (system) => {
  const b = system.terminal("b");
  const getty = serveFile(system, `a "getty std vt100 on\n${row("b", "getty std")}`);
  await logInOn(system, b);
  assert.match(getty.stderr, /^getty: \/etc\/ttys:1:3: error: .*quote/);
});

const UNUSABLE = [
  ["missing", null, /Cannot read \/etc\/ttys: No such file/],
  ["empty", "", /\/etc\/ttys:1:1: error: The file is empty/],
  ["all wrong", "a\n", /\/etc\/ttys:1:1: error: .*no command/],
];

for (const [state, text, message] of UNUSABLE) {
  systemTest(`a file that is ${state} at the start is fatal`, async (system) => {
    if (text !== null) system.write("/etc/ttys", text);
    const byHand = ["sh", "-c", '"$@"; exit', "sh"];
    const { status, stderr } = await system.getty(["--ttys"], { through: byHand }).result();
    assert.equal(status, 1);
    assert.match(stderr, message);
    await system.log.expect(message);
  });
}

systemTest("another file can be named, and a range serves each of its lines", async (system) => {
  const lines = Array.from({ length: 100 }, () => system.terminal());
  system.write("/run/lines", row("pts/[0-99]", "getty 3wire"));
  system.getty(["--ttys", "/run/lines"]);
  for (const line of lines) await line.expect("login: ");
  lines.forEach((line, index) => line.send(`user${index}\r`));
  for (const index of [0, 50, 99]) {
    assertAsksPassword(await system.loginOn(lines[index]), `user${index}`);
  }
});

systemTest("FreeBSD's own ttys and gettytab serve its consoles", async (system) => {
  await system.succeed(["cp", corpusPath("ttys/freebsd-10.2"), "/etc/ttys"]);
  await system.succeed(["cp", corpusPath("gettytab/freebsd-12.1"), "/etc/gettytab"]);
  const [first, last, off] = ["ttyv0", "ttyv7", "ttyu1"].map((name) => system.terminal(name));
  const getty = system.getty(["--ttys"]);
  for (const line of [first, last]) assert.equal((await logInOn(system, line)).env.TERM, "xterm");
  await system.log.expect(/lines to serve: 8/);
  assert.deepEqual([off.output, getty.stderr], ["", ""]);
}, { corpus: true });

systemTest("Darwin's own ttys serves nothing until a row is turned on", async (system) => {
  const text = corpusFiles("ttys").find(({ name }) => name === "darwin").bytes;
  const line = system.terminal("tty07");
  serveFile(system, text);
  await system.log.expect(/loginwindow" is not a getty/);
  await system.log.expect(/lines to serve: 0/);
  system.write("/etc/ttys", text.replace(/^(tty\[00-07\].*)off/m, "$1on"));
  assert.equal((await logInOn(system, line)).env.TERM, "unknown");
}, { corpus: true });
