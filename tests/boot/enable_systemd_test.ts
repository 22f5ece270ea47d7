// What is special to systemd, on the older one. The Debian 13 test has the usual steps.

import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { bootTest } from "../support/boot/scenes.ts";
import {
  assertStillLoggedIn,
  attempt,
  awaitGetty,
  configuration,
  freshLogin,
} from "../support/boot/switching.ts";
import { enable } from "../support/boot/units.ts";

const UNITS = "/etc/systemd/system";

const files = {
  [`${UNITS}/serial-getty@ttyS1.service.d/override.conf`]: `[Service]
Environment=SPEED=19200
ExecStart=
ExecStart=-/sbin/agetty -I "100%%\\s" \\
  %I $SPEED vt100
`,
  [`${UNITS}/greeter.service`]: `[Unit]
DefaultDependencies=no
Conflicts=getty@tty2.service
[Service]
ExecStart=/bin/sleep infinity
`,
  // Kills its caller's getty in place of the order named in /run/fatal.
  "/usr/local/systemctl": `#!/bin/sh
if grep -qsx -e "$1" /run/fatal; then rm /run/fatal; kill -KILL $(cat /run/victim); exit; fi
exec /usr/local/real/systemctl "$@"
`,
};

const setup = `${enable("serial-getty@ttyS1")}
  mkdir /usr/local/real
  mv /usr/bin/systemctl /usr/local/real
  mv /usr/local/systemctl /usr/bin
`;

async function killBefore(guest, order, words) {
  const command = `echo ${order} >/run/fatal; sh -c 'echo $$ >/run/victim; exec ${GETTY} ${words}'`;
  assert.equal((await attempt(guest, command)).status, 137);
}

/** Machines still have this drop-in, which sets only the command. */
const EARLIER = `#getty-enable 1 /dev/ttyS1 kept
# To undo: ${GETTY} --disable ttyS1
[Service]
ExecStart=
ExecStart=-${GETTY} -L 9600 ttyS1
`;

async function switchAsEarlier(guest) {
  guest.serial("ttyS1").unread = "";
  await guest.run(`
    printf %s '${EARLIER}' >${UNITS}/serial-getty@ttyS1.service.d/zz-getty.conf
    systemctl daemon-reload && systemctl restart serial-getty@ttyS1
  `);
  await awaitGetty(guest, guest.serial("ttyS1"), { isOurs: true });
}

let original;

bootTest("--enable works under systemd 252", { init: "systemd", files, setup }, {
  async "killed before the reload, each command is finished by its repeat"(guest) {
    const line = guest.serial("ttyS1");
    await line.expect("login: ");
    original = await configuration(guest);
    await killBefore(guest, "daemon-reload", "--enable ttyS1");
    await guest.run(`${GETTY} --enable ttyS1`);
    const args = await awaitGetty(guest, line, { isOurs: true });
    assert.deepEqual(args, ["--agetty", "-I", "100% ", "ttyS1", "19200", "vt100"]);

    await killBefore(guest, "daemon-reload", "--disable");
    await guest.run(`${GETTY} --disable`);
    await awaitGetty(guest, line, { isOurs: false });
    assert.equal(await configuration(guest), original);
  },

  async "killed before a new unit starts or stops, likewise"(guest) {
    await killBefore(guest, "restart", "--enable ttyS2");
    await guest.run(`${GETTY} --enable ttyS2`);
    await killBefore(guest, "stop", "--disable");
    await guest.run(`${GETTY} --disable`);
    assert.equal(await guest.run("systemctl is-active serial-getty@ttyS2 || :"), "inactive\n");
    assert.equal(await configuration(guest), original);
  },

  async "an earlier drop-in is upgraded without ending a login, and either is undone"(guest) {
    const line = guest.serial("ttyS1");
    await switchAsEarlier(guest);
    await freshLogin(line);
    assert.match(await guest.run(`${GETTY} --enable ttyS1`), /changes over at logout/);
    await assertStillLoggedIn(line);
    const wanted = ["RestartUSec=1s", "StandardError=journal", "StartLimitIntervalUSec=0"];
    const settings = (await guest.run("systemctl show serial-getty@ttyS1")).split("\n");
    assert.deepEqual(settings.filter((row) => wanted.includes(row)).sort(), wanted);
    await line.send("exit\r");
    assert.deepEqual(await awaitGetty(guest, line, { isOurs: true }), ["-L", "9600", "ttyS1"]);
    await guest.run(`${GETTY} --disable`);
    assert.equal(await configuration(guest), original);

    await switchAsEarlier(guest);
    await guest.run(`${GETTY} --disable`);
    await awaitGetty(guest, line, { isOurs: false });
    assert.equal(await configuration(guest), original);
  },

  async "a getty that dies at every start is rolled back, though systemd never gives up"(guest) {
    const limit = `${UNITS}/serial-getty@ttyS1.service.d/limit.conf`;
    // One task is enough for agetty, but the runtime needs threads.
    await guest.run(`printf '[Service]\\nTasksMax=1\\n' >${limit}`);
    const before = await configuration(guest);
    const { output, status } = await attempt(guest, `${GETTY} --enable ttyS1`);
    assert.match(output, /not served: No getty came[^]*Undoing[^]*ttyS1 is as it was/);
    assert.deepEqual([status, await configuration(guest)], [1, before]);
    await awaitGetty(guest, guest.serial("ttyS1"), { isOurs: false });
    await guest.run(`rm ${limit}`);
  },

  async "a mistake that only a variable brings is refused"(guest) {
    await guest.run(`
      sed -i s/19200/--noclaer/ ${UNITS}/serial-getty@ttyS1.service.d/override.conf
    `);
    const before = await configuration(guest);
    const { output, status } = await attempt(guest, `${GETTY} --enable ttyS1`);
    assert.match(output, /^getty: Unknown option "--noclaer"/);
    assert.deepEqual([status, await configuration(guest)], [2, before]);
  },

  async "a unit that is masked, or would stop a display manager, is refused"(guest) {
    await guest.run("systemctl mask getty@tty3 && systemctl start greeter");
    assert.match((await attempt(guest, `${GETTY} --enable tty3`)).output, /is masked/);
    assert.match((await attempt(guest, `${GETTY} --enable tty2`)).output, /would stop greeter/);
  },
});
