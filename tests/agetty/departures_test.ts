// Where this getty means to differ from Debian's agetty, with what each of them does.

import assert from "node:assert/strict";
import { Control } from "../../lib/termios/flags.ts";
import { manualSource } from "../support/manual_page.ts";
import { systemTest } from "../support/system.ts";
import { AGETTY, sideBySide } from "./side_by_side.ts";
import { typing } from "./visit.ts";

const name = ({ argv, status }) => argv?.at(-1) ?? status;
const speed = ({ modes, status }) => modes?.ospeed ?? status;
const text = (visit) => visit.text.replace(/\r+\n/g, "\n");

/** `row` starts a row of docs/from-agetty.md. `see` picks out what is `theirs` and `ours`. */
// deno-fmt-ignore
const DEPARTURES = [
  { row: "Takes up to nine speeds", args: "-n TTY 250000", steps: [],
    see: speed, theirs: 1, ours: 250000 },
  { row: "Takes up to nine speeds", args: "-n TTY 0", steps: [], stty: "2400",
    see: speed, theirs: 1, ours: 2400 },
  { row: "Takes `96k`", args: "TTY 96k",
    see: (visit) => visit.text.includes("Bad speed") || visit.environment.TERM, theirs: "96k", ours: true },
  { row: "Passes on an empty", args: "TTY 9600 ''",
    see: ({ environment }) => environment.TERM, theirs: "", ours: "vt102" },
  { row: "Runs `login -f` with an empty", args: "-na '' TTY", steps: [],
    see: ({ argv }) => argv.slice(1), theirs: ["-f", ""], ours: [] },
  { row: "Puts `/dev/`", args: "-a pi /dev/TTY", steps: [],
    see: name, theirs: 1, ours: "pi" },
  { row: "Rejects `--local-line=never`", args: "-n --local-line=never TTY", steps: [], stty: "clocal",
    see: ({ modes }) => modes && modes.cflag & Control.CLOCAL, theirs: undefined, ours: 0 },
  { row: "Rejects `--local-line=never`", args: "-Lapi TTY", steps: [],
    see: name, theirs: 1, ours: "pi" },
  { row: "In `-I`", args: "-iN --nohostname -I 'AT\\N3\\r' TTY",
    see: text, theirs: "ATlogin: alice\n", ours: "AT\\N3\rlogin: alice\n" },
  { row: "Exits 1 at once", args: "--wrong TTY", mayExit: true,
    see: name, theirs: 1, ours: "alice" },

  { row: "Dies of `SIGALRM`", args: "-t1 TTY", steps: [],
    see: name, theirs: "SIGALRM", ours: 1 },
  { row: "Keeps most control characters", args: "TTY", stty: "werase ^A",
    see: ({ modes }) => modes.cc.werase, theirs: 1, ours: 23 },

  { row: "Shows only the prompt", args: "-f /etc/more --nohostname TTY",
    steps: [...typing("\r"), ...typing("alice\r")],
    see: text, theirs: "\nMore\nlogin: \nlogin: alice\n", ours: "\nMore\nlogin: \n\nMore\nlogin: alice\n" },
  { row: "Prints an empty line", args: "-iNa pi --nohostname TTY", steps: [],
    see: text, theirs: "login: pi (automatic login)\n\n", ours: "login: pi (automatic login)\n" },
  { row: "Loses the text", args: "-f /etc/slip TTY",
    see: (visit) => visit.text.includes("Lost"), theirs: false, ours: true },

  { row: "Keeps escape sequences", args: "TTY", steps: typing("al\x1b[A\tice\r"),
    see: name, theirs: "al\x1b[A\tice", ours: "alice" },
  { row: "Ignores Ctrl-C", args: "TTY", steps: typing("bob\x03alice\r"),
    see: name, theirs: "bobalice", ours: "alice" },
  { row: "Exits on a name", args: "TTY", steps: typing(`${"a".repeat(60)}\r`),
    see: name, theirs: 1, ours: "a".repeat(60) },
  { row: "Exits on a name", args: "TTY", steps: typing("-froot\ralice\r"),
    see: name, theirs: 1, ours: "alice" },
  { row: "Leaves the LF", args: "TTY", steps: typing("alice\r\n"),
    see: ({ unread }) => unread, theirs: "\n", ours: "" },
  { row: "Without `-8`", args: "TTY", steps: typing("j\xc3\xb6rg\r"),
    see: name, theirs: "jC6rg", ours: "j\xc3\xb6rg" },
  { row: "Erases one byte", args: "-8 TTY", steps: typing("a\xc3\xb6\x7fl\r"),
    see: name, theirs: "a\xc3l", ours: "al" },
];

systemTest(
  "each departure from agetty is as described",
  (system, test) =>
    sideBySide({ system, test }, DEPARTURES, (ours, theirs, departure) => {
      const { see } = departure;
      assert.deepEqual([see(theirs), see(ours)], [departure.theirs, departure.ours]);
    }),
  { needs: [AGETTY], privileged: true },
);

Deno.test("each departure from agetty is listed once", () => {
  const rows = manualSource("from-agetty.md").split("\n");
  for (const { row } of DEPARTURES) {
    assert.equal(rows.filter((line) => line.startsWith(`| ${row}`)).length, 1, row);
  }
});
