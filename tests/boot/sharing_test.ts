// A member of dialout is logged in on ttyS1, and dials out through ttyS2, which getty shares.

import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import {
  assertShellAnswers,
  bootTest,
  bothWays,
  freshLine,
  logIn,
} from "../support/boot/scenes.ts";
import { DIALOUT_USER, SHELL_PROMPT } from "../support/boot/system.ts";

const PORT = "/dev/ttyS2";
const LOCK = "/run/lock/LCK..ttyS2";

/** No part repeats, so a lost byte shows. It is short enough for `chat` to wait for. */
const REPLY = Array.from({ length: 150 }, (_, n) => `${n}.`).join("");

/** cu takes a lock file, picocom only `flock`, and chat no lock at all. */
const PROGRAMS = {
  picocom: { command: `picocom -b 115200 ${PORT}`, ready: "Terminal ready", quit: "\x01\x18" },
  cu: { command: `cu -l ${PORT} -s 115200`, ready: "Connected.", quit: "\r~." },
  chat: { command: `/usr/sbin/chat -e -t 200 '' 'ATDT42\\c' ${REPLY} <${PORT} >${PORT}` },
};

const ROWS = { ttyS2: "--share -L 115200" };

function awaitShared(guest) {
  return guest.until(`stat -c '%U:%G %a' ${PORT}`, /^root:dialout 660/);
}

/** Returns once the far end has heard the number. */
async function dial(guest, { command, ready }) {
  const [user, far] = [guest.serial("ttyS1"), guest.serial("ttyS2")];
  await awaitShared(guest);
  far.unread = "";
  await user.send(`${command}\r`);
  await user.expect(`${command}\r\n`);
  if (ready) await user.expect(ready).then(() => user.send("ATDT42"));
  assert.equal(await far.expect("ATDT42"), "ATDT42");
}

async function assertDialsOut(guest, program) {
  const [user, far] = [guest.serial("ttyS1"), guest.serial("ttyS2")];
  await dial(guest, program);
  await far.send(REPLY);
  await user.expect(REPLY);
  assert.equal(far.unread, "");
  if (program.quit) {
    await guest.logged(new RegExp(`lent to ${program.command.split(" ")[0]} `));
    await user.send(program.quit);
  }
  await user.expect(SHELL_PROMPT);
}

/** One key calls, and is no part of the name. */
async function callIn(guest) {
  const line = guest.serial("ttyS2");
  await guest.until(`${GETTY} --status ttyS2`, /listening/);
  await line.send("x");
  await line.expect("login: ");
  await logIn(line);
}

async function logOut(guest) {
  await guest.serial("ttyS2").send("exit\r");
  await awaitShared(guest);
}

async function assertTurnedAway(guest, { command }) {
  const user = guest.serial("ttyS1");
  await user.send(`${command}; echo status $?\r`);
  assert.match(await user.expect(/status \d+\r\n/), /(Permission denied|in use).*status [1-9]/s);
  await user.expect(SHELL_PROMPT);
  assert.equal(guest.serial("ttyS2").unread, "");
}

const steps = bothWays({
  async "each program gets every byte, and is turned away during the next login"(guest, serve) {
    await using _getty = await serve(ROWS);
    for (const program of Object.values(PROGRAMS)) {
      await assertDialsOut(guest, program);
      await callIn(guest);
      await assertTurnedAway(guest, program);
      await assertShellAnswers(guest.serial("ttyS2"));
      await logOut(guest);
    }
  },

  async "a cu that is killed leaves a lock file, which holds nobody up"(guest, serve) {
    await using _getty = await serve(ROWS);
    await dial(guest, PROGRAMS.cu);
    await guest.logged(/lent to cu /);
    await guest.run(`test -s ${LOCK} && pkill -KILL -x cu`);
    await guest.serial("ttyS1").send("\nstty sane; expr 50 - 8\n");
    await guest.serial("ttyS1").expect(`42\r\n${SHELL_PROMPT}`);
    await callIn(guest);
    assert.equal(await guest.run(`cat /proc/$(($(cat ${LOCK})))/comm`), "login\n");
    await logOut(guest);
    await assertDialsOut(guest, PROGRAMS.cu);
  },
});

bootTest("getty shares a port with Debian 13's programs", { init: "debian-13" }, {
  async "a member of dialout logs in"(guest) {
    const line = await freshLine(guest, "ttyS1");
    await guest.start("agetty -L ttyS1 115200");
    await line.expect("login: ");
    await logIn(line, `${DIALOUT_USER}\r`);
  },
  ...steps,
});
