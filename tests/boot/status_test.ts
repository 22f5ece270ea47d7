import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { eventually } from "../support/boot/patience.ts";
import {
  assertShellAnswers,
  bootTest,
  bothWays,
  freshLine,
  logIn,
  startGetty,
} from "../support/boot/scenes.ts";

const files = {
  "/etc/gettytab": "default:np:sp#19200:\nmodem:\ndirect:nc:\nwordy:nc:if=/etc/long-issue:\n",
  // More than the emulator's socket holds, and less than the driver's queue.
  "/etc/long-issue": "#".repeat(3000),
};

/** Waits until `--status` has the line in this state, and returns all that it says. */
async function awaitState(guest, { name }, state) {
  let status;
  await eventually(() => `${name} to be ${state}, not ${JSON.stringify(status)}`, async () => {
    [status] = JSON.parse(await guest.run(`${GETTY} --status --json ${name} 2>/dev/null || :`));
    return status?.state === state;
  });
  return status;
}

const steps = bothWays({
  async "a speed that the UART refuses is not shown as the line's"(guest, serve) {
    const line = await freshLine(guest, "ttyS1");
    await using _getty = await serve({ ttyS1: "-L 230400" });
    const { speed } = await awaitState(guest, line, "prompting");
    assert.deepEqual([speed < 230400, speed], [true, (await guest.modes(line)).speed]);
  },

  async "a UART shows its signals and counts, and its caller is not disturbed"(guest, serve) {
    const line = await freshLine(guest, "ttyS1");
    await using _getty = await serve({ ttyS1: "direct" });
    await line.expect("login: ");
    await line.send("al");
    const prompting = await awaitState(guest, line, "prompting");
    assert.deepEqual([prompting.speed, prompting.class, prompting.user], [19200, "direct", null]);
    const { traffic, ...uart } = prompting.uart;
    assert.ok(traffic.received >= "al".length && traffic.sent >= "login: ".length);
    assert.equal(traffic.breaks, 0);
    assert.deepEqual(uart, {
      signals: { dtr: true, rts: true, cts: true, dsr: true, dcd: true, ri: false },
      errors: { framing: 0, parity: 0, overrun: 0 },
    });

    await logIn(line, "ice\r");
    assert.equal((await awaitState(guest, line, "login")).user, "alice");
    assert.match(await guest.run(`${GETTY} --status ttyS1`), /on: DTR RTS CTS DSR DCD; off: RI/);
    await assertShellAnswers(line);
  },

  async "a UART whose far end takes nothing says so"(guest, serve) {
    const line = await freshLine(guest, "ttyS2");
    line.stopReading();
    await using _getty = await serve({ ttyS2: "wordy" });
    for (const named of ["", "ttyS2"]) {
      await guest.until(`${GETTY} --status ${named}`, /Output is stopped/);
    }
    line.resumeReading();
    await line.expect("login: ");
    assert.equal((await awaitState(guest, line, "prompting")).reason, null);
  },

  async "a UART with no hardware is absent"(guest, serve) {
    await using _getty = await serve({ ttyS4: "direct" });
    await awaitState(guest, { name: "ttyS4" }, "absent");
  },

  async "the state follows a modem's cable and carrier"(guest, serve) {
    await using _getty = await serve({ ttyACM0: "modem" });
    await awaitState(guest, { name: "ttyACM0" }, "absent");
    await using cable = await guest.cable("ttyACM0");
    assert.equal((await awaitState(guest, cable, "no-carrier")).uart.signals.dcd, false);
    await cable.raiseCarrier();
    assert.equal((await awaitState(guest, cable, "prompting")).uart.signals.dcd, true);
    await cable.dropCarrier();
    await awaitState(guest, cable, "no-carrier");
    await cable.unplug();
    await awaitState(guest, cable, "absent");
  },
});

async function listsOtherGettys(guest) {
  const all = async () =>
    JSON.parse(await guest.run(`${GETTY} --status --all --json`))
      .map(({ line, state, reason, user, console }) => [line, state, reason, user, console]);
  const [first, second] = [await freshLine(guest, "ttyS1"), await freshLine(guest, "ttyS2")];
  await using _agetty = await guest.start("setsid /sbin/agetty -L ttyS1 9600");
  await using _busyBox = await guest.start("setsid /busybox/getty -L 9600 ttyS2");
  await first.expect("login: ");
  await second.expect("login: ");
  const console = ["/dev/ttyS0", "unserved", null, null, true];
  const busyBox = ["/dev/ttyS2", "other", "busybox getty", null, false];
  assert.deepEqual(await all(), [console, ["/dev/ttyS1", "other", "agetty", null, false], busyBox]);

  await logIn(first, "alice\r");
  const login = ["/dev/ttyS1", "other", "login", "alice", false];
  assert.deepEqual(await all(), [console, login, busyBox]);
  await assertShellAnswers(first);

  await using _ours = await startGetty(guest, "direct console");
  await awaitState(guest, { name: "console" }, "prompting");
  assert.deepEqual(await all(), [["/dev/console", "prompting", null, null, true], login, busyBox]);
}

bootTest("--status tells what real ports are doing", { init: "busybox", files }, {
  ...steps,
  "--all lists agetty, BusyBox's getty, a login and the console": listsOtherGettys,
});
