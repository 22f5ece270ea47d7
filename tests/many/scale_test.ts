// A waiting line goes on echoing while --ttys is busy, and the stated limits fit in 512 MB.

import assert from "node:assert/strict";
import { close, Open, open } from "../../ffi/descriptors.ts";
import { tryLock } from "../../ffi/locks.ts";
import { systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";
import { assertEchoes, callsDuring, logInOn, reread, row, serveRows, shell, table } from "./rig.ts";

const MEMORY_CAP = 512_000_000;
const through = ["prlimit", `--data=${MEMORY_CAP}`];
const timeout = 180_000;

const LIMIT = 16 * 1024 * 1024;

const many = (count, piece) => Array.from({ length: count }, (_, n) => piece(n)).join("");
const ttys = (rows, command) => row("a") + rows + row("last", command);
const link = (n) => `c${n}`.padEnd(61, "x");
const distinct = (n) => row(`ttyX${n}`, `agetty -L -t ${n + 1} 9600`, "vt100 onifexists");

/** Each keeps the row for `a`, and ends with one for `last`. */
const LARGE_EDITS = {
  "50,000 distinct rows": () => ({ "/etc/ttys": ttys(many(50_000, distinct)) }),
  "a ttys file of 16 MiB": () => ({
    "/etc/ttys": ttys(
      many(LIMIT / 256 - 10, (n) => `${`ttyX${n}`.padEnd(237)} "getty" vt100 off\n`),
    ),
  }),
  "a chain of tc that fills 16 MiB": () => ({
    "/etc/gettytab": table() +
      many(LIMIT / 128 - 10, (n) => `${link(n)}:tc=${link(n + 1)}:\n`),
    "/etc/ttys": ttys("", `getty ${link(0)}`),
  }),
};

/** Replaces the files all at once, so that getty reads them only once. */
function install(system, files) {
  const texts = Object.entries(files);
  for (const [path, text] of texts) system.write(`${path}.new`, text);
  for (const [path] of texts) Deno.renameSync(system.path(`${path}.new`), system.path(path));
}

for (const [edit, files] of Object.entries(LARGE_EDITS)) {
  systemTest(`getty reads ${edit} within its memory`, async (system) => {
    const { a, getty } = serveRows(system, { a: "getty plain" }, { through });
    await a.expect("login: ");
    await system.log.expect(/lines to serve/);
    const last = system.terminal("last");
    install(system, files());
    await last.expect("login: ", { timeout });
    await assertEchoes(a);
    assert.ok(getty.usage().peakResident < MEMORY_CAP);
  });
}

systemTest("a line echoes while getty reads 8,192 rows and a table of 256 KiB", async (system) => {
  const { a, getty } = serveRows(system, { a: "getty plain" });
  await a.expect("login: ");
  await system.log.expect(/lines to serve/);
  const last = system.terminal("last");
  // Every 1,024th row has a table of its own. Its opening shows in the trace how far getty has read.
  const rows = many(8190, (n) => {
    if (n % 1024 === 0) system.write(`/etc/mark${n}`, table());
    const command = n % 1024 === 0 ? `--gettytab /etc/mark${n} plain` : `-t ${n} ${link(n % 2000)}`;
    return row(`ttyX${n}`, `getty ${command}`, "vt100 onifexists");
  });
  const classes = many(2046, (n) => `${link(n)}:im=${"x".repeat(61)}:\n`);
  const calls = await callsDuring(system, getty, "openat,write,/^epoll_p?wait", async () => {
    install(system, { "/etc/gettytab": table() + classes, "/etc/ttys": ttys(rows) });
    await until("the last row's prompt", async () => {
      await assertEchoes(a);
      return last.output.includes("login: ");
    }, { timeout });
  });
  const between = calls.join("\n").split(/^openat.*\/etc\/mark.*/m).slice(1, 8);
  assert.equal(between.length, 7);
  for (const part of between) assert.match(part, /^epoll_p?wait/m, "The lines were not polled");
  assert.match(between.join(""), /^write\(\d+, "q", 1\)/m, "No key was echoed");
});

for (const count of [1024, 65535]) {
  systemTest(`${count} absent ports cost no wake-up`, async (system) => {
    system.write("/etc/gettytab", table());
    system.write("/etc/ttys", row(`ttyX[1-${count}]`, "getty plain", "vt100 onifexists"));
    const getty = system.getty(["--ttys"], { through });
    await until("a reading", () => system.log.matching(/lines to serve/)[0], { timeout });
    // The runtime's own threads rest only after their last collection, and getty's has no timer.
    const switches = () =>
      /^voluntary_ctxt_switches:.*/m.exec(Deno.readTextFileSync(`/proc/${getty.pid}/status`))[0];
    await until("a second and a half of sleep", async () => {
      const before = switches();
      return (await getty.usageOver(1500)).cpuMs === 0 && switches() === before;
    }, { timeout: 60_000 });
    await system.terminal(`ttyX${count}`).expect("login: ", { timeout });
    assert.ok(getty.usage().peakResident < MEMORY_CAP);
  });
}

systemTest("a write lock on utmp holds up only the line that needs a record", async (system) => {
  const { a, b } = serveRows(system, { a: "getty plain", b: "getty plain" });
  for (const line of [a, b]) await line.expect("login: ");
  const utmp = open(system.path("/run/utmp"), Open.O_RDWR);
  try {
    assert.ok(tryLock(utmp));
    b.send("alice\r");
    await b.expect("alice\r\n");
    await assertEchoes(a);
    assert.equal(system.pids().length, 1, "Login has started, so the lock was no longer awaited");
    await system.loginOn(b);
  } finally {
    close(utmp);
  }
});

systemTest("a stuck log daemon and a full standard error hold up no line", async (system) => {
  await shell(system, "mkfifo /run/errors");
  const fill = 'exec 2<>/run/errors; dd if=/dev/zero of=/run/errors oflag=nonblock 2>&-; exec "$@"';
  const { a } = serveRows(system, { a: "getty plain" }, { through: ["sh", "-c", fill, "sh"] });
  await a.expect("login: ");
  system.log.stall();
  const last = system.terminal("last");
  const noisy = row("ttyX[1-2000]") + 'x "/bin/other" vt100 on\n'.repeat(20);
  system.write("/etc/ttys", row("a") + noisy + row("last"));
  await logInOn(system, last);
  await assertEchoes(a);
  await system.log.expect(/lines to serve: 2002/);
});

systemTest(
  "the soft limit on open files is raised, and the hard one shuts no served line",
  async (system) => {
    const lines = Array.from({ length: 80 }, () => system.terminal());
    system.write("/etc/gettytab", table());
    system.write("/etc/ttys", row("pts/[0-29]"));
    const getty = system.getty(["--ttys"], { through: ["prlimit", "--nofile=24:64"] });
    for (const line of lines.slice(0, 30)) await line.expect("login: ");
    assert.match(Deno.readTextFileSync(`/proc/${getty.pid}/limits`), /open files +64 +64/);
    await reread(system, () => system.write("/etc/ttys", row("pts/[0-79]")));
    await system.log.expect(/Too many open files/);
    await assertEchoes(lines[0]);
    lines[1].send("\r");
    await logInOn(system, lines[1]);
    await reread(system, () => system.write("/etc/ttys", row("pts/[70-79]")));
    for (const line of lines.slice(70)) await line.expect("login: ");
  },
);
