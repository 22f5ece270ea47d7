import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { bootTest } from "../support/boot/scenes.ts";
import {
  assertStillLoggedIn,
  awaitGetty,
  commonSteps,
  freshLogin,
  SUDO,
} from "../support/boot/switching.ts";

const setup = `${SUDO}\nchmod 640 /etc/inittab`;

const SYSVINIT = `id:2:initdefault:
1:2345:respawn:/sbin/getty --noclear 38400 tty1
T1:23:respawn:/sbin/getty -L ttyS1 9600 vt100
# No newline ends this file.`;

bootTest("--enable works under sysvinit", {
  init: "sysvinit",
  files: { "/etc/inittab": SYSVINIT },
  setup,
}, {
  ...commonSteps({ finishes: true }),

  async "a row that --enable added is not taken from under a login"(guest) {
    const line = guest.serial("ttyS2");
    line.unread = "";
    await guest.run(`${GETTY} --enable ttyS2`);
    await freshLogin(line);
    assert.match(await guest.run(`${GETTY} --disable`), /After the logout.*telinit q/);
    assert.match(await guest.run(`${GETTY} --enable tty1`), /could end the login on ttyS2/);
    await assertStillLoggedIn(line);
    await line.send("exit\r");
    await line.expect("login: ");
    await guest.run(`${GETTY} --enable tty1`);
    await awaitGetty(guest, guest.screen(1), { isOurs: true });
    await guest.until(`grep -ls 'ttyS[2]' /proc/[0-9]*/cmdline; echo end`, /^end/);
  },

  async "a login of this getty's outlives a row that was turned off by hand"(guest) {
    const line = guest.serial("ttyS1");
    await guest.run(`${GETTY} --enable ttyS1`);
    await awaitGetty(guest, line, { isOurs: true });
    await freshLogin(line);
    await guest.run("sed -i s/^T1:23:/T1:3:/ /etc/inittab");
    assert.match(await guest.run(`${GETTY} --enable ttyS2`), /could end the login on ttyS1/);
    await assertStillLoggedIn(line);
  },
});

const BUSYBOX = `console::respawn:/sbin/getty -L console 115200 vt100 # GENERIC_SERIAL
ttyS1::respawn:/sbin/getty -L ttyS1 115200 vt100
`;

bootTest("--enable works under BusyBox init", {
  init: "busybox",
  files: { "/etc/inittab": BUSYBOX },
  setup,
}, {
  ...commonSteps({ finishes: false }),

  async "the console's row is its port's, and its login outlives a change to another row"(guest) {
    const line = guest.serial("ttyS0");
    await freshLogin(line);
    assert.match(await guest.run(`${GETTY} --enable ttyS0`), /^\+ console::[^]*kill -HUP 1/m);
    assert.match(await guest.run(`${GETTY} --enable ttyS1`), /could end the login on ttyS0/);
    await assertStillLoggedIn(line);
    await line.send("exit\r");
    await line.expect("login: ");
    await guest.run("kill -HUP 1");
    for (const name of ["ttyS0", "ttyS1"]) {
      await awaitGetty(guest, guest.serial(name), { isOurs: true });
    }
  },

  async "a login whose row was removed by hand is not ended either"(guest) {
    const line = guest.serial("ttyS1");
    await guest.run(`${GETTY} --disable`);
    await awaitGetty(guest, line, { isOurs: false });
    await guest.run("sleep 2");
    await freshLogin(line);
    await guest.run("sed -i /^ttyS1/d /etc/inittab");
    assert.match(await guest.run(`${GETTY} --enable ttyS2`), /could end the login on ttyS1/);
    await assertStillLoggedIn(line);
  },
});
