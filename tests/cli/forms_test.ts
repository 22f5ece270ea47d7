import assert from "node:assert/strict";
import { parseCommand } from "../../lib/cli/command.ts";
import { tablesOf } from "../../lib/config/table_formats.ts";
import { assertRefused, machineOf, plan, reading, ring, wordsOf } from "./command_line.ts";
import { INIT_LINES } from "./init_lines.ts";

const GETTYTAB = `default:np:
0|rotary:sp#300:
2|std.9600:sp#9600:
-|tty33:sp#110:
4800:sp#4800:
console:sp#1200:
Pc:ht:
3wire:nc:
`;

const GETTYDEFS = ["first", "9600", "38400", "115200", "console", "linux", "vt220"]
  .map((label) => `${label}# B2400 # B2400 SANE #login: #${label}\n`).join("\n");

const NONE = {};
const TAB = { files: { "/etc/gettytab": GETTYTAB } };
const DEFS = { files: { "/etc/gettydefs": GETTYDEFS } };
const BOTH = { files: { ...TAB.files, ...DEFS.files } };

/** `FORM PORT PLANS [TERM]` */
function summary(line, world) {
  const { form, service: { port, plans: { first } } } = reading(line, world);
  const names = form === "agetty" ? ring(line, world).map(({ name }) => name) : [first.name];
  return [form, port?.replace("/dev/", "") ?? "-", names, first.login.terminalType ?? []].flat()
    .join(" ");
}

Deno.test("no table changes a distribution's command line that has agetty's options", () => {
  for (const [line, expected] of INIT_LINES) {
    for (const world of [NONE, BOTH]) assert.equal(summary(line, world), `agetty ${expected}`);
  }
});

Deno.test("no table changes a command line started under the name agetty", () => {
  const world = { ...BOTH, invokedAs: "/sbin/agetty" };
  assert.equal(summary("tty1 38400 linux", world), "agetty tty1 38400 linux");
  assert.equal(summary("tty1 linux", world), "agetty tty1 current linux");
  assert.equal(summary("4800 ttyS0", world), "agetty ttyS0 4800");
  assert.equal(summary("std.9600 ttyS0", world), "gettytab ttyS0 std.9600");
});

const CASES = {
  "inits' command lines without options": [
    ["38400 tty1", BOTH, "agetty tty1 38400"],
    ["38400 tty1 linux", BOTH, "agetty tty1 38400 linux"],
    ["Pc ttyv0", NONE, "gettytab ttyv0 Pc linux"],
    ["3wire ttyS0", NONE, "gettytab ttyS0 3wire"],
    ["std.9600 ttyS0", NONE, "gettytab ttyS0 std.9600"],
    ["console console", DEFS, "gettydefs console console"],
    ["-t60 tty00 9600", DEFS, "gettydefs tty00 9600"],
    ["tty00 9600 none LDISC0", DEFS, "gettydefs tty00 9600"],
  ],
  "no operand is the default class on descriptor 0": [
    ["", BOTH, "gettytab - default"],
    ["-L", NONE, "gettytab - default"],
  ],
  "a first word that is no line is a class, if it is one or a line follows": [
    ["Pc tty1", BOTH, "gettytab tty1 Pc"],
    ["std.9600", BOTH, "gettytab - std.9600"],
    ["std.9600 -", BOTH, "gettytab - std.9600"],
    ["-L std.9600 ttyS0", BOTH, "gettytab ttyS0 std.9600"],
    ["typo ttyS0", BOTH, "gettytab ttyS0 typo"],
    ["typo", BOTH, "gettytab - typo"],
    ["std.9600 /dev/ttyS0", BOTH, "gettytab ttyS0 std.9600"],
  ],
  "a port that is not plugged in is served all the same": [
    ["ttyUSB0 115200", TAB, "agetty ttyUSB0 115200"],
    ["115200 ttyUSB0", TAB, "agetty ttyUSB0 115200"],
    ["ttyUSB0", TAB, "agetty ttyUSB0 current"],
    ["ttyUSB0 vt100", TAB, "agetty ttyUSB0 current vt100"],
    ["ttyUSB0 115200", BOTH, "gettydefs ttyUSB0 115200"],
    ["std.9600 ttyUSB0", TAB, "gettytab ttyUSB0 std.9600"],
    ["std.9600 modem", TAB, "gettytab modem std.9600"],
    ["typo ttyUSB0", TAB, "gettytab ttyUSB0 typo"],
    ["modem 57600", TAB, "agetty modem 57600"],
    ["modem vt100", TAB, "agetty modem current vt100"],
    ["/dev/serial/by-id/usb-1", TAB, "agetty serial/by-id/usb-1 current"],
    ["console 9600", { ...TAB, devices: [] }, "agetty console 9600"],
    ["console console", { ...BOTH, devices: [] }, "gettydefs console console"],
    ["-c ttyUSB0", TAB, "agetty ttyUSB0 current"],
  ],
  "a leading number is a class if the gettytab has it, and else a speed": [
    ["2 ttyS0", TAB, "gettytab ttyS0 2"],
    ["2", TAB, "gettytab - 2"],
    ["2 ttyS0", NONE, "agetty ttyS0 2"],
    ["4800 ttyS0", TAB, "gettytab ttyS0 4800"],
    ["9600 ttyS0", TAB, "agetty ttyS0 9600"],
    ["4800 ttyS0 vt100", TAB, "agetty ttyS0 4800 vt100"],
    ["-L 4800 ttyS0", TAB, "agetty ttyS0 4800"],
    ["0 ttyS0", TAB, "gettytab ttyS0 0"],
    ["0 ttyS0", NONE, "agetty ttyS0 current"],
    ["-L 0 ttyS0", TAB, "agetty ttyS0 current"],
  ],
  "a number too slow for any line stays a class beside options, or if the table is lost": [
    ["-L 2 ttyS0", TAB, "gettytab ttyS0 2"],
    ["2 ttyS0", { files: { "/etc/gettytab": new Error("I/O error") } }, "gettytab ttyS0 2"],
  ],
  "a number after a line is a label if gettydefs has it, and else a speed": [
    ["ttyS0 9600 vt100", DEFS, "gettydefs ttyS0 9600 vt100"],
    ["ttyS0 9600 vt100", NONE, "agetty ttyS0 9600 vt100"],
    ["ttyS0 19200 vt100", DEFS, "agetty ttyS0 19200 vt100"],
    ["ttyS0 9600,38400", DEFS, "agetty ttyS0 9600 38400"],
    ["ttyS0 9600,", DEFS, "agetty ttyS0 9600"],
  ],
  "another word after a line, or none, is System V's only if gettydefs exists": [
    ["ttyS0 vt220", DEFS, "gettydefs ttyS0 vt220"],
    ["ttyS0 vt100", DEFS, "gettydefs ttyS0 first"],
    ["ttyS0 vt100", NONE, "agetty ttyS0 current vt100"],
    ["ttyS0", DEFS, "gettydefs ttyS0 first"],
    ["ttyS0", TAB, "agetty ttyS0 current"],
  ],
  "a fourth operand is System V's": [
    ["ttyS0 19200 vt100 LDISC0", NONE, "gettydefs ttyS0 default vt100"],
    ["ttyS0 9600 vt100 other", DEFS, "gettydefs ttyS0 9600 vt100"],
    ["-L ttyS0 9600 vt100 LDISC0", DEFS, "gettydefs ttyS0 9600 vt100"],
  ],
  "words that agetty passes over do not cost its users their login": [
    ["-L ttyS0 9600 vt100 linux", NONE, "agetty ttyS0 9600 vt100"],
    ["--noclear - linux vt220", NONE, "agetty - current linux"],
  ],
  "two lines are a label, then a class, then a terminal type": [
    ["console console", BOTH, "gettydefs console console"],
    ["console console", TAB, "gettytab console console"],
    ["ttyS0 console", TAB, "agetty ttyS0 current console"],
    ["console ttyS0", BOTH, "gettytab ttyS0 console"],
    ["ttyS1 ttyS0", BOTH, "agetty ttyS1 current ttyS0"],
    ["console vt100", TAB, "agetty console current vt100"],
    ["tty33 ttyS0", TAB, "gettytab ttyS0 tty33"],
  ],
  "a class and then a line are BSD's form beside any option but --agetty": [
    ["-l /bin/login tty33 ttyS1", NONE, "gettytab ttyS1 tty33 tty33"],
    ["-L tty33 ttyUSB0", { ...TAB, devices: [] }, "gettytab ttyUSB0 tty33"],
    ["--noclear console /dev/tty1", BOTH, "gettytab tty1 console"],
    ["-L tty33 -", TAB, "gettytab - tty33"],
    ["--agetty -L tty33 ttyS1", TAB, "agetty tty33 current ttyS1"],
    ["-L tty33 ttyS1", { ...TAB, invokedAs: "agetty" }, "agetty tty33 current ttyS1"],
    ["-L tty33 vt100", TAB, "agetty tty33 current vt100"],
    ["-L tty1 tty33", TAB, "agetty tty1 current tty33"],
  ],
  "a dash is the port, except to dump the class of that name": [
    ["-", TAB, "agetty - current"],
    ["- 9600", TAB, "agetty - 9600"],
    ["--dump-flags -", TAB, "agetty - current"],
    ["--gettytab /etc/gettytab -", TAB, "gettytab - default"],
    ["--dump-flags --gettytab /etc/gettytab -", TAB, "gettytab - -"],
  ],
  "naming a table forces its form": [
    ["--gettytab /etc/gettytab 9600 ttyS0", BOTH, "gettytab ttyS0 9600"],
    ["--gettytab /etc/gettytab console", BOTH, "gettytab - console"],
    ["--gettytab /etc/gettytab ttyS0", BOTH, "gettytab ttyS0 default"],
    ["-L --gettydefs /etc/gettydefs ttyS0 9600", BOTH, "gettydefs ttyS0 9600"],
    ["--gettydefs /etc/gettydefs ttyS0 19200", BOTH, "gettydefs ttyS0 first"],
  ],
  "a label beside an option is that label, unless it is a plain speed or a terminal type": [
    ["-N ttyS0 first", DEFS, "gettydefs ttyS0 first"],
    ["--noclear ttyUSB0 first vt100", DEFS, "gettydefs ttyUSB0 first vt100"],
    ["-N ttyS0 9600", DEFS, "agetty ttyS0 9600"],
    ["-N ttyS0 linux", DEFS, "agetty ttyS0 current linux"],
    ["-N ttyS0 other", DEFS, "agetty ttyS0 current other"],
    ["-N ttyS0 first", { ...DEFS, invokedAs: "agetty" }, "agetty ttyS0 current first"],
    ["--agetty -N ttyS0 first", DEFS, "agetty ttyS0 current first"],
    ["--agetty ttyS0 9600", DEFS, "agetty ttyS0 9600"],
    [
      "-N ttyS0 first",
      { files: { ...DEFS.files, "/lib/terminfo/f/first": "" } },
      "agetty ttyS0 current first",
    ],
  ],
  "a lone name to look at may be a class or a label": [
    ["--dump-flags tty33", BOTH, "gettytab - tty33"],
    ["--try console", BOTH, "gettytab - console"],
    ["--dump-flags Pc", BOTH, "gettytab - Pc"],
    ["--dump-flags 38400", BOTH, "gettydefs - 38400"],
    ["--try --gettydefs /etc/gettydefs console", BOTH, "gettydefs - console"],
    ["--try --gettydefs /etc/gettydefs", BOTH, "gettydefs - first"],
    ["--try --gettydefs /etc/gettydefs ttyS0", BOTH, "gettydefs ttyS0 first"],
  ],
  "System V's letters and our own options say nothing of the form": [
    ["-h -t 5 -c --probe-terminal ttyS0 9600", DEFS, "gettydefs ttyS0 9600"],
    ["--timeout 5 ttyS0 9600", DEFS, "agetty ttyS0 9600"],
    ["--nohangup tty1", DEFS, "agetty tty1 current"],
  ],
};

for (const [name, cases] of Object.entries(CASES)) {
  Deno.test(name, () => {
    for (const [line, world, expected] of cases) assert.equal(summary(line, world), expected, line);
  });
}

Deno.test("--dump-flags and --try read inits' command lines as serving does", () => {
  const plain = CASES["inits' command lines without options"];
  for (const [line] of [...INIT_LINES, ...plain]) {
    for (const world of [NONE, BOTH]) {
      assert.equal(summary(`--dump-flags ${line}`, world), summary(line, world));
      assert.equal(summary(`--try ${line}`, world), summary(line, world));
    }
  }
});

Deno.test("the reason for a form names what decided it", () => {
  assert.match(reading("-L ttyS0 9600", BOTH).why, /^-L is one of agetty's options/);
  assert.match(reading("ttyS0 9600", BOTH).why, /"9600" is a label/);
  assert.match(reading("2 ttyS0", BOTH).why, /"2" is a class/);
  assert.match(reading("ttyS0").why, /no \/etc\/gettydefs/);
});

Deno.test("-h is System V's beside a label, and flow control elsewhere", () => {
  const effect = (line) => {
    const { call, modes } = plan(line, BOTH);
    return [call.hangUpFirst, modes.login.cflag >= 2 ** 31];
  };
  assert.deepEqual(effect("ttyS0 9600"), [true, false]);
  assert.deepEqual(effect("-h ttyS0 9600"), [false, false]);
  assert.deepEqual(effect("--flow-control --gettydefs /etc/gettydefs ttyS0"), [true, true]);
  assert.deepEqual(effect("-h ttyS0 19200"), [false, true]);
  assert.deepEqual(effect("-h std.9600 ttyS0"), [false, true]);
});

Deno.test("-t times out in the effect of each form", () => {
  const timeout = (line) => plan(line, BOTH).timeout;
  assert.deepEqual(timeout("-t5 ttyS0 9600"), { ms: 5000, restarts: true, hangsUp: false });
  assert.deepEqual(timeout("-t5 ttyS0 19200"), { ms: 5000, restarts: false, hangsUp: false });
  assert.deepEqual(timeout("-t5 Pc ttyS0"), { ms: 5000, restarts: false, hangsUp: true });
});

Deno.test("under the name + the line is open already", () => {
  assert.equal(summary("std.9600 ttyS0", { invokedAs: "+" }), "gettytab - std.9600");
});

Deno.test("a command line that is plainly agetty's reads no table", () => {
  const machine = machineOf(BOTH);
  parseCommand(wordsOf("-L ttyS0 9600 vt100"), {
    invokedAs: "getty",
    machine,
    tables: tablesOf(machine),
  });
  assert.deepEqual(machine.reads, ["/etc/login.defs"]);
});

Deno.test("operands that fit no form are refused by name", () => {
  assertRefused("std.9600 ttyS0 extra", /Unexpected operand "extra"/);
  assertRefused("9600 ttyS0 vt100 extra", /Unexpected operand "extra"/);
  assertRefused("ttyS0 9600 vt100 LDISC0 extra", /Unexpected operand "extra"/);
  assertRefused("9600", /"9600" needs a line/);
  assertRefused("--gettydefs /etc/gettydefs", /needs a line/, DEFS);
});

Deno.test("a bad speed is refused by name", () => {
  for (const speed of ["96k", "9600n9", "9600.5", "115200bps", "4294967296", ","]) {
    assertRefused(`-L ttyS0 ${speed}`, new RegExp(`^Bad speed "${speed}"`));
  }
  assertRefused("9600,fast ttyS0", /^Bad speed "fast"/);
  assertRefused("ttyS0 fast vt100", /^Bad speed "fast"/);
  assertRefused("96k ttyS0 vt100", /^Bad speed "96k"/);
  assert.equal(summary("ttyS0 9term"), "agetty ttyS0 current 9term");
});
