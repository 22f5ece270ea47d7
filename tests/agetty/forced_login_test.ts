// The -f of -o is written for an automatic login. Without one, it must not let a typed name in.

import assert from "node:assert/strict";
import { systemTest } from "../support/system.ts";

const TABLE = "default:np:nc:\nbroken:al=pi:tc=gone:\nslip:np:al =pi:\n";

/** The other arguments, the words of -o, and what login gets for the name root. */
const CASES = [
  [["-a", ""], "-f -p -- \\u", "-p -- root"],
  [["--autologin="], "-pf \\u", "-p root"],
  [["-a", "pi", "-a", ""], "-f\\u", "root"],
  [["broken"], "-f -p -- \\u", "-p -- root"],
  [["borken"], "-p -f \\u", "-p root"],
  [["slip"], "-f -- \\u", "-- root"],
];

systemTest("an automatic login that does not happen leaves login no -f", async (system) => {
  system.write("/etc/gettytab", TABLE);
  for (const [index, [args, words, expected]] of CASES.entries()) {
    const line = system.terminal(`ttyS${index}`);
    const all = ["-o", words, ...args, `ttyS${index}`];
    const getty = system.getty(all);
    await line.expect("login: ");
    line.send("root\r");
    assert.equal((await getty.login()).argv.slice(1).join(" "), expected);
    const said = system.log.messages.filter(({ pid }) => pid === getty.pid);
    assert.ok(said.some(({ text }) => text.startsWith("Taking the -f out of -o")), words);
  }
  const dump = await system.getty(["--dump-flags", "-a", "", "-o", "-f \\u", "ttyS0"]).result();
  assert.match(dump.stdout, /^ {2}password asked for by login$/m);
});
