// Command lines as inits give them, to the compiled getty: served, dumped and tried.

import assert from "node:assert/strict";
import { Control } from "../../lib/termios/flags.ts";
import { systemTest } from "../support/system.ts";
import { sleep } from "../support/until.ts";
import { wordsOf } from "./command_line.ts";
import { INIT_LINES } from "./init_lines.ts";

/** The speed that each line has before getty starts. */
const FOUND = 600;

/** Each entry has a speed of its own, which no command line names. */
const TAB = {
  "/etc/gettytab": "default:np:nc:\n0:sp#50:\n2:sp#75:\n-|tty33:sp#110:\nconsole:sp#134:\n" +
    "Pc:sp#150:\n3wire:sp#200:\nstd.9600:sp#300:\n",
};
const DEFS = {
  "/etc/gettydefs": [["first", 1200], ["9600", 1800], ["115200", 2400], ["console", 4800]]
    .map(([label, speed]) => `${label}# B${speed} # B${speed} SANE #login: #${label}\n`).join("\n"),
};
const BOTH = { ...TAB, ...DEFS };

/** The files that there are, the command line, and `FORM PORT SPEED [TERM]`. */
const CASES = [
  ...INIT_LINES.map(([args, meaning]) => {
    const [, port, speed, type] = /^(\S+) (\w+)[ \d]*(.*)/.exec(meaning);
    return [BOTH, args, `agetty ${port} ${Number(speed) || FOUND} ${type || "vt102"}`];
  }),
  [BOTH, "38400 tty1", "agetty tty1 38400 vt102"],
  [BOTH, "38400 tty1 linux", "agetty tty1 38400 linux"],
  [BOTH, "Pc ttyv0", "gettytab ttyv0 150"],
  [BOTH, "3wire ttyu0", "gettytab ttyu0 200"],
  [BOTH, "-t60 tty00 9600", "gettydefs tty00 1800"],
  [BOTH, "tty00 9600 none LDISC0", "gettydefs tty00 1800"],

  // Where the forms collide.
  [BOTH, "", `gettytab - ${FOUND}`],
  [BOTH, "std.9600", "gettytab - 300"],
  [BOTH, "-L std.9600 ttyS0", "gettytab ttyS0 300"],
  [BOTH, "2 ttyS0", "gettytab ttyS0 75"],
  [BOTH, "9600 ttyS0", "agetty ttyS0 9600 vt102"],
  [BOTH, "2 ttyS0 vt100", "agetty ttyS0 2 vt100"],
  [BOTH, "0 ttyS0", "gettytab ttyS0 50"],
  [{}, "0 ttyS0", `agetty ttyS0 ${FOUND} vt102`],
  [BOTH, "ttyS0 9600 vt100", "gettydefs ttyS0 1800 vt100"],
  [TAB, "ttyS0 9600 vt100", "agetty ttyS0 9600 vt100"],
  [BOTH, "ttyS0 9600,300", "agetty ttyS0 9600 vt102"],
  [BOTH, "ttyS0 vt100", "gettydefs ttyS0 1200"],
  [TAB, "ttyS0 vt100", `agetty ttyS0 ${FOUND} vt100`],
  [BOTH, "ttyS0", "gettydefs ttyS0 1200"],
  [TAB, "ttyS0", `agetty ttyS0 ${FOUND} vt102`],
  [{}, "ttyS0 9600 vt100 LDISC0", "gettydefs ttyS0 300 vt100"],
  [BOTH, "console console", "gettydefs console 4800"],
  [TAB, "console console", "gettytab console 134"],
  [TAB, "ttyS0 console", `agetty ttyS0 ${FOUND} console`],
  [BOTH, "console ttyS0", "gettytab ttyS0 134"],
  [TAB, "-", `agetty - ${FOUND} vt102`],
  [TAB, "- 9600", "agetty - 9600 vt102"],
  [BOTH, "-h ttyS0 9600", "gettydefs ttyS0 1800"],
  [TAB, "-c ttyS0", `agetty ttyS0 ${FOUND} vt102`],
];

for (const [files, args, meaning] of CASES) {
  const [form, port, speed, type] = meaning.split(" ");
  const words = wordsOf(args);
  systemTest(`"getty ${args}" is ${meaning}`, async (system) => {
    for (const [path, bytes] of Object.entries(files)) system.write(path, bytes);
    const line = system.terminal(/^(-|pts)/.test(port) ? undefined : port);
    if (port !== "console") system.terminal("console");
    await line.stty(`${FOUND}`);

    const dump = await system.getty(["--dump-flags", "--json", ...words]).result();
    assert.equal(JSON.parse(dump.stdout).form, form);
    const trial = await system.getty(["--try", ...words], { input: "alice\r" }).result();
    assert.equal(line.output, "");

    const getty = system.getty(words, { on: port === "-" && line });
    await line.expect(/login: /i);
    if (!words.includes("--autologin")) line.send("alice\r");
    const { argv, env } = await getty.login();
    assert.deepEqual([line.modes().ospeed, env.TERM], [Number(speed), type]);
    assert.match(argv.join(" "), /login (-p )?(-- alice|-f pi)$/);
    assert.equal(trial.status, 0);
    assert.ok(trial.stdout.includes(`login ${argv.slice(1).join(" ")}`), trial.stdout);
  });
}

for (const operands of ["std.9600 ttyS0", "--gettydefs /etc/gettydefs ttyS0 9600"]) {
  systemTest(`agetty's options work on top of "${operands}"`, async (system) => {
    for (const [path, bytes] of Object.entries(BOTH)) system.write(path, bytes);
    system.write("/etc/hello", "On \\l\n");
    system.installStandIn("/etc/other");
    const line = system.terminal("ttyS0");
    await line.stty(`${FOUND}`);
    const options = "-sL --flow-control -I init -f /etc/hello -l /etc/other -EH far -C /etc -P 2";
    const getty = system.getty(wordsOf(`${options} --erase-chars % ${operands}`));
    assert.match(await line.expect("login: "), /^init\s*On ttyS0/);
    line.send("alx%ice\r");
    const { program, argv, cwd } = await getty.login();
    assert.deepEqual([program, cwd], ["/etc/other", "/etc"]);
    assert.deepEqual(argv.slice(-4), ["-h", "far", "--", "alice"]);
    const { ospeed, cflag } = line.modes();
    assert.ok(ospeed === FOUND && cflag & Control.CRTSCTS && cflag & Control.CLOCAL);
  });
}

systemTest("-c checks a file, and a lone dash can be dumped as a class", async (system) => {
  for (const [path, bytes] of Object.entries(BOTH)) system.write(path, bytes);
  assert.match((await system.getty(["-c", "/etc/gettydefs"]).result()).stdout, /115200/);
  const dump = system.getty(wordsOf("--dump-flags --json --gettytab /etc/gettytab -"));
  assert.equal(JSON.parse((await dump.result()).stdout).modes.login.ospeed, 110);
});

const REFUSALS = {
  "--wrong ttyS0": /Unknown option "--wrong"/,
  "-8x ttyS0": /Unknown option "-x"/,
  "--login-p ttyS0": /"--login-p" could be/,
  "ttyS0 -t": /"-t" needs a value/,
  "-L=often ttyS0": /"-L" needs .*often/,
  "-L ttyS0 96k": /Bad speed "96k"/,
  "9600,1200x7 ttyS0": /Bad speed "1200x7"/,
  "-r -t 60 ttyS0 1200": /"-r" needs a directory/,
  "-a root -l /bin/sh --noclaer ttyS0": /did you mean "--noclear"/,
  "std.9600 ttyS0 more": /Unexpected operand "more"/,
};

systemTest(
  "a wrong command line is shown and logged, and login asks for a password",
  async (system) => {
    for (const [index, [args, cause]] of Object.entries(REFUSALS).entries()) {
      const line = system.terminal(`ttyS${index}`);
      await line.stty(`${FOUND}`);
      const getty = system.getty(wordsOf(args.replace("ttyS0", `ttyS${index}`)));
      assert.match(await line.expect("login: "), cause);
      line.send("root\r");
      assert.deepEqual((await getty.login()).argv.slice(1), ["--", "root"]);
      assert.equal(line.modes().ospeed, FOUND);
      await system.log.expect(cause);
      const logged = system.log.messages.filter(({ pid, text }) =>
        pid === getty.pid && cause.test(text)
      );
      assert.equal(logged.length, 1, args);
    }
  },
);

systemTest(
  "a wrong command line that names no terminal is served on descriptor 0",
  async (system) => {
    const line = system.terminal();
    system.getty(wordsOf("--noclaer - linux"), { on: line });
    assert.match(await line.expect("login: "), /--noclaer/);
  },
);

systemTest("a wrong row of a ttys file gets the same prompt", async (system) => {
  system.write("/etc/ttys", 'ttyS0 "agetty -a root --noclaer" vt220 on secure\n');
  const line = system.terminal("ttyS0");
  system.getty(["--ttys"]);
  assert.match(await line.expect("login: "), /--noclaer/);
  await system.log.expect(/ttys:1:1: error: Unknown option/);
});

systemTest("where there can be no fallback, getty logs, pauses and exits", async (system) => {
  const line = system.terminal("ttyS0");
  const refusals = {
    "9600": /"9600" needs a line/,
    "--share --wrong ttyS0": /"--wrong"/,
    "--ttys -x": /"-x"/,
  };
  await Promise.all(
    Object.entries(refusals).map(async ([args, cause]) => {
      const getty = system.getty(wordsOf(args));
      const { text, pid } = await system.log.expect(cause);
      await sleep(1000);
      assert.deepEqual([pid, getty.status], [getty.pid, null]);
      assert.deepEqual(await getty.result(), { status: 2, stdout: "", stderr: `getty: ${text}\n` });
    }),
  );
  assert.equal(line.output, "");
});
