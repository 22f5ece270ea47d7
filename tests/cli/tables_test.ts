import assert from "node:assert/strict";
import { assertRefused, command, logged, plan, reading } from "./command_line.ts";

const gettytab = (bytes) => ({ files: { "/etc/gettytab": bytes } });
const gettydefs = (bytes) => ({ files: { "/etc/gettydefs": bytes } });
const DENIED = new Error("Permission denied");

function assertSafe({ admission, call, modes }) {
  assert.deepEqual([admission.kind, call.awaitCarrier, modes.name.ospeed], ["ask", false, null]);
}

Deno.test("without a gettytab the built-in table serves, and the log stays quiet", () => {
  assert.equal(reading("3wire.9600 ttyS0").table.file, null);
  assert.equal(plan("3wire.9600 ttyS0").modes.name.ospeed, 9600);
  assert.deepEqual(logged("3wire.9600 ttyS0"), []);
});

Deno.test("a table that cannot be read is logged with its cause, and a safe plan serves", () => {
  const cases = [
    ["std.9600 ttyS0", gettytab(DENIED), '"/etc/gettytab": Permission denied'],
    ["--gettytab /x std.9600 ttyS0", {}, '"/x": No such file or directory'],
    ["ttyS0 fast", gettydefs(DENIED), '"/etc/gettydefs": Permission denied'],
  ];
  for (const [line, world, cause] of cases) {
    assertSafe(plan(line, world));
    assert.deepEqual(logged(line, world), [`error: Cannot read ${cause}`]);
  }
});

Deno.test("a missing gettydefs gives the 300-baud entry", () => {
  assert.equal(plan("--gettydefs /x ttyS0").modes.name.ospeed, 300);
  assert.match(logged("--gettydefs /x ttyS0").join(), /"\/x": No such file/);
  assert.equal(plan("--dump-flags --gettydefs /x").modes.name.ospeed, 300);
});

Deno.test("a mistyped or broken class is logged, and never logs anyone in", () => {
  const world = gettytab("default:al=root:sp#1200:\nbroken:tc=nowhere:\n");
  assertSafe(plan("typo ttyS0", world));
  assert.match(logged("typo ttyS0", world)[0], /^error: .*"typo"/);
  assertSafe(plan("broken ttyS0", world));
  assert.match(logged("broken ttyS0", world).join(), /gettytab:2:\d+: error: .*nowhere/);
});

Deno.test("an invalid label's mistake is logged though another entry stands in", () => {
  const world = gettydefs("a# B300 # B300 #login: #a\n\nb# B300 #\n");
  assert.match(logged("ttyS0 b", world).join(), /gettydefs:3:\d+: error/);
});

Deno.test("only the errors and warnings of the class in use are logged, and not too many", () => {
  const unknown = Array.from("abcdefghijkl", (letter) => `Z${letter}=1`).join(":");
  const world = gettytab(`default:np:\ngood:ds=^Y:\nbad:sp=9600:\nworse:${unknown}:\n`);
  assert.deepEqual(logged("good ttyS0", world), []);
  assert.match(logged("bad ttyS0", world).join(), /^warning: \/etc\/gettytab:3:5: warning: /);
  assert.equal(logged("worse ttyS0", world).length, 9);
  assert.match(logged("worse ttyS0", world)[8], /And 4 more: see getty --check/);
});

Deno.test("looking at an unknown name is an error that suggests near ones", () => {
  const failure = { status: 1 };
  assertRefused("--dump-flags std.9601", /No class "std.9601".*did you mean "std.9600"/, failure);
  assertRefused("--try 3wrie ttyS0", /did you mean "3wire"/, failure);
  assertRefused("--dump-flags --gettydefs /etc/gettydefs fsat", /No label "fsat".*"fast"/, {
    ...failure,
    ...gettydefs("fast# B300 # B300 #login: #fast\n"),
  });
});

Deno.test("looking at a broken label names its mistake", () => {
  const good = "good# B300 # B300 #login: #good\n\n";
  for (const label of ["bad", "9600", "ttyS0"]) {
    const broken = `${label}# B9600 # B9600 SANE\n`;
    const mistake = (line) =>
      new RegExp(`^Label "${label}" is unusable .*gettydefs:${line}: .* has 3 fields`);
    const world = { status: 1, ...gettydefs(good + broken) };
    assertRefused(`--dump-flags --gettydefs /etc/gettydefs ${label}`, mistake(3), world);
    assertRefused(`--dump-flags ${label}`, mistake(3), world);
    assertRefused(`--dump-flags --gettydefs /etc/gettydefs ttyS1 ${label}`, mistake(1), {
      status: 1,
      ...gettydefs(broken),
    });
  }
  // The line is served at that speed, so the report goes on.
  const world = gettydefs(`${good}9600# B9600 # B9600 SANE\n`);
  assert.match(logged("--dump-flags ttyS0 9600", world).join(), /"9600" has 3 fields/);
  assert.deepEqual(logged("ttyS0 9600", world), []);
});

Deno.test("looking at a broken class names its mistake", () => {
  const cases = [
    ["fast:tc=none:\n", /:1: .*"none", which does not exist/],
    ["a:np:\\\nquick|fast:sp#300:\n", /:2: .*a backslash makes it part of "a"/],
    ["# speeds \\\nfast:sp#300:\n", /:2: The comment above ends in a backslash/],
    ["fast sp#300:np:\n", /:1: Lost colon/],
    ["a|fast\tsp#300:np:\n", /:1: Lost colon/],
    ["fast :sp#300:\n", /:1: The blank is part of the name/],
    ["faster sp#300:np:\n", /^No class "fast"/],
    [" a|fast line:np:\n#fast:np:\n", /^No class "fast"/],
  ];
  for (const [table, message] of cases) {
    assertRefused("--dump-flags fast", message, { status: 1, ...gettytab(table) });
  }
  for (const name of ["9600", "ttyS0"]) {
    const world = { status: 1, ...gettytab(`a:np:\n${name} sp#300:\n`) };
    assertRefused(`--dump-flags ${name}`, /^Class .* is unusable .*Lost colon/, world);
  }
});

Deno.test("looking at a table that is unreadable or broken is an error", () => {
  for (const action of ["--dump-flags", "--list", "--try"]) {
    assertRefused(action, /Permission denied/, { status: 1, ...gettytab(DENIED) });
    assertRefused(action, /binary/, { status: 1, ...gettytab("\x7fELF\0\0\0") });
    assertRefused(`${action} --gettytab /x`, /"\/x": No such file/, { status: 1 });
  }
  assertRefused("--dump-flags a", /nowhere/, { status: 1, ...gettytab("a:tc=nowhere:\n") });
});

Deno.test("a table without a default class can be looked at", () => {
  assert.equal(command("--list", gettytab("a:sp#300:\n")).kind, "list");
  assert.equal(command("--dump-flags a", gettytab("a:sp#300:\n")).kind, "dump-flags");
});

Deno.test("an unknown line discipline is passed over with a warning", () => {
  const world = gettydefs("a# B300 # B300 SANE #login: #a\n");
  assert.deepEqual(logged("ttyS0 a none LDISC0", world), []);
  assert.match(logged("ttyS0 a none typo", world).join(), /^warning: .*"typo"/);
});

Deno.test("tables log as the BSD getty does, and agetty's form as agetty does", () => {
  assert.equal(reading("std.9600 ttyS0").service.facility, "auth");
  assert.equal(reading("ttyS0 9600").service.facility, "authpriv");
});
