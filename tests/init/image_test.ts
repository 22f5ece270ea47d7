// --enable and --disable with --root, in the compiled executable.

import assert from "node:assert/strict";
import { ROOT } from "../../scripts/files.ts";
import { recipeAfter } from "../support/fleet_recipes.ts";
import { GETTY, systemTest } from "../support/system.ts";

const IMAGE = "/run/image";
const G = "/usr/libexec/getty";
const [ETC, LIB] = ["/etc/systemd/system", "/usr/lib/systemd/system"];

const STOCK = "-/sbin/agetty -o '-p -- \\\\u' --keep-baud 115200,57600,38400,9600 - $TERM";
const unit = (command) =>
  `[Unit]\nDefaultDependencies=no\n[Service]\nExecStart=${command}\nTTYPath=/dev/%I\n`;
const override = (command) => `[Service]\nExecStart=\nExecStart=${command}\n`;

const SYSTEMD = {
  "/sbin/init": "->/usr/lib/systemd/systemd",
  [`${LIB}/serial-getty@.service`]: unit(STOCK),
  [`${LIB}/getty@.service`]: unit("-/sbin/agetty --noclear - $TERM"),
  [`${ETC}/getty.target.wants/getty@tty1.service`]: `->${LIB}/getty@.service`,
};

const INITTAB = "id:2:initdefault:\n1:2345:respawn:/sbin/getty --noclear 38400 tty1\n";
const SYSVINIT = { "/sbin/init": "#!\0INIT_VERSION=sysvinit-3.14\0", "/etc/inittab": INITTAB };
const BUSYBOX = {
  "/sbin/init": "->../bin/busybox",
  "/etc/inittab": "tty1::respawn:/sbin/getty 0 tty1\n",
};

/** A text that starts with "->" is a link, and one with "#!" a program. */
function imageOf(system, files) {
  const write = (files) => {
    for (const [path, text] of Object.entries(files)) {
      if (text?.startsWith("->")) system.link(IMAGE + path, text.slice(2));
      else if (text) {
        system.write(IMAGE + path, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
      }
    }
  };
  write({
    [G]: "#!",
    "/bin/login": "#!",
    "/sbin/agetty": "#!",
    "/sbin/getty": "->agetty",
    ...files,
  });
  const run = (words, options) =>
    system.getty([...words.split(" "), "--root", IMAGE], options).result();
  return {
    write,
    run,
    async json(words) {
      const { status, stdout, stderr } = await run(`${words} --json`);
      assert.equal(status, 0, stderr);
      return JSON.parse(stdout);
    },
    /** Every name, mode and byte of the image, and of the system around it. */
    state: (paths = "/run /etc") =>
      system.succeed([
        "sh",
        "-c",
        `find ${paths} -printf '%p %m %l\\n' | sort; find ${paths} -type f | sort | xargs cksum`,
      ]),
  };
}

for (
  const [name, files] of Object.entries({ systemd: SYSTEMD, sysvinit: SYSVINIT, BusyBox: BUSYBOX })
) {
  systemTest(`an image with ${name} is switched once, and comes back`, async (system) => {
    const image = imageOf(system, files);
    const before = await image.state();
    const dryRun = await image.json("--enable --all --dry-run");
    assert.equal(await image.state(), before);

    const first = await image.json("--enable --all");
    assert.deepEqual(first, dryRun);
    const tty1 = first.find(({ line }) => line === "/dev/tty1");
    assert.deepEqual({ ...tty1, command: tty1.command.includes(`${G} --agetty `) }, {
      ...{ line: "/dev/tty1", changed: true, pending: false, command: true },
    });
    const [added] = await image.json("--enable ttyAMA0 3wire.115200");
    assert.ok(added.changed && added.command.endsWith(`${G} 3wire.115200 ttyAMA0`));

    const switched = await image.state();
    assert.notEqual(switched, before);
    const again = [
      ...await image.json("--enable --all"),
      ...await image.json("--enable ttyAMA0 3wire.115200"),
    ];
    assert.deepEqual([again.length > 1, again.filter(({ changed }) => changed)], [true, []]);
    assert.equal(await image.state(), switched);

    assert.ok(
      (await image.json("--disable")).some(({ line, changed }) => line === "/dev/tty1" && changed),
    );
    assert.equal(await image.state(), before);
    assert.deepEqual(await image.json("--disable tty1"), [
      { line: "/dev/tty1", changed: false, pending: false, command: null },
    ]);
  });
}

systemTest("no link leads a write out of the image", async (system) => {
  system.write("/run/outside/inittab", INITTAB);
  system.write("/run/outside/units/x", "");
  const inside = { "/run/outside/inittab": INITTAB };
  const drafts = { "/etc/inittab.getty-draft": "->/run/outside/inittab" };
  const cases = [
    { ...SYSVINIT, ...inside, "/etc/inittab": "->/run/outside/inittab" },
    { ...SYSVINIT, ...inside, "/etc/inittab": "->../../../../run/outside/inittab" },
    { ...SYSVINIT, ...inside, "/etc/inittab": null, "/etc": "->/run/outside" },
    { ...SYSVINIT, ...drafts },
    { ...SYSTEMD, [`${ETC}/serial-getty@ttyS0.service.d`]: "->/run/outside/units" },
    {
      ...SYSTEMD,
      [`${ETC}/getty.target.wants/getty@tty1.service`]: null,
      "/etc/systemd": "->../../outside/units",
    },
  ];
  for (const files of cases) {
    const image = imageOf(system, files);
    const before = await image.state("/run/outside /etc");
    for (const words of ["--enable ttyS0", "--disable"]) {
      assert.equal((await image.json(words))[0].changed, true);
      assert.equal(await image.state("/run/outside /etc"), before);
    }
    system.remove(IMAGE);
  }
});

systemTest("what an image lacks is refused, whatever this machine has", async (system) => {
  system.write("/etc/gettytab", "mine:sp#9600:\n");
  const cases = [
    [{ [G]: null }, "--all", /image has no .*install getty there/],
    [{ "/bin/login": null }, "--all", /tty1: There is no login program/],
    [{}, "ttyS0 --gettytab /etc/gettytab mine", /gettytab/],
    [{}, "ttyS0 --user alice -n -l /bin/login", /no user "alice"/],
    [{ "/sbin/init": "->openrc-init" }, "--all", /is not systemd, sysvinit or BusyBox/],
    [
      { "/etc/inittab": `${INITTAB}s:2:respawn:/bin/start_getty 9600 ttyS0\n` },
      "--all",
      /inittab:3 runs "\/bin\/start_getty"/,
    ],
  ];
  for (const [files, words, pattern] of cases) {
    const image = imageOf(system, { ...SYSVINIT, ...files });
    const before = await image.state();
    const { status, stderr } = await image.run(`--enable ${words}`);
    assert.match(stderr, pattern);
    assert.deepEqual([status > 0, await image.state()], [true, before]);
    system.remove(IMAGE);
  }
});

systemTest(
  "the messages name the cause, both commands, and the trouble with tty0",
  async (system) => {
    const image = imageOf(system, SYSTEMD);
    const through = [
      "unshare",
      "--mount",
      "sh",
      "-ec",
      `mount --bind -o ro ${IMAGE} ${IMAGE}; exec "$@"`,
      "sh",
    ];
    assert.match(
      (await image.run("--enable ttyS0", { through })).stderr,
      /\+getty.conf": Read-only file system/,
    );
    const { stdout } = await image.run("--enable ttyS0 -a bob");
    assert.match(
      stdout,
      /old command: -\/sbin\/agetty .*--keep-baud.*\n +new command: \S+ -a bob ttyS0\n/,
    );
    assert.match((await image.run("--enable tty0")).stderr, /warning: tty0 is whichever/);
  },
  { privileged: true },
);

/** What commit a7b638f wrote for `--enable ttyS0` and `--enable ttyS1 -a alice`. */
const EARLIER_UNITS = {
  [`${ETC}/serial-getty@ttyS0.service.d/zz-getty.conf`]: `#getty-enable 1 /dev/ttyS0 kept
# To undo: /usr/libexec/getty --disable ttyS0
[Service]
ExecStart=
ExecStart=-/usr/libexec/getty --agetty -o '-p -- \\\\u' --keep-baud 115200,57600,38400,9600 - $TERM
`,
  [`${ETC}/serial-getty@ttyS1.service.d/zz-getty.conf`]: `#getty-enable 1 /dev/ttyS1 new
# To undo: /usr/libexec/getty --disable ttyS1
[Service]
ExecStart=
ExecStart=-/usr/libexec/getty -a alice ttyS1
`,
  [`${ETC}/getty.target.wants/serial-getty@ttyS1.service`]: `->${LIB}/serial-getty@.service`,
};

/** What it wrote for `--enable tty1` and `--enable ttyS1 3wire`. */
const EARLIER_INITTAB = `id:2:initdefault:
#getty-enable 1 /dev/tty1 /usr/libexec/getty was 1:2345:respawn:/sbin/getty --noclear 38400 tty1
1:2345:respawn:/usr/libexec/getty --agetty --noclear 38400 tty1
#getty-enable 1 /dev/ttyS1 /usr/libexec/getty new
S1:2345:respawn:/usr/libexec/getty 3wire ttyS1
`;

/** The command that the real systemd reads from the image for a unit. */
async function commandOf(system, name) {
  const verify =
    `SYSTEMD_LOG_LEVEL=debug systemd-analyze verify --man=no --root=${IMAGE} ${name}.service 2>&1 || :`;
  return (await system.succeed(["sh", "-c", verify])).match(/Command Line: (.*)/)[1];
}

systemTest(
  "what an earlier release wrote is undone, before or after its upgrade",
  async (system) => {
    for (
      const [files, earlier] of [[SYSTEMD, EARLIER_UNITS], [SYSVINIT, {
        "/etc/inittab": EARLIER_INITTAB,
      }]]
    ) {
      const image = imageOf(system, files);
      const before = await image.state();
      for (const repeat of [null, "--enable ttyS1", "--enable --all"]) {
        image.write(earlier);
        if (repeat !== null) {
          const { command } = (await image.json(repeat)).find(({ line }) => line === "/dev/ttyS1");
          assert.match(command, files === SYSTEMD ? / -a alice ttyS1$/ : / 3wire ttyS1$/);
          assert.doesNotMatch(
            await image.state(),
            repeat.endsWith("all") ? /zz-getty/ : /ttyS1.service.d.zz/,
          );
        }
        await image.json("--disable");
        assert.equal(await image.state(), before);
      }
      system.remove(IMAGE);
    }
  },
);

systemTest("systemd itself reads the command that --enable reports", async (system) => {
  const image = imageOf(system, {
    ...SYSTEMD,
    ...EARLIER_UNITS,
    [`${LIB}/getty@.service.d/noclear.conf`]: override("/sbin/agetty -J %I"),
    [`${ETC}/getty@tty2.service`]: unit("/sbin/agetty -t 2 %I"),
    [`${ETC}/getty@tty3.service.d/zzz.conf`]: override("/sbin/agetty -t 3 %I"),
    [`${ETC}/serial-getty@ttyS2.service`]: unit("/sbin/agetty -t 4 %I"),
  });
  // The earlier release's drop-in hides this, which was meant to end the automatic login.
  image.write({
    [`${ETC}/serial-getty@ttyS1.service.d/override.conf`]: override("/sbin/agetty %I"),
  });
  assert.match(await commandOf(system, "serial-getty@ttyS1"), /-a alice/);
  assert.match(
    (await image.run("--enable --all")).stderr,
    /zz-getty.conf hid a later edit of .*override.conf/,
  );

  const wanted = {
    "getty@tty2": "-J tty2",
    "getty@tty3": "-t 3 tty3",
    "getty@tty9": "-J tty9",
    "serial-getty@ttyS1": "ttyS1",
    "serial-getty@ttyS2": "-t 4 ttyS2",
  };
  for (const [name, args] of Object.entries(wanted)) {
    assert.equal(await commandOf(system, name), `${G} --agetty ${args}`);
  }
  image.write({
    [`${ETC}/serial-getty@ttyS0.service.d/00-mine.conf`]: override("/sbin/agetty -L %I"),
  });
  assert.equal(await commandOf(system, "serial-getty@ttyS0"), "/sbin/agetty -L ttyS0");
}, { needs: ["systemd-analyze"] });

systemTest("the recipe for an image build works", async (system) => {
  imageOf(system, { ...SYSVINIT, [G]: null });
  system.link("/run/bin/deno", Deno.execPath());
  const env = { IMAGE, PATH: "/run/bin:/usr/bin:/bin", HOME: Deno.env.get("HOME") };
  await system.succeed(["sh", "-ec", `cd "$0"\n${recipeAfter("In an image build")}`, ROOT], {
    env,
  });
  assert.match(
    system.read(`${IMAGE}/etc/inittab`),
    /^1:2345:respawn:\/usr\/local\/libexec\/getty --agetty /m,
  );
});

systemTest("an image's builder needs no root", async (system) => {
  const image = imageOf(system, SYSVINIT);
  system.write("/run/getty", "");
  await system.succeed([
    "sh",
    "-ec",
    `chown -R 1000:1000 ${IMAGE}; mount --bind "$0" /run/getty`,
    GETTY,
  ]);
  const user = ["setpriv", "--reuid=1000", "--regid=1000", "--clear-groups"];
  await system.succeed([...user, "/run/getty", "--enable", "--all", "--root", IMAGE]);
  assert.equal((await image.json("--enable --all"))[0].changed, false);
}, { privileged: true });
