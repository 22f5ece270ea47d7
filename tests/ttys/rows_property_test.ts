import assert from "node:assert/strict";
import fc from "fast-check";
import { fromArray } from "../../lib/text/bytes.ts";
import { readTtys } from "./reading.ts";
import { assertWellFormed } from "../support/findings.ts";
import { holds } from "../support/property.ts";

// deno-fmt-ignore
const PIECES = [
  " ", " ", " ", "\t", "\n", "\r\n", "\r", '"', "'", "\\", "#", "=", "-", "[", "]", "[0-3]", "tty",
  "/dev/", "getty", "none", " on", " off", " secure", "\xa0", '\ntty1 "getty Pc" linux on',
];

const bytes = (constraints) => fc.uint8Array(constraints).map(fromArray);

const anyFile = fc.oneof(
  bytes({ size: "medium" }),
  fc.array(
    fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...PIECES) }, bytes({ maxLength: 2 })),
    { maxLength: 60, size: "max" },
  ).map((pieces) => pieces.join("")),
);

Deno.test("any bytes as a ttys file serve no line twice, and none named like an option", () => {
  holds(
    fc.property(anyFile, (text) => {
      const { rows, diagnostics } = readTtys(text, "/etc/ttys");
      assertWellFormed(text, diagnostics);
      const served = rows.filter(({ isGetty, status }) => isGetty && status !== "off");
      const devices = served.map(({ name }) => name.replace(/^\/dev\//, ""));
      assert.equal(new Set(devices).size, devices.length);
      for (const { name } of rows) assert.match(name, /^[^-]/);
    }),
    { runs: 1000 },
  );
});

const rows = fc.uniqueArray(
  fc.record({
    name: fc.stringMatching(/^[a-z][\w./]{0,8}$/),
    command: fc.array(fc.stringMatching(/^[ -&(-~\x80-\xff]{0,8}$/))
      .map((words) => ["/sbin/getty", ...words]),
    type: fc.stringMatching(/^[\w.+-]{1,8}$/),
    status: fc.constantFrom("on", "off", "onifexists", "onifconsole"),
    secure: fc.boolean(),
  }),
  { selector: ({ name }) => name, minLength: 1 },
);

Deno.test("a ttys file printed in any layout and read again has the same rows", () => {
  const blanks = fc.constantFrom(" ", "\t", " \t ");
  const endings = fc.constantFrom("\n", "\r\n", "\r", ' # 19" rack\n', "\n\n#\n");
  holds(fc.property(rows, blanks, endings, (table, blank, ending) => {
    const text = table.map(({ name, command, type, status, secure }) => {
      const words = command.map((word) => `'${word.replaceAll('"', '\\"')}'`).join(blank);
      return [name, `"${words}"`, type, status, secure ? "secure" : ""].join(blank);
    }).join(ending);
    assert.deepEqual(
      readTtys(text, "/etc/ttys").rows.map(({ line: _, column: __, ...row }) => row),
      table.map((row) => ({ ...row, isGetty: true, namedBy: "name", overridesOff: false })),
    );
  }));
});
