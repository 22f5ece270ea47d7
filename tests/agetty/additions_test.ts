// The compiled getty, where it takes what agetty 2.38 does not know.

import assert from "node:assert/strict";
import { Control, Input } from "../../lib/termios/flags.ts";
import { GETTY, systemTest } from "../support/system.ts";
import { visit } from "./visit.ts";

let lines = 0;

function login(system, script) {
  const name = `ttyS${lines++}`;
  return visit(system, { program: GETTY, line: system.terminal(name), name }, script);
}

systemTest("any speed reaches the line, and 0 keeps the line's", async (system) => {
  assert.equal((await login(system, { args: "TTY 250000" })).modes.ospeed, 250000);
  assert.equal((await login(system, { args: "-L TTY 0 vt100", stty: "2400" })).modes.ospeed, 2400);
});

systemTest("a framing suffix sets flow control and login's parity checks", async (system) => {
  const { modes } = await login(system, { args: "TTY 1200e7r" });
  assert.equal(modes.ospeed, 1200);
  assert.ok(
    modes.cflag & Control.CRTSCTS && modes.iflag & Input.INPCK && modes.iflag & Input.ISTRIP,
  );
});

systemTest("BusyBox's way to start a shell finds it in PATH", async (system) => {
  system.installStandIn("/etc/bin/shell");
  const script = { args: "-Ln -l shell 0 TTY", steps: [], env: { PATH: "/etc/none:/etc/bin" } };
  assert.deepEqual((await login(system, script)).argv, ["/etc/bin/shell"]);
});

systemTest("mingetty's names work", async (system) => {
  system.installStandIn("/etc/other");
  const args = "--nohangup --loginpause --loginprog=/etc/other TTY";
  const steps = [["[press ENTER to login]", "\r"], ["login: ", "alice\r"]];
  assert.deepEqual((await login(system, { args, steps })).argv, ["/etc/other", "--", "alice"]);
});

systemTest("credentials, login.defs and /etc/ttys have their say", async (system) => {
  system.write("/run/credentials/agetty.autologin", "alice\n");
  system.write("/run/credentials/agetty.noissue", "yes\n");
  system.write("/etc/issue", "Hidden\n");
  system.write("/etc/login.defs", "LOGIN_PLAIN_PROMPT yes\n");
  system.write("/etc/ttys", `ttyS${lines} none wy60 off\n`);
  const env = { CREDENTIALS_DIRECTORY: "/run/credentials" };
  const { argv, text, environment } = await login(system, { args: "TTY", steps: [], env });
  assert.deepEqual([argv, environment.TERM], [["/bin/login", "-f", "alice"], "wy60"]);
  assert.match(text, /^\s*login: alice \(automatic login\)\s*$/);
});

systemTest("a NUL byte steps the speed only with --nul-is-break", async (system) => {
  const ignoring = { args: "TTY 9600,1200", steps: [["login: ", "\0alice\r"]] };
  assert.equal((await login(system, ignoring)).modes.ospeed, 9600);
  const breaks = [["login: ", "\0"], ["login: ", "\0"], ["login: ", "\0"]];
  for (const [count, speed] of [[1, 9600], [2, 1200], [3, 2400]]) {
    const steps = [...breaks.slice(0, count), ["login: ", "alice\r"]];
    const script = { args: "--nul-is-break -s TTY 9600,1200", steps, stty: "2400" };
    assert.equal((await login(system, script)).modes.ospeed, speed);
  }
});

systemTest("--nologin-message shows until the login program is there", async (system) => {
  const line = system.terminal("ttyS0");
  const getty = system.getty(["--nologin-message", "Closed", "-l", "/etc/late", "ttyS0"]);
  assert.doesNotMatch(await line.expect("Closed"), /login: /);
  system.installStandIn("/etc/late");
  line.send("\r");
  await line.expect("login: ");
  line.send("alice\r");
  assert.equal((await getty.login()).argv[0], "/etc/late");
});

systemTest("-a with systemd's -o keeps agetty's arguments, and logs the fix", async (system) => {
  const { argv } = await login(system, { args: "-a pi -o '-p -- \\u' TTY", steps: [] });
  assert.deepEqual(argv, ["/bin/login", "-p", "--", "pi"]);
  assert.equal((await system.log.expect(/drop -o/)).facility, 10);
});

systemTest("started through a link named agetty, it leaves gettydefs alone", async (system) => {
  system.write("/etc/gettydefs", "9600# B300 # B300 SANE #login: #9600\n");
  system.link("/etc/agetty", GETTY);
  for (const [program, name, speed] of [[GETTY, "ttyA0", 300], ["/etc/agetty", "ttyA1", 9600]]) {
    const found = await visit(system, { program, line: system.terminal(name), name }, {
      args: "TTY 9600",
    });
    assert.equal(found.modes.ospeed, speed);
  }
});
