// What a modem reports comes off the wire, so any bytes may stand anywhere in it.

import assert from "node:assert/strict";
import fc from "fast-check";
import { LONGEST_VALUE } from "../../lib/dialogue/modem/caller_id.ts";
import { ReportReader } from "../../lib/dialogue/modem/reports.ts";
import { holds } from "../support/property.ts";
import { gettytab } from "../support/virtual_line.ts";

const byte = fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code));
const word = fc.constantFrom(
  ...["RING", "CONNECT", "NO CARRIER", "NMBR = ", "NAME=", '+CLIP: "', '",129,,,"', "555"],
  ...["\r", "\r\n", " ", "-f root", "%n", "\x1b[2J", "x".repeat(300)],
);
const text = fc.array(fc.oneof(byte, word, word), { maxLength: 30 }).map((all) => all.join(""));
const oneLine = text.map((any) => any.replace(/[\r\n]/g, ""));

const far = (bytes) => bytes === "\r" ? "\r\nCONNECT 9600\r\n" : "";
const MODEM = String.raw`np:ac=RING ATA\r CONNECT`;

Deno.test("whatever a modem says, what is kept of the caller is short and printable", () =>
  holds(fc.property(text, (said) => {
    const reader = new ReportReader();
    for (const character of `${said}\r`) reader.feed(character);
    for (const value of Object.values(reader.caller)) {
      assert.match(value, /^[ -~]*$/);
      assert.ok(value.length <= LONGEST_VALUE);
    }
  })));

Deno.test("a modem's reports never reach login's arguments, or the log as control bytes", () =>
  holds(fc.property(text, (said) => {
    const at = [[1000, `${said}\r\nRING\r\n`], [30_000, "\x15alice\r"]];
    const { launch, log } = gettytab(MODEM, { at, far });
    for (const line of log) assert.match(line, /^[ -~]{1,400}$/);
    if (launch === undefined) return;
    assert.deepEqual(launch.arguments, ["-p", "--", "alice"]);
    for (const item of launch.environment) {
      assert.match(item, /^(CALLER_(ID|NAME)|CONNECT)=[ -~]+$/);
    }
  })));

Deno.test("no caller's name counts as a ring, changes the number or gets a call answered", () =>
  holds(fc.property(oneLine, (name) => {
    const run = (number, rings) =>
      gettytab(`callers=/etc/callers:${MODEM}`, {
        files: { "/etc/callers": "555 !all" },
        at: [[
          1000,
          `RING\r\nNMBR = ${number}\r\nNAME = ${name}\r\n${"RING\r\n".repeat(rings - 1)}`,
        ]],
        far,
      }).output;
    assert.deepEqual([run("555", 1), run("666", 3), run("555", 2)], ["", "", "ATA\rlogin: "]);
  })));
