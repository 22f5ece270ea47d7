// Hibernation under systemd is in debian_13_test.ts. Every start is slow in an emulator, so a line
// hibernates here only with `--hibernate`.

import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import {
  assertLogsInFromHibernation,
  awaitHibernation,
  HIBERNATE_MS,
} from "../support/boot/hibernation.ts";
import {
  assertBreaksGive,
  assertModes,
  bootTest,
  freshLine,
  logIn,
  startGetty,
  withParity,
} from "../support/boot/scenes.ts";
import { sleep } from "../support/until.ts";

const setup = `export GETTY_HIBERNATE_MS=${HIBERNATE_MS}`;

const INITTABS = {
  sysvinit: `id:2:initdefault:
1:2:respawn:${GETTY} --hibernate 38400 tty1
T1:2:respawn:${GETTY} --hibernate -L ttyS1 9600
`,
  busybox:
    `tty1::respawn:${GETTY} --hibernate 38400 tty1\nttyS1::respawn:${GETTY} --hibernate -L ttyS1 9600\n`,
};

const GETTYTAB = `default:np:sp#9600:hibernate:
modem:
ring:nc:nx=ring.2400:
ring.2400:nc:sp#2400:nx=ring.300:
ring.300:nc:sp#300:nx=ring:
raw:rw:tc=ring:
`;

function machine(init) {
  return { init, setup, files: { "/etc/inittab": INITTABS[init], "/etc/gettytab": GETTYTAB } };
}

async function logInOnBoth(guest) {
  for (const line of [guest.serial("ttyS1"), guest.screen(1)]) {
    await line.expect("login: ");
    await assertLogsInFromHibernation(guest, line);
  }
}

function breakStep(words, speeds) {
  return async (guest) => {
    const line = await freshLine(guest, "ttyS2");
    await using getty = await startGetty(guest, words);
    await line.expect("login: ");
    for (const speed of speeds) {
      assert.equal(await awaitHibernation(guest, line), getty.pid);
      await assertBreaksGive(guest, line, [speed]);
    }
    await awaitHibernation(guest, line);
    await logIn(line);
    await assertModes(guest, line, speeds.at(-1));
  };
}

/** Processor time outlasts an exec, so this makes a command's start slow on any machine. */
const SLOWLY = "perl -e '1 while (times)[0] + (times)[1] < 0.3; exec @ARGV'";

/** Starts a getty without `--hibernate`. It must stay as it is, and `--status` must say why. */
async function assertStaysResident(guest, line, { port = line.name, reason }) {
  await using getty = await guest.start(`${SLOWLY} ${GETTY} -L ${port} 115200`);
  await line.expect("login: ");
  const [, said] = await guest.until(`${GETTY} --status ${port}`, /stays resident, because (.*)/);
  assert.match(said, reason);
  await sleep(3 * HIBERNATE_MS);
  assert.equal(await guest.run(`readlink /proc/${getty.pid}/exe`), `${GETTY}\n`);
}

bootTest("getty stays resident where a wake could cost the line", { init: "busybox", setup }, {
  async "on the kernel's console, under either name"(guest) {
    for (const port of ["ttyS0", "console"]) {
      await assertStaysResident(guest, guest.serial("ttyS0"), { port, reason: /kernel console/ });
    }
  },

  async "after a slow start"(guest) {
    await assertStaysResident(guest, guest.serial("ttyS1"), { reason: /start took \d+ ms/ });
  },

  async "on tty1 alone, where the kernel's console is tty0"(guest) {
    // Every guest boots with `console=ttyS0`, so this covers the kernel's list with another.
    await guest.run(`
      echo tty0 ttyS0 >/run/active && mount --bind /run/active /sys/class/tty/console/active
    `);
    await assertStaysResident(guest, guest.screen(1), { reason: /kernel console/ });
    await assertStaysResident(guest, guest.screen(2), { reason: /start took/ });
  },

  async "but not on a console that has --hibernate"(guest) {
    const line = await freshLine(guest, "ttyS0");
    await using getty = await startGetty(guest, "--hibernate -L ttyS0 115200");
    assert.equal(await awaitHibernation(guest, line), getty.pid);
    assert.match(await guest.run(`${GETTY} --status ttyS0`), /hibernates when idle/);
  },
});

bootTest("getty hibernates under sysvinit", machine("sysvinit"), {
  "a user logs in on a UART and on a virtual console": logInOnBoth,

  async "utmp keeps the record, with its inittab id"(guest) {
    const pid = await awaitHibernation(guest, guest.serial("ttyS1"));
    const records = (await guest.records("/run/utmp")).filter(({ line }) => line === "ttyS1");
    assert.deepEqual(records, [{ type: "getty", pid, id: "T1", user: "LOGIN", line: "ttyS1" }]);
  },

  async "nothing wakes it"(guest) {
    const pid = await awaitHibernation(guest, guest.screen(1));
    await guest.until(`cat /proc/${pid}/wchan`, /poll/);
    const switches = () => guest.run(`grep ctxt_switches /proc/${pid}/status`);
    const before = await switches();
    await sleep(3 * HIBERNATE_MS);
    assert.equal(await switches(), before);
  },
});

bootTest("getty hibernates under BusyBox init", machine("busybox"), {
  "a user logs in on a UART and on a virtual console": logInOnBoth,
  "a true BREAK steps a list of speeds": breakStep("--hibernate -L ttyS2 38400,2400,300", [
    "2400",
    "300",
  ]),
  "a true BREAK steps a ring of classes": breakStep("ring ttyS2", ["2400", "300"]),
  "a true BREAK that comes as SIGINT does so too": breakStep("raw ttyS2", ["2400"]),

  async "a name with even parity sets 7E1"(guest) {
    const line = guest.serial("ttyS1");
    await awaitHibernation(guest, line);
    await logIn(line, withParity("alice\r", "even"));
    await assertModes(guest, line, "cs7 parenb -parodd");
  },

  async "losing carrier ends it, and so does unplugging"(guest) {
    await using cable = await guest.cable("ttyACM0");
    for (const lose of [() => cable.dropCarrier(), () => cable.unplug()]) {
      await using getty = await startGetty(guest, "modem ttyACM0");
      await guest.logged(/getty.*carrier/);
      await cable.raiseCarrier();
      await cable.expect("login: ");
      await awaitHibernation(guest, cable);
      await lose();
      await getty.ended();
    }
  },

  async "a port that is plugged in wakes it"(guest) {
    await using getty = await startGetty(guest, "--hibernate -L ttyUSB0 9600");
    await guest.until(`readlink /proc/${getty.pid}/exe`, /memfd:/);
    await guest.run("modprobe -a xhci-pci ftdi_sio");
    const line = await guest.plugAdapter("usb0");
    await line.expect("login: ");
    await logIn(line);
  },
});
