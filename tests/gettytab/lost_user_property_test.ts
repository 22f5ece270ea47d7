// One slip in a sound table must not leave its program to root.

import assert from "node:assert/strict";
import fc from "fast-check";
import { programOfRoot } from "../../lib/plan/grant.ts";
import { passwordOf } from "../../lib/plan/password.ts";
import { checkGettytab } from "../../lib/formats/gettytab/check.ts";
import { logged, plan } from "../cli/command_line.ts";
import { holds } from "../support/property.ts";

const rootsProgram = (table, words = "k ttyS0") =>
  programOfRoot(plan(words, { files: { "/etc/gettytab": table } }));
const mistakesIn = (table) =>
  checkGettytab(table, { file: "t" }).filter(({ severity }) => severity !== "note");

const OTHER_FIELDS = [
  "al=guest",
  "tt=vt100",
  "sp#9600",
  "nc",
  "hw@",
  String.raw`im=Hello\r\n`,
  String.raw`lm=name\072 `,
  "ev=db_user=bbs,A=1",
];

/** A class on one line, or with a line for each field. */
const written = (names, fields, { isWrapped, isOpen }) =>
  [names, ...fields].join(isWrapped ? ":\\\n\t:" : ":") + (isOpen ? "\n" : ":\n");

/** The class `k` runs a menu as guest, by its own `user`, an included one, or the default. */
const soundTables = fc.record({
  holder: fc.constantFrom("k", "base", "default"),
  fields: fc.shuffledSubarray(OTHER_FIELDS, { maxLength: 3 }),
  place: fc.nat(3),
  isWrapped: fc.boolean(),
  isOpen: fc.boolean(),
  order: fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 }),
}).map(({ holder, fields, place, order, ...layout }) => {
  const link = { k: ["user=guest"], base: ["tc=base"], default: [] }[holder];
  const user = (name) => holder === name ? ["lo=/bin/menu", "user=guest"] : [];
  const own = [...fields.slice(0, place), ...link, ...fields.slice(place)];
  const entries = [
    written("default", ["np", ...user("default")], layout),
    written("base", ["ht", ...user("base")], layout),
    written("k|kiosk", ["lo=/bin/menu", ...own], layout),
    written("admin", ["lo=/bin/sh", "user@"], layout),
    "# remark\n",
  ];
  return order.map((index) => entries[index]).join("");
});

/** Every drop, swap, split and join, and at each place some bytes added and put in its stead. */
function* slipsIn(table, bytes) {
  for (let at = 0; at < table.length; at++) {
    const [before, after] = [table.slice(0, at), table.slice(at + 1)];
    yield before + after;
    yield before + after.slice(0, 1) + table[at] + after.slice(1);
    for (const byte of ["\n", ...bytes]) {
      yield before + byte + table[at] + after;
      yield before + byte + after;
    }
  }
}

/** The slips that getty(8) lists as giving another sound table. */
function isListed(damaged, sound) {
  const lines = (text) => text.replaceAll("\\\n", "").split("\n");
  return /:user(@|=@?|=root)(:|$)/m.test(damaged.replace(/admin.*?user@/s, "")) ||
    /:\w\w=base/.test(damaged) && !damaged.includes("tc=base") ||
    lines(damaged).some((line) => /#.*(user=guest|tc=base)/.test(line) && /^\s*#/.test(line)) ||
    /ev=[^:]*[-_=.,;&? ](user=guest|tc=base)/.test(damaged) ||
    lines(damaged).length !== lines(sound).length;
}

Deno.test("after one slip, the program never runs as root", () => {
  const bytes = fc.shuffledSubarray([...":\\#@=| \t\0\r,xpt1!^"], { minLength: 2, maxLength: 2 });
  holds(
    fc.property(soundTables, bytes, (sound, bytes) => {
      assert.deepEqual([mistakesIn(sound), rootsProgram(sound)], [[], null], sound);
      for (const damaged of slipsIn(sound, bytes)) {
        if (rootsProgram(damaged) === null) continue;
        assert.deepEqual(mistakesIn(damaged), [], JSON.stringify(damaged));
        assert.ok(isListed(damaged, sound), JSON.stringify(damaged));
      }
    }),
    { runs: 12 },
  );
});

const LOST = {
  "a lost backslash": ["k:al=guest:lo=/bin/menu:\n\t:user=guest:\n", "2:1"],
  "a lost colon": ["k:al=guest:lo=/bin/menu:tt=vt100user=guest:\n", "1:25"],
  "a lost colon after a prompt": ["k:lo=/bin/menu:lm=name> user=guest:\n", "1:16"],
  "a misspelt name": ["k:al=guest:lo=/bin/menu:usr=guest:\n", "1:25"],
  "a misspelt tc": ["base:lo=/bin/menu:user=guest:\nk:lo=/bin/menu:ct=base:\n", "2:16"],
  "a misspelt default": ["defualt:lo=/bin/menu:user=guest:\nk:lo=/bin/menu:\n", "1:1"],
  "a file that is cut short": ["k:al=guest:lo=/bin/menu:\\\n", "1:24"],
  "a program for PPP": ["k:pp=/bin/menu:User=guest:\n", "1:16"],
};

for (const [name, [table, place]] of Object.entries(LOST)) {
  Deno.test(`${name} gives a password prompt, and the log and --check name the place`, () => {
    const world = { files: { "/etc/gettytab": table } };
    assert.equal(passwordOf(plan("k ttyS0", world)).kind, "asked");
    assert.match(
      logged("k ttyS0", world).join("\n"),
      new RegExp(`^error: Running login, and not "/bin/menu" as root.*gettytab:${place}:`, "m"),
    );
    const found = mistakesIn(table).find(({ message }) => message.includes(`lost its "user"`));
    assert.equal(`${found.line}:${found.column}`, place);
  });
}

Deno.test("a table that is being replaced does not leave the program of -l to root", () => {
  const words = "--gettytab /t -l /bin/menu k ttyS0";
  for (const content of [undefined, new Error("Input/output error"), "", "default:np:\n"]) {
    const files = content === undefined ? {} : { "/t": content };
    assert.equal(programOfRoot(plan(words, { files })), null);
    assert.deepEqual(plan(`--user bbs ${words}`, { files }).login.programs, ["/bin/menu"]);
  }
});

Deno.test("a program that is meant for root stays, beside users and unrelated mistakes", () => {
  const kiosk = "other:lo=/bin/menu:user=guest:\n";
  for (
    const fields of [
      "ev=db_user=bbs:",
      "ev=A=1,user=bbs:",
      "ev=OPTIONS=--user=bbs:",
      "iM=/bin/banner user=bbs:",
      String.raw`im=user=guest has no password\r\n:`,
      "user@:",
      "user=root:",
      "zz:sp#96o0:",
      "zz:ev=db_user=bbs:",
      "np",
      "np:\n#\t:user=guest:",
    ]
  ) {
    const table = `k:lo=/bin/sh:${fields}\n${kiosk}`;
    for (const saved of [table, table.replaceAll("\n", "\r\n"), `\xef\xbb\xbf${table.trim()}`]) {
      assert.equal(rootsProgram(saved), "/bin/sh", saved);
    }
  }
});
