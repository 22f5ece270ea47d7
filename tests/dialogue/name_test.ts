import assert from "node:assert/strict";
import { fromText } from "../../lib/text/bytes.ts";
import { withParity } from "../../lib/dialogue/ascii.ts";
import { framingOf } from "../../lib/termios/modes.ts";
import { Input, Local } from "../../lib/termios/flags.ts";
import { dialogue, FORMS, gettytab, late } from "../support/virtual_line.ts";

const ESCAPES = {
  "cursor keys": "\x1b[D\x1b[C",
  "application keys": "\x1bOA\x1bOP\x1bO2Q",
  "keys with numbers": "\x1b[3~\x1b[1;5C\x1b[200~",
  "Linux function keys": "\x1b[[A\x1b[[E",
  "rxvt's shifted keys": "\x1b[2$\x1b[7^\x1b[a",
  "VT52 keys and answer": "\x1bA\x1bD\x1b/Z\x1b?q",
  "a cursor report": "\x1b[24;80R",
  "device attributes": "\x1b[?64;1;2;6;9;15;22c\x1b[>41;379;0c",
  "a mode report": "\x1b[?2026;2$y",
  "mouse reports": "\x1b[M #!\x1b[<0;10;20M",
  "a colour, ended by BEL": "\x1b]11;rgb:0000/0000/0000\x07",
  "a version, ended by ST": "\x1bP>|XTerm(379)\x1b\\",
  "eight-bit controls": "\x9bD\x9b24;80R\x8fP",
  "a C1 control in UTF-8": "\xc2\x9b24;80R",
  "character sets": "\x1b(B\x1b%G",
  "other strings": "\x1b_hi\x1b\\\x1b^hi\x1b\\",
  "focus reports": "\x1b[I\x1b[O",
};

const NAMES = [
  ["BS erases", "roox\bt\r", "root"],
  ["DEL erases", "roox\x7ft\r", "root"],
  ["erasing stops at the prompt", "\xc3\xb6\x7f\x7f\x7froot\r", "root"],
  ["one erase takes one character", fromText("ro漢\x7f😀\bot\r"), "root"],
  ["UTF-8 arrives whole", fromText("jörg\r"), fromText("jörg")],
  [
    "UTF-8 that holds CR with a parity bit arrives whole",
    fromText("Ícaro不\r"),
    fromText("Ícaro不"),
  ],
  ["UTF-8 that has odd parity throughout arrives whole", fromText("ж\r"), fromText("ж")],
  ["^U kills", "wrong\x15root\r", "root"],
  ["^C drops the entry", "wrong\x03root\r", "root"],
  ["LF ends a name", "root\n", "root"],
  ["control bytes are dropped", "r\x01o\to\x11\x13t\x1c\x1a\r", "root"],
  ["C1 controls are dropped", "ro\xc2\x9bot\r", "root"],
  ["noise is dropped", "\xff\xfcroot\r", "root"],
  ["noise that has a parity by chance is dropped", "\xff\xfcroot\n", "root"],
  ["noise that looks like CSI or ^D is dropped", "\x84\x9broot\r", "root"],
  ["shell words stay text", "a b;c$(d)\r", "a b;c$(d)"],
  ["an empty name is asked again, and nothing is flushed", "\r\n\r\0  \rroot\r", "root"],
  ["an option is refused", "-froot\r -f\ralice\r", "alice"],
  ["a lone ESC swallows nothing", "\x1broot\r", "root"],
  ["nor do several", "\x1b\x1bro\x1bot\x1b\r", "root"],
  ["nor before a letter that could start a string", "\x1bPaul\r", "Paul"],
  ["nor before one that could start a key", ["\x1b", late(400, "Oscar\r")], "Oscar"],
  ["nor before one that could start a keypad key", ["\x1b", late(100, "Oscar\r")], "Oscar"],
  ["a key may stall after its ESC", ["ro\x1b", late(400, "OAot\r")], "root"],
  ["an answer may stall for long", ["\x1b[24;", late(5000, "80Rroot\r")], "root"],
  ["SCO's F1 is no mouse report", ["\x1b[M", late(500, "al\x1b[Mice\r")], "alice"],
  ["a sequence cut short swallows nothing", ["\x1b[1;", late(1500, "root\r")], "root"],
  ["a string never ended swallows nothing", ["\x1b]11;rgb", late(1500, "root\r")], "root"],
  ["255 bytes fit", `${"a".repeat(255)}\r`, "a".repeat(255)],
  ["256 do not, however many are then erased", `${"a".repeat(256)}\b\b\rb\r`, "b"],
  ["a kill after too many", `${"a".repeat(300)}\x15b\r`, "b"],
];

for (const [form, run] of Object.entries(FORMS)) {
  Deno.test(`${form}: keys make the name that was meant`, () => {
    for (const [rule, type, name] of NAMES) assert.equal(run({ type }).name, name, rule);
  });

  Deno.test(`${form}: escape sequences are neither kept nor shown, however they are split`, () => {
    const plain = run({ type: "root\r" });
    for (const [kind, keys] of Object.entries(ESCAPES)) {
      for (const middle of [[keys], [...keys].map((key) => late(100, key))]) {
        const { name, output } = run({ type: ["ro", ...middle, "ot\r"] });
        assert.deepEqual({ name, output }, { name: "root", output: plain.output }, kind);
      }
    }
  });

  Deno.test(`${form}: Enter's second byte is taken, and a script's password is left`, () => {
    for (const kind of ["pseudo-terminal", "serial"]) {
      for (const [tail, unread] of [["\n", ""], ["\0", ""], ["secret\r", "secret\r"]]) {
        const result = run({ kind, type: `root\r${tail}` });
        assert.deepEqual([result.name, result.unread], ["root", unread]);
      }
    }
  });

  Deno.test(`${form}: on a wire, Enter's second byte is given time to come`, () => {
    const at = [[5000, "root\r"], [5000.3, "\n"]];
    assert.equal(run({ kind: "serial", at }).unread, "");
  });

  Deno.test(`${form}: a refusal says why`, () => {
    assert.match(run({ type: "-froot\r" }).output, /may not start with '-'/);
    for (const length of [5000, 100_000]) {
      const { outcome, output } = run({ type: `${"a".repeat(length)}\r` });
      assert.equal(outcome.kind, "waiting");
      assert.match(output, /longer than 255 bytes[^]*login: $/);
    }
  });

  Deno.test(`${form}: ^D at the prompt ends it`, () => {
    assert.equal(run({ type: "\x04" }).outcome.kind, "end-of-file");
  });

  Deno.test(`${form}: a wide character is rubbed out whole`, () => {
    assert.ok(run({ type: fromText("漢\b") }).output.endsWith("\b \b\b \b"));
  });
}

Deno.test("the erase key that was used becomes login's, but not under a gettytab", () => {
  const erase = (form) => FORMS[form]({ type: "roox\bt\r" }).lastModes.cc.erase;
  assert.deepEqual(["agetty", "gettydefs", "gettytab"].map(erase), [0x08, 0x08, 0x7f]);
});

Deno.test("parity is detected from any name, through editing", () => {
  const marked = (keys) =>
    keys.replace(/[^]/g, (key) => String.fromCharCode(key.charCodeAt(0) | 0x80));
  for (const name of ["root", "alice", "bob", "ted", "a", "op", "pi1", "ROOT"]) {
    const keys = `${name}x\x7f\r`;
    const cases = [[withParity(keys, "even"), "7E1"], [withParity(keys, "odd"), "7O1"], [
      marked(keys),
      "7N1",
    ]];
    for (
      const [type, framing] of [...cases, [withParity(`${name}\r`, "even"), "7E1"], [keys, "8N1"]]
    ) {
      const result = FORMS.agetty({ type });
      assert.deepEqual([result.name, framingOf(result.lastModes.cflag)], [name, framing]);
    }
  }
});

Deno.test("a terminal with parity sees its whole name echoed with that parity", () => {
  const { output } = FORMS.agetty({ type: withParity("alice\r", "even") });
  assert.ok(output.endsWith(`login: ${withParity("alice\r\n", "even")}`));
});

Deno.test("noise spoils only one entry on a terminal with parity", () => {
  const entry = withParity("root\r", "even");
  assert.equal(FORMS.agetty({ type: `\xfe${entry}${entry}` }).name, "root");
});

Deno.test("parity is not looked for with -8, on a UTF-8 line or on a virtual console", () => {
  const type = "root\x8d";
  assert.equal(dialogue("-8 ttyS0 9600", { type }).name, undefined);
  assert.equal(FORMS.agetty({ type, found: { iflag: 0x4000 } }).name, undefined);
  assert.equal(FORMS.agetty({ type, kind: "virtual-console" }).name, undefined);
});

Deno.test("System V folds capitals only on the second try, and then maps case", () => {
  assert.equal(FORMS.gettydefs({ type: "ROOT\r" }).name, undefined);
  const { name, output, lastModes } = FORMS.gettydefs({ type: "ROOT\rROOT\r" });
  assert.match(output, /Caps Lock/);
  assert.deepEqual([name, lastModes.oflag & 0x2], ["root", 0x2]);
  assert.equal(FORMS.gettydefs({ type: "ROOT\rroot\r" }).lastModes.oflag & 0x2, 0);
});

Deno.test("a gettytab judges the finished name, in any script", () => {
  assert.equal(gettytab("np", { type: "a\b...\r" }).name, undefined);
  assert.equal(gettytab("np", { type: "a\bROOT\r" }).name, "root");
  assert.equal(gettytab("np", { type: fromText("漢\r") }).name, fromText("漢"));
});

Deno.test("below 1200 baud, editing suits paper", () => {
  const type = "ab#@c\r";
  assert.equal(gettytab("np:sp#300", { type }).output, "login: ab#\r\nlogin: c\r\n");
  const wipe = `\r${" ".repeat(37)}\r`;
  assert.equal(gettytab("np:sp#1200", { type }).output, `login: ab\b \b${wipe}login: c\r\n`);
});

Deno.test("a name is one argument wherever -o puts it, and brings no pattern with it", () => {
  const { launch } = dialogue(["-o", "-p -- \\u x=\\u", "ttyS0"], { type: "a $& b\r" });
  assert.deepEqual(launch.arguments, ["-p", "--", "a $& b", "x=a $& b"]);
});

Deno.test("a line that watches for PPP takes no byte of a frame for a signal", () => {
  const { made, launch } = gettytab("ep:rw:pp=/ppp", { type: "\x7e\xff\x03\xc0\x21" });
  const { iflag, lflag } = made("set-modes").at(-1).modes;
  assert.deepEqual([launch.programs, iflag & Input.ISTRIP, lflag & Local.ISIG], [["/ppp"], 0, 0]);
});

Deno.test("an 8-bit line keeps Latin-1 letters within a name, unless it is known to be UTF-8", () => {
  for (const run of [FORMS.gettytab, (options) => dialogue("-8 ttyS0", options)]) {
    for (const name of ["j\xf6rg", "ren\xe9", "ren\xe9e", "gr\xf6\xdfe"]) {
      const { name: got, output } = run({ type: `\xfc\xff${name}\r` });
      assert.equal(got, name);
      assert.ok(output.includes(`login: ${name}`));
    }
    assert.equal(run({ type: "ren\xe9\x7fe\xff\x85\r" }).name, "rene");
    assert.equal(run({ type: "j\xf6rg\r", found: { iflag: Input.IUTF8 } }).name, "jrg");
  }
});

Deno.test("a key that was chosen for editing does that job, even a letter or DEL", () => {
  const chosen = dialogue("--erase-chars x --kill-chars q ttyS0", { type: "aqboaxb\r" });
  assert.equal(chosen.name, "bob");
  assert.equal(gettytab("np:kl=^?", { type: "bx\x7fob\r" }).name, "ob");
});
