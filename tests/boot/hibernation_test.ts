// Hibernation under systemd is in debian_13_test.ts.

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
1:2:respawn:${GETTY} 38400 tty1
T1:2:respawn:${GETTY} -L ttyS1 9600
`,
  busybox: `tty1::respawn:${GETTY} 38400 tty1\nttyS1::respawn:${GETTY} -L ttyS1 9600\n`,
};

const GETTYTAB = `default:np:sp#9600:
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
  "a true BREAK steps a list of speeds": breakStep("-L ttyS2 38400,2400,300", ["2400", "300"]),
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
    await using getty = await startGetty(guest, "-L ttyUSB0 9600");
    await guest.until(`readlink /proc/${getty.pid}/exe`, /memfd:/);
    await guest.run("modprobe -a xhci-pci ftdi_sio");
    const line = await guest.plugAdapter("usb0");
    await line.expect("login: ");
    await logIn(line);
  },
});
