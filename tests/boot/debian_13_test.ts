import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { assertLogsInFromHibernation, HIBERNATE_MS } from "../support/boot/hibernation.ts";
import { assertShellAnswers, bootTest, logIn } from "../support/boot/scenes.ts";
import { USER } from "../support/boot/system.ts";
import { UNITS } from "../support/boot/units.ts";
import { sleep } from "../support/until.ts";

const files = {
  "/etc/issue": "Debian 13 on \\l, with \\U\n",
  "/etc/ttys": `ttyS2 "${GETTY} 115200" vt100 on secure\ntty8 "${GETTY} 38400" linux on secure\n`,
  "/etc/systemd/system/getty-ttys.service": Deno.readTextFileSync(
    new URL("../../scripts/package/examples/getty-ttys.service", import.meta.url),
  ),
};

const ADAPTER_ROWS = `serial/by-id/usb-QEMU_* "${GETTY} 3wire.9600" vt100 on secure
serial/by-id/usb-QEMU_QEMU_USB_SERIAL_B2-if00-port0 none vt100 off`;

// Each drop-in repeats Debian's own command, with another program. Every start is slow in an
// emulator, so getty hibernates only with `--hibernate`.
const setup = `
  for unit in getty@tty1 serial-getty@ttyS1; do
    mkdir /etc/systemd/system/$unit.service.d
    {
      printf '[Service]\\nEnvironment=GETTY_HIBERNATE_MS=${HIBERNATE_MS}\\nExecStart=\\n'
      sed -n '/^ExecStart=/s|/sbin/agetty|${GETTY} --hibernate|p' ${UNITS}/\${unit%@*}@.service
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

async function mainPid(guest, unit) {
  return Number(await guest.run(`systemctl show --value --property=MainPID ${unit}`));
}

async function assertRuns(guest, unit) {
  const pid = await mainPid(guest, unit);
  assert.equal((await guest.run(`cat /proc/${pid}/cmdline`)).split("\0")[0], GETTY);
}

/** An empty name brings the banner again. */
async function assertBannerCounts(line, users) {
  await line.send("\r");
  await line.expect(`with ${users}\r\nguest login: `);
}

/** From a prompt to the next. Only logind and wtmpdb keep records here. */
async function assertWholeSession(guest, line, { seenFrom }) {
  await logIn(line);
  await awaitSessions(guest, line);
  await assertBannerCounts(seenFrom, "1 user");
  await guest.until("wtmpdb last", new RegExp(`^${USER} +${line.name} .*still logged in`, "m"));
  await line.send("exit\r");
  await line.expect("login: ");
  await awaitSessions(guest);
  await assertBannerCounts(seenFrom, "0 users");
}

async function assertWholeSessions(guest, uart, screen) {
  for (const line of [uart, screen]) await line.expect("login: ");
  await assertWholeSession(guest, uart, { seenFrom: screen });
  await assertWholeSession(guest, screen, { seenFrom: uart });
}

bootTest("getty serves Debian 13", { init: "debian-13", files, setup }, {
  async "which has util-linux's login, and no utmp"(guest) {
    assert.match(await guest.run("login --version"), /util-linux/);
    await guest.run("test ! -e /run/utmp");
  },

  async "systemd's units have whole sessions on a UART and on a virtual console"(guest) {
    await assertWholeSessions(guest, guest.serial("ttyS1"), guest.screen(1));
    for (const unit of ["serial-getty@ttyS1", "getty@tty1"]) await assertRuns(guest, unit);
  },

  async "starting --ttys ends no login that agetty began"(guest) {
    const line = guest.serial("ttyS2");
    await guest.start("agetty -L ttyS2 115200");
    await line.expect("login: ");
    await logIn(line);
    await guest.run("systemctl enable --now getty-ttys");
    await guest.screen(8).expect("login: ");
    await guest.logged(/getty.*ttyS2/);
    await assertShellAnswers(line);
    await line.send("exit\r");
  },

  async "--ttys has whole sessions on a UART and on a virtual console"(guest) {
    await assertWholeSessions(guest, guest.serial("ttyS2"), guest.screen(8));
  },

  async "a pattern serves adapters by udev's names as they come, but not one that is off"(guest) {
    await guest.run(`echo '${ADAPTER_ROWS}' >>/etc/ttys`);
    const excluded = await guest.plugAdapter("usb1", "B2");
    await guest.until("ls /dev/serial/by-id", /B2/);
    const line = await guest.plugAdapter("usb0", "A1");
    await line.expect("login: ");
    await logIn(line);
    await awaitSessions(guest, { name: "ttyUSB1" });
    assert.equal(excluded.unread, "");

    // With the last adapter, udev removes the directory too.
    for (const id of ["usb0", "usb1"]) await guest.unplugAdapter(id);
    await awaitSessions(guest);
    await guest.until("ls /dev/serial/by-id", /No such file/);
    await guest.plugAdapter("usb0", "A1");
    await line.expect("login: ");
    assert.match(await guest.run(`${GETTY} --status`), /by-id\/usb-QEMU\S*A1\S*\s+prompting/);
  },

  async "a unit's getty hibernates, on a UART and on a virtual console"(guest) {
    for (const line of [guest.serial("ttyS1"), guest.screen(1)]) {
      await assertLogsInFromHibernation(guest, line);
    }
  },

  async "where the kernel refuses to run a memfd, getty says so once and stays"(guest) {
    const line = guest.serial("ttyS1");
    await guest.run("sysctl vm.memfd_noexec=2");
    await logIn(line);
    await line.send("exit\r");
    await line.expect("login: ");
    const refusal = `getty[${await mainPid(guest, "serial-getty@ttyS1")}]: Cannot hibernate`;
    const count = `grep -cF '${refusal}' /var/log/messages`;
    await guest.until(count, /^1\n/);
    await assertBannerCounts(line, "0 users");
    await sleep(3 * HIBERNATE_MS);
    assert.equal(await guest.run(count), "1\n");
    await logIn(line);
  },

  async "every line prompts again after a reboot"(guest) {
    await guest.reboot();
    for (const name of ["ttyS1", "ttyS2", "usb0"]) await guest.serial(name).expect("login: ");
    for (const number of [1, 8]) await guest.screen(number).expect("login: ");
  },
});
