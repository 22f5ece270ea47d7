// What Debian's agetty and this getty do alike. The rest is in departures_test.ts.

import assert from "node:assert/strict";
import { parseArgv } from "../../lib/cli/argv.ts";
import { wordsOf } from "../cli/command_line.ts";
import { INIT_LINES, SYSTEMD } from "../cli/init_lines.ts";
import { GETTY, systemTest } from "../support/system.ts";
import { AGETTY, furnish, sideBySide } from "./side_by_side.ts";
import { READY, typing } from "./visit.ts";

const withParity = (text, parity) =>
  text.replace(/./gs, (character) => {
    const code = character.charCodeAt(0);
    const ones = code.toString(2).replaceAll("0", "").length;
    return String.fromCharCode(code | (ones + parity) % 2 << 7);
  });

const CONNECTING = [[READY, "CONNECT 1200\r"], ...typing("alice\r")];

const SCRIPTS = [
  // What inits run, but for speed 0 and an empty TERM.
  ...INIT_LINES.filter(([line]) => !/ 0 |9600 - ''/.test(line)).map(([line]) => ({
    args: line.replace(/tty\w+|console|pts\/0/, "TTY"),
    steps: /--autologin/.test(line) ? [] : /-mt/.test(line) ? CONNECTING : undefined,
  })),
  "38400 TTY",
  "38400 TTY linux",

  // The line.
  "TTY",
  "TTY 4000000 --flow --noho",
  "-Rh TTY 300",
  "-d1 -t600 -H far TTY",
  "-I 'AT\\015\\\\\\101' TTY",
  { args: "TTY 9600", stty: "2400 cstopb crtscts clocal ixany tab3 -hupcl echoctl" },
  { args: "-c TTY", stty: "2400 cstopb crtscts clocal -hupcl" },
  { args: "-s TTY 9600", stty: "2400 iutf8 rows 50 cols 132" },
  { args: "-L=never TTY", stty: "clocal" },
  { args: "-L=auto TTY", stty: "clocal" },
  { args: "--local-line==always TTY", stty: "-clocal" },
  { args: "-w TTY", steps: [[READY, "x\r"], ...typing("alice\r")] },
  { args: "--extract-baud 9600,2400 TTY", steps: CONNECTING },
  { args: "-m TTY 9600", steps: [[READY, "CONNECT\r"], ...typing("alice\r")] },
  "--delay 1 --timeout=600 --hangup --host far --init-string x --8bits TTY",
  "TTY ,9600,,300, vt52",
  "-L TTY 9600 vt100 surplus",

  // The greeting.
  "-i TTY",
  "-iNJ TTY",
  "--noissue --nonewline --nohostname TTY",
  "-f /etc/other:/etc/missing:/etc/more TTY",
  "-f /etc/missing TTY",
  "--long-hostname --nohints TTY",
  { args: "-p TTY", steps: [["[press ENTER to login]", "\r"], ...typing("alice\r")] },

  // The name.
  { args: "TTY", steps: typing("alice\n") },
  { args: "TTY", steps: typing("alx\bice\r") },
  { args: "TTY", steps: typing("\x7falx\x7fice\r") },
  { args: "TTY", steps: typing("bob\x15alice\r") },
  { args: "TTY", steps: typing("a#b@c d;e\r") },
  { args: "TTY", steps: typing("ALICE\r") },
  { args: "TTY", steps: typing("al\x04") },
  { args: "TTY 9600", steps: typing("\0alice\r") },
  { args: "TTY", steps: typing(" al ice \r") },
  { args: "TTY", steps: typing("123\r") },
  { args: "-U TTY", steps: typing("ALICE\r") },
  { args: "-U TTY", steps: typing("Alice\r") },
  { args: "-8 TTY", steps: typing("j\xc3\xb6rg\r") },
  { args: "TTY", steps: typing("j\xc3\xb6rg\r"), stty: "iutf8" },
  { args: "TTY", steps: typing(withParity("alice\r", 0)), hasParity: true },
  { args: "TTY", steps: typing(withParity("alice\r", 1)), hasParity: true },
  { args: "--erase-chars '#' --kill-chars @ TTY", steps: typing("bob@alx#ice\r") },

  // Login.
  "-l /etc/other-login TTY",
  "-E -H far TTY",
  "-E --nohostname TTY",
  "-E -H far -o 'x\\uy  \\u' TTY",
  "-o '' TTY",
  "--chdir /etc --nice 5 TTY",
  "-C /etc -P 5 TTY",
  { args: "-r /etc/jail -C /home -l /login TTY" },
  { args: "-a pi TTY 9600", steps: [], stty: "ixany iutf8 -ixon -icrnl imaxbel" },
  { args: `-a pi ${SYSTEMD} - vt220`, steps: [] },
  { args: "-n TTY", steps: [] },
  { args: "-na pi TTY", steps: [] },
  { args: "-pa pi -E -H far TTY", steps: [["[press ENTER to login]", "\r"]] },
].map((script) => typeof script === "string" ? { args: script } : script);

/** Leaves out what a screen does not show, and the empty line that departures_test.ts has. */
function seen(visit, { hasParity }) {
  const text = visit.text?.replace(/[\x80-\xff]/g, (byte) => hasParity ? lowBits(byte) : byte);
  return { ...visit, text: text?.replace(/\r+\n/g, "\r\n").replace(/(\r\n)+$/, "\r\n") };
}

function lowBits(byte) {
  return String.fromCharCode(byte.charCodeAt(0) & 0x7f);
}

systemTest(
  "callers and login get what agetty gives them",
  (system, test) =>
    sideBySide({ system, test }, SCRIPTS, (ours, theirs, script) => {
      assert.ok(theirs.argv || script.steps[0][1].endsWith("\x04"), "agetty started no login");
      assert.deepEqual(seen(ours, script), seen(theirs, script));
    }),
  { needs: [AGETTY], privileged: true },
);

systemTest("--show-issue and --list-speeds print what agetty's do", async (system) => {
  furnish(system);
  const printed = async (argv) => {
    const line = system.terminal();
    assert.equal(await system.start(argv, { on: line }).exit(), 0);
    return line.output.replaceAll(line.name, "LINE").replace(/^\s+/gm, "");
  };
  for (const args of [["--list-speeds"], ["-f", "/etc/more:/etc/other", "--show-issue"]]) {
    assert.equal(await printed([GETTY, ...args]), await printed([AGETTY, ...args]));
  }
}, { needs: [AGETTY] });

systemTest("every option of agetty's help is known by its names, and compared", async (system) => {
  const help = await system.succeed([AGETTY, "--help"]);
  const listed = [...help.matchAll(/^ +(?:-(\w),? +)?--([\w-]+)/gm)];
  assert.ok(listed.length >= 36);
  const used = SCRIPTS.flatMap(({ args }) => parseArgv(wordsOf(args)).given);
  // tests/banner/redraw_test.ts has each program's --reload.
  const elsewhere = ["show-issue", "list-speeds", "reload", "help", "version"];
  for (const [, short, long] of listed) {
    const { option } = parseArgv([`--${long}`]).given[0];
    assert.deepEqual([option.long, short && option.short], [long, short]);
    assert.ok(elsewhere.includes(long) || used.some((use) => use.option === option), long);
  }
}, { needs: [AGETTY] });
