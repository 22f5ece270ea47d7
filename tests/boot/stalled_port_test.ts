// A driver's last close waits for its transmitter: 30 s on a UART or usb-serial, 15 s on a gadget.

import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { bootTest, freshLine, logIn, startGetty } from "../support/boot/scenes.ts";
import { sleep } from "../support/until.ts";

/** Well under the shortest of those waits, and well over any delay of a busy emulator. */
const DEAF_MS = 10_000;

/** More than any of the drivers can hold. */
const files = { "/etc/long-issue": `${"#".repeat(78)}\n`.repeat(500) };

/** Types for long enough that the stalled line's time limit ends, and its port is closed. */
async function assertKeepsEchoing(line) {
  for (let keys = 0; keys < 12; keys++) {
    const start = performance.now();
    await line.send("x\x7f");
    await line.expect("x");
    assert.ok(performance.now() - start < DEAF_MS, `${line.name} was deaf`);
    await sleep(500);
  }
}

async function assertHurtsNoOther(guest, { name }, resume) {
  const other = await freshLine(guest, "ttyS1");
  await guest.run(`echo 'ttyS1 "${GETTY} -L 115200" vt100 on secure' >/etc/ttys`);
  await using _getty = await startGetty(guest, "--ttys");
  await other.expect("login: ");

  await guest.run(
    `echo '${name} "${GETTY} -L -h -t 2 -f /etc/long-issue 115200" - on secure' >>/etc/ttys`,
  );
  await guest.until("utmpdump /var/log/wtmp", new RegExp(`^\\[6\\].*${name}`, "m"));
  await assertKeepsEchoing(other);

  // An edit has the port closed and opened again while it is still stalled.
  await guest.run("sed -i 's|-t 2 -f /etc/long-issue||' /etc/ttys");
  await assertKeepsEchoing(other);
  await logIn(other);
  await resume();
  await other.send("exit\r");
  await other.expect("login: ");
}

function cableStep(name) {
  return async (guest) => {
    // Nothing reads the far end until it is opened.
    await using cable = await guest.cable(name);
    await assertHurtsNoOther(guest, cable, async () => {
      await cable.raiseCarrier();
      await cable.expect("login: ");
    });
  };
}

bootTest("a port that takes no bytes hurts no other line", { init: "busybox", files }, {
  async "a UART"(guest) {
    const line = await freshLine(guest, "ttyS2");
    line.stopReading();
    await assertHurtsNoOther(guest, line, () => (line.resumeReading(), line.expect("login: ")));
  },
  "a usb-serial adapter": cableStep("ttyUSB0"),
  "a USB gadget": cableStep("ttyGS0"),
});
