import assert from "node:assert/strict";
import fc from "fast-check";
import { toText } from "../../lib/text/bytes.ts";
import { holds } from "../support/property.ts";
import { dialogue, FORMS, gettytab, late } from "../support/virtual_line.ts";

const UTF8_CHARACTER =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

const byte = fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code));

/** Pure chance would seldom make these. */
const telling = fc.constantFrom(
  ..."\r\n\0\b\x7f\x15\x03\x1b#@- \xad\x8d\xff",
  ...["-f", "-froot", "root", "\x1b[", "\x1bO", "\x1bP1", "\xc3\xb6", "\xc2\x9b", "\xff\0\0"],
  ...["\x7e\xff\x03", "B9600\r", "login: ", "a".repeat(200), "\xe2\x80"],
);

const bytes = fc.array(fc.oneof(byte, telling, telling), { maxLength: 30 }).map((all) =>
  all.join("")
);
const typing = fc.array(fc.tuple(fc.constantFrom(0, 1, 200, 2000), bytes), { maxLength: 6 })
  .map((bursts) => bursts.map(([ms, keys]) => late(ms, keys)));

const table = "default:al=root:\nstd.9600|2400-baud|9600-baud:np:\nslow:al@:sp#300:op:nx=test:";
const LINES = [
  ...Object.values(FORMS),
  ...["np:ig:uc", "ep:nx=slow", "np:rw:un=guest:nx=slow", "ps", "ab", "np:probe-terminal"]
    .map((capabilities) => (options) => gettytab(`al@:${capabilities}`, { ...options, table })),
  ...["-U -s ttyS0 9600,300", "-8 -p ttyS0", "ttyS0 1200e7", "-m -w ttyS0"]
    .map((args) => (options) => dialogue(args, options)),
];

Deno.test("whatever is typed, login gets nothing, or one name that is only a name", () => {
  holds(
    fc.property(fc.constantFrom(...LINES), typing, (run, type) => {
      const { launch, log } = run({ type: [...type, "\r"] });
      assert.match(log.join(""), /^[ -~]*$/);
      if (launch === undefined) return;
      assert.match(launch.arguments.slice(0, -1).join(" "), /^(-p )?--$/);
      const name = launch.arguments.at(-1);
      assert.ok(name.length <= 255);
      // Each character is UTF-8, or else a byte of Latin-1.
      const text = name.replace(UTF8_CHARACTER, toText);
      assert.match(text, /^(?! *-)\P{Cc}+$/u);
    }),
    { runs: 1500 },
  );
});

Deno.test("whatever came before, a person who starts afresh gets in", () => {
  const harmless = bytes.map((keys) => keys.replace(/[\r\n\x8d\x8a]/g, "").replaceAll("\x04", ""));
  holds(fc.property(fc.constantFrom(...Object.values(FORMS)), harmless, (run, keys) => {
    assert.equal(run({ type: [keys, late(2000, "\x15"), late(2000, "root\r")] }).name, "root");
  }));
});

Deno.test("whatever bytes a table holds, a prompt follows a mistyped name", () => {
  const piece = fc.constantFrom(
    ...["default", ":", "\n", "\\", "#", "|", "al=root", "tc=default", "sp#", "nn", "ab", "c1#0"],
    ...["lo=", "B300", " ", "AUTO", "ic=x", "pl:pp=x", "to#1", "de#99999"],
  );
  const file = fc.array(fc.oneof(byte, piece, piece, piece), { maxLength: 40 }).map((all) =>
    all.join("")
  );
  const args = fc.constantFrom("--gettytab /t mistyped ttyS0", "--gettydefs /t ttyS0 mistyped");
  holds(fc.property(args, file, (words, text) => {
    const { launch, output } = dialogue(words, { files: { "/t": text }, type: "alice\r" });
    assert.deepEqual(launch.arguments.slice(-2), ["--", "alice"]);
    assert.ok(!launch.arguments.includes("-f") && output !== "");
  }));
});
