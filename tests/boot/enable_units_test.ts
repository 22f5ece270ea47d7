// --enable on the units of real machines: other names, variables, later edits, boot, and --all.

import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { bootTest } from "../support/boot/scenes.ts";
import {
  assertStillLoggedIn,
  attempt,
  awaitGetty,
  configuration,
  freshAgettyLogin,
} from "../support/boot/switching.ts";
import { enable } from "../support/boot/units.ts";

const UNITS = "/etc/systemd/system";
const VENDORS = "/usr/lib/systemd/system";

const files = {
  // Like rc.local, it holds the line's getty back until it has ended.
  [`${VENDORS}/early.service`]: `[Unit]
DefaultDependencies=no
Before=getty.target serial-getty@ttyS1.service
[Service]
Type=oneshot
ExecStart=/bin/sh -c '${GETTY} --enable ttyS1 >/run/said 2>&1; echo "status $$?" >>/run/said'
`,
  // Nothing in this unit names its line.
  [`${VENDORS}/lab.service`]: `[Unit]
DefaultDependencies=no
[Service]
ExecStart=/usr/local/lab-getty
Restart=always
`,
  "/usr/local/lab-getty": "#!/bin/sh\nexec /sbin/agetty -L ttyS2 9600\n",
  [`${VENDORS}/custom-getty@.service`]: `[Unit]
DefaultDependencies=no
[Service]
Environment=WHO=bob
EnvironmentFile=/etc/default/custom
ExecStart=-/sbin/agetty -L $OPTIONS %I 9600
Restart=always
`,
  "/etc/default/custom": "OPTIONS='--noclear -J'\n",
};

const setup = `${enable("serial-getty@ttyS1", "getty@tty1", "early")}\nmkdir -p ${UNITS}`;

const json = async (guest, words) => JSON.parse(await guest.run(`${GETTY} ${words} --json`));

let original;

bootTest("--enable follows systemd's units", { init: "systemd", files, setup }, {
  async "during boot it writes the change, and does not wait"(guest) {
    const line = guest.serial("ttyS1");
    await line.expect("login: ");
    assert.match(await guest.run("cat /run/said"), /written but untried\n.*\nstatus 0\n$/);
    await awaitGetty(guest, line, { isOurs: true });
    await guest.until("systemctl is-system-running", /running|degraded/);
  },

  async "a later drop-in wins, and --status tells of an edit that ours hides"(guest) {
    const line = guest.serial("ttyS1");
    const restart = "systemctl daemon-reload; systemctl restart serial-getty@ttyS1";
    const override = `${UNITS}/serial-getty@ttyS1.service.d/override.conf`;
    await guest.run(
      `printf '[Service]\\nExecStart=\\nExecStart=/sbin/agetty -J -\\n' >${override}; ${restart}`,
    );
    assert.deepEqual(await awaitGetty(guest, line, { isOurs: false }), ["-J", "-"]);

    // What `systemctl edit --full` does.
    const full = `${UNITS}/serial-getty@ttyS1.service`;
    await guest.run(
      `rm ${override}; sed 's/agetty /&-i /' ${VENDORS}/serial-getty@.service >${full}; ${restart}`,
    );
    await guest.until(`${GETTY} --status ttyS1`, /prompting[^]*ttyS1.service has no effect/);
    assert.match(await guest.run(`${GETTY} --enable ttyS1`), /hid a later edit/);
    assert.equal((await awaitGetty(guest, line, { isOurs: true }))[1], "-i");
    assert.doesNotMatch(await guest.run(`${GETTY} --status`), /no effect/);
    await guest.run(`${GETTY} --disable && rm ${full}; ${restart}`);
    await awaitGetty(guest, line, { isOurs: false });
    original = await configuration(guest);
  },

  async "--disable gives agetty's --keep-baud the old speed"(guest) {
    const line = guest.serial("ttyS1");
    await guest.run(`stty -F /dev/ttyS1 57600 && ${GETTY} --enable ttyS1 3wire.1200`);
    assert.equal((await guest.modes(line)).speed, 1200);
    await guest.run(`${GETTY} --disable`);
    await awaitGetty(guest, line, { isOurs: false });
    assert.equal((await guest.modes(line)).speed, 57600);
  },

  async "a unit with another name is switched under a login, with its variables"(guest) {
    const line = guest.serial("ttyS2");
    await guest.run("systemctl start custom-getty@ttyS2");
    await freshAgettyLogin(line);
    await guest.run(`echo 'OPTIONS="--autologin alice"' >/etc/default/custom`);
    assert.match(
      await guest.run(`${GETTY} --enable ttyS2 --dry-run`),
      /"?alice"? .*without a password/,
    );
    await guest.run("echo OPTIONS=-J >/etc/default/custom");
    assert.equal((await json(guest, "--enable ttyS2"))[0].pending, true);
    await assertStillLoggedIn(line);
    await line.send("exit\r");
    assert.deepEqual(await awaitGetty(guest, line, { isOurs: true }), [
      "--agetty",
      "-L",
      "-J",
      "ttyS2",
      "9600",
    ]);
    assert.equal(await guest.run("systemctl is-active serial-getty@ttyS2 || :"), "inactive\n");
    await guest.run(`${GETTY} --disable && systemctl stop custom-getty@ttyS2`);
  },

  async "a unit that only its process gives away is named, or replaced"(guest) {
    const line = guest.serial("ttyS2");
    await guest.run("systemctl start lab");
    await awaitGetty(guest, line, { isOurs: false });
    assert.match(
      (await attempt(guest, `${GETTY} --enable ttyS2`)).output,
      /lab.service runs "\/usr\/local\/lab-getty"/,
    );
    await guest.run(`${GETTY} --enable ttyS2 3wire.9600`);
    await awaitGetty(guest, line, { isOurs: true });
    await guest.run(`${GETTY} --disable`);
    await awaitGetty(guest, line, { isOurs: false });
    await guest.run("systemctl stop lab");
    assert.equal(await configuration(guest), original);
  },

  async "--all covers the lines that start later, once, and is undone"(guest) {
    const lines = (results) =>
      results.map(({ line, changed, pending }) => `${line} ${changed} ${pending}`);
    const names = ["getty@.service", "serial-getty@.service", "/dev/tty1", "/dev/ttyS1"];
    for (const changed of [true, false]) {
      assert.deepEqual(
        lines(await json(guest, "--enable --all")),
        names.map((name) => `${name} ${changed} false`),
      );
    }
    await guest.run("systemctl start getty@tty2 serial-getty@ttyS2");
    const all = [guest.screen(1), guest.screen(2), guest.serial("ttyS1"), guest.serial("ttyS2")];
    for (const line of all) await awaitGetty(guest, line, { isOurs: true });
    await guest.run(`${GETTY} --disable`);
    for (const line of all) await awaitGetty(guest, line, { isOurs: false });
    assert.equal(await configuration(guest), original);
  },
});
