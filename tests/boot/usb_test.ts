import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { bootTest, logIn, startGetty } from "../support/boot/scenes.ts";

const files = {
  "/etc/inittab": "::once:/bin/true\n",
  "/etc/gettytab": "default:np:sp#115200:\nmodem:\ndirect:nc:\n",
  "/etc/ttys": `ttyS1   "${GETTY} direct" vt100 on
ttyACM0 "${GETTY} modem"  vt100 onifexists
ttyUSB0 "${GETTY} direct" vt100 onifexists
ttyGS0  "${GETTY} direct" vt100 off
`,
};

bootTest("getty serves USB ports", { init: "busybox", files }, {
  async "losing carrier ends a login, and the next call is answered"(guest) {
    await using cable = await guest.cable("ttyACM0");
    await using _getty = await startGetty(guest, "--ttys");
    for (let call = 0; call < 2; call++) {
      await cable.raiseCarrier();
      await cable.expect("login: ");
      await logIn(cable);
      assert.match(await guest.run("who"), /^alice +ttyACM0 /);
      await cable.dropCarrier();
      await guest.until("who; echo end", /^end/);
    }
  },

  async "unplugging ends a login, and the port is served when it is back"(guest) {
    await using cable = await guest.cable("ttyUSB0");
    await cable.raiseCarrier();
    await using _getty = await startGetty(guest, "--ttys");
    await cable.expect("login: ");
    await logIn(cable);
    await cable.unplug();
    await guest.until("who; echo end", /^end/);
    await cable.plug();
    await cable.raiseCarrier();
    await cable.send("\r");
    await cable.expect("login: ");
    await logIn(cable);
    await cable.send("exit\r");
    await cable.expect("login: ");
  },

  async "a board's own end of the cable is a console"(guest) {
    await using cable = await guest.cable("ttyGS0");
    await cable.raiseCarrier();
    await using _getty = await startGetty(guest, "-L ttyGS0 115200");
    await cable.expect("login: ");
    await logIn(cable);
  },
});
