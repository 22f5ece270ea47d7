// Follows docs/recipes.md with Debian's own programs. Every file and command comes from its text.

import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { connectModems } from "../support/boot/modems.ts";
import { withNeighbours } from "../support/boot/neighbours.ts";
import { eventually } from "../support/boot/patience.ts";
import { assertShellAnswers, logIn, runSteps } from "../support/boot/scenes.ts";
import { FAR_SITE_SETUP, Site } from "../support/boot/sites.ts";
import { HOST, SHELL_PROMPT, USER } from "../support/boot/system.ts";
import { sleep } from "../support/until.ts";

const BOARD = "A serial console on a board";
const KIOSK = "A kiosk that logs itself in";
const PPP = "A dial-in modem with PPP";
const PPP_CALLER = "Calling that modem";
const BOTH_WAYS = "A modem that calls both ways";
const UUCP = "UUCP in and out";
const MENU = "A menu for callers with no account";
const LAB_CABLE = "A lab cable that is used both ways";
const GPSD = "gpsd on a shared port";

/** Somewhere in Munich: 48.1173 north, 11.5167 east. */
const NMEA = "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n";

const sitesOf = (guest) => ({ near: new Site(guest, "near"), far: new Site(guest, "far") });
const modemsOf = (guest) => connectModems(guest.serial("ttyS1"), guest.serial("ttyS2"));

async function setUpPpp(answerer, caller) {
  await answerer.addFiles(PPP);
  await answerer.run(answerer.lines(PPP, "sh").join("\n"));
  await caller.addFiles(PPP_CALLER);
  await caller.run(`echo '${await answerer.run("tail -n1 /etc/ppp/chap-secrets")}' \
    >>/etc/ppp/chap-secrets`);
}

async function assertPingCrosses(guest, caller) {
  assert.match(await caller.run(caller.lines(PPP_CALLER, "sh").join("\n")), /1 packets received/);
  assert.match(await caller.run("cat /proc/net/dev"), /ppp0: +[1-9]/);
  await caller.run("poff office");
  await guest.until("pidof pppd || echo none", /none/);
}

function awaitSetUp(modem) {
  return eventually("getty to set the modem up", () => modem.isSetUp);
}

function awaitFree(guest, port) {
  const look = `test ! -e /run/lock/LCK..${port} && stat -c '%G %a' /dev/${port} &&
    tail -qn1 /run/getty/status/* | grep ${port}`;
  return guest.until(look, /^dialout 660\n.*"listening"/);
}

/** The console has a shell of a member of `dialout`. Returns once it has started the command. */
async function typeAtConsole(guest, command) {
  const user = guest.serial("ttyS0");
  await user.send(`${command}\r`);
  await user.expect(`${command}\r\n`);
  return user;
}

async function assertEnterBringsLogin(guest, line) {
  await awaitFree(guest, "ttyUSB0");
  await sleep(2000);
  assert.equal(line.unread, "");
  await line.send("\r");
  await line.expect("login: ");
  await logIn(line);
  await assertShellAnswers(line);
  await line.send("exit\r");
  await awaitFree(guest, "ttyUSB0");
  line.unread = "";
}

const steps = {
  async "the board's console logs in"(guest) {
    const { near, far } = sitesOf(guest);
    for (const site of [near, far]) await site.run(site.lines("Recipes", "sh").join("\n"));
    await guest.run(`usermod -aG dialout ${USER}; modprobe -a ppp_async xhci-pci ftdi_sio`);
    // This login stays, for the steps in which a user runs a program.
    await near.serve(BOARD);
    const line = guest.serial("ttyS0");
    await line.expect("login: ");
    await logIn(line);
    await assertShellAnswers(line);
  },

  async "the kiosk has a shell, with no key pressed"(guest) {
    const { near } = sitesOf(guest);
    await near.run(near.lines(KIOSK, "sh").join("\n"));
    await using _getty = await near.serve(KIOSK);
    await guest.until("ps -o user=,comm= -t tty1", /^kiosk +sh$/m);
  },

  async "a ping crosses the PPP link, and a wrong secret is refused"(guest) {
    const { near, far } = sitesOf(guest);
    await using modems = modemsOf(guest);
    await setUpPpp(near, far);
    await using _getty = await near.serve(PPP);
    await awaitSetUp(modems.near);
    await assertPingCrosses(guest, far);

    await awaitSetUp(modems.near);
    await far.run(`sed -i 's/"[^"]*"/wrong/' /etc/ppp/chap-secrets`);
    await assert.rejects(assertPingCrosses(guest, far), /CHAP authentication failed/);
    await guest.logged(/Peer alice failed CHAP authentication/);
  },

  async "the two-way modem answers only the office, and lets cu and pppd dial out"(guest) {
    const { near, far } = sitesOf(guest);
    await using modems = modemsOf(guest);
    await near.addFiles(BOTH_WAYS);
    await using _getty = await near.serve(BOTH_WAYS);
    await awaitSetUp(modems.near);
    await awaitFree(guest, "ttyS1");

    const user = await typeAtConsole(guest, near.lines(BOTH_WAYS, "sh")[0]);
    await user.expect("Connected.");
    await guest.logged(/lent to cu /);
    await user.send("ATZ\r");
    await user.expect("OK");
    await user.send("\r~.");
    await user.expect(SHELL_PROMPT);

    await far.run(": >/etc/ppp/chap-secrets");
    await setUpPpp(far, near);
    {
      await using _farGetty = await far.serve(PPP);
      await Promise.all([awaitSetUp(modems.near), awaitSetUp(modems.far)]);
      await awaitFree(guest, "ttyS1");
      await assertPingCrosses(guest, near);
    }

    await awaitSetUp(modems.near);
    await awaitFree(guest, "ttyS1");
    modems.far.dial({ from: "5550199" });
    await eventually("a fifth ring", () => modems.near.rings >= 5);
    await guest.logged(/5550199/);
    await modems.far.hangUp();
    // Ten seconds without a ring tell getty that this caller has gone.
    await sleep(11_000);
    modems.far.dial({ from: "5550112" });
    await modems.far.expect("login: ");
    assert.ok(modems.near.rings >= 3);
  },

  async "uucico calls in and copies a file, and then calls out on the same port"(guest) {
    const sites = sitesOf(guest);
    await using modems = modemsOf(guest);
    for (const site of Object.values(sites)) {
      await site.addFiles(UUCP);
      const [addUser, setPassword] = site.lines(UUCP, "sh");
      const password = (await site.run("tail -n1 /etc/uucp/call")).trim().split(" ").at(-1);
      await site.run(addUser);
      await guest.run(`yes ${password} | ${site.command(setPassword)}`);
    }
    await sites.far.run("echo far >/etc/hostname");
    await using _nearGetty = await sites.near.serve(UUCP);
    await using _farGetty = await sites.far.serve(UUCP);
    for (
      const [from, to, file, text] of [
        [sites.far, sites.near, "from-hill", "far\n"],
        [sites.near, sites.far, "from-valley", `${HOST}\n`],
      ]
    ) {
      await Promise.all([awaitSetUp(modems.near), awaitSetUp(modems.far)]);
      for (const port of ["ttyS1", "ttyS2"]) await awaitFree(guest, port);
      await from.run(from.lines(UUCP, "sh").slice(2).join("\n"));
      assert.equal(await to.run(`cat /var/spool/uucppublic/${file} || uulog`), text);
    }
  },

  async "the menu runs as its user, for one caller after another"(guest) {
    const { near } = sitesOf(guest);
    await using modems = modemsOf(guest);
    await near.addFiles(MENU);
    await near.run(near.lines(MENU, "sh").join("\n"));
    await using _getty = await near.serve(MENU);
    for (const goodbye of ["3\r", "\x03"]) {
      await awaitSetUp(modems.near);
      modems.far.dial();
      await modems.far.expect("Choice: ");
      await modems.far.hear("2\r");
      assert.match(
        await modems.far.expect("Choice: "),
        /\nuid=\d+\(visitor\) gid=\d+\(visitor\) groups=\d+\(visitor\)\r\n/,
      );
      await modems.far.hear(goodbye);
      await modems.far.expect("NO CARRIER");
    }
  },

  async "the lab cable ignores a board, serves picocom, and answers Enter"(guest) {
    const { near } = sitesOf(guest);
    const line = await guest.plugAdapter("usb0");
    // This getty stays for the next step.
    await near.serve(LAB_CABLE);
    await guest.logged(/Serving .dev.ttyUSB0/);
    await awaitFree(guest, "ttyUSB0");
    await line.send("U-Boot\r\n\r\nHit any key to stop autoboot\r\n");
    await guest.until("cat /run/getty/status/*", /A device is talking/);

    const user = await typeAtConsole(guest, near.lines(LAB_CABLE, "sh")[0]);
    await user.expect("Terminal ready");
    await guest.logged(/lent to picocom /);
    await line.send("Starting kernel");
    await user.expect("Starting kernel");
    await user.send("\x01\x18");
    await user.expect(SHELL_PROMPT);
    await assertEnterBringsLogin(guest, line);
  },

  async "gpsd gets the port only through --lend, and getty serves it afterwards"(guest) {
    const { near } = sitesOf(guest);
    const line = guest.serial("usb0");
    const [lend] = near.lines(GPSD, "sh");
    await guest.run("ip link set lo up");
    // gpsd looks for other users just after its open, and getty may or may not have left by then.
    const [, pid] = await guest.until(
      `${GETTY} --status ttyUSB0 --json`,
      /"listening"[^]*"pid": (\d+)/,
    );
    await guest.run(`kill -STOP ${pid}`);
    await assert.rejects(
      near.run(`timeout 60 ${lend.slice(lend.indexOf("gpsd"))}`),
      /ttyUSB0 already opened by another process/,
    );
    await guest.run(`kill -CONT ${pid}`);
    await awaitFree(guest, "ttyUSB0");

    await using gpsd = await guest.start(near.command(lend.replace("sudo", "exec")));
    const receiver = setInterval(() => line.send(NMEA), 500);
    try {
      const watch = `(echo '?WATCH={"enable":true,"json":true}'; sleep 2) | nc 127.0.0.1 2947`;
      await guest.until(watch, /"lat":48\.1173\d*,"lon":11\.5166/);
    } finally {
      clearInterval(receiver);
    }
    await guest.run(`kill -INT ${gpsd.pid}`);
    await gpsd.ended();
    // gpsd has sent its probes for other kinds of receiver.
    line.unread = "";
    await assertEnterBringsLogin(guest, line);
  },
};

Deno.test("the recipes work as they are printed", async (context) => {
  const { copies, setup } = await withNeighbours();
  const files = { "/etc/inittab": "id:2:initdefault:\n" };
  const machine = { init: "sysvinit", files, copies, setup: setup + FAR_SITE_SETUP };
  await runSteps(context, machine, steps);
});
