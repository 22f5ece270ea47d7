// The host echoes a letter before the dialogue sees it, and --ttys keeps only a checkpoint of an idle
// line. Neither may lose, double or reorder a key or its echo.

import assert from "node:assert/strict";
import { assertAsksPassword } from "../support/forms.ts";
import { SOON } from "../support/hibernation.ts";
import { systemTest } from "../support/system.ts";
import { sleep } from "../support/until.ts";
import { serveRows, table } from "../many/rig.ts";

/** Each gives a new line for each of `count`. */
const WAYS = {
  "alone": (system, { count, fields }) => {
    system.write("/etc/gettytab", table({ plain: fields }));
    const lines = Array.from({ length: count }, () => system.terminal());
    for (const { path } of lines) system.getty(["plain", path], { env: SOON });
    return lines;
  },
  "--ttys": (system, { count, fields }) => {
    const names = Array.from({ length: count }, (_, index) => `line${index}`);
    const rows = Object.fromEntries(names.map((name) => [name, "getty plain"]));
    const lines = serveRows(system, rows, { classes: { plain: fields } });
    return names.map((name) => lines[name]);
  },
};

/** What is sent, with a rest before each piece; and its echo. The name is always alice. */
const TYPINGS = [
  [["a", "l", "i", "c", "e"], "alice"],
  [["al", "ice"], "alice"],
  [["\x01", "a", "l", "ice"], "alice"],
  [["\x1b[A", "\x1bOP", "a", "\x1b[Bl", "ice"], "alice"],
  [["\xff\xfb\x03", "\xff\xfd\x01a", "lice"], "alice"],
  [["1", "\x7f", "x\x7fa", "lic", "\xc3\xa9\x7f", "e"], "1\b \bx\b \balic\xc3\xa9\b \be"],
];

for (const [way, serve] of Object.entries(WAYS)) {
  systemTest(`each key is echoed once, and the rest is login's (${way})`, async (system) => {
    const lines = serve(system, { count: TYPINGS.length, fields: "sp#9600" });
    for (const [index, [pieces, echo]] of TYPINGS.entries()) {
      const line = lines[index];
      await line.expect("login: ");
      for (const piece of [...pieces, "\rsecret\n"]) await sleep(20), line.send(piece);
      assertAsksPassword(await system.loginOn(line));
      assert.deepEqual([line.rest, line.unreadInput()], [`${echo}\r\n`, "secret\n"]);
    }
  });

  systemTest(`an echo has the parity of the line (${way})`, async (system) => {
    const [line] = serve(system, { count: 1, fields: "np@:ep" });
    await line.expect("\xa0");
    await sleep(20);
    line.send("a");
    assert.equal(await line.expect("\xe1"), "\xe1");
  });
}
