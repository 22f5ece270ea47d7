import assert from "node:assert/strict";
import { bootTest, freshLine, logIn, startGetty } from "../support/boot/scenes.ts";
import { sleep } from "../support/until.ts";

async function ticksUsed(guest, { pid }) {
  const [user, system] = (await guest.run(`cut -d" " -f14,15 /proc/${pid}/stat`)).split(" ");
  return Number(user) + Number(system);
}

bootTest("getty copes with real ports", { init: "busybox" }, {
  async "a port with no hardware is reported once, waited for, and served when it comes"(guest) {
    await using getty = await startGetty(guest, "-L ttyS4 115200");
    await guest.logged(/getty.*ttyS4/);
    const before = await ticksUsed(guest, getty);
    await sleep(4000);
    assert.ok(await ticksUsed(guest, getty) - before < 200, "getty spins while it waits");
    assert.equal(await guest.run("grep -c getty /var/log/messages"), "1\n");

    await guest.emulate("device_add", { driver: "pci-serial", chardev: "ttyS4" });
    await guest.serial("ttyS4").expect("login: ");
    await logIn(guest.serial("ttyS4"));
  },

  ...Object.fromEntries([["ttyS0", "console"], ["console", "ttyS0"]].map(([first, second]) => [
    `a getty on ${second} leaves the port to one on ${first} until its login ends`,
    async (guest) => {
      const line = await freshLine(guest, "ttyS0");
      await using holder = await startGetty(guest, `3wire.115200 ${first}`);
      await line.expect("login: ");
      await using _waiter = await startGetty(guest, `3wire.115200 ${second}`);
      await guest.logged(new RegExp(`getty.*\\b${holder.pid}\\b`));
      await logIn(line);
      await line.send("sleep 3; echo $((6 * 7))\r");
      assert.doesNotMatch(await line.expect("42\r\n"), /login: /);

      await line.send("exit\r");
      await line.expect("login: ");
      await logIn(line);
    },
  ])),
});
