import assert from "node:assert/strict";
import { hasTerminfo } from "../../lib/config/terminfo.ts";
import { takeSnapshot } from "../../lib/host/banner/snapshot.ts";
import { MACHINE } from "../../lib/host/system/machine.ts";
import { fromArray } from "../../lib/text/bytes.ts";
import { isInstalled } from "../support/namespace.ts";

function snapshot() {
  const warnings = [];
  return { ...takeSnapshot((message) => warnings.push(message)), warnings };
}

Deno.test("a POSIX expression gives its first group, or its whole match", () => {
  for (
    const [pattern, expected] of [
      ["([^.]*)", "vax"],
      ["[[:alpha:]]+$", "example"],
      ["v|vax", "vax"],
      ["\\.(e)(x)", "e"],
      ["^([a-z]{1,63})(\\.[a-z]{1,63})*$", "vax"],
      ["(q)?vax", null],
      ["^pdp", null],
      ["(", null],
    ]
  ) assert.equal(snapshot().match(pattern, "vax.example"), expected, pattern);
});

Deno.test("a date is cut at 99 bytes", () => {
  assert.equal(snapshot().time("%%".repeat(150), "C"), "%".repeat(99));
});

Deno.test("a missing locale is named, and C stands in", () => {
  const { time, warnings } = snapshot();
  assert.match(time("%A", "nowhere"), /^[A-Z][a-z]+day$/);
  assert.match(warnings.join(), /No locale "nowhere"/);
});

Deno.test("the clear strings are those that tput prints", { ignore: !isInstalled("tput") }, () => {
  for (const type of ["vt100", "vt52", "linux", "xterm-256color", "screen", "dumb", "missing"]) {
    const { stdout } = new Deno.Command("tput", { args: ["-xT", type, "clear"] }).outputSync();
    assert.equal(snapshot().clearString(type), fromArray(stdout), type);
  }
  assert.ok(hasTerminfo("vt100", MACHINE));
});

Deno.test("a terminal's type is never a path", () => {
  for (const type of ["", ".", "../v/vt100", "v/../vt100", "vt100\0"]) {
    assert.equal(hasTerminfo(type, MACHINE), false, type);
  }
});
