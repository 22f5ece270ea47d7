// The bundle on Deno 2 for arm64. ttyAMA0 is a PL011, as on many boards, and the others are 16550s.

import assert from "node:assert/strict";
import { withScratch } from "../../scripts/files.ts";
import { writeArm64Getty } from "../support/boot/arm64.ts";
import { contentsOf } from "../support/boot/guest.ts";
import {
  assertLogsInFromHibernation,
  awaitHibernation,
  HIBERNATE_MS,
} from "../support/boot/hibernation.ts";
import {
  assertBreaksGive,
  assertInheritsNothing,
  assertJobControl,
  assertWholeSession,
  logIn,
  runSteps,
} from "../support/boot/scenes.ts";

const setup = `export GETTY_HIBERNATE_MS=${HIBERNATE_MS}`;

function filesFor(getty) {
  return {
    "/etc/inittab": `::respawn:${getty} 3wire.115200 ttyAMA0
::respawn:${getty} --hibernate -L ttyS1 115200,9600
::respawn:${getty} --ttys
`,
    "/etc/ttys": `ttyS2 "${getty} 3wire.9600" vt100 on secure\n`,
  };
}

async function assertGivesShell(line) {
  await logIn(line);
  await assertInheritsNothing(line);
  await assertJobControl(line);
}

const STEPS = {
  async "the guest is arm64, with 16 KiB pages"(guest) {
    const facts = await guest.run("uname -m; grep -m 1 KernelPageSize /proc/self/smaps");
    assert.match(facts, /^aarch64\nKernelPageSize: +16 kB\n$/);
  },

  async "a user logs in with a password on the PL011"(guest) {
    const line = guest.serial("ttyAMA0");
    await line.expect("login: ");
    await assertGivesShell(line);
  },

  async "a line of --ttys has a whole session"(guest) {
    const line = guest.serial("ttyS2");
    await assertWholeSession(guest, line);
    await assertGivesShell(line);
  },

  async "a getty of its own has a whole session"(guest) {
    await assertWholeSession(guest, guest.serial("ttyS1"));
  },

  async "it hibernates, and wakes for a BREAK and for a name"(guest) {
    const line = guest.serial("ttyS1");
    await awaitHibernation(guest, line);
    await assertBreaksGive(guest, line, ["9600"]);
    await assertLogsInFromHibernation(guest, line);
  },
};

Deno.test("getty serves UARTs on arm64", (context) =>
  withScratch(undefined, async (root) => {
    const files = filesFor(await writeArm64Getty(root, "/opt/getty"));
    const machine = { init: "busybox", arm64: true, files, copies: contentsOf(root), setup };
    await runSteps(context, machine, STEPS);
  }));
