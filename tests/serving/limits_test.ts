// Files at and beyond the stated limits, under caps that anything worse than linear would break.

import assert from "node:assert/strict";
import { assertAsksPassword, formTest, logIn } from "../support/forms.ts";

const MIB = 1 << 20;

/** On Deno 2, which only interprets, the longest entry takes most of a minute. */
const through = ["prlimit", "--cpu=300", `--data=${1024 * MIB}`];

/** Numbered pieces, to just under `size` bytes. */
function fill(size, piece) {
  const count = Math.floor((size - 200) / piece("0000000").length);
  return Array.from({ length: count }, (_, i) => piece(`${i}`.padStart(7, "0"))).join("");
}

const CLASS = "plain:np:nc:sp#4800:";
const ENTRY = "plain# B4800 # B4800 SANE #login: #plain\n";

/** Each ends in, or is, an entry at 4800 baud, so the speed tells that all of it was read. */
const LARGE_TABLES = {
  "many classes": ["BSD", (size) => fill(size, (n) => `c${n}:sp#300:tc=plain:\n`) + CLASS],
  "one long class": ["BSD", (size) => `plain:${fill(size, (n) => `x${n}#1:\\\n`)}np:nc:sp#4800:`],
  "many entries": [
    "System V",
    (size) => fill(size, (n) => `e${n}# B300 # B300 SANE #login: #plain\n\n`) + ENTRY,
  ],
  "one long entry": [
    "System V",
    (size) => ENTRY.replace("SANE", fill(size, () => "SANE IXANY\n")),
  ],
};
const PATHS = { "BSD": "/etc/gettytab", "System V": "/etc/gettydefs" };

for (const [shape, [form, table]] of Object.entries(LARGE_TABLES)) {
  formTest(`the cost of ${shape} grows no faster than the table`, async ({ system, start }) => {
    const costs = [];
    for (const size of [1.6 * MIB, 16 * MIB]) {
      system.write(PATHS[form], table(size));
      const line = system.terminal();
      const getty = start({ port: line.name, through });
      await line.expect("login: ", { timeout: 600_000 });
      assert.equal(line.modes().ospeed, 4800);
      costs.push(getty.usage());
    }
    const [small, large] = costs;
    assert.ok(large.cpuMs < 30 * small.cpuMs, JSON.stringify(costs));
    assert.ok(large.peakResident < 10 * small.peakResident, JSON.stringify(costs));
  }, { forms: [form] });
}

for (const size of [16 * MIB + 1, 2 ** 40]) {
  formTest(`a table of ${size} bytes is refused, and the line still serves`, async (rig) => {
    const { system, form, line, start } = rig;
    Deno.truncateSync(system.path(PATHS[form]), size);
    assertAsksPassword(await logIn({ line, getty: start({ through }) }));
    await system.log.expect(/16 MiB/);
  }, { forms: Object.keys(PATHS) });
}

for (const [levels, speed] of [[32, 4800], [33, 38400]]) {
  const result = levels === 32 ? "are followed" : "are refused";
  formTest(`${levels} levels of tc, each named twice, ${result}`, async (rig) => {
    const { system, line, start } = rig;
    const chain = Array.from({ length: levels }, (_, n) => `c${n}:tc=c${n + 1}:tc=c${n + 1}:\n`);
    system.write("/etc/gettytab", `plain|${chain.join("")}c${levels}:np:nc:sp#4800:\n`);
    assertAsksPassword(await logIn({ line, getty: start({ through }) }));
    assert.equal(line.modes().ospeed, speed);
    assert.equal(system.log.matching(/\b32\b/).length > 0, levels > 32);
  }, { forms: ["BSD"] });
}

formTest("an issue file of 1 MiB is shown whole", async ({ system, line, start }) => {
  system.write("/etc/issue", "\\l \\n 1234567 .\n".repeat(MIB / 16));
  assertAsksPassword(await logIn({ line, getty: start({ through }) }));
  assert.equal(line.output.match(/ 1234567 \.\r\n/g).length, MIB / 16);
});

formTest("a larger issue file is refused, and the prompt comes", async (rig) => {
  const { system, line, start } = rig;
  system.write("/etc/issue", "#".repeat(MIB + 1));
  assertAsksPassword(await logIn({ line, getty: start({ through }) }));
  assert.doesNotMatch(line.output, /#/);
  await system.log.expect(/\/etc\/issue.*1 MiB/);
});
