import assert from "node:assert/strict";
import { bootTest, bothWays, giveName, logIn } from "../support/boot/scenes.ts";
import { sleep } from "../support/until.ts";

const files = {
  "/etc/gettytab": "default:np:sp#115200:\nmodem:if=/etc/issue:\nkiosk:al=alice:\n",
};

/** How far a caller gets from the prompt. */
const MOMENTS = {
  "at the prompt": (line) => line.send("ali").then(() => line.expect("ali")),
  "at the password": giveName,
  "in the shell": logIn,
};

const LOSSES = {
  "losing carrier": (cable) => cable.dropCarrier(),
  "unplugging": (cable) => cable.unplug().then(() => cable.plug()),
};

function lossStep(lose) {
  return async (guest, serve) => {
    await using cable = await guest.cable("ttyACM0");
    await using _getty = await serve({ ttyACM0: "modem" });
    await cable.raiseCarrier();
    await cable.expect("login: ");
    for (const [moment, reach] of Object.entries(MOMENTS)) {
      await reach(cable);
      await lose(cable);
      await guest.until("pgrep -x login; who; echo end", /^end/);
      await cable.raiseCarrier();
      assert.match(await cable.expect("login: "), /Welcome/, moment);
    }
    await logIn(cable);
  };
}

const steps = bothWays({
  async "no greeting goes out before carrier"(guest, serve) {
    await using cable = await guest.cable("ttyACM0");
    await guest.run("echo Too early >/etc/issue");
    await using _getty = await serve({ ttyACM0: "modem" });
    await guest.logged(/getty.*carrier/i);
    await sleep(1000);
    // What was written earlier would wait in the cable, and come first.
    await guest.run("echo Welcome >/etc/issue");
    await cable.raiseCarrier();
    assert.match(await cable.expect("login: "), /^\s*Welcome/);
  },

  async "nobody is logged in automatically before carrier"(guest, serve) {
    await using cable = await guest.cable("ttyACM0");
    await using _getty = await serve({ ttyACM0: "kiosk" });
    await guest.logged(/getty.*carrier/i);
    await sleep(2000);
    assert.equal(await guest.run("pgrep -x login || :"), "");
    await cable.raiseCarrier();
    await guest.until("who", /^alice +ttyACM0 /);
  },

  ...Object.fromEntries(
    Object.entries(LOSSES).map(([loss, lose]) => [
      `${loss} ends a call at any moment, and the next starts afresh`,
      lossStep(lose),
    ]),
  ),

  async "a board's end waits for its host, and prompts when that stops echoing"(guest, serve) {
    await using cable = await guest.cable("ttyGS0");
    await cable.unplug();
    await using _getty = await serve({ ttyGS0: "-L 115200" });
    await guest.logged(/Serving .*ttyGS0/);
    await cable.plugEchoingUntil("grep -q echoes /var/log/messages");
    // Getty sends a backspace to learn whether the echo has stopped.
    await cable.expect("\b");
    await cable.expect("login: ");
    assert.doesNotMatch(await guest.run("cat /var/log/messages"), /login\[|refuses/);
    await logIn(cable);
  },
});

bootTest("getty follows a real carrier", { init: "busybox", files }, steps);
