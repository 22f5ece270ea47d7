// Which row has a device, under names that come and go; and who its program runs as.

import assert from "node:assert/strict";
import { assertAsksPassword } from "../support/forms.ts";
import { systemTest, TTY_GROUP } from "../support/system.ts";
import { until } from "../support/until.ts";
import { logInOn, logOut, row, shell, startTyping, statuses, table } from "./rig.ts";

const privileged = true;
const BY_ID = "/dev/serial/by-id";

function serve(system, rows, options) {
  system.write("/etc/gettytab", table({ fast: "sp#115200" }));
  system.write("/etc/ttys", rows.join(""));
  return system.getty(["--ttys"], options);
}

const served = async (system) => (await statuses(system)).map(({ line }) => line);

systemTest(
  "a pattern serves terminals as they come, in a directory that comes and goes",
  async (system) => {
    serve(system, [row("serial/*/usb-?_*")]);
    await system.log.expect(/lines to serve: 0/);
    for (let round = 1; round <= 2; round++) {
      const [line, other] = [system.terminal(), system.terminal()];
      system.write(`${BY_ID}/usb-A_file`, "");
      const links = { null: "/dev/null", tty: "/dev/tty", ptmx: "/dev/ptmx", dangling: "nowhere" };
      for (const [name, path] of Object.entries(links)) system.link(`${BY_ID}/usb-A_${name}`, path);
      system.link(`${BY_ID}/usb-AB_1`, other.path);
      system.link(`${BY_ID}/usb-A_1`, `../../${line.name}`);
      await line.expect("login: ");
      assert.deepEqual([await served(system), other.output], [[`${BY_ID}/usb-A_1`], ""]);
      line.close();
      system.remove("/dev/serial");
      await until("its going to be logged", () => system.log.matching(/has gone/)[round - 1]);
      const states = (await statuses(system)).map(({ line, state }) => [line, state]);
      assert.deepEqual(states, [[`${BY_ID}/usb-A_1`, "absent"]]);
    }
    const story = [`Serving ${BY_ID}/usb-A_1`, `${BY_ID}/usb-A_1 has gone; waiting for it`];
    assert.deepEqual(system.log.matching(/usb-/).map(({ text }) => text), [...story, ...story]);
  },
  { privileged },
);

systemTest(
  "rows apply to devices: off and none everywhere, and otherwise the first",
  async (system) => {
    const names = ["ups", "b", "c", "d", "e"];
    const [ups, pbx, early, late, plain] = names.map((name) => system.terminal(name));
    // A node of its own, though no driver is behind it.
    await shell(system, "mknod /dev/console c 60 0");
    serve(system, [
      "console none unknown off secure\n",
      "ups none\n",
      row("c", "getty fast"),
      row("pts/[0-4]"),
      row("pts/*", "getty fast"),
      row("d", "getty fast"),
      row("b", "getty plain", "dumb off"),
    ]);
    for (const line of [early, late, plain]) await line.expect("login: ");
    assert.deepEqual([early, late, plain].map((line) => line.modes().ospeed), [115200, 9600, 9600]);
    assert.deepEqual(await served(system), ["/dev/c", late.path, plain.path]);
    assert.deepEqual([ups.output, pbx.output], ["", ""]);
  },
  { privileged },
);

systemTest("a waiting line changes over to a better name, and a login does not", async (system) => {
  const [waiting, busy, typing] = [0, 1, 2].map(() => system.terminal());
  serve(system, [row("serial/by-id/*", "getty fast"), row("pts/*")]);
  const login = await logInOn(system, busy);
  const finish = await startTyping(system, typing);
  await waiting.expect("login: ");
  system.link(`${BY_ID}/busy`, busy.path);
  system.link(`${BY_ID}/waiting`, waiting.path);
  await waiting.expect("login: ");
  assert.deepEqual([waiting.modes().ospeed, busy.modes().ospeed], [115200, 9600]);
  await finish();
  await logOut(system, login);
  await busy.expect("login: ");
  assert.equal(busy.modes().ospeed, 115200);
  system.remove(`${BY_ID}/waiting`);
  await waiting.expect("login: ");
  assert.equal(waiting.modes().ospeed, 9600);
});

systemTest(
  "a new port is left alone until udev has named it, since an off row may follow",
  async (system) => {
    system.write("/run/udev/control", "");
    serve(system, [row("ttyUSB[0-1]"), `${BY_ID}/ups none\n`, row("marker")]);
    await system.log.expect(/lines to serve/);
    // These are no terminals, so the log tells of each that getty has tried to serve.
    system.link("/dev/ttyUSB0", "null");
    system.link("/dev/ttyUSB1", "zero");
    await system.terminal("marker").expect("login: ");
    assert.deepEqual(system.log.matching(/not a terminal/), []);
    system.link(`${BY_ID}/ups`, "../../ttyUSB0");
    for (const device of ["c1:3", "c1:5"]) system.write(`/run/udev/data/${device}`, "");
    await system.log.expect(/ttyUSB1 is not a terminal/);
    assert.deepEqual(system.log.matching(/ttyUSB0 is not a terminal/), []);
  },
);

/** Each serves one line with these options of agetty's. */
const WAYS = {
  "alone": (system, line, words, options) =>
    system.getty([...words.split(" "), line.name, "9600"], options),
  "under --ttys": (system, line, words, options) =>
    serve(system, [row(line.name, `agetty ${words} 9600`)], options),
};

for (const [way, start] of Object.entries(WAYS)) {
  systemTest(`--user gives the program the user's ids, home and line, ${way}`, async (system) => {
    system.write("/etc/passwd", "root:x:0:0::/root:/bin/sh\nbbs:x:70:71::/srv/bbs:/bin/false\n");
    system.write("/etc/group", `tty:x:${TTY_GROUP}:\nbbs:x:71:\ngames:x:60:alice,bbs\n`);
    const line = system.terminal();
    const options = { env: { HOME: "/root", USER: "root" }, through: ["setpriv", "--groups=9"] };
    start(system, line, "--user bbs -l /run/rig/login", options);
    const { pid, env } = await logInOn(system, line);
    const facts = Deno.readTextFileSync(`/proc/${pid}/status`).match(
      /^(Uid|Gid|Groups|CapPrm):.*/gm,
    );
    assert.deepEqual(facts.map((fact) => fact.trim().split(/\s+/).join(" ")), [
      "Uid: 70 70 70 70",
      "Gid: 71 71 71 71",
      "Groups: 60 71",
      "CapPrm: 0000000000000000",
    ]);
    assert.deepEqual([env.HOME, env.USER, env.LOGNAME], ["/srv/bbs", "bbs", "bbs"]);
    const { uid, gid, mode } = line.status();
    assert.deepEqual([uid, gid, mode], [70, TTY_GROUP, 0o620]);
  }, { privileged });

  systemTest(`an unknown --user starts nothing, ${way}`, async (system) => {
    const line = system.terminal();
    const getty = start(system, line, "--user nobody -n -l /run/rig/login");
    await line.expect(/no user "nobody"/);
    await system.log.expect(/no user "nobody"/);
    assert.deepEqual([system.pids(), getty.isLogin], [[getty.pid], false]);
  });

  systemTest(`-C follows -r, and a relative one starts where getty did, ${way}`, async (system) => {
    system.installStandIn("/run/jail/bin/login");
    for (const [directory, expected] of [["/bin", "/run/jail/bin"], ["run/rig", "/run/rig"]]) {
      const line = system.terminal();
      const getty = start(system, line, `-r /run/jail -C ${directory}`);
      const { root, cwd } = await logInOn(system, line);
      assert.deepEqual([root, cwd], ["/run/jail", expected]);
      getty.kill("SIGKILL");
    }
  });
}

systemTest("an exception with a mistake still keeps the prompt off its line", async (system) => {
  const rows = [
    'ttyUSB0 "getty plain" vt100 of',
    "ttyUSB1",
    'ttyUSB2 "getty plain vt100 off',
    'ttyUSB[3-4] "getty plain" vt100 Off',
    'ttyUSB5 "getty plain vt100 on # not off',
    'ttyUSB6 "getty plain" vt100 onn',
  ];
  const lines = Array.from({ length: 7 }, (_, n) => system.terminal(`ttyUSB${n}`));
  serve(system, [...rows.map((text) => `${text}\n`), row("ttyUSB*")]);
  for (const line of lines.slice(5)) await line.expect("login: ");
  await system.log.expect(/lines to serve: 2/);
  assert.deepEqual(lines.slice(0, 5).map(({ output }) => output), ["", "", "", "", ""]);
});

systemTest("a report finds a line's row under any of its names", async (system) => {
  for (const [name, link] of [["ttyUSB0", "usb-K_1"], ["ttyUSB1", "usb-UPS"], ["ttyUSB2"]]) {
    const { path } = system.terminal(name);
    if (link) system.link(`${BY_ID}/${link}`, path);
  }
  const rows = [row(`${BY_ID}/usb-K_*`, "getty -a alice 9600"), row("ttyUSB*")];
  system.write("/etc/gettytab", table());
  system.write("/etc/ttys", `${rows.join("")}${BY_ID}/usb-UPS none\n`);
  const dump = (...words) => system.getty(["--dump-flags", "--json", "--ttys", ...words]).result();
  const { stdout, stderr } = await dump("/etc/ttys", "ttyUSB0", "ttyUSB1", "ttyUSB2", "ttyUSB9");
  const passwords = JSON.parse(stdout).map(({ password }) => password);
  assert.deepEqual(passwords, ["skipped-for-user", "asked", "asked"]);
  assert.equal(stderr, 'getty: No row of "/etc/ttys" serves "/dev/ttyUSB1"\n');
  assert.match((await dump("ttyUSB0")).stderr, /the file comes first/);
});

/** A table, and the arguments of a line whose program was meant to run as alice. */
const LOST_USERS = [
  ["default:np:nc:lo=/run/menu:user=alice:\n", "typo"],
  ["default:np:nc:lo=/run/menu:\nbbs:user=alice:tc=gone:\n", "bbs"],
  ["bbs:np:nc:user=alice:tc=gone:\n", "-l /run/menu -a guest bbs"],
  ["bbs:np:nc:user#1000:lo=/run/menu:nn:\n", "bbs"],
  ["bbs:np:nc:pp=/run/menu:pl:tc=who:\nwho:User =alice:\n", "bbs"],
  [`\xff\xfe${[..."bbs:user=alice:\n"].join("\0")}\0`, "-l /run/menu --gettytab /etc/gettytab bbs"],
];

systemTest(
  "a mistake that loses a class's user does not leave its program to root",
  async (system) => {
    system.installStandIn("/run/menu");
    for (const [n, [text, words]] of LOST_USERS.entries()) {
      for (const isAlone of [true, false]) {
        const name = `ttyS${n}${Number(isAlone)}`;
        const line = system.terminal(name);
        system.write("/etc/gettytab", text);
        system.write("/etc/ttys", row(name, `getty ${words}`));
        const getty = system.getty(isAlone ? [...words.split(" "), name] : ["--ttys"]);
        const login = await logInOn(system, line);
        assertAsksPassword(login);
        assert.match(login.argv[0], /login$/, words);
        getty.kill();
      }
    }
    await system.log.expect(/Running login, and not "\/run\/menu" as root/);
  },
);
