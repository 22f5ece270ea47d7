// Ports that are missing, stopped, shared, looped or noisy.

import assert from "node:assert/strict";
import { assertAsksPassword, assertRests, formTest, logIn } from "../support/forms.ts";
import { TerminalEnd } from "../support/pseudo_terminal.ts";
import { sleep, until } from "../support/until.ts";

formTest("a missing port is awaited, and the reason given once", async ({ system, start }) => {
  const getty = start({ port: "ttyUSB0" });
  await system.log.expect(/ttyUSB0.*No such file/);
  await assertRests(getty);
  assert.equal(system.log.matching(/ttyUSB0/).length, 1);
  const line = system.terminal("ttyUSB0");
  await line.expect("login: ");
  line.send("alice\r");
  assertAsksPassword(await getty.login());
});

formTest("a port may appear in a directory that is not there yet", async (rig) => {
  const { system, line, start } = rig;
  const getty = start({ port: "serial/by-id/usb-0" });
  await system.log.expect(/usb-0/);
  system.link("/dev/serial/by-id/usb-0", `../../${line.name}`);
  assertAsksPassword(await logIn({ line, getty }));
});

formTest("a port with no hardware behind it is awaited", async ({ system, start }) => {
  // A slave that is still locked fails to open with EIO, as such a UART does.
  const master = new TerminalEnd(system.path("/dev/ptmx"));
  try {
    const getty = start({ port: "pts/1" });
    await system.log.expect(/pts\/1.*Input\/output error/);
    await assertRests(getty);
    master.unlock();
    await until("the prompt", () => master.read()?.includes("login: "));
  } finally {
    master.close();
  }
});

const BLOCKAGES = {
  "is never read": ({ system, line }) => {
    system.write("/etc/issue", "A long banner\n".repeat(50_000));
    line.stopReading();
    return async () => await until("the line to be claimed", () => system.utmp().length > 0);
  },
  "is stopped": ({ line }) => async () => {
    await line.expect("login: ");
    line.openSlave().setFlowing(false);
    line.send("\r");
  },
};

for (const [fault, prepare] of Object.entries(BLOCKAGES)) {
  formTest(`a line that ${fault} costs no CPU, and still times out`, async (rig) => {
    const block = prepare(rig);
    const getty = rig.start({ args: ["-t", "4"] });
    await block();
    await assertRests(getty);
    assert.equal(await getty.exit(), 1);
  });
}

formTest("a second getty names the first, and waits out its login", async (rig) => {
  const { system, line, start } = rig;
  line.plugIn("console");
  const first = start();
  await line.expect("login: ");
  const second = start({ port: "console", args: ["-R"] });
  const { pid } = await system.log.expect(new RegExp(`\\b${first.pid}\\b`));
  assert.equal(pid, second.pid);
  line.send("alice\r");
  assertAsksPassword(await first.login());
  await line.expect("alice\r\n");
  await assertRests(second);
  assert.deepEqual([first.status, line.rest], [null, ""]);
  first.kill();
  assertAsksPassword(await logIn({ line, getty: second }, "bob\r"), "bob");
});

formTest("of gettys that start together, one prompts", async ({ system, line, start }) => {
  const gettys = [start(), start(), start()];
  await until("two to give way", () => system.log.messages.length >= 2);
  await line.expect("login: ");
  line.send("alice\r");
  assertAsksPassword(await system.loginOn(line));
  assert.deepEqual(gettys.map(({ status }) => status), [null, null, null]);
  assert.equal(line.output.match(/login: /g).length, 1);
}, { privileged: true });

formTest("an echoing line starts no login and goes quiet, until a person comes", async (rig) => {
  const { system, line, start } = rig;
  system.write("/etc/issue", "Welcome\nto this machine\n");
  line.onOutput = (bytes) => line.send(bytes);
  const getty = start();
  await system.log.expect(/echo/i);
  await until("silence", async () => {
    const before = line.output;
    await sleep(500);
    return line.output === before;
  });
  assert.deepEqual([getty.isLogin, system.log.matching(/echo/i).length], [false, 1]);
  line.onOutput = null;
  if (line.rest !== "") await line.expect(line.rest);
  line.send("\r");
  assertAsksPassword(await logIn({ line, getty }));
});

formTest("a far end that stops echoing finds a prompt, with no key", async (rig) => {
  const { system, line, start } = rig;
  line.onOutput = (bytes) => line.send(bytes);
  const getty = start();
  await system.log.expect(/echoes/);
  line.onOutput = null;
  if (line.rest !== "") await line.expect(line.rest);
  assertAsksPassword(await logIn({ line, getty }));
});

formTest(
  "a missing login program gives a notice and one log line, until it is there",
  async (rig) => {
    const { system, line, start } = rig;
    const getty = start({ args: ["-l", "/etc/late"] });
    for (const key of ["x", ""]) {
      await line.expect(/Cannot log in: \/etc\/late is missing.*\n/s);
      if (key) line.send(key);
    }
    assert.doesNotMatch(line.output, /(?<!No )login: /);
    system.installStandIn("/etc/late");
    line.send("x");
    assertAsksPassword(await logIn({ line, getty }));
    assert.equal(system.log.matching(/\/etc\/late/).length, 1);
  },
);

/** Every byte but those that end a name or the call, with refused names and BREAKs among them. */
const NOISE = Array.from(
  { length: 4096 },
  (_, index) => (index * index * 31 + index * 7) >> 3 & 255,
)
  .filter((code) => ![0x04, 0x0a, 0x0d].includes(code & 0x7f))
  .map((code, index) => String.fromCharCode(code) + (index % 500 ? "" : "\x18\x15-x\r\0"))
  .join("");

formTest("two gettys at the ends of one cable start no login, and go quiet", async (rig) => {
  const { system, line, start } = rig;
  system.write("/etc/issue", "Welcome to \\l\n\n");
  const far = system.terminal("ttyS1");
  const gettys = [start(), start({ port: "ttyS1" })];
  for (const end of [line, far]) await end.expect("login: ");
  line.onOutput = (bytes) => far.send(bytes);
  far.onOutput = (bytes) => line.send(bytes);
  line.send(far.output);
  await system.log.expect(/ttyS0 .*runs a getty too/);
  await until("silence", async () => {
    const length = line.output.length + far.output.length;
    await sleep(1000);
    return line.output.length + far.output.length === length;
  });
  assert.deepEqual(gettys.map(({ isLogin }) => isLogin), [false, false]);
});

formTest("a babbling line gets little CPU, memory or log", async ({ system, line, start }) => {
  const getty = start();
  await line.expect("login: ");
  const babble = setInterval(() => line.backlog === 0 && line.send(NOISE), 1);
  const { cpuMs, memory } = await getty.usageOver(2000).finally(() => clearInterval(babble));
  assert.equal(getty.isLogin, false);
  assert.ok(cpuMs < 500, `${cpuMs} ms of CPU time in 2 s`);
  assert.ok(memory < 8 << 20, `${memory} more bytes`);
  assert.ok(system.log.messages.length <= 5);
});

formTest("without the privilege to hang up, there is one warning", async (rig) => {
  const { system, line, start } = rig;
  const through = ["setpriv", "--bounding-set=-sys_tty_config,-sys_admin,-chown"];
  assertAsksPassword(await logIn({ line, getty: start({ args: ["-R"], through }) }));
  // Level 6 is the note that the line is served.
  assert.deepEqual(system.log.messages.map(({ level }) => level).filter((n) => n !== 6), [4]);
}, { needs: ["setpriv"] });

formTest("a missing login program is named on the line and in the log", async (rig) => {
  const { system, line, start } = rig;
  start({ args: ["-l", "/run/no-login"] });
  line.onOutput = (bytes) => bytes.endsWith("login: ") && line.send("alice\r");
  await line.expect("/run/no-login");
  await system.log.expect(/\/run\/no-login/);
});

formTest("-a with -o that lacks -f adds none, and names the fix", async (rig) => {
  const { argv } = await rig.start({ args: ["-a", "alice", "-o", "-p -- \\u"] }).login();
  assert.deepEqual(argv.slice(1), ["-p", "--", "alice"]);
  await rig.system.log.expect(/-f\b/);
});
