// Whatever is configured, damaged or typed, login gets -f only as `passwordOf` says.

import assert from "node:assert/strict";
import fc from "fast-check";
import { passwordOf } from "../../lib/plan/password.ts";
import { reachable } from "../../lib/plan/service.ts";
import { command, logged, plan, wordsOf } from "../cli/command_line.ts";
import { holds } from "../support/property.ts";
import { dialogue, late, SIGNAL } from "../support/virtual_line.ts";

/** The user that some login would let in unasked: a reading that shares no code with getty's. */
function forcedUser(args) {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const before = args.slice(0, end).filter((_, at) => args[at - 1] !== "-h");
  const attached = before.map((word) => /^-[pH]*f(?![pH]*$)(.+)/.exec(word)?.[1]).find(Boolean);
  if (!before.some((word) => /^-[pH]*f/.test(word))) return null;
  return attached ?? [...before.filter((word) => !/^-./.test(word)), ...args.slice(end + 1)][0] ??
    "";
}

const some = (...values) => fc.constantFrom(...values);
const perhaps = (...values) => some("", ...values);

const fields = fc.subarray([
  ...["al=kiosk", "al=", "al@", "Al=kiosk", "la=kiosk", "al#1", "nn", "nx=other", "tc=other"],
  ...["tc=gone", "ab", "ps", "un=guest", "pp=/bin/ppp", "pl", "lo=/usr/bin/login", "lo=/bin/menu"],
], { maxLength: 3 }).map((list) => list.map((field) => `${field}:`).join(""));

const table = fc.tuple(fields, fields, fields, fields).map(([a, b, c, d]) =>
  `default:np:nc:${a}\nline:\\\n\t:${b}\nother:${c}\n9600-baud|2400-baud|std.9600:${d}\n`
);

const damage = fc.oneof(
  { weight: 3, arbitrary: fc.constant((text) => text) },
  fc.nat(120).map((at) => (text) => text.slice(0, at)),
  fc.tuple(fc.nat(120), some("", "\0", "\n", "#", "\\", ":")).map(([at, byte]) => (text) =>
    text.slice(0, at) + byte + text.slice(at + 1)
  ),
);

const world = fc.record({
  automatic: perhaps("", "-a ''", "-a pi", "-a pi -a ''"),
  skip: perhaps("", "-n"),
  custom: perhaps(
    ...["-f -p -- \\u", "-pf \\u", "-fp -- \\u", "\\u -f", "-f\\u", "-\\u", "-p\\u", "-f alice"],
    ...["-p -- \\u", "-h -f -- \\u", "-- -f \\u", "-falice", "-f-f \\u", "-pf-pf \\u", "-f-\\u"],
  ),
  operands: some(
    ...["ttyS0 9600,300", "tty1", "--gettytab /t line ttyS0", "--gettytab /t lien ttyS0"],
    ...["--gettytab /gone line ttyS0", "--gettydefs /d ttyS0 one", "--gettydefs /d ttyS0 noe"],
  ),
  credential: some(undefined, undefined, "", "pi\n", "-bad"),
  table,
  program: perhaps("/bin/login -f", "AUTO /bin/menu"),
  damage,
  kind: some("serial", "virtual-console"),
  type: fc.array(some("root\r", "froot\r", "-froot\r", "\r", "\0", "B9600\r", SIGNAL), {
    maxLength: 4,
  }),
});

function run({ automatic, skip, custom, operands, credential, table, program, damage, ...line }) {
  const words = `${automatic} ${skip} ${custom && `-o '${custom}'`} ${operands}`;
  const files = {
    "/t": damage(table),
    "/d": damage(`one# B9600 CLOCAL # B9600 SANE #login: #one${program && `# ${program}`}\n`),
    ...credential !== undefined && { "/c/agetty.autologin": credential },
  };
  const env = { CREDENTIALS_DIRECTORY: "/c" };
  const type = [...line.type, late(6000, "root\r"), late(6000, "root\r")];
  const { launch, log } = dialogue(wordsOf(words), { files, env, kind: line.kind, type });
  const isLogin = launch?.programs[0].endsWith("/login");
  const { plans } = command(words, { files, env }).reading.service;
  return { user: isLogin ? forcedUser(launch.arguments) : null, log, plans, files };
}

Deno.test("login gets -f only as the plans that the owner linked say", () => {
  holds(
    fc.property(world, (given) => {
      const { user, plans, log } = run(given);
      if (user === null) return;
      const linked = reachable(plans);
      const answers = linked.map(passwordOf);
      if (answers.some(({ kind }) => kind === "skipped-for-anyone")) {
        return assert.match(log.join("\n"), /[Aa]ny name/);
      }
      // An automatic login that selects by speed may lead to another class's user.
      if (linked.some(({ selection, admission }) => selection && admission.kind === "automatic")) {
        return assert.doesNotMatch(user, /root/);
      }
      assert.ok(answers.some((answer) => answer.user === user), `${user} got in`);
    }),
    { runs: 3000 },
  );
});

Deno.test("a typed name never gets -f where an automatic login was meant", () => {
  holds(
    fc.property(world, (given) => {
      const { automatic, credential, operands, table, program } = given;
      const isMeant = automatic !== "" || credential !== undefined ||
        /lien|gone|noe/.test(operands) ||
        operands.includes("/t") && /^(default:|\t:).*\b(al|la)[=@#]/im.test(table) &&
          given.damage(table) === table;
      // An entry that gives login -f by itself is the owner's word.
      if (!isMeant || operands.endsWith("one") && program.endsWith("-f")) return;
      assert.doesNotMatch(run(given).user ?? "", /root/);
    }),
    { runs: 3000 },
  );
});

Deno.test("who gets in, for each way of saying it", () => {
  const files = {
    "/etc/gettytab": "default:np:\nauto:al=ann:\nbroken:al=ann:tc=gone:\nmenu:nn:lo=/bin/menu:\n" +
      "ppp:pp=/bin/ppp:\nplain:sp#9600:\ntypo:la=ann:\n",
    "/etc/gettydefs": "open# B9600 # B9600 SANE #login: #open# /bin/login -f\n",
  };
  const force = "-o '-f -p -- \\u'";
  const cases = {
    "asked": [
      ...["plain ttyS0", "-n ttyS0", "-a pi -o '-p -- \\u' ttyS0", "-o '-h -f -- \\u' ttyS0"],
      ...["broken", "atuo", "typo"].map((name) => `${force} ${name} ttyS0`),
      ...[`-a '' ${force} ttyS0`, "-a '' -o '-pf \\u' ttyS0", "ttyS0 opne none LDISC0"],
    ],
    "skipped-for-user": [
      ...["auto ttyS0", "-a pi ttyS0", "-n -o '-f alice' ttyS0", `${force} auto ttyS0`],
      ...["-a '' -n -o '-f alice' ttyS0", `-a pi ${force} broken ttyS0`],
    ],
    "skipped-for-anyone": [`${force} ttyS0`, `${force} plain ttyS0`, "-o -\\u ttyS0", "ttyS0 open"],
    "up-to-program": ["menu ttyS0", "ppp ttyS0", "-n -l /bin/tail -o '-f /log' ttyS0"],
  };
  for (const [kind, lines] of Object.entries(cases)) {
    for (const line of lines) assert.equal(passwordOf(plan(line, { files })).kind, kind, line);
  }
  assert.deepEqual(plan("-a '' -o '-pf -fH -- \\u' ttyS0").login.customArguments, [
    ...["-p", "-H", "--", "\\u"],
  ]);
  assert.match(logged(`-a '' ${force} ttyS0`).join(), /^warning: Taking the -f out of -o/);
  assert.match(logged(`${force} ttyS0`).join(), /^warning: Any name gets in without a password/);
});

Deno.test("what stands in for a class does not hand a name to an automatic login's program", () => {
  const files = { "/etc/gettytab": "default:np:nn:lo=/bin/sh:\n" };
  assert.equal(passwordOf(plan("mistyped ttyS0", { files })).kind, "asked");
});

Deno.test("what stands in for a shared class is shared with root alone", () => {
  const groupOf = (fields) => {
    const files = { "/etc/gettytab": `default:np:\nlab:share:\na:${fields}:\n` };
    return plan("a ttyS0", { files }).claim.share?.group;
  };
  const classes = ["share:tc=x", "tc=lab:tc=x", "share@:tc=lab:tc=x", "share-group=a:tc=x"];
  assert.deepEqual(classes.map(groupOf), ["root", "root", undefined, undefined]);
});

Deno.test("a class that cancels its user, or has none, keeps its program", () => {
  const table = "default:np:lo=/bin/menu:user=bbs:\na:user@:\nb:user=:\nc:user=@:\nd:np:\n";
  for (const [name, user] of [["a", null], ["b", null], ["c", null], ["d", "bbs"]]) {
    const { login } = plan(`${name} ttyS0`, { files: { "/etc/gettytab": table } });
    assert.deepEqual([login.programs, login.user], [["/bin/menu"], user], name);
  }
});
