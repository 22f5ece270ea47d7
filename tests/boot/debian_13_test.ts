import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { bootTest, logIn } from "../support/boot/scenes.ts";
import { USER } from "../support/boot/system.ts";
import { UNITS } from "../support/boot/units.ts";

const files = {
  "/etc/issue": "Debian 13 on \\l, with \\U\n",
  "/etc/ttys": `ttyS2 "${GETTY} 115200" vt100 on secure\ntty8 "${GETTY} 38400" linux on secure\n`,
  "/etc/systemd/system/getty-ttys.service": Deno.readTextFileSync(
    new URL("../../scripts/package/examples/getty-ttys.service", import.meta.url),
  ),
};

// Each drop-in repeats Debian's own command, with another program.
const setup = `
  for unit in getty@tty1 serial-getty@ttyS1; do
    mkdir /etc/systemd/system/$unit.service.d
    {
      printf '[Service]\\nExecStart=\\n'
      sed -n '/^ExecStart=/s|/sbin/agetty|${GETTY}|p' ${UNITS}/\${unit%@*}@.service
    } >/etc/systemd/system/$unit.service.d/getty.conf
  done
  ln -s ${UNITS}/serial-getty@.service /etc/systemd/system/getty.target.wants/serial-getty@ttyS1.service
`;

/** Waits until logind's sessions of class `user` are on just these lines. */
function awaitSessions(guest, ...lines) {
  const names = lines.map(({ name }) => `${name}\n`).sort().join("");
  const list = `awk '$3 == "${USER}" && $6 == "user" { print $7 }'`;
  return guest.until(`loginctl --no-legend | ${list} | sort; echo end`, new RegExp(`^${names}end`));
}

async function assertRuns(guest, unit) {
  const program = `readlink /proc/$(systemctl show --value --property=MainPID ${unit})/exe`;
  assert.equal(await guest.run(program), `${GETTY}\n`);
}

/** From a prompt to the next. Only logind and wtmpdb keep records here. */
async function assertWholeSession(guest, line) {
  await line.expect("login: ");
  await logIn(line);
  await awaitSessions(guest, line);
  await guest.until("wtmpdb last", new RegExp(`^${USER} +${line.name} .*still logged in`, "m"));
  await line.send("exit\r");
  await line.expect("login: ");
  await awaitSessions(guest);
}

bootTest("getty serves Debian 13", { init: "debian-13", files, setup }, {
  async "which has util-linux's login, and no utmp"(guest) {
    assert.match(await guest.run("login --version"), /util-linux/);
    await guest.run("test ! -e /run/utmp");
  },

  async "serial-getty@ has a whole session"(guest) {
    await assertWholeSession(guest, guest.serial("ttyS1"));
    await assertRuns(guest, "serial-getty@ttyS1");
  },

  async "getty@ has a whole session"(guest) {
    await assertWholeSession(guest, guest.screen(1));
    await assertRuns(guest, "getty@tty1");
  },

  async "--ttys has a whole session on a UART and on a virtual console"(guest) {
    await guest.run("systemctl enable --now getty-ttys");
    await assertWholeSession(guest, guest.serial("ttyS2"));
    await assertWholeSession(guest, guest.screen(8));
  },

  async "--ttys serves a USB adapter by the name that udev gives it, each time it comes"(guest) {
    const link = "serial/by-id/usb-QEMU_QEMU_USB_SERIAL_A1-if00-port0";
    await guest.run(`echo '${link} "${GETTY} 3wire.9600" vt100 onifexists' >>/etc/ttys`);
    const line = await guest.plugAdapter("usb0", "A1");
    await line.expect("login: ");
    await logIn(line);
    await awaitSessions(guest, { name: "ttyUSB0" });
    await guest.unplugAdapter("usb0");
    await awaitSessions(guest);
    await guest.plugAdapter("usb0", "A1");
    await line.expect("login: ");
  },

  async "every line prompts again after a reboot"(guest) {
    await guest.reboot();
    for (const name of ["ttyS1", "ttyS2", "usb0"]) await guest.serial(name).expect("login: ");
    for (const number of [1, 8]) await guest.screen(number).expect("login: ");
  },
});
