import assert from "node:assert/strict";
import { fromArray } from "../../lib/text/bytes.ts";
import { GETTY } from "../support/boot/guest.ts";
import { eventually } from "../support/boot/patience.ts";
import {
  assertBreaksGive,
  assertInheritsNothing,
  assertModes,
  assertWholeSession,
  bootTest,
  freshLine,
  giveName,
  logIn,
  startGetty,
  withParity,
} from "../support/boot/scenes.ts";
import { PASSWORD, SHELL_PROMPT } from "../support/boot/system.ts";
import { corpusPath, hasCorpus } from "../support/corpus.ts";

const CLASSES = `default:nc:lc:sp#9600:
none:np:sp#50:
even:ep:sp#300:
odd:op:sp#1200:
any:ap:sp#19200:
unsaid:sp#38400:
flow:np:hw:hc:sp#57600:
too-fast:np:sp#230400:
ring:np:sp#9600:nx=ring.2400:
ring.2400:np:sp#2400:nx=ring.300:
ring.300:np:sp#300:nx=ring:
hunt:np:ab:sp#2400:
1200-baud:np:sp#1200:
selector:np:ps:sp#600:
std.4800:np:sp#4800:
kiosk:np:al=alice:
hasty:np:sp#4800:to#1:
`;

const files = {
  "/etc/inittab": `::respawn:${GETTY} 3wire.115200 ttyS1\n`,
  "/etc/classes": CLASSES,
};
if (hasCorpus) {
  files["/etc/gettytab"] = fromArray(Deno.readFileSync(corpusPath("gettytab/freebsd-12.1")));
}

function serve(guest, name) {
  return startGetty(guest, `--gettytab /etc/classes ${name} ttyS2`);
}

function framingStep(name, parity, modes) {
  return async (guest) => {
    const line = await freshLine(guest, "ttyS2");
    await using _getty = await serve(guest, name);
    const spelled = (text) => parity ? withParity(text, parity) : text;
    await line.expect(spelled("login: "));
    await giveName(line, spelled("alice\r"));
    await assertModes(guest, line, modes);
  };
}

const table = hasCorpus ? "FreeBSD's gettytab" : "the built-in gettytab";

bootTest(`BusyBox init starts a class of ${table}`, { init: "busybox", files }, {
  async "a user logs in with a password, shows in who, logs out and is prompted again"(guest) {
    const line = guest.serial("ttyS1");
    await assertWholeSession(guest, line);
    await assertModes(guest, line, "115200 cs8 -parenb clocal");
  },

  async "the shell inherits nothing of the runtime"(guest) {
    const line = guest.serial("ttyS1");
    await logIn(line);
    await assertInheritsNothing(line);
  },

  async "what the last user left running cannot read the next one's password"(guest) {
    const line = guest.serial("ttyS1");
    const reader = "until [ -e /tmp/go ]; do sleep 1; done; cat <&3; cat /dev/ttyS1; echo end";
    await line.send(`trap '' HUP; setsid -f sh -c '${reader}' 3<&0 >/tmp/read 2>&1; exit\r`);
    await line.expect("login: ");
    await giveName(line);
    await guest.run("touch /tmp/go");
    await guest.until("cat /tmp/read", /^cat: .*ttyS1: Permission denied\nend\n$/);
    await line.send(`${PASSWORD}\r`);
    await line.expect(SHELL_PROMPT);
    await line.send("exit\r");
    await line.expect("login: ");
  },

  async "a wrong password lets nobody in"(guest) {
    const line = guest.serial("ttyS1");
    await giveName(line);
    await line.send("guess\r");
    await line.expect("Login incorrect");
    assert.equal(await guest.run("who"), "");
  },

  async "al reaches the shell with no password"(guest) {
    const line = await freshLine(guest, "ttyS2");
    await using _getty = await serve(guest, "kiosk");
    assert.doesNotMatch(await line.expect(SHELL_PROMPT), /Password/);
    await line.send("id -un; exit\r");
    await line.expect("alice\r\n");
  },

  async "a mistyped class is logged, and asks for a password at the line's own speed"(guest) {
    const line = await freshLine(guest, "ttyS2");
    await guest.run("stty -F /dev/ttyS2 2400");
    await using _getty = await serve(guest, "kiosc");
    await guest.logged(/getty.*kiosc/);
    await line.expect("login: ");
    await logIn(line);
    await assertModes(guest, line, "2400");
  },

  async "to ends getty, and leaves the port at a speed that the next one can keep"(guest) {
    const line = await freshLine(guest, "ttyS2");
    await using getty = await serve(guest, "hasty");
    await getty.ended();
    await assertModes(guest, line, "4800");
  },

  "np is eight bits": framingStep("none", null, "50 cs8 -parenb -istrip -crtscts hupcl"),
  "ep is 7E1": framingStep("even", "even", "300 cs7 parenb -parodd inpck istrip"),
  "op is 7O1": framingStep("odd", "odd", "1200 cs7 parenb parodd inpck istrip"),
  "ap sends even parity and checks none": framingStep("any", "even", "19200 cs7 parenb -inpck"),
  "with no parity named, getty alone adds it": framingStep("unsaid", "even", "38400 cs8 -parenb"),
  "hw and hc reach the UART": framingStep("flow", null, "57600 crtscts -hupcl"),
  "a speed that the UART refuses leaves it as it was": framingStep("too-fast", null, "9600 cs8"),

  async "each true BREAK moves round an nx ring"(guest) {
    const line = await freshLine(guest, "ttyS2");
    await using _getty = await serve(guest, "ring");
    await line.expect("login: ");
    await assertBreaksGive(guest, line, ["2400", "300", "9600", "2400"]);
    await logIn(line);
    await assertModes(guest, line, "2400");
  },

  async "ab knows Return at 1200 baud by the way it arrives at 2400"(guest) {
    const line = await freshLine(guest, "ttyS2");
    await using _getty = await serve(guest, "hunt");
    await eventually("a prompt", async () => {
      await line.send("\xe6");
      return line.unread.includes("login: ");
    });
    await assertModes(guest, line, "1200");
  },

  async "ps takes the speed that a port selector announces"(guest) {
    const line = await freshLine(guest, "ttyS2");
    await using getty = await serve(guest, "selector");
    await guest.until(`stty -F /dev/ttyS2 speed; cat /proc/${getty.pid}/wchan`, /^600\n.*poll/);
    await line.send("B4800\r");
    await line.expect("login: ");
    await logIn(line);
    await assertModes(guest, line, "4800");
  },
});
