// Every transcript also runs with hibernation (see the virtual line). Here, waking takes time.

import assert from "node:assert/strict";
import { dialogue, edit, FORMS, gettytab, late } from "../support/virtual_line.ts";

const LATER = 60_000;

/** A person's keys, 150 ms apart. */
const byHand = (text) => [...text].map((key, index) => [LATER + 150 * index, key]);

for (const [form, run] of Object.entries(FORMS)) {
  Deno.test(`${form}: keys that queue up during a slow wake-up are typing`, () => {
    for (const before of ["", "\r", "\r\r", "\x1b[A", "xx\x7f\x7f"]) {
      for (const wakeMs of [40, 400, 1000, 1500, 2000, 5000]) {
        // One byte alone behind Enter is taken for the LF of CR LF, since a terminal has no peek.
        if (Math.floor(wakeMs / 150) === `${before}root\r`.length) continue;
        const result = run({ at: byHand(`${before}root\rsecret12\r`), wakeMs });
        assert.ok(result.hibernations > 0);
        assert.deepEqual([result.name, result.unread], ["root", "secret12\r"], `${wakeMs} ms`);
      }
    }
  });

  Deno.test(`${form}: a modem or noise that wakes getty starts no login`, () => {
    const far = (bytes, line) => line.time >= LATER ? bytes : "";
    const noise = Array.from({ length: 400 }, (_, n) => [LATER + 5 * n, "\x01\x02a\x05\x06\r"]);
    for (const wakeMs of [40, 1000]) {
      assert.equal(run({ at: [[LATER, "\r\nRING\r\n"]], far, wakeMs }).outcome.kind, "waiting");
      assert.equal(run({ at: noise, wakeMs }).outcome.kind, "waiting");
    }
  });
}

Deno.test("each idle wait has a checkpoint, and a name half typed has none", () => {
  const idle = { wakeMs: 0 };
  const waits = {
    prompt: FORMS.agetty(idle),
    ring: gettytab("np:ac=RING", idle),
    selector: gettytab("np:ps", idle),
    enter: dialogue("-w ttyS0 9600", idle),
    key: dialogue("-p ttyS0 9600", idle),
    "no login": dialogue("--nologin-message Wait ttyS0", { ...idle, hasProgram: () => false }),
  };
  for (const [wait, { hibernations }] of Object.entries(waits)) assert.equal(hibernations, 1, wait);
  assert.equal(FORMS.agetty({ ...idle, type: ["r", late(LATER, "o")] }).hibernations, 1);
});

Deno.test("a banner that changed during hibernation is drawn again, and only then", () => {
  const files = { "/etc/issue": "old\n" };
  const shown = (text) => FORMS.agetty({ files, type: edit({ "/etc/issue": text }), wakeMs: 40 });
  assert.equal(shown("old\n").output, "\r\nold\nlogin: ");
  assert.equal(shown("new\n").output, "\r\nold\nlogin: \r\nnew\nlogin: ");
});

Deno.test("the driver is told each change of state", () => {
  const states = (result) => result.made("report").map(({ state, plan }) => `${state} ${plan}`);
  const type = ["RING\r", late(5000, "\r"), late(5000, "\0")];
  assert.deepEqual(states(gettytab("np:ac=RING:nx=b", { table: "b:np:", type })), [
    "listening test",
    "prompting test",
    "prompting b",
  ]);
  assert.deepEqual(states(FORMS.gettytab({ far: (bytes) => bytes })), [
    "prompting test",
    "quiet test",
  ]);
});
