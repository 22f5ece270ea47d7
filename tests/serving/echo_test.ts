// The host echoes a letter before the dialogue sees it, and --ttys keeps only a checkpoint of an idle
// line. Neither may lose, double or reorder a key or its echo.

import assert from "node:assert/strict";
import { assertAsksPassword, serveClass } from "../support/forms.ts";
import { SOON } from "../support/hibernation.ts";
import { systemTest } from "../support/system.ts";
import { sleep } from "../support/until.ts";
import { serveRows } from "../many/rig.ts";

const WAYS = {
  "alone": (system, fields) => serveClass(system, fields, { env: SOON }).line,
  "--ttys": (system, plain) =>
    serveRows(system, { line: "getty plain" }, { classes: { plain } }).line,
};

/** What is sent, with a rest before each piece; and its echo. */
const TYPINGS = [
  [["a", "l", "i", "c", "e"], "alice"],
  [["al", "ice"], "alice"],
  [["\x01", "a", "l", "ice"], "alice"],
  [["\x1b[A", "\x1bOP", "a", "\x1b[Bl", "ice"], "alice"],
  [["\xff\xfb\x03", "\xff\xfd\x01a", "lice"], "alice"],
  [["1", "\x7f", "x\x7fa", "lic", "\xc3\xa9\x7f", "e"], "1\b \bx\b \balic\xc3\xa9\b \be"],
];

for (const [way, serve] of Object.entries(WAYS)) {
  systemTest(
    `each key is echoed once, and what follows the name is login's (${way})`,
    async (system) => {
      const line = serve(system, "sp#9600");
      for (const [pieces, echo] of TYPINGS) {
        await line.expect("login: ");
        for (const piece of pieces) await sleep(20), line.send(piece);
        line.send("\x03");
        assert.equal(await line.expect("\r\n"), `${echo}\r\n`);
      }
      await line.expect("login: ");
      await sleep(20);
      line.send("alice\rsecret\n");
      assertAsksPassword(await system.loginOn(line));
      assert.deepEqual([line.rest, line.unreadInput()], ["alice\r\n", "secret\n"]);
    },
  );

  systemTest(`an echo has the parity of the line (${way})`, async (system) => {
    const line = serve(system, "np@:ep");
    await line.expect("\xa0");
    await sleep(20);
    line.send("a");
    assert.equal(await line.expect("\xe1"), "\xe1");
  });
}
