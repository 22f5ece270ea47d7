import assert from "node:assert/strict";
import fc from "fast-check";
import { fromArray } from "../../lib/text/bytes.ts";
import { vocabulary } from "../../lib/formats/gettydefs/vocabulary.ts";
import { PLAIN_PLAN } from "../../lib/plan/plain_plan.ts";
import { assertWellFormed } from "../support/findings.ts";
import { holds } from "../support/property.ts";
import { findingsOf, plansOf, tableOf } from "./reading.ts";

const bytes = (constraints) => fc.uint8Array(constraints).map(fromArray);

// deno-fmt-ignore
const PIECES = [
  "#", "#", "#", " # ", "\n", "\n", "\n\n", "\r\n", "\r", " ", "\t", "\\", "\\c", "^", "-", "a", "b",
  "B300", "SANE", "VERASE", "VMIN", "MODEM", "AUTO", "/bin/sh", "@", "\xa0", "\xef\xbb\xbf",
  "a# B300 # B300 SANE #login: #b", "\nb####a", "# AUTO /bin/sh\n",
];

const anyFile = fc.oneof(
  { weight: 1, arbitrary: bytes({ size: "medium" }) },
  {
    weight: 5,
    arbitrary: fc.array(
      fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...PIECES) }, bytes({ maxLength: 2 })),
      { maxLength: 60, size: "max" },
    ).map((pieces) => pieces.join("")),
  },
);

Deno.test("any bytes as a gettydefs give plans and well-formed diagnostics", () => {
  holds(
    fc.property(anyFile, (text) => {
      const table = tableOf(text);
      const diagnostics = findingsOf(text, { isProgram: () => false });
      assertWellFormed(text, diagnostics);
      assert.ok(table.start(null).plan.login.programs.length > 0);
      assert.ok(table.entries.length > 0 || diagnostics[0].severity === "error");
      for (const { names: [label] } of table.entries) {
        assert.equal(table.start(label).plan.name, label);
        assertWellFormed(text, table.diagnose(label));
      }
    }),
    { runs: 1000 },
  );
});

Deno.test("in any gettydefs, a mistyped label leads only to the ordinary login", () => {
  holds(
    fc.property(anyFile, (text) => {
      const table = tableOf(text);
      let { plan, trouble } = table.start("not a label");
      assert.notEqual(trouble, null);
      for (let breaks = 0; plan !== null && breaks <= table.entries.length; breaks++) {
        assert.deepEqual([plan.admission, plan.login], [{ kind: "ask" }, PLAIN_PLAN.login]);
        plan = plan.next === null ? null : table.plan(plan.next);
      }
    }),
    { runs: 1000 },
  );
});

const flagWord = fc.tuple(
  fc.constantFrom("", "", "-", "~"),
  fc.constantFrom(...[...vocabulary()].filter(([, { kind }]) => kind === "flags").map(([n]) => n)),
).map((parts) => parts.join(""));

const entries = fc.uniqueArray(
  fc.record({
    label: bytes({ minLength: 1 }),
    speed: fc.integer({ min: 1, max: 4_000_000 }),
    initial: fc.array(flagWord),
    final: fc.array(flagWord),
    prompt: bytes(),
    next: bytes({ minLength: 1 }),
  }),
  { selector: ({ label }) => label, minLength: 1 },
);

const PLAIN = { blank: " ", separator: "#", between: "\n\n", newline: "\n", mark: "" };

const layouts = fc.record({
  blank: fc.constantFrom(" ", "\t ", "\n  ", "\\\n", "\n# remark\n "),
  separator: fc.constantFrom("#", " # ", "\n\t# ", " #\n "),
  between: fc.constantFrom("\n", "\n\n", "\n \t\n", "\n# remark\n"),
  newline: fc.constantFrom("\n", "\r\n", "\r"),
  mark: fc.constantFrom("", "\xef\xbb\xbf"),
});

function spelled(text) {
  return text.replace(/[^a-z]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`);
}

function printed(table, { blank, separator, between, newline, mark }) {
  const texts = table.map(({ label, speed, initial, final, prompt, next }) => {
    const flags = [initial, final].map((words) => [`B${speed}`, ...words].join(blank));
    return `${[spelled(label), ...flags].join(separator)} #${spelled(prompt)}#${spelled(next)}`;
  });
  return mark + texts.join(between).replaceAll("\n", newline);
}

Deno.test("a gettydefs printed in any layout and read again is the same table", () => {
  holds(fc.property(entries, layouts, (table, layout) => {
    const plans = plansOf(printed(table, layout));
    assert.deepEqual(
      plans.map(({ name, modes, greeting, next }) => [
        name,
        modes.login.ospeed,
        greeting.prompt.join(""),
        next,
      ]),
      table.map(({ label, speed, prompt, next }) => [label, speed, prompt, next]),
    );
    assert.deepEqual(plans, plansOf(printed(table, PLAIN)));
  }));
});
