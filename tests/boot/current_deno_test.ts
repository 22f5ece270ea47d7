// An offline build embeds an old Deno, so the other tests may never meet the one that a connected
// machine embeds. This runs the same bundle on it.

import { madeDirectory, withScratch } from "../../scripts/files.ts";
import { contentsOf } from "../support/boot/guest.ts";
import {
  assertInheritsNothing,
  assertWholeSession,
  logIn,
  runSteps,
} from "../support/boot/scenes.ts";
import { writeLauncher } from "../support/current_deno/launcher.ts";

const HOME = "/opt/getty";
const GETTY = `${HOME}/getty`;

/** The kernel then counts all writable memory, used or not, against half of the guest's 1 GiB. */
const setup = "echo 2 >/proc/sys/vm/overcommit_memory";

const files = {
  "/etc/inittab": `::respawn:${GETTY} 3wire.115200 ttyS1\n::respawn:${GETTY} --ttys\n`,
  "/etc/ttys": `ttyS2 "${GETTY} 3wire.9600" vt100 on secure\n`,
};

function sessionOn(name) {
  return async (guest) => {
    const line = guest.serial(name);
    await assertWholeSession(guest, line);
    await logIn(line);
    await assertInheritsNothing(line);
  };
}

Deno.test(`the program runs on Deno ${Deno.version.deno}, without overcommit`, (context) =>
  withScratch(undefined, async (root) => {
    await writeLauncher(madeDirectory(root + HOME), { home: HOME });
    await runSteps(context, { init: "busybox", files, copies: contentsOf(root), setup }, {
      "a getty of its own has a whole session": sessionOn("ttyS1"),
      "a line of --ttys has a whole session": sessionOn("ttyS2"),
    });
  }));
