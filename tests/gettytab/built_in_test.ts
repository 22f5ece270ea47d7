import assert from "node:assert/strict";
import { BUILT_IN_GETTYTAB } from "../../lib/formats/gettytab/built_in.ts";
import { checkGettytab } from "../../lib/formats/gettytab/check.ts";
import { readGettytab } from "../../lib/formats/gettytab/table.ts";
import { framingOf } from "../../lib/termios/modes.ts";
import { STANDARD_SPEEDS } from "../../lib/termios/speeds.ts";

const table = readGettytab(BUILT_IN_GETTYTAB, null);

function lineOf(name) {
  const { modes: { login }, call } = table.plan(name);
  return [login.ospeed, framingOf(login.cflag), call.awaitCarrier];
}

Deno.test("the built-in table has no error or warning, and fits 80 columns", () => {
  const found = checkGettytab(BUILT_IN_GETTYTAB, { file: null, isProgram: () => false });
  assert.deepEqual(found.filter(({ severity }) => severity !== "note"), []);
  assert.deepEqual(BUILT_IN_GETTYTAB.split("\n").filter((line) => line.length > 80), []);
});

Deno.test("every built-in class asks for a name and a password", () => {
  for (const { names } of table.entries) {
    const { admission, ppp } = table.plan(names[0]);
    assert.deepEqual([admission.kind, ppp], ["ask", null]);
  }
});

Deno.test("every usual rate has a class with carrier and one without", () => {
  for (const rate of STANDARD_SPEEDS.filter((rate) => rate >= 300)) {
    assert.deepEqual(lineOf(`std.${rate}`), [rate, "8N1", true]);
    assert.deepEqual(lineOf(`3wire.${rate}`), [rate, "8N1", false]);
  }
  for (const name of ["default", "3wire", "Pc"]) {
    assert.deepEqual(lineOf(name), [null, "8N1", false]);
  }
  assert.deepEqual(lineOf("std"), [null, "8N1", true]);
});

Deno.test("the special terminals have their own framing", () => {
  assert.deepEqual(lineOf("minitel"), [1200, "7E1", false]);
  assert.deepEqual(lineOf("tty33"), [110, "7E2", false]);
  assert.deepEqual(lineOf("modem"), [57600, "8N1", true]);
});

Deno.test("the dial-in ring comes back to its start", () => {
  const speeds = [];
  for (let plan = table.plan("dial"); speeds.length < 5; plan = table.plan(plan.next)) {
    speeds.push(plan.modes.name.ospeed);
  }
  assert.deepEqual(speeds, [9600, 2400, 1200, 300, 9600]);
});
