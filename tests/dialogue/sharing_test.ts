import assert from "node:assert/strict";
import { Control } from "../../lib/termios/flags.ts";
import { dialogue, late } from "../support/virtual_line.ts";

const files = {
  "/etc/gettytab": 'cable:np:\nshort:np:to#5:\nfree:al=root:\nauto:np:ic="" ATS0=1\\r OK:\n',
  "/etc/gettydefs": "one# B9600 # B9600 SANE #login: #one\n",
};

const shared = (args, options) => dialogue(`--share ${args}`, { files, ...options });

for (const args of ["cable ttyS0", "-h ttyS0 one", "ttyS0 9600", "free ttyS0"]) {
  Deno.test(`${args}: a shared line says nothing, raw and without carrier, until a key`, () => {
    const { outcome, output, made, lastModes, requests } = shared(args);
    assert.deepEqual([outcome.kind, output, requests.at(-1).kind], ["waiting", "", "await-caller"]);
    assert.deepEqual([made("await-carrier"), made("set-time-limit")], [[], []]);
    assert.deepEqual([lastModes.lflag, lastModes.cflag & Control.CLOCAL], [0, Control.CLOCAL]);
  });

  Deno.test(`${args}: the key that wakes a shared line is no part of the name`, () => {
    for (const key of ["x", "\r\n", "\x1b[A", "\xc3\xb6"]) {
      assert.equal(shared(args, { type: [late(90_000, key), late(500, "root\r")] }).name, "root");
    }
  });
}

Deno.test("a caller who gives no name has a minute, or `to`, from the first key", () => {
  for (
    const [args, ms] of [["cable ttyS0", 60_000], ["-w ttyS0 9600", 60_000], ["short ttyS0", 5000]]
  ) {
    const { outcome, time } = shared(args, { type: late(100_000, "x") });
    assert.deepEqual([outcome.kind, time], ["timeout", 100_000 + ms]);
  }
});

Deno.test("a modem's answer to its set-up does not wake a shared line", () => {
  const far = (bytes) => bytes.endsWith("\r") ? "\r\nOK\r\n" : "";
  assert.equal(shared("auto ttyS0", { far }).output, "ATS0=1\r");
  assert.equal(shared("-I ATZ\\015 ttyS0 9600", { far }).output, "ATZ\r");
});

Deno.test("a line that came open is not shared", () => {
  const { outcome, output } = dialogue("test", { files: { "/etc/gettytab": "test:np:share:\n" } });
  assert.deepEqual([outcome.kind, output], ["waiting", "login: "]);
});
