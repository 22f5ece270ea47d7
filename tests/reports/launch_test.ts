import assert from "node:assert/strict";
import { describeLaunch } from "../../lib/reports/launch.ts";
import { DEFAULT_CHARACTERS } from "../../lib/termios/characters.ts";

const LAUNCH = {
  program: "/bin/login",
  argv: ["login", "--", "a b\x1b\xff"],
  environment: ["TOKEN=secret", "TERM=vt100", "A=\n"],
  inherited: ["TOKEN=secret", "TERM=vt100", "A=old"],
  modes: {
    iflag: 0x500,
    oflag: 0x1805,
    cflag: 0x800001a0,
    lflag: 0x20000,
    ispeed: 75,
    ospeed: 1200,
    cc: { ...DEFAULT_CHARACTERS, erase: 8 },
  },
  size: { rows: 50, columns: 132 },
  root: null,
  directory: "/srv",
};

Deno.test("a launch shows its command, environment and modes, with every byte spelt safely", () => {
  assert.equal(
    describeLaunch(LAUNCH, { colour: false }),
    String.raw`Here getty would run
  command  /bin/login -- "a b\E\377"
  argv[0]  login
  chdir    /srv
  environ  TERM=vt100
           "A=\n"
           (1 inherited variable, not shown)

On a terminal set to
  size     50 rows, 132 columns
  speed    75 in, 1200 out 7E1
  input    icrnl ixon
  output   opost onlcr tab3
  control  cs7 cread parenb crtscts
  local    0400000
  keys     intr=^C quit=^\ erase=^H kill=^U eof=^D min=1 start=^Q stop=^S
           susp=^Z rprnt=^R discard=^O werase=^W lnext=^V
`,
  );
});
