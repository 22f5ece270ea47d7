// What changes a command line's meaning from outside it.

import assert from "node:assert/strict";
import { logged, plan } from "./command_line.ts";

function credentials(values) {
  const files = Object.entries(values).map(([name, value]) => [`/c/agetty.${name}`, value]);
  return { files: Object.fromEntries(files), env: { CREDENTIALS_DIRECTORY: "/c" } };
}

Deno.test("each credential acts as its option", () => {
  const values = { autologin: "alice", delay: "3", nice: "-4" };
  for (const name of ["hangup", "noclear", "nohints", "nohostname", "noissue"]) {
    assert.deepEqual(plan("tty1", credentials({ [name]: "yes\n" })), plan(`--${name} tty1`), name);
    assert.deepEqual(plan("tty1", credentials({ [name]: "0" })), plan("tty1"), name);
  }
  for (const [name, value] of Object.entries(values)) {
    for (const ending of ["", "\n", "\r\n"]) {
      const world = credentials({ [name]: value + ending });
      assert.deepEqual(plan("tty1", world), plan(`--${name}=${value} tty1`), name);
    }
  }
});

Deno.test("the command line wins over a credential", () => {
  const world = credentials({ autologin: "alice", hangup: "true" });
  assert.equal(plan("-a bob tty1", world).admission.user, "bob");
  assert.equal(plan("--nohangup tty1", world).claim.evict, false);
});

Deno.test("credentials work over a class, and only where systemd points to them", () => {
  const world = credentials({ autologin: "alice" });
  assert.equal(plan("std.9600 ttyS0", world).admission.user, "alice");
  assert.equal(plan("tty1", { files: world.files }).admission.kind, "ask");
});

Deno.test("a bad credential is passed over with a warning", () => {
  const bad = [
    { autologin: "-froot" },
    { autologin: "a\nb" },
    { autologin: new Error("Permission denied") },
    { delay: "soon" },
    { noissue: "perhaps" },
  ];
  for (const values of bad) {
    assert.deepEqual(plan("tty1", credentials(values)), plan("tty1"));
    assert.match(logged("tty1", credentials(values)).join(), /^warning: Ignoring .*\/c\/agetty\./);
  }
});

Deno.test("an empty user is no automatic login", () => {
  assert.equal(plan("-a '' tty1").admission.kind, "ask");
  assert.equal(plan("tty1", credentials({ autologin: "\n" })).admission.kind, "ask");
});

Deno.test("LOGIN_PLAIN_PROMPT leaves the host out of the prompt", () => {
  const prompt = (text) => plan("ttyS0", { files: { "/etc/login.defs": text } }).greeting.prompt;
  assert.deepEqual(prompt("UMASK 022\r\n  LOGIN_PLAIN_PROMPT\tyes\r\n"), ["login: "]);
  for (const text of ["#LOGIN_PLAIN_PROMPT yes", "LOGIN_PLAIN_PROMPT yes\nLOGIN_PLAIN_PROMPT no"]) {
    assert.deepEqual(prompt(text), plan("ttyS0").greeting.prompt);
  }
});

Deno.test("TERM is the operand, or the type in /etc/ttys, or goes by the kind of line", () => {
  const world = { files: { "/etc/ttys": 'ttyS0 "/sbin/getty std" wy60 off\n' } };
  const types = ({ login, onVirtualConsole }) =>
    [login, onVirtualConsole.login].map((at) => at.terminalType ?? at.defaultTerminalType);
  assert.deepEqual(types(plan("ttyS0 vt52", world)), ["vt52", "vt52"]);
  assert.deepEqual(types(plan("/dev/ttyS0", world)), ["wy60", "wy60"]);
  assert.deepEqual(types(plan("ttyS1", world)), ["vt102", "linux"]);
});

Deno.test("a program without a slash is looked for in PATH's absolute entries", () => {
  const programs = (line, env) => plan(line, { env }).login.programs;
  assert.deepEqual(programs("-l sh ttyS0", { PATH: "/a:.::b:/c" }), ["/a/sh", "/c/sh"]);
  assert.ok(programs("-l sh ttyS0", {}).includes("/bin/sh"));
  assert.deepEqual(programs("-l ./sh ttyS0", { PATH: "/a" }), ["./sh"]);
});

Deno.test("-a with an -o that lacks -f earns a warning that names the fix", () => {
  assert.match(logged("-a pi -o '-p -- \\u' tty1").join(), /^warning: .*"pi".*[Dd]rop -o/);
  for (const options of ["-f \\u", "-p -f -- \\u", "-pf \\u"]) {
    assert.deepEqual(logged(`-a pi -o '${options}' tty1`), []);
  }
  assert.deepEqual(logged("-o '-p -- \\u' tty1"), []);
});
