import assert from "node:assert/strict";
import fc from "fast-check";
import { Refusal } from "../../lib/config/refusal.ts";
import { rowsOf } from "../../lib/init/inittab.ts";
import { argumentsIn } from "../../lib/init/unit.ts";
import { forShell, forUnit, shellWords } from "../../lib/init/words.ts";
import { fromArray } from "../../lib/text/bytes.ts";
import { holds } from "../support/property.ts";
import { disabled, enabled, PROGRAM } from "./installation.ts";

const NAMES = ["tty1", "ttyS0", "ttyS1", "console"];

const name = fc.constantFrom(...NAMES);
const word = fc.string({ unit: fc.constantFrom(..." \t'\"\\$%#;&|<>`{}~*=:-ux0I"), maxLength: 8 });
const dialect = fc.constantFrom("sysvinit", "busybox");

const row = fc.oneof(
  fc.tuple(
    fc.constantFrom("a:2:", "b:35:", " c::", "::", "ttyS1::", "#d:2:"),
    fc.constantFrom("respawn:", "respawn:", "off:", "once:", "askfirst:"),
    fc.constantFrom("/sbin/getty", "+agetty", "-getty", "mgetty", "/bin/sh", PROGRAM),
    fc.constantFrom(" 9600 ", "\t-L ", " -o '-- \\u' "),
    name,
    fc.constantFrom("", " vt100", " # note", "\r", " "),
  ).map((parts) => parts.join("")),
  word,
);

const inittab = fc.tuple(fc.constantFrom("", "", "\xef\xbb\xbf"), fc.array(row, { maxLength: 5 }))
  .map(([mark, rows]) => mark + rows.join("\n"));

const request = fc.tuple(name, fc.option(word))
  .map(([name, value]) => value === null ? [name] : [name, "-I", value]);

function unlessRefused(work) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return null;
  }
}

Deno.test("any switches, each repeated, are undone byte for byte in any order", () =>
  holds(
    fc.property(
      inittab,
      dialect,
      fc.array(request),
      fc.array(name),
      (before, dialect, requests, names) => {
        let text = before;
        for (const words of requests) {
          const after = unlessRefused(() => enabled(text, words, { dialect }));
          if (after !== null) assert.equal(enabled(after, words, { dialect }), after);
          text = after ?? text;
        }
        for (const name of names) text = disabled(text, [name], { dialect });
        assert.equal(disabled(text, [], { dialect }), before);
      },
    ),
  ));

Deno.test("a switch changes or adds one row, and init reads the arguments as they were given", () =>
  holds(fc.property(inittab, dialect, name, word, (before, dialect, name, value) => {
    const after = unlessRefused(() => enabled(before, [name, "-I", value], { dialect }));
    if (after === null) return;
    const [old, fresh] = [before, after].map((text) => rowsOf({ text }, dialect));
    const spelling = ({ head, flags, command }) => head + flags + command;
    const changed = fresh.filter((row) => !old.map(spelling).includes(spelling(row)));
    assert.deepEqual(changed.map(({ words }) => words.map(({ value }) => value)), [
      [PROGRAM, "-I", value, name],
    ]);
    assert.ok([0, 1].includes(fresh.length - old.length));
  })));

Deno.test("any bytes survive a unit file", () =>
  holds(fc.property(fc.array(fc.oneof(word, fc.uint8Array({ min: 1 }).map(fromArray))), (words) => {
    const text = words.map(forUnit).join(" ");
    assert.match(text, /^[ -~]*$/);
    const unit = { name: "getty@tty1.service", files: [] };
    assert.deepEqual(argumentsIn(`getty ${text}`, { unit, inherited: ["TERM=x"] }), words);
  })));

Deno.test("a real shell splits words as they were written, and as they are read", () => {
  const words = fc.sample(word, { seed: 1, numRuns: 500 });
  const cases = [
    words.map(forShell).join(" "),
    String.raw`a"b c"'d e'\ f "\$\u\\" $UNSET "$UNSET" x${"$"}{UNSET}y '' 2>&1 < /dev/null z#z # y`,
  ];
  for (const text of cases) {
    const args = ["-c", `printf '%s\\0' ${text}`];
    const { stdout } = new Deno.Command("/bin/sh", { args, clearEnv: true }).outputSync();
    const real = fromArray(stdout).split("\0").slice(0, -1);
    if (text === cases[0]) assert.deepEqual(real, words);
    assert.deepEqual(shellWords(text).words.map(({ value }) => value), real);
  }
});
