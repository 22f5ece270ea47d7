import assert from "node:assert/strict";
import { OPTIONS } from "../../lib/config/options.ts";
import { assertRefused, command, logged, plan, ring } from "./command_line.ts";

const CHECK = {
  kind: "check",
  form: null,
  options: [],
  json: false,
  strict: false,
  showEntries: false,
};

Deno.test("each job has its command", () => {
  for (const kind of ["help", "version", "print-gettytab", "list-speeds", "reload"]) {
    assert.deepEqual(command(`--${kind}`), { kind });
  }
  assert.equal(command("").kind, "serve");
  assert.equal(command("--try").kind, "try");
  assert.deepEqual([command("--dump-flags").json, command("--json --dump-flags").json], [
    false,
    true,
  ]);
  assert.deepEqual(command("ttyS0 --wrong --help"), { kind: "help" });
});

Deno.test("--check takes files, or a table by its option", () => {
  assert.deepEqual(command("--check"), { ...CHECK, files: [] });
  assert.deepEqual(command("--check a b --strict --json"), {
    ...CHECK,
    files: ["a", "b"],
    strict: true,
    json: true,
  });
  assert.deepEqual(command("--check --gettydefs a"), {
    ...CHECK,
    files: ["a"],
    form: "gettydefs",
    options: ["--gettydefs", "a"],
  });
  assert.deepEqual(command("--check --ttys"), { ...CHECK, files: ["/etc/ttys"], form: "ttys" });
});

Deno.test("-c checks a sole operand that is no line, and otherwise keeps control flags", () => {
  assert.deepEqual(command("-c /etc/x"), { ...CHECK, files: ["/etc/x"], showEntries: true });
  assert.equal(command("-c --json --strict defs").strict, true);
  assert.equal(command("-c ttys.new", { files: { "ttys.new": "" } }).kind, "check");
  for (const line of ["-c ttyS0", "-c -", "-c std.9600 ttyS0", "--noreset std.9600"]) {
    assert.equal(command(line).kind, "serve", line);
    assert.equal(plan(line).modes.login.kept.cflag & 0x30, 0x30, line);
  }
});

Deno.test("--list shows the table that is named, or else the gettytab", () => {
  const files = { "/d": "a# B300 # B300 #login: #a\n" };
  const { form, table } = command("--list --gettydefs /d", { files });
  assert.deepEqual([form, table.file], ["gettydefs", "/d"]);
  assert.deepEqual([command("--list").form, command("--list").table.file], ["gettytab", null]);
});

Deno.test("--ttys passes its other options on", () => {
  assert.deepEqual(command("--ttys"), { kind: "ttys", file: "/etc/ttys", options: [] });
  assert.deepEqual(command("-ht5 --ttys /x --noc -L=never"), {
    kind: "ttys",
    file: "/x",
    options: ["-h", "-t", "5", "--noclear", "--local-line==never"],
  });
  assertRefused("--ttys -t soon", /"soon"/);
  assertRefused("--ttys a b", /"b"/);
});

Deno.test("--status and --disable take lines", () => {
  assert.deepEqual(command("--status"), { kind: "status", lines: [], all: false, json: false });
  assert.equal(command("--status --all").all, true);
  assertRefused("--all ttyS0", /"--all" goes with --status/);
  assert.deepEqual(command("--status ttyS0 --json /dev/serial/x /dev/ttyS0"), {
    kind: "status",
    lines: ["/dev/ttyS0", "/dev/serial/x"],
    all: false,
    json: true,
  });
  assert.deepEqual(command("--disable tty1 --dry-run"), {
    kind: "disable",
    json: false,
    root: null,
    lines: ["/dev/tty1"],
    dryRun: true,
  });
  assertRefused("--disable ''", /needs the name of a device, not ""/);
  assertRefused("--status -", /needs the name of a device, not "-"/);
  assertRefused("--status -L ttyS0", /"-L" does not go with --status/);
  assertRefused("--dry-run ttyS0", /"--dry-run" goes with --enable or --disable/);
});

Deno.test("--enable passes on what follows the line, but for --dry-run", () => {
  const cases = [
    ["--enable ttyS0", null, false],
    ["--dry-run --enable ttyS0", null, true],
    ["--enable ttyS0 --dry-run", null, true],
    ["--enable -- ttyS0 -L --dry", ["-L"], true],
    ["ttyS0 --enable -L", ["-L"], false],
    ["--enable ttyS0 -- -8L --wrong -- '' -", ["-8L", "--wrong", "--", "", "-"], false],
  ];
  for (const [line, rest, dryRun] of cases) {
    const expected = {
      kind: "enable",
      line: "/dev/ttyS0",
      arguments: rest,
      dryRun,
      json: false,
      root: null,
    };
    assert.deepEqual(command(line), expected, line);
  }
  assert.equal(command("--enable ttyS0 --help").kind, "help");
  const { arguments: rest, json, root } = command("--enable ttyS0 -L --root /mnt --json 9600");
  assert.deepEqual([rest, json, root], [["-L", "9600"], true, "/mnt"]);
  assert.equal(command("--enable --all").line, null);
  assertRefused("--enable ttyS0 --all", /"--all" takes no line/);
  assertRefused("--enable --all --root ''", /"--root" needs a directory/);
  assertRefused("--status --root /mnt", /"--root" goes with --enable or --disable/);
  assertRefused("--enable", /needs a line/);
  assertRefused("--enable -L ttyS0", /"-L" goes after the line of --enable/);
  assert.equal(command("--enable").serving, false);
});

Deno.test("--share, --stay-resident and --user reach every plan of every form", () => {
  const files = { "/d": "a# B300 # B300 #login: #b\n\nb# B1200 # B1200 #login: #a\n" };
  for (const form of ["ttyS0 9600,1200", "std.9600 ttyS0", "--gettydefs /d ttyS0 a"]) {
    const plans = ring(`--share=modem --stay-resident --user bbs ${form}`, { files });
    for (const { claim, login } of plans.flatMap((one) => [one, one.onVirtualConsole ?? one])) {
      assert.deepEqual([claim.share, claim.hibernates], [{ group: "modem" }, "never"], form);
      assert.equal(login.user, "bbs", form);
    }
    assert.deepEqual(plan(`--share ${form}`, { files }).claim.share, { group: null });
  }
  assert.match(logged("--user bbs ttyS0").join(), /^warning: Login needs root/);
  assert.deepEqual(logged("--user bbs -l /bin/menu ttyS0"), []);
  assertRefused("--user '' ttyS0", /"--user" needs a user's name/);
  assertRefused("--share=-x ttyS0", /"--share" needs a group's name/);
});

Deno.test("--show-issue shows what the rest of the command line would", () => {
  assert.equal(command("--show-issue").issue.paths, "standard");
  assert.deepEqual(command("--show-issue -f /a::/b ttyS0").issue.paths, ["/a", "/b"]);
  assert.deepEqual(command("--show-issue -i").issue.paths, []);
});

Deno.test("options that do not go together are refused", () => {
  assertRefused("--list --try", /"--list" and "--try"/);
  assertRefused("--gettytab a --gettydefs b", /exclude each other/);
  assertRefused("--json ttyS0", /"--json" goes with --dump-flags/);
  assertRefused("--list --strict", /"--strict" goes with --check/);
  assertRefused("--list --gettytab a b", /Unexpected operand "b"/);
  assertRefused("--try --ttys", /"--try" and "--ttys"/);
  assertRefused("--list std.9600", /Cannot read "std.9600"/, { status: 1 });
});

Deno.test("a value that makes no sense is refused with its option", () => {
  assertRefused("-t 1.5 ttyS0", /^Option "-t" needs a whole number of seconds, not "1.5"$/);
  assertRefused("--delay=-1 ttyS0", /"--delay".*"-1"/);
  assertRefused("-P high ttyS0", /"-P".*"high"/);
  assertRefused("-L=sometimes ttyS0", /always, never or auto/);
  assertRefused("-l '' ttyS0", /needs a program/);
  assertRefused("-a -froot ttyS0", /"-a".*"-froot"/);
  assertRefused("-a ro\not ttyS0", /"ro\^Jot"/);
});

Deno.test("a refusal tells whether init may be behind it", () => {
  for (const line of ["--wrong ttyS0", "ttyS0 96k", "--ttys -x"]) {
    assert.equal(command(line).serving, true, line);
  }
  for (const line of ["--wrong --try", "--dump-flags typo", "--check -x", "--json"]) {
    assert.equal(command(line).serving, false, line);
  }
});

Deno.test("every serving option changes the plan", () => {
  const values = { SECONDS: "5", NUMBER: "5", MODE: "never" };
  const base = { "nohangup": "-R", "remote": "-H far" };
  const serving = OPTIONS.filter(({ group, long }) =>
    !["look", "manage", "table"].includes(group) && long !== "reload"
  );
  for (const { long, argument } of serving) {
    const line = `ttyS0 9600 ${base[long] ?? ""}`;
    const option = argument ? `--${long}=${values[argument] ?? "x"}` : `--${long}`;
    assert.notDeepEqual(plan(`${line} ${option}`), plan(line), long);
  }
});
