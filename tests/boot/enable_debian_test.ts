import assert from "node:assert/strict";
import { withScratch } from "../../scripts/files.ts";
import { canInstallDebian } from "../support/boot/debian_13.ts";
import { runSteps } from "../support/boot/scenes.ts";
import {
  assertStillLoggedIn,
  attempt,
  awaitGetty,
  commonSteps,
  configuration,
  freshAgettyLogin,
  freshLogin,
  SUDO,
} from "../support/boot/switching.ts";
import { packageInto } from "../support/tasks.ts";

const program = "/usr/libexec/getty";
const EXAMPLES = "/usr/share/doc/getty/examples";
const UNITS = "/etc/systemd/system";

const setup = `${SUDO}
  ln -s /usr/lib/systemd/system/serial-getty@.service ${UNITS}/getty.target.wants/serial-getty@ttyS1.service
`;

let original;

const STEPS = {
  async "installing the package changes no line"(guest) {
    original = await configuration(guest);
    await guest.run("dpkg -i /root/getty.deb");
    assert.equal(await configuration(guest), original);
  },

  ...commonSteps({ finishes: true, program }),

  async "the unit for --ttys reloads, and as its example says, logind leaves tty6 to it"(guest) {
    const screen = guest.screen(6);
    const masks = `sed -n 's/^# *\\(systemctl mask.*tty6\\)/\\1/p' ${EXAMPLES}/getty-ttys.service`;
    await guest.run(`
      echo 'tty6 "getty -N" linux on secure' >/etc/ttys
      cp ${EXAMPLES}/getty-ttys.service ${UNITS}
      ${masks} | sh -e && systemctl start getty-ttys
    `);
    await screen.expect("login: ");
    await screen.send("al");
    await guest.run("systemctl reload getty-ttys; chvt 1; chvt 6; sleep 2");
    await screen.expect("login: al");
    const state = await guest.run("systemctl show -P NRestarts -P ActiveState getty-ttys");
    assert.equal(state, "0\nactive\n");
    assert.equal(await guest.run("pgrep -t tty6 agetty || :"), "");
    await guest.run("chvt 1");
  },

  async "a line of --ttys is not switched, and its unit keeps the package from going"(guest) {
    await guest.run(`echo 'ttyS2 "getty 3wire" vt100 on secure' >>/etc/ttys`);
    await guest.until(`${program} --status ttyS2`, /prompting/);
    assert.match(
      (await attempt(guest, `${program} --enable ttyS2`)).output,
      /serves ttyS2 already/,
    );
    const { output, status } = await attempt(guest, "dpkg -r getty");
    assert.match(output, /still have init start[^]*\/etc\/systemd\/system\/getty-ttys.service/);
    assert.equal(status, 1);
    await guest.run(`
      set -e; test -x ${program}; systemctl stop getty-ttys
      cd ${UNITS}; rm getty-ttys.service getty@tty6.service autovt@tty6.service
    `);
  },

  async "an upgrade changes nothing, and ends no login"(guest) {
    const line = guest.serial("ttyS1");
    for (const name of ["ttyS1", "ttyS2", "tty1"]) await guest.run(`${program} --enable ${name}`);
    const switched = await configuration(guest);
    await freshLogin(line);
    await guest.run("dpkg -i /root/getty.deb");
    assert.equal(await configuration(guest), switched);
    await assertStillLoggedIn(line);
  },

  async "the switch outlasts a reboot"(guest) {
    await guest.reboot();
    for (const line of [guest.serial("ttyS1"), guest.serial("ttyS2"), guest.screen(1)]) {
      await awaitGetty(guest, line, { isOurs: true, program });
    }
  },

  async "removing the package gives every line back to agetty, a line in use at logout"(guest) {
    const line = guest.serial("ttyS1");
    await freshLogin(line);
    await guest.run(`dpkg -r getty && test ! -e ${program}`);
    assert.equal(await configuration(guest), original);
    await awaitGetty(guest, guest.screen(1), { isOurs: false });
    await assertStillLoggedIn(line);
    await line.send("exit\r");
    await awaitGetty(guest, line, { isOurs: false });
  },

  async "and agetty logs a user in after the next reboot"(guest) {
    await guest.reboot();
    await awaitGetty(guest, guest.serial("ttyS1"), { isOurs: false });
    await freshAgettyLogin(guest.serial("ttyS1"));
    assert.equal(guest.serial("ttyS2").unread, "");
  },
};

Deno.test(
  "--enable and the .deb work on Debian 13",
  { ignore: !canInstallDebian() },
  (context) =>
    withScratch(undefined, async (scratch) => {
      const copies = { "/root/getty.deb": (await packageInto(scratch)).deb };
      await runSteps(context, { init: "debian-13", copies, setup }, STEPS);
    }),
);
