// --any-speed on real UARTs. ttyS0 is the kernel's console, with Magic SysRq enabled.
//
// QEMU passes bytes whole at any speed. So the test plays a slow terminal: it garbles its keys while
// the line is at 115200, and sends them as they are from the moment that getty slows the line down.

import assert from "node:assert/strict";
import { eventually } from "../support/boot/patience.ts";
import { assertModes, bootTest, giveName, logIn, startGetty } from "../support/boot/scenes.ts";
import { sleep } from "../support/until.ts";

const RESET = `"event": "RESET"`;

async function awaitPrompt(guest) {
  const line = guest.serial("ttyS0");
  line.unread = "";
  const getty = await startGetty(guest, "--any-speed -L 115200 ttyS0");
  await line.expect("login: ");
  return getty;
}

/** Waits for the driver's count to rise, since a BREAK could overtake a byte in QEMU's UART. */
async function deliver(guest, counter, send) {
  const look = "grep ^0: /proc/tty/driver/serial";
  const before = Number((await guest.run(look)).match(` ${counter}:(\\d+)`)?.[1] ?? 0);
  await send(guest.serial("ttyS0"));
  await guest.until(look, RegExp(` ${counter}:${before + 1} `));
}

function sendBreak(guest) {
  return deliver(guest, "brk", (line) => guest.sendBreak(line));
}

/** How an Enter at 38400 baud arrives on a line at 115200. */
async function pressSlowEnter(guest) {
  await deliver(guest, "rx", (line) => line.send("\x1c"));
  await sendBreak(guest);
}

/** getty discards an Enter that comes while it changes the speed. */
async function pressEnterUntilPrompt(line) {
  await eventually(`a prompt on ${line.name}`, async () => {
    await line.send("\r");
    await sleep(3000);
    return line.unread.includes("login: ");
  });
  line.unread = "";
}

/** Types a name at the first moment when the kernel could read it, and then at a prompt. */
async function assertNameIsSafe(guest) {
  const line = guest.serial("ttyS0");
  await guest.until("stty -F /dev/ttyS0 speed", /^38400/);
  await line.send("bob");
  await sleep(2000);
  assert.ok(!guest.serial("monitor").unread.includes(RESET), "The guest has rebooted");
  assert.doesNotMatch(line.unread, /bob|login/);
  await pressEnterUntilPrompt(line);
  await giveName(line, "bob\r");
}

const machine = { init: "busybox", setup: "echo 1 >/proc/sys/kernel/sysrq" };

bootTest("--any-speed works on a UART and on the kernel's console", machine, {
  async "the prompt and the typed text come back after a message that the console prints"(guest) {
    const line = guest.serial("ttyS0");
    await using _getty = await awaitPrompt(guest);
    await line.send("al");
    await line.expect("al");
    await guest.run("echo '<6>Only for the log' >/dev/kmsg");
    await sleep(4000);
    assert.equal(line.unread, "");

    await guest.run("echo '<0>For the console' >/dev/kmsg");
    await line.expect("For the console");
    await line.expect("login: al");
    await guest.run("echo From a script >/dev/console");
    await line.expect("From a script");
    await line.expect("login: al");
    await logIn(line, "ice\r");
  },

  async "after the BREAK of a slow Enter, the b of a name does not reboot"(guest) {
    await using _getty = await awaitPrompt(guest);
    await pressSlowEnter(guest);
    await assertNameIsSafe(guest);
  },

  // The kernel takes the second Enter's byte for a command, and its BREAK for the start of another.
  async "nor does it after a second Enter, which only the driver's count shows"(guest) {
    await using _getty = await awaitPrompt(guest);
    await pressSlowEnter(guest);
    await guest.until("cat /run/getty/status/*", /Waiting for Enter/);
    await sleep(2500);
    await pressSlowEnter(guest);
    await assertNameIsSafe(guest);
  },

  // From 9600, every much faster Enter is the byte FF. A 16550A goes no faster than 115200.
  async "the search passes over speeds that the port refuses"(guest) {
    const line = guest.serial("ttyS1");
    await using _getty = await startGetty(guest, "--any-speed -L 9600 ttyS1");
    await line.expect("login: ");
    await line.send("\xff");
    await guest.until("stty -F /dev/ttyS1 speed", /^115200/);
    await pressEnterUntilPrompt(line);
    await logIn(line);
    await assertModes(guest, line, "115200");
  },

  async "the danger is real: a b straight after a BREAK reboots"(guest) {
    await awaitPrompt(guest);
    await sendBreak(guest);
    await guest.serial("ttyS0").send("b");
    await guest.serial("monitor").expect(RESET);
  },
});
