import assert from "node:assert/strict";
import { BUILT_IN_GETTYDEFS, readGettydefs } from "../../lib/formats/gettydefs/table.ts";
import { PLAIN_PLAN } from "../../lib/plan/plain_plan.ts";
import { TABLE_LIMIT } from "../../lib/plan/table.ts";
import { findingsOf, flagWords, planWith, tableOf, wordsIn } from "./reading.ts";

function entry(label, next, program = "") {
  return `${label}# B300 # B300 SANE #login: #${next}${program && ` # ${program}`}\n`;
}

Deno.test("an entry hangs up, shows /etc/issue and reads a name the System V way", () => {
  const { call, greeting, printing, editing, learning, admission } = planWith("B300", "SANE");
  assert.equal(call.hangUpFirst, true);
  assert.deepEqual([greeting.lead, greeting.issue.paths], ["\r\n", ["/etc/issue"]]);
  assert.deepEqual([printing.bareNewlines, printing.parity], ["add-return", "none"]);
  assert.deepEqual([editing.capitals, editing.endOfFile], ["confirm", "when-empty"]);
  assert.deepEqual(learning, {
    returnKey: true,
    eraseKey: true,
    killKey: false,
    backspace: false,
    letterCase: true,
  });
  assert.equal(admission.kind, "ask");
});

Deno.test("CLOCAL in either field ends the wait for carrier", () => {
  const fields = [["", ""], ["CLOCAL", ""], ["", "CLOCAL"], ["CLOCAL -CLOCAL", ""]];
  const waits = fields.map(([initial, final]) => planWith(initial, final).call.awaitCarrier);
  assert.deepEqual(waits, [true, false, false, true]);
});

Deno.test("a name loses its eighth bit only on a narrow line or under ISTRIP", () => {
  const bits = ([initial, final]) => planWith(initial, final).editing.bits;
  for (const fields of [["CS7", "CS8"], ["PARENB", ""], ["ISTRIP", ""], ["", "ISTRIP"]]) {
    assert.equal(bits(fields), "seven", String(fields));
  }
  for (const fields of [["SANE", "SANE"], ["", "CS7"], ["", "ISTRIP -ISTRIP"]]) {
    assert.equal(bits(fields), "eight", String(fields));
  }
});

Deno.test("an entry's own erase and kill edit the name, and no typed key replaces them", () => {
  for (const fields of [["VERASE x VKILL @", ""], ["", "VERASE x VKILL @"]]) {
    const { editing, learning } = planWith(...fields);
    assert.deepEqual([editing.moreEraseKeys, editing.moreKillKeys], ["x", "@"]);
    assert.equal(learning.eraseKey, false);
  }
  assert.equal(planWith("", "VERASE ^@").editing.moreEraseKeys, "");
});

Deno.test("a sixth field replaces login, with its words as arguments and no shell", () => {
  for (const gap of [" ", "\n\t"]) {
    const { login, admission } = planWith("", "", `: #a${gap}# /opt/menu -x $A; a\\sb`);
    assert.deepEqual(login.programs, ["/opt/menu"]);
    assert.deepEqual([login.title, login.options], [null, ["-x", "$A;", "a b"]]);
    assert.equal(admission.kind, "ask");
  }
});

Deno.test("AUTO starts the program at once, in the initial modes as they are written", () => {
  const { login, admission, modes } = planWith("B300 ICRNL ECHO", "SANE", "#a # AUTO /opt/menu");
  assert.deepEqual([admission.kind, login.programs], ["silent", ["/opt/menu"]]);
  assert.deepEqual(wordsIn(modes.login), flagWords("ICRNL ECHO CS8 CREAD"));
  const bare = planWith("", "", "#a # AUTO");
  assert.deepEqual([bare.admission.kind, bare.login], ["silent", PLAIN_PLAN.login]);
});

Deno.test("a remark after the next label is never run in place of login", () => {
  for (const remark of ["# the modem", "\n  # the modem", "# AUTO answer modem"]) {
    assert.deepEqual(planWith("", "", `: #a ${remark}`), planWith("", "", ": #a"));
  }
});

Deno.test("the first entry is the default, and stands in for an unknown or invalid label", () => {
  const table = tableOf(`${entry("a", "b")}${entry("b", "a")}bad# B300\n`);
  assert.deepEqual(table.start(null), { plan: table.plan("a"), trouble: null });
  assert.deepEqual(table.start("b"), { plan: table.plan("b"), trouble: null });
  assert.deepEqual(table.start("c\x1b"), {
    plan: table.plan("a"),
    trouble: 'There is no gettydefs entry "c^[": using "a"',
  });
  assert.match(table.start("bad").trouble, /"bad" on line 3 is invalid: using "a"/);
  assert.equal(table.plan("bad"), null);
});

Deno.test("a mistake never leads to a program, not even by way of BREAK", () => {
  for (const program of ["AUTO /bin/sh", "AUTO", "/bin/sh"]) {
    const direct = entry("a", "a", program);
    const distant = entry("a", "b") + entry("b", "c") + entry("c", "a", program);
    assert.equal(tableOf(direct).start(null).plan.name, "a");
    for (const [text, label] of [[direct, "typo"], [distant, "typo"], [`x#\n\n${direct}`, null]]) {
      const { plan, trouble } = tableOf(text).start(label);
      assert.equal(plan, PLAIN_PLAN);
      assert.match(trouble, /so a line gets a plain login/);
    }
    assert.equal(tableOf(entry("z", "z") + direct).start("typo").plan.name, "z");
  }
});

const UNUSABLE = {
  "has no entry": "# nothing\n",
  "has no valid entry": "a# B300 # B300 SA",
  "is binary": `${entry("a", "a")}\x7fELF\0`,
  "is UTF-16": `\xff\xfe${[...entry("a", "a")].join("\0")}\0`,
  "is larger than the limit of 16 MiB": entry("a", "a").padEnd(TABLE_LIMIT + 1, "\n"),
};

for (const [cause, text] of Object.entries(UNUSABLE)) {
  Deno.test(`a gettydefs that ${cause} says so, and gives a plain login`, () => {
    for (const label of ["a", null]) {
      const { plan, trouble } = tableOf(text).start(label);
      assert.equal(plan, PLAIN_PLAN);
      assert.ok(trouble.includes(cause), trouble);
    }
    const [{ severity, message }] = findingsOf(text);
    assert.deepEqual([severity, message.includes(cause)], ["error", true]);
  });
}

Deno.test("the built-in entry runs at 300 baud for any label, without waiting for carrier", () => {
  const { plan } = readGettydefs(BUILT_IN_GETTYDEFS, null).start("9600");
  assert.deepEqual([plan.name, plan.next, plan.modes.login.ospeed], ["default", "default", 300]);
  assert.deepEqual([plan.greeting.prompt.join(""), plan.call.awaitCarrier], ["LOGIN: ", false]);
  assert.deepEqual(findingsOf(BUILT_IN_GETTYDEFS), []);
});
