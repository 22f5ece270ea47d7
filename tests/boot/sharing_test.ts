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
import { isLongRun } from "../support/property.ts";
import { sleep } from "../support/until.ts";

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

const files = { "/etc/gettytab": "modem:np:nc:sp#115200:share:ac=RING ATA\\r CONNECT:\n" };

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

/** An Enter calls, if a second of silence comes before it. */
async function callIn(guest) {
  const line = guest.serial("ttyS2");
  await guest.until(`${GETTY} --status ttyS2`, /listening/);
  await sleep(1200);
  await line.send("\r");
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

/** Each is given a line when it is to dial, and another when it is to hang up. */
const DIALLERS = {
  "lock-file": `set -C; printf '%10d\\n' $$ >${LOCK} && trap 'rm ${LOCK}' 0 && exec 3<>${PORT}`,
  "flock": `exec 3<>${PORT} && flock -n 3`,
};

function awaitListening(guest) {
  const look = `test ! -e ${LOCK} && stat -c %a ${PORT} && tail -qn1 /run/getty/status/*`;
  return guest.until(look, /^660\n(?!.*Not ready).*"listening"/);
}

/** The dial-out starts this long after the ring, or before it. Returns whether it got the port. */
async function race(guest, dialler, delayMs) {
  const [user, far] = [guest.serial("ttyS1"), guest.serial("ttyS2")];
  await user.send(`sh /run/${dialler}\r`);
  await user.expect("ready\r\n");
  await awaitListening(guest);
  await Promise.all([
    sleep(Math.max(0, -delayMs)).then(() => far.send("\r\nRING\r\n")),
    sleep(Math.max(0, delayMs)).then(() => user.send("\r")),
  ]);
  const hasDialled = await far.expect(/ATA\r|ATDT42/) === "ATDT42";
  if (hasDialled) {
    await guest.until("tail -qn1 /run/getty/status/*", /"lent"/);
    await user.send("\r");
  }
  await user.expect(SHELL_PROMPT);
  if (!hasDialled) await far.send("\r\nNO CARRIER\r\n");
  await awaitListening(guest);
  assert.equal(far.unread, "", `Both got the port, at ${delayMs} ms with ${dialler}`);
  return hasDialled;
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

  async "exactly one of a ring and a dial-out gets the port"(guest, serve) {
    await using _getty = await serve({ ttyS2: "modem" });
    guest.serial("ttyS2").unread = "";
    for (const [name, take] of Object.entries(DIALLERS)) {
      const script = `echo ready; read go; ${take} && printf ATDT42 >&3 && read done`;
      await guest.run(`cat >/run/${name} <<'END'\n${script}\nEND`);
      const wins = { ring: 0, dial: 0 };
      // Each round moves the delay toward the point where the winner changes.
      for (let round = 0, delayMs = 0; round < (isLongRun ? 100 : 2); round++) {
        const hasDialled = await race(guest, name, delayMs);
        wins[hasDialled ? "dial" : "ring"]++;
        delayMs += (hasDialled ? 1 : -1) * (5 + Math.abs(delayMs) / 3);
      }
      if (isLongRun) console.log(name, wins);
    }
  },
});

bootTest("getty shares a port with Debian 13's programs", { init: "debian-13", files }, {
  async "a member of dialout logs in"(guest) {
    const line = await freshLine(guest, "ttyS1");
    await guest.start("agetty -L ttyS1 115200");
    await line.expect("login: ");
    await logIn(line, `${DIALOUT_USER}\r`);
  },
  ...steps,
});
