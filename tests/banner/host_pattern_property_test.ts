// Every pattern that getty accepts goes to the real glibc here, in a process that may die of it.

import assert from "node:assert/strict";
import fc from "fast-check";
import { whyUnsafe } from "../../lib/banner/host_pattern.ts";
import { holds } from "../support/property.ts";
import { firstGroup } from "../../ffi/regex.ts";
import { gettytab } from "../support/virtual_line.ts";

const HOSTILE = [
  String.raw`(|)(\1\1)*`,
  String.raw`(.*)(.*)(.*)\1\2\3x`,
  "(.{0,100}){0,100}",
  "(.{0,100}){0,100}(",
  String.raw`(.{0\,100}){0\,100}`,
  "[[:alpha:]]{32767}",
  "a{,9999}{,9999}",
  `a${"+".repeat(30)}`,
  `a${"*".repeat(900)}`,
  "(^|$){30}",
  String.raw`(\b|\B)`.repeat(30),
  "((a*)*|b*)*",
  String.raw`^${".{0,9}".repeat(12)}(|a)\B${".{0,9}".repeat(12)}`,
  "(".repeat(2000),
  // Each of these took libc from 50 to 300 ms.
  "(.*a.{200})X",
  String.raw`\B()?.{1,144}a\<X|b\w{1,144}a{4}.()(a|.).\<`,
  "^.|(.*(a.{40}Xb|.?.{1,125}|.?.{1,60}))X",
  "^(.*(a.{40}Xb|.?.$X?.{1,125}$(.?)|(.?)))X",
];

const USUAL = [
  "([^.]*)",
  "([^.]{1,63})",
  String.raw`(^[^.]+)\.(lab|office)\.example\.com$`,
  String.raw`\<([a-z]+)[0-9]*\>`,
  String.raw`^([a-z0-9-]+)(\.[a-z0-9-]+)*$`,
  String.raw`^(www\.)?([^.]{1,63})(\.[^.]{1,63}){0,3}$`,
  "^(.{1,255})$",
  "([[:alnum:]]+)(-dev|-test|)$",
  String.raw`[]\1*{]+`,
];

Deno.test("a hostile host pattern is logged once, and the name is shown unedited", () => {
  const facts = { match: () => assert.fail("It reached libc") };
  for (const pattern of HOSTILE) {
    const field = pattern.replace(
      /[\\^:]/g,
      (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`,
    );
    const { output, log } = gettytab(`np:hn=a.b:lm=%h>:he=${field}`, { facts, type: "\r" });
    assert.deepEqual([output, log.length], ["a.b>\r\na.b>", 1], pattern);
    assert.match(log[0], /host name pattern .* showing the name unedited/);
  }
  assert.deepEqual(USUAL.filter(whyUnsafe), []);
});

Deno.test("a name longer than the kernel's is edited only by a small pattern", () => {
  const facts = { match: firstGroup };
  const run = (length, pattern) =>
    gettytab(`np:hn=a.${"b".repeat(length - 2)}:lm=%h>:he=${pattern}`, { facts });
  for (const [length, pattern] of [[64, "([a-z]{1,63})"], [255, "([a-z]*)"]]) {
    const [edited, unedited] = [run(length, pattern), run(length + 1, pattern)];
    assert.deepEqual([edited.output, edited.log], ["a>", []]);
    assert.match(unedited.output, /^a\.b+>$/);
    assert.match(unedited.log.join("\n"), RegExp(`^.*more than ${length} bytes; showing.*$`));
  }
});

const { expression } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom("a", "b", ".", ".", "[^.]", "()", "^", "$", "\\b", "\\B", "\\w", "\\1", "["),
    tie("expression").map((inner) => `(${inner})`),
  ),
  item: fc.tuple(
    tie("atom"),
    fc.constantFrom(
      "",
      "",
      "",
      "*",
      "+",
      "?",
      "??",
      "{2}",
      "{0}",
      "{0,9}",
      "{1,30}",
      "{9,}",
      "{,200}",
    ),
  ).map((parts) => parts.join("")),
  expression: fc.array(fc.oneof(tie("item"), tie("item"), fc.constant("|")), { maxLength: 4 })
    .map((items) => items.join("")),
}));

Deno.test("libc survives every pattern that is accepted", () =>
  holds(
    fc.property(expression, fc.integer({ min: 1, max: 12 }), (part, times) => {
      const pattern = part.repeat(times);
      if (whyUnsafe(pattern) !== null) return;
      for (const host of ["a".repeat(64), "ab.ba-b.aab"]) {
        assert.ok(host.includes(firstGroup(pattern, host) ?? ""));
      }
    }),
  ));
