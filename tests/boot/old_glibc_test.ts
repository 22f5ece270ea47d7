// The small guest, with Debian 11's libraries and programs laid over its own.

import assert from "node:assert/strict";
import { ROOT } from "../../scripts/files.ts";
import { contentsOf, GETTY } from "../support/boot/guest.ts";
import { assertWholeSession, logIn, runSteps } from "../support/boot/scenes.ts";
import { unpackedDebian11 } from "../support/debian_11.ts";

const files = {
  "/etc/inittab": `::respawn:${GETTY} 3wire.115200 ttyS1\n::respawn:${GETTY} --ttys\n`,
  "/etc/ttys": `ttyS2 "${GETTY} 3wire.9600" vt100 on secure\n`,
};

const STEPS = {
  async "the guest has that glibc"(guest) {
    assert.match(await guest.run("/lib/x86_64-linux-gnu/libc.so.6"), /release version 2\.31\b/);
  },
  "a getty of its own has a whole session": (guest) =>
    assertWholeSession(guest, guest.serial("ttyS1")),
  "a line of --ttys has a whole session": (guest) =>
    assertWholeSession(guest, guest.serial("ttyS2")),

  // Without dladdr, which is in libdl here, getty could not name libc by its path.
  async "a getty whose working directory is removed still starts login"(guest) {
    const line = guest.serial("ttyS0");
    const command = `sh -c 'mkdir /tmp/gone; cd /tmp/gone; exec ${GETTY} 3wire.115200 ttyS0'`;
    await using _getty = await guest.start(command);
    await line.expect("login: ");
    await guest.run("rmdir /tmp/gone");
    await logIn(line);
  },
};

Deno.test("getty serves UARTs on glibc 2.31", async (context) => {
  const copies = { ...contentsOf(await unpackedDebian11()), [GETTY]: `${ROOT}/dist/getty` };
  await runSteps(context, { init: "busybox", files, copies }, STEPS);
});
