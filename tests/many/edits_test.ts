import assert from "node:assert/strict";
import { assertAsksPassword, assertRests } from "../support/forms.ts";
import { descriptorsOf } from "../support/proc.ts";
import { systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";
import {
  logInOn,
  logOut,
  reread,
  row,
  serveRows,
  shownMeanwhile,
  startTyping,
  table,
} from "./rig.ts";

let linkCount = 0;

const SAVES = {
  "in place": (system, path, text) => system.write(path, text),
  "by renaming": (system, path, text) => {
    system.write(`${path}.new`, text);
    Deno.renameSync(system.path(`${path}.new`), system.path(path));
  },
  "beside a backup": (system, path, text) => {
    Deno.renameSync(system.path(path), system.path(`${path}~`));
    system.write(path, text);
  },
  "as a link": (system, path, text) => {
    const target = `target-${++linkCount}`;
    system.write(`/etc/${target}`, text);
    system.remove(path);
    system.link(path, target);
  },
};

for (const [manner, save] of Object.entries(SAVES)) {
  systemTest(`a file saved ${manner} takes effect, again and again`, async (system) => {
    const { kept, a } = serveRows(system, { kept: "getty plain", a: "getty plain" });
    const finishTyping = await startTyping(system, kept);
    const runsAt = (speed) => until(`${speed} baud`, () => a.modes().ospeed === speed);
    for (const speed of [300, 1200]) {
      save(system, "/etc/gettytab", table({ a: `sp#${speed}` }));
      save(system, "/etc/ttys", row("kept") + row("a", "getty a"));
      await runsAt(speed);
      save(system, "/etc/ttys", row("kept") + row("a", "agetty 2400"));
      await runsAt(2400);
    }
    await finishTyping();
  });
}

systemTest("rows can be added, turned off and given another type", async (system) => {
  const { a, b, getty } = serveRows(system, { a: "getty plain", b: "getty plain" });
  const c = system.terminal("c");
  await b.expect("login: ");
  const rows = row("a", "getty plain", "vt100 off") + row("b", "getty plain", "wy60 on") + row("c");
  assert.match(await reread(system, () => system.write("/etc/ttys", rows)), /lines to serve: 2/);
  assert.ok(descriptorsOf(getty.pid).every(({ path }) => path !== a.path));
  assert.equal((await logInOn(system, b)).env.TERM, "wy60");
  await logInOn(system, c);
});

const BROKEN_FILES = {
  "an open quote": (system) => system.write("/etc/ttys", `${row("b")}a "getty plain vt100 on\n`),
  "a wrong option": (system) => system.write("/etc/ttys", row("a", "getty --wrong") + row("b")),
  "nothing in it": (system) => system.write("/etc/ttys", ""),
  "only NULs": (system) => system.write("/etc/ttys", "\0".repeat(4096)),
  "no file": (system) => system.remove("/etc/ttys"),
};

for (const [fault, breakIt] of Object.entries(BROKEN_FILES)) {
  systemTest(`an edit that leaves ${fault} changes nothing until it is mended`, async (system) => {
    const { a, getty } = serveRows(system, { a: "getty plain" });
    const b = system.terminal("b");
    const finishTyping = await startTyping(system, a);
    assert.match(await reread(system, () => breakIt(system)), /\/etc\/ttys.*stay as they were/);
    await assertRests(getty);
    assert.equal(b.output, "");
    await finishTyping();
    system.write("/etc/ttys", row("a") + row("b"));
    await logInOn(system, b);
  });
}

const BROKEN_TABLES = {
  "a loop": (system) => system.write("/etc/gettytab", table({ slow: "tc=slow" })),
  "a broken default": (system) => system.write("/etc/gettytab", "default:tc=typo:\nslow:tt=new:\n"),
  "a missing login": (system) => system.write("/etc/gettytab", table({ slow: "lo=/typo" })),
  "no such class": (system) => system.write("/etc/gettytab", table()),
  "nothing in it": (system) => system.write("/etc/gettytab", ""),
  "no file": (system) => system.remove("/etc/gettytab"),
};

for (const [fault, breakIt] of Object.entries(BROKEN_TABLES)) {
  systemTest(`a line keeps its class while the table has ${fault}`, async (system) => {
    const { a } = serveRows(system, { a: "getty slow" }, { classes: { slow: "sp#300:tt=old" } });
    const finishTyping = await startTyping(system, a);
    await reread(system, () => breakIt(system));
    await system.log.expect(/\/etc\/ttys:1:.*(slow|typo)"/);
    await system.log.expect(/\/dev\/a keeps its earlier class/);
    await logOut(system, await finishTyping());
    const login = await logInOn(system, a);
    assert.equal(login.env.TERM, "old");
    await reread(system, () => system.write("/etc/gettytab", table({ slow: "tt=new" })));
    await logOut(system, login);
    assert.equal((await logInOn(system, a)).env.TERM, "new");
  });
}

const WAYS_IN = {
  "-a": { command: "getty -a root old", edited: "getty typo" },
  "--login-options": { command: "getty -o '-f root' old", edited: "getty typo" },
  "al": { classes: { old: "tt=old:al=root" } },
  "al along nx": { classes: { old: "tt=old:nx=b", b: "nx=c", c: "al=root:nx=old" } },
  "pp": { classes: { old: "tt=old:pp=/bin/login" } },
  "lo": { classes: { old: "tt=old:lo=/run/kiosk" } },
};

for (const [way, { command = "getty old", edited, classes }] of Object.entries(WAYS_IN)) {
  systemTest(`a slip in an edit does not keep ${way}`, async (system) => {
    system.installStandIn("/run/kiosk");
    const { a } = serveRows(system, { a: command }, { classes: classes ?? { old: "tt=old" } });
    if (way === "-a") await a.expect("(automatic login)");
    const first = await (/^(-a|al)$/.test(way) ? system.loginOn(a) : logInOn(system, a));
    const [path, text] = edited ? ["/etc/ttys", row("a", edited)] : ["/etc/gettytab", table()];
    await reread(system, () => system.write(path, text));
    await logOut(system, first);
    const login = await logInOn(system, a);
    assertAsksPassword(login);
    assert.equal(login.env.TERM, "vt100");
  });
}

systemTest("the last user of a row that has gone is shut out", async (system) => {
  const { a } = serveRows(system, { a: "getty plain" });
  const login = await logInOn(system, a);
  const leftover = a.openSlave();
  Deno.chownSync(system.path(a.path), 1000, 1000);
  await reread(system, () => system.write("/etc/ttys", "# none\n"));
  assert.equal(leftover.read(), "");
  await logOut(system, login);
  await until("a hang-up", () => leftover.read() === null);
  assert.equal(a.status().uid, 0);
}, { privileged: true });

systemTest("an edit to a later class reaches a waiting line, undisturbed", async (system) => {
  const classes = { first: "nx=second", second: "sp#300" };
  const { a } = serveRows(system, { a: "getty first" }, { classes });
  await a.expect("login: ");
  const edited = table({ ...classes, second: "sp#1200" });
  await reread(system, () => system.write("/etc/gettytab", `# moved\n${edited}`));
  assert.equal(await shownMeanwhile(a), "");
  a.send("\0");
  await until("1200 baud", () => a.modes().ospeed === 1200);
});

systemTest("a login outlasts a change to its row, and then its removal", async (system) => {
  const { a } = serveRows(system, { a: "getty plain" });
  const first = await logInOn(system, a);
  const shell = a.openSlave();
  await reread(system, () => system.write("/etc/ttys", row("a", "agetty 300")));
  assert.deepEqual([shell.read(), a.modes().ospeed], ["", 9600]);
  await logOut(system, first);

  const second = await logInOn(system, a);
  assert.equal(a.modes().ospeed, 300);
  await reread(system, () => system.write("/etc/ttys", "# none\n"));
  assert.equal((await system.loginOn(a)).pid, second.pid);
  await logOut(system, second);
  await shownMeanwhile(a);
  assert.doesNotMatch(a.rest, /login: /);
});

systemTest("a row that goes and comes back during a login waits for its end", async (system) => {
  const { a } = serveRows(system, { a: "getty plain" });
  const login = await logInOn(system, a);
  for (const rows of ["# none\n", row("a")]) {
    await reread(system, () => system.write("/etc/ttys", rows));
  }
  assert.equal(await shownMeanwhile(a), "");
  await logOut(system, login);
  await logInOn(system, a);
});

systemTest("an edit made while getty is taking up the last one is not missed", async (system) => {
  // Getty complains of this row between reading the file and waiting for edits. Its standard error
  // is stopped, so the complaint takes a while.
  const slowRows = (speed) => row("a", `agetty ${speed}`) + "b /bin/cat vt100 on\n";
  const [a, errors] = [system.terminal("a"), system.terminal()];
  errors.openSlave().setFlowing(false);
  system.write("/etc/ttys", slowRows(300));
  system.getty(["--ttys"], { on: errors, controlling: false });
  await system.log.expect(/ttys:2:.*not a getty/);
  system.write("/etc/ttys", slowRows(2400));
  await until("2400 baud", () => a.modes().ospeed === 2400);
});

systemTest("SIGHUP has the files read again, however busy getty is", async (system) => {
  const { a, b, getty } = serveRows(system, { a: "getty plain", b: "agetty -l /bin/echo 9600" });
  const finishTyping = await startTyping(system, a);
  const caller = setInterval(() => b.send("bob\r"), 2);
  try {
    for (let count = 0; count < 20; count++) await reread(system, () => getty.kill("SIGHUP"));
  } finally {
    clearInterval(caller);
  }
  await finishTyping();
});

systemTest("an edit to the issue file redraws the lines where nobody is typing", async (system) => {
  system.write("/etc/issue", "old\n");
  const { a, b, c } = serveRows(system, { a: "agetty 300", b: "agetty 300", c: "agetty 300" });
  const finishTyping = await startTyping(system, c);
  system.write("/etc/issue", "new\n");
  for (const line of [a, b]) await line.expect(/new\r\n.*login: /);
  await finishTyping();
});
