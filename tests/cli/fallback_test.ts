// What init gets for a command line that getty refuses.

import assert from "node:assert/strict";
import { passwordOf } from "../../lib/plan/password.ts";
import { command } from "./command_line.ts";

const WORLD = {
  devices: ["console", "tty1", "ttyS0", "ttyS1", "null"],
  env: { CREDENTIALS_DIRECTORY: "/c" },
  files: {
    "/c/agetty.autologin": "root",
    "/etc/gettytab": "default:al=root:sp#300:\nconsole:np:\n",
  },
};

/** The command line, its line (null is descriptor 0), and the error. */
const MISTAKES = [
  ["--noclaer - linux", null, /did you mean "--noclear"/],
  ["--noclaer - console", null, /--noclaer/],
  ["--noclaer tty1 linux", "tty1", /--noclaer/],
  ["-a root -t5 -l /bin/sh --user x -R --wrong /dev/ttyS0 300", "ttyS0", /--wrong/],
  ["ttyS0 4800v23", "ttyS0", /Bad speed/],
  ["-r -t 60 ttyS0 1200", "ttyS0", /"-r" needs a directory, not "-t"/],
  ["-r ttyS0 1200", "ttyS0", /needs a line/],
  ["-r ttyS0 1200 vt100", "ttyS0", /"-r" takes the line "ttyS0" as its value/],
  ["-l --noclear tty1", "tty1", /needs a program/],
  ["--autologin --noclear tty1", "tty1", /needs a user's name/],
  ['-a "" tty1', "tty1", /needs a user's name/],
  ["-t ttyS0 9600", "ttyS0", /needs a line/],
  ["ttyS0 -t", "ttyS0", /needs a value/],
  ["--gettytab a --gettydefs b ttyS0", "ttyS0", /exclude each other/],
  ["std.9600 ttyS0 more", "ttyS0", /Unexpected operand/],
  ["-x console ttyS0", "ttyS0", /"-x"/],
  ["-x console console", "console", /"-x"/],
  ["-x ttyS0 ttyS1", null, /"-x"/],
  ["-x null", null, /"-x"/],
  ["-x ttyUSB0", null, /"-x"/],
  ["--\x1b[2J ttyS0", "ttyS0", /"--\^\[\[2J"/],
];

Deno.test("a wrong command line shows its error, and asks for a password on the line as it is", () => {
  for (const [line, name, cause] of MISTAKES) {
    const { message, status, fallback: { port, plans: { first }, notices } } = command(line, WORLD);
    assert.match(message, cause);
    assert.deepEqual([status, port], [2, name && `/dev/${name}`], line);
    assert.deepEqual(notices, [{ priority: "error", message }]);
    assert.ok(first.greeting.banner.join("").includes(message));
    const { modes, call, timeout, login } = first;
    assert.deepEqual(
      [passwordOf(first).kind, modes.login.ospeed, call.awaitCarrier, timeout, login.user],
      ["asked", null, false, null, null],
    );
  }
  assert.equal(command("-x std ttyS0", { invokedAs: "+" }).fallback.port, null);
});

Deno.test("there is no fallback on a shared port, or for another job", () => {
  const lines = [
    ...["--share", "--sha", "--share=uucp", "--share=-", "-t --share"],
    ...["--ttys", "--try", "--check", "--status", "--reload", "--json", "--disable"],
  ];
  for (const line of lines) {
    const { kind, fallback } = command(`${line} --wrong ttyS0`);
    assert.deepEqual([kind, fallback], ["refusal", undefined], line);
  }
  const files = { "/etc/gettytab": "modem:share:\nplain:np:\n" };
  assert.equal(command("--wrong modem ttyS0", { files }).fallback, undefined);
  assert.equal(command("--wrong plain ttyS0", { files }).fallback.port, "/dev/ttyS0");
});
