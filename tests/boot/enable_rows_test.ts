// --enable on the inittabs of real machines, under the real inits.

import assert from "node:assert/strict";
import { InitNamespace, INSTALLED } from "../support/boot/init_namespace.ts";
import { recipeAfter, unpackedFleetTools } from "../support/fleet_recipes.ts";
import { systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";

const ALL = ["sysvinit", "sysvinit 3.14", "busybox"];
const AGETTY = "/sbin/agetty -L ttyS1 9600 vt100";

/** Each of `rows` is a process to respawn, or `[action, process]`. `end` follows the last. */
function initTest(title, { inits = ALL, rows, files = {}, end = "\n" }, fn) {
  for (const name of inits) {
    systemTest(`${title} (${name})`, async (system) => {
      for (const [path, text] of Object.entries(files)) system.write(path, text, { mode: 0o755 });
      const isBusyBox = name === "busybox";
      const inittab = [
        ...isBusyBox ? [] : ["id:2:initdefault:"],
        ...rows.map((row, n) =>
          `${isBusyBox ? ":" : `r${n}:2`}:${Array.isArray(row) ? row.join(":") : `respawn:${row}`}`
        ),
      ].join("\n") + end;
      await fn(await InitNamespace.start(system, { name, inittab }), system);
    }, { needs: ["agetty", "ps"], privileged: true });
  }
}

/** As Yocto's does, this stays as the getty's parent. */
const WRAPPER = { "/run/start_getty": '#!/bin/sh\n/sbin/agetty -L "$2" "$1" vt100\nexit\n' };

initTest("a wrapper is refused by name, or replaced with its getty", {
  rows: ["/run/start_getty 9600 ttyS1"],
  files: WRAPPER,
}, async (machine) => {
  await machine.lines.ttyS1.expect("login: ");
  for (const what of ["ttyS1", "--all"]) {
    assert.match(
      (await machine.run(INSTALLED, "--enable", what)).stderr,
      /runs "\/run\/start_getty"/,
    );
  }
  await machine.getty("--enable", "ttyS1", "3wire.9600");
  await machine.awaitServer(INSTALLED);
  await machine.getty("--disable");
  await machine.assertRestored();
});

initTest(
  "a row with shell syntax has one getty afterwards",
  { rows: [`${AGETTY} -o '-p -- \\u'`] },
  async (machine) => {
    await machine.lines.ttyS1.expect("login: ");
    await machine.getty("--enable", "ttyS1");
    await machine.awaitServer(INSTALLED);
    await machine.getty("--disable");
    await machine.assertRestored();
  },
);

initTest("a login that is redirected to one line is left alone for another", {
  rows: [AGETTY, "/bin/login -f alice ttyS0 </dev/ttyS2 >/dev/ttyS2 2>&1"],
}, async (machine, system) => {
  const login = async () => (await machine.run("pgrep", "-x", "login")).stdout;
  const pid = await until("the login", login);
  await machine.getty("--enable", "ttyS0", "3wire.115200");
  await machine.lines.ttyS0.expect("login: ");
  assert.ok(system.read("/etc/inittab").startsWith(machine.inittab));
  assert.equal(await login(), pid);
});

initTest("what this sysvinit ignores and allows is followed", {
  inits: ["sysvinit 3.14"],
  rows: [AGETTY, "/sbin/agetty -L ttyS2 9600 vt100"],
  end: "",
  files: { "/etc/inittab.d/a.tab": "a:2:once:/bin/true\nb:2:respawn:/sbin/agetty ttyS0\n" },
}, async (machine) => {
  await machine.lines.ttyS1.expect("login: ");
  for (
    const [name, pattern] of [["ttyS2", /inittab:3, which has no newline/], [
      "ttyS0",
      /a.tab:2, which is not the first/,
    ]]
  ) {
    const { status, stderr } = await machine.run(
      INSTALLED,
      "--enable",
      name,
      "-L",
      "-I",
      "x".repeat(180),
    );
    assert.deepEqual([status, pattern.test(stderr)], [0, true], stderr);
    await machine.awaitServer(INSTALLED, name);
  }
  await machine.getty("--disable");
  await machine.assertRestored();
});

/** A class that fails, since no modem answers it. */
const DEAF = { "/etc/gettytab": 'deaf:np:nc:sp#300:ct#1:ic="" AT\\r OK:\n' };

const KEEPING = "/sbin/agetty -L --keep-baud ttyS1 vt100";

initTest(
  "--disable and a rollback give the speed back",
  { rows: [KEEPING], files: DEAF },
  async (machine) => {
    const line = machine.lines.ttyS1;
    await line.expect("login: ");
    await line.stty("57600");
    await machine.getty("--enable", "ttyS1", "-L", "1200");
    assert.equal(line.modes().ospeed, 1200);
    await machine.getty("--disable");
    await machine.assertRestored();
    assert.equal(line.modes().ospeed, 57600);

    // This getty sets its speed, and then ends again and again.
    const { status, stdout } = await machine.run(INSTALLED, "--enable", "ttyS1", "deaf");
    assert.deepEqual([status, /Undoing/.test(stdout)], [1, true]);
    await machine.assertRestored();
    assert.equal(line.modes().ospeed, 57600);
  },
);

const TWO = [AGETTY, "/sbin/agetty -L ttyS2 9600 vt100", "/sbin/agetty hvc7"];

initTest(
  "--all switches each line, and --json tells what changed",
  { rows: TWO },
  async (machine) => {
    await machine.lines.ttyS2.expect("login: ");
    const run = async (...words) =>
      JSON.parse(await machine.getty(...words, "--json")).map(Object.values).map((it) =>
        it.join(" ")
      );
    const switched = (changed) => [
      `/dev/ttyS1 ${changed} false ${INSTALLED} --agetty -L ttyS1 9600 vt100`,
      `/dev/ttyS2 ${changed} false ${INSTALLED} --agetty -L ttyS2 9600 vt100`,
      `/dev/hvc7 ${changed} true ${INSTALLED} --agetty hvc7`,
    ];
    assert.deepEqual(await run("--enable", "--all"), switched(true));
    for (const name of ["ttyS1", "ttyS2"]) await machine.awaitServer(INSTALLED, name);
    assert.deepEqual(await run("--enable", "--all"), switched(false));
    assert.equal((await run("--disable"))[0], `/dev/ttyS1 true false ${AGETTY}`);
    await machine.assertRestored();
  },
);

initTest("if one line is not served, --all switches none", {
  inits: ["sysvinit"],
  rows: [AGETTY, `${INSTALLED} deaf ttyS2`],
  files: DEAF,
}, async (machine, system) => {
  await machine.lines.ttyS1.expect("login: ");
  const { status, stderr } = await machine.run(INSTALLED, "--enable", "--all");
  assert.match(stderr, /ttyS2 is not served[^]*No line has been switched/);
  assert.deepEqual([status, system.read("/etc/inittab")], [1, machine.inittab]);
  await machine.assertRestored();
});

for (
  const [name, action] of [["sysvinit", "wait"], ["sysvinit", "sysinit"], [
    "sysvinit 3.14",
    "bootwait",
  ], [
    "busybox",
    "sysinit",
  ]]
) {
  initTest(`from a ${action} row it does not wait for the gettys that follow`, {
    inits: [name],
    rows: [[action, "/run/rc start"], AGETTY],
    files: {
      "/run/rc":
        `#!/bin/sh\n${INSTALLED} --enable ttyS1 >/run/said 2>&1\necho "status $?" >>/run/said\n`,
    },
  }, async (machine, system) => {
    await machine.lines.ttyS1.expect("login: ");
    assert.match(system.read("/run/said"), /written but untried\n.*\nstatus 0\n$/);
    await machine.awaitServer(INSTALLED);
  });
}

initTest("under enforcing SELinux the executable needs agetty's label", {
  inits: ["busybox"],
  rows: [AGETTY],
}, async (machine) => {
  const enable = (type) =>
    machine.run(
      "unshare",
      "--mount",
      "sh",
      "-ec",
      `
      mount -t tmpfs sys /sys/fs; mkdir /sys/fs/selinux; echo 1 >/sys/fs/selinux/enforce
      mount -t tmpfs -o mode=755 copy /usr/local; cp ${INSTALLED} /usr/local/getty
      /usr/bin/python3 -c 'import os; os.setxattr("/usr/local/getty", "security.selinux", b"system_u:object_r:${type}:s0")'
      /usr/local/getty --enable ttyS1 --dry-run`,
    );
  const { status, stderr } = await enable("bin_t");
  assert.match(stderr, /\nsemanage fcontext -a -t getty_exec_t \/usr\/local\/getty\nrestorecon /);
  assert.deepEqual([status, (await enable("getty_exec_t")).status], [1, 0]);
});

/** Puts getty where the recipes have it, and returns the start of a command that finds the tools. */
async function fleetTools(machine) {
  const folder = await unpackedFleetTools();
  await machine.run(
    "sh",
    "-ec",
    `
    mount -t tmpfs -o mode=755 local /usr/local; mount -t tmpfs lib /var/lib
    mkdir /usr/local/libexec; cp ${INSTALLED} /usr/local/libexec`,
  );
  const modules = `PYTHONPATH=${folder}/usr/lib/python3/dist-packages`;
  return ["env", modules, "HOME=/run", "LC_ALL=C.UTF-8", `PATH=${folder}/usr/bin:/usr/bin:/bin`];
}

initTest(
  "the Ansible recipe changes a machine once",
  { inits: ["sysvinit"], rows: [AGETTY] },
  async (machine, system) => {
    system.write("/run/play.yaml", recipeAfter("With Ansible"));
    const tools = await fleetTools(machine);
    const settings = [
      "ansible_python_interpreter=/usr/bin/python3",
      "ansible_remote_tmp=/run/remote",
    ];
    const play = [
      "ansible-playbook",
      "-i",
      "localhost,",
      "-c",
      "local",
      "-e",
      settings.join(" "),
      "/run/play.yaml",
    ];
    for (const changed of [1, 0]) {
      const { stdout, stderr } = await machine.run(
        ...tools,
        "ANSIBLE_GATHERING=explicit",
        "sh",
        "-c",
        '"$@" | cat',
        "sh",
        ...play,
      );
      assert.match(
        stdout,
        RegExp(`ok=1 +changed=${changed} +unreachable=0 +failed=0`),
        stdout + stderr,
      );
      await machine.awaitServer("/usr/local/libexec/getty");
    }
  },
);

initTest(
  "the cloud-init recipe switches a machine",
  { inits: ["sysvinit"], rows: [AGETTY] },
  async (machine, system) => {
    system.write(
      "/etc/cloud/cloud.cfg",
      "datasource_list: [None]\nnetwork: {config: disabled}\nsystem_info: {distro: debian}\n",
    );
    system.write("/etc/cloud/cloud.cfg.d/getty.cfg", recipeAfter("With cloud-init"));
    const tools = await fleetTools(machine);
    for (const words of ["init", "single --name runcmd", "single --name scripts-user"]) {
      const { status, stderr } = await machine.run(...tools, "cloud-init", ...words.split(" "));
      assert.equal(status, 0, stderr);
    }
    await until("the switch", () => system.read("/etc/inittab") !== machine.inittab);
    await machine.awaitServer("/usr/local/libexec/getty");
  },
);
