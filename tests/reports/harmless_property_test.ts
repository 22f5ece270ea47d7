// Whatever a file holds, a report of it cannot act on the terminal or run off the screen.

import assert from "node:assert/strict";
import fc from "fast-check";
import { fromArray, fromText, toArray } from "../../lib/text/bytes.ts";
import { excerpt } from "../../lib/reports/excerpt.ts";
import { holds } from "../support/property.ts";
import { assertFitsScreen, run } from "./run.ts";

const noise = fc.oneof(
  fc.uint8Array({ min: 1, maxLength: 6 }).map(fromArray),
  fc.string({ unit: "binary", maxLength: 3 }).map(fromText),
  fc.constantFrom("\x1b[2J", "\t", " ", "x".repeat(90)),
);

function filesOf(start, ...pieces) {
  return fc.array(fc.oneof(noise, fc.constantFrom(...pieces)), { size: "medium" })
    .map((parts) => start + parts.join(""));
}

// deno-fmt-ignore
const FILES = {
  gettytab: filesOf(
    "a:", ":", "\n", "|", "\\\n", ":lm=", ":im=", ":lo=", ":al=", ":nx=", ":tc=", ":ev=", ":er=",
    ":ic=", ":if=", ":hn=", ":tt=", ":sp#", ":c2#", "\\E", "%h",
  ),
  gettydefs: filesOf("a# B300 # SANE #", "#", "#a\n\n", "\n", " VERASE ", " B9600 ", "\\", "@S"),
  ttys: filesOf('ttyS0 "getty ', '"', '" vt100 on\n', "\n", " -l ", " --", '\ntty1 "getty '),
};

const text = new TextDecoder("utf-8", { fatal: true });

for (const [format, files] of Object.entries(FILES)) {
  Deno.test(`no report of a ${format} holds a control byte or an overlong line`, () => {
    holds(fc.property(files, (f) => {
      const { output } = run(`--check --${format} f`, { f });
      assert.doesNotMatch(text.decode(toArray(output)), /[^\P{C}\n]/u);
      assert.match(output.replace(/^ *\d+ \| .*$/gm, ""), /^[ -~\n]*$/);
      for (const command of format === "ttys" ? [] : ["--list", "--dump-flags a"]) {
        assertFitsScreen(run(`${command} --${format} f`, { f }).output);
        assert.match(run(`${command} --json --${format} f`, { f }).output, /^[ -~\n]*$/);
      }
    }));
  });
}

Deno.test("the marker finds its byte on a line of any length", () => {
  const side = fc.array(fc.constantFrom("a", "\t", "\x01", "\xff", fromText("é"), "b".repeat(70)))
    .map((parts) => parts.join("").repeat(3));
  holds(fc.property(side, side, (before, after) => {
    const shown = excerpt(`${before}!${after}`, {
      column: before.length + 1,
      length: 1,
      width: 70,
    });
    const line = text.decode(toArray(shown.text));
    assert.equal(line.indexOf("!"), shown.indent);
    assert.equal(shown.marker, "^");
    assert.ok(line.length <= 70);
  }));
});
