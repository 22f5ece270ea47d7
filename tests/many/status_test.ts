// --status, of lines that are served alone and under --ttys.

import assert from "node:assert/strict";
import { formatRecord, RecordType } from "../support/login_records.ts";
import { GETTY, systemTest } from "../support/system.ts";
import { sleep, until } from "../support/until.ts";
import {
  AS_ALICE,
  logInOn,
  logOut,
  reread,
  row,
  RUN_FAULTS,
  serveRows,
  shell,
  statuses,
  table,
} from "./rig.ts";

const privileged = true;
const ANSWERS = String.raw`ct#1:ac=RING ATA\r CONNECT`;

/** Does something on the line at its first prompt. */
const atPrompt = (act) => async (line, system) => {
  await line.expect("login: ");
  await act(line, system);
};

/** Rings until a message is logged, since nothing on the line shows that getty listens. */
const ringsUntil = (message) => async (line, system) => {
  await until(`${message}`, async () => {
    if (system.log.matching(message).length > 0) return true;
    if (!line.output.includes("ATA")) line.send("\r\nRING\r\n");
    await sleep(200);
  });
};

/**
 * Each line's class, what happens on it, and what --status is then to say. These are all the states
 * but no-carrier, and all the rows of "No prompt" in docs/troubleshooting.md.
 */
const SCENES = {
  idle: { state: "prompting", reason: null },
  missing: { state: "absent", reason: /No such file/ },
  modem: { fields: ANSWERS, state: "listening", reason: null },
  busy: { act: (line, system) => logInOn(system, line), state: "login", reason: null },
  lent: {
    fields: "share",
    act: async (line, system) => {
      await system.log.expect(/Serving \/dev\/lent/);
      system.start(["/bin/login"], { on: line, controlling: false });
    },
    state: "lent",
    // It may be seen under the name of any of the programs that start it.
    reason: /is lent to \S+ \(pid/,
  },
  held: { state: "held", reason: /is held by getty \(pid/ },
  echo: {
    act: (line) => line.onOutput = (bytes) => line.send(bytes),
    state: "quiet",
    reason: /echoes our output/,
  },
  flood: {
    act: atPrompt((line) => line.send("x".repeat(40_000))),
    keep: (line) => line.backlog === 0 && line.send("x".repeat(1024)),
    state: "quiet",
    reason: /is flooded with input/,
  },
  unanswered: {
    fields: ANSWERS,
    act: ringsUntil(/modem answer problem/),
    state: "listening",
    reason: /modem answer problem/,
  },
  refused: {
    fields: ANSWERS,
    act: ringsUntil(/Not answering/),
    state: "listening",
    reason: /Not answering .*nologin/,
  },
  nologin: { fields: "lo=/run/late", state: "prompting", reason: /late" is missing/ },
  mended: {
    fields: "lo=/run/mended",
    act: async (line, system) => {
      await line.expect("Press a key");
      system.installStandIn("/run/mended");
      line.send("\r");
    },
    state: "prompting",
    reason: null,
  },
  slow: { fields: String.raw`ct#600:ic="" AT\r OK`, state: "listening", reason: /Not ready yet/ },
  late: { fields: "de#600", state: "listening", reason: /Not ready yet/ },
  deaf: {
    fields: String.raw`ct#1:ic="" AT\r OK`,
    state: "failing",
    reason: /modem init problem/,
  },
  ring: {
    fields: "nx=nowhere",
    act: atPrompt((line) => line.send("\0")),
    state: "prompting",
    reason: /No usable entry "nowhere"/,
  },
  stopped: {
    act: atPrompt((line) => {
      line.openSlave().setFlowing(false);
      line.send("\r");
    }),
    state: "prompting",
    reason: /Output is stopped/,
  },
};

const NAMES = Object.keys(SCENES);

const WAYS = {
  "alone": (system) => NAMES.forEach((name) => system.getty([name, name])),
  "under --ttys": (system) => {
    system.write("/etc/ttys", NAMES.map((name) => row(name, `getty ${name}`)).join(""));
    system.getty(["--ttys"]);
  },
};

for (const [way, start] of Object.entries(WAYS)) {
  systemTest(`each silent line has its state and reason, ${way}`, async (system) => {
    const classes = NAMES.map((name) => [name, SCENES[name].fields ?? "sp#9600"]);
    system.write("/etc/gettytab", table(Object.fromEntries(classes)));
    system.write("/etc/nologin.refused", "");
    const lines = NAMES.map((name) => name === "missing" ? null : system.terminal(name));
    const held = lines[NAMES.indexOf("held")];
    system.getty(["plain", held.name]);
    await held.expect("login: ");
    start(system);
    const unseen = new Set(NAMES);
    let all;
    const timer = setInterval(() => NAMES.forEach((it, n) => SCENES[it].keep?.(lines[n])), 20);
    try {
      // A getty that fails does not stay long, so no line waits for the others' scenes.
      const acted = new Set();
      const acts = NAMES.map(async (name, index) => {
        await SCENES[name].act?.(lines[index], system);
        acted.add(name);
      });
      const looks = until(() => `${[...unseen]} in ${JSON.stringify(all, null, 1)}`, async () => {
        await sleep(500);
        const names = [...acted];
        all = await statuses(system);
        for (const name of names) {
          const { state, reason } = all.find(({ line }) => line === `/dev/${name}`) ?? {};
          const fits = SCENES[name].reason?.test(reason) ?? reason === null;
          if (state === SCENES[name].state && fits) unseen.delete(name);
        }
        return unseen.size === 0;
      });
      await Promise.all([...acts, looks]);
    } finally {
      clearInterval(timer);
    }
    const both = await statuses(system, held.name);
    assert.deepEqual(both.map(({ state }) => state).sort(), ["held", "prompting"]);
  }, { privileged });
}

systemTest("a hibernating getty is listed, under any name, and is not woken", async (system) => {
  const line = system.terminal("ttyS0");
  const before = Math.floor(Date.now() / 1000);
  system.write("/etc/gettytab", table());
  const getty = system.getty(["plain", "ttyS0"], { env: { GETTY_HIBERNATE_MS: 50 } });
  const isAsleep = () => Deno.readLinkSync(`/proc/${getty.pid}/exe`).includes("memfd");
  await until("hibernation", isAsleep);
  const facts = { state: "prompting", pid: getty.pid, user: null, class: "plain", speed: 9600 };
  await sleep(50);
  const { wakeUps } = getty.usage();
  for (const [names, path] of [[[], "/dev/ttyS0"], [[line.name], line.path]]) {
    const [{ since, ...rest }, ...others] = await statuses(system, ...names);
    assert.deepEqual([rest, ...others], [{
      line: path,
      ...facts,
      reason: null,
      hibernates: true,
      whyResident: null,
    }]);
    assert.ok(Number.isInteger(since) && since >= before && since <= Date.now() / 1000);
  }
  assert.deepEqual([isAsleep(), getty.usage().wakeUps], [true, wakeUps]);

  const { status, stdout, stderr } = await system.getty(["--status", "ttyS0", "ttyS1"]).result();
  assert.equal(status, 1);
  assert.match(stdout, /prompting/);
  assert.match(stderr, /^getty: \/dev\/ttyS1 is not served/);
  getty.kill("SIGKILL");
  await getty.exit();
  assert.deepEqual(await statuses(system), []);
  assert.equal(await system.getty(["--status", "ttyS0"]).exit(), 1);
});

systemTest("a user is shown only once login has let them in", async (system) => {
  const commands = Object.fromEntries(["a", "b", "c", "d"].map((name) => [name, "getty plain"]));
  const { getty, ...lines } = serveRows(system, commands);
  // A getty on descriptor 0 leaves the line to its last user.
  lines.e = system.terminal();
  Deno.chownSync(system.path(lines.e.path), 1000, 1000);
  system.getty(["-", "9600"], { on: lines.e });
  const logins = {};
  for (const name in lines) logins[name] = await logInOn(system, lines[name], "hunter2");
  const users = async () => (await statuses(system)).map(({ state, user }) => [state, user]);
  assert.deepEqual(await users(), Array(5).fill(["login", null]));

  const record = { type: RecordType.USER_PROCESS, pid: logins.a.pid, line: "a", user: "root" };
  system.write("/run/utmp", formatRecord(record));
  system.write("/run/systemd/sessions/1", `CLASS=user-early\nUSER=root\nLEADER=${logins.b.pid}\n`);
  Deno.chownSync(system.path(lines.c.path), 1000, 1000);
  const expected = ["root", "root", "alice", null, null].map((user) => ["login", user]);
  assert.deepEqual(await users(), expected);

  // Logins outlive their getty.
  getty.kill("SIGKILL");
  await logOut(system, logins.d);
  await getty.exit();
  const left = (await statuses(system)).map(({ pid }) => pid);
  assert.deepEqual(left, ["a", "b", "c", "e"].map((name) => logins[name].pid));
}, { privileged });

systemTest("files of another release, or of none, do no harm", async (system) => {
  const { pid } = system.start(["/bin/login"]);
  const startTime = Deno.readTextFileSync(`/proc/${pid}/stat`).split(" ")[21];
  const getty = `${pid} ${startTime} ${
    Deno.readTextFileSync("/proc/sys/kernel/random/boot_id").trim()
  }`;
  const rows = (...all) => all.map((it) => `${JSON.stringify(it)}\n`).join("");
  const odd = { toString: 1 };
  const entry = { slot: 0, line: "/dev/new", state: "dozing", since: 1, mood: "new" };
  const files = {
    "status/9000001": rows({ version: 2, getty }, { ...entry, line: "/dev/newer" }),
    "status/9000002": rows({ version: 1, getty }, entry, null, 5, [], { slot: 1, line: 5 }, {
      ...{ slot: 2, line: "/dev/\x1b[2J\u20ac", state: "\x1b[2J", since: "now", speed: odd },
      ...{ class: odd, reason: "\x1b[2J", login: odd, device: odd, fd: odd, owner: odd },
    }) + '{"slot":3,"line":"/dev/half',
    "status/9000003": "\xff\0".repeat(5000),
    "status/9000004": rows({ version: 1, getty: odd }),
    "status/9000005/directory": "",
    "4.1": "\xff\n",
    "4.2/directory": "",
  };
  for (const [name, text] of Object.entries(files)) {
    system.write(`/run/getty/${name}`, text.replace("\u20ac", "\\u20ac"));
  }
  await shell(system, "cd /run/getty; mkfifo 4.3 status/9000006; ln -s /dev/zero status/9000007");
  const all = await statuses(system);
  assert.deepEqual(all.map(({ state }) => state), ["\x1b[2J", "dozing"]);
  assert.deepEqual([all[0].since, all[0].speed, all[0].class], [null, null, null]);
  const { status, stdout } = await system.getty(["--status"]).result();
  assert.deepEqual([status, /^[ -~\n]*dozing[ -~\n]*$/.test(stdout)], [0, true], stdout);

  // The next getty clears away the files of those that have ended, though it never waits.
  const line = system.terminal();
  const { pid: next } = await system.getty(["-a", "alice", line.name, "9600"]).login();
  const left = [...Deno.readDirSync(system.path("/run/getty/status"))].map(({ name }) => +name);
  assert.deepEqual(left.sort((a, b) => a - b), [next, 9000005]);
  assert.equal(system.log.matching(/^Serving/).length, 1);
});

systemTest("--status needs root, and comes back when /run has failed", async (system) => {
  const { a } = serveRows(system, { a: "getty plain" });
  await a.expect("login: ");
  const isListed = () => until("the line", async () => (await statuses(system)).length === 1);
  await isListed();
  system.write("/run/rig/getty", "");
  await system.succeed(["mount", "-n", "--bind", GETTY, "/run/rig/getty"]);
  const refused = await system.start(["/run/rig/getty", "--status"], { through: AS_ALICE })
    .result();
  assert.deepEqual([refused.status, refused.stdout], [1, ""]);
  assert.match(refused.stderr, /only root/);
  await shell(system, RUN_FAULTS["without /run/getty"][0]);
  await isListed();
}, { privileged });

systemTest("a port of a pattern is absent once it is unplugged", async (system) => {
  const ttys = row("usb/*", "getty 3wire");
  system.write("/etc/ttys", ttys);
  const plugIn = (name) => {
    const line = system.terminal();
    system.link(`/dev/usb/${name}`, line.path);
    return line;
  };
  let seen;
  const awaitStates = (...expected) =>
    until(() => `${expected}, not ${seen}`, async () => {
      seen = (await statuses(system)).map(({ line, state }) => `${line.slice(9)} ${state}`);
      return `${seen}` === `${expected}`;
    });
  const lines = [plugIn("a"), plugIn("b")];
  system.getty(["--ttys"]);
  await awaitStates("a prompting", "b prompting");
  system.remove("/dev/usb/a");
  await awaitStates("a absent", "b prompting");
  plugIn("a");
  await awaitStates("a prompting", "b prompting");

  // udev removes a directory with its last link.
  system.remove("/dev/usb");
  for (const line of lines) line.close();
  await awaitStates("a absent", "b absent");
  assert.match(await reread(system, () => system.write("/etc/ttys", ttys)), /lines to serve: 0/);
  await awaitStates("a absent", "b absent");
  assert.deepEqual(system.log.matching(/usb\/b/).map(({ text }) => text), [
    "Serving /dev/usb/b",
    "/dev/usb/b has gone; waiting for it",
  ]);

  system.write("/etc/ttys", `${ttys}usb/a none unknown off\n`);
  await awaitStates("b absent");
  system.write("/etc/ttys", row("other*", "getty 3wire"));
  await awaitStates();
}, { privileged });

systemTest("a port's coming and going are each logged once", async (system) => {
  system.write("/etc/ttys", row("a", "getty 3wire"));
  system.getty(["--ttys"]);
  await system.log.expect(/a: No such file/);
  for (let round = 0; round < 2; round++) {
    const line = system.terminal("a");
    await logOut(system, await logInOn(system, line));
    await line.expect("login: ");
    line.close();
    await until("its going", () => system.log.matching(/has gone/)[round]);
    system.remove("/dev/a");
  }
  assert.deepEqual((await statuses(system)).map(({ state }) => state), ["absent"]);
  const story = ["Serving /dev/a", "/dev/a has gone; waiting for it"];
  const logged = system.log.matching(/\/dev\/a/).map(({ text }) => text);
  assert.deepEqual(logged.slice(1), [...story, ...story]);
}, { privileged });

systemTest(
  "a speed is no class, and a line that is not served names its opener",
  async (system) => {
    const [ours, other] = ["ttyS0", "ttyS1"].map((name) => system.terminal(name));
    system.getty(["ttyS0", "9600"]);
    await ours.expect("login: ");
    await until("the status", async () => (await statuses(system)).length > 0);
    assert.deepEqual((await statuses(system)).map((it) => [it.class, it.speed]), [[null, 9600]]);
    const { pid } = system.start(["/bin/sh", "-c", "echo ready; read line"], { on: other });
    await other.expect("ready");
    const { stderr } = await system.getty(["--status", "ttyS1"]).result();
    assert.equal(stderr, `getty: /dev/ttyS1 is not served; sh (pid ${pid}) has it open\n`);
  },
);
