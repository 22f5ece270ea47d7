// The reports as the compiled program gives them.

import assert from "node:assert/strict";
import { GETTY, systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";
import { shown, withoutColour } from "./run.ts";

const WARNED = "default:np:\na:lm=\xc3\xb6 \xe7\xab\xaf:sp=9600:\n";

systemTest(
  "each report reaches standard output byte for byte, and nothing is logged",
  async (system) => {
    const files = { "/etc/gettytab": WARNED, "/etc/defs": "a# B300 # SANE #: #a\n" };
    for (const [path, bytes] of Object.entries(files)) system.write(path, bytes);
    for (
      const line of [
        "--dump-flags a",
        "--dump-flags --json a",
        "--dump-flags -L ttyS0 1200e7 vt100",
        "--list",
        "--check",
        "-c /etc/defs",
        "--help",
        "--print-gettytab",
        "--list-speeds",
      ]
    ) {
      const result = await system.getty(line.split(" ")).result();
      assert.deepEqual(result, { status: 0, stdout: shown(line, files), stderr: "" });
    }
    assert.deepEqual([system.log.messages, system.utmp()], [[], []]);
  },
);

systemTest("--check - reads each format from standard input", async (system) => {
  const inputs = {
    // Longer than a pipe holds.
    gettytab: `${"# comment\n".repeat(20_000)}a:np:tc=missing:\n`,
    gettydefs: "a# B300 # B300 SANE #: #a\n\nb# B300 # SANE\n",
    ttys: 'ttyS0 "getty --frobnicate" vt100 on secure\n',
  };
  for (const [format, input] of Object.entries(inputs)) {
    system.write("/etc/input", input);
    const ofFile = await system.getty(["--check", "/etc/input"]).result();
    const stdout = ofFile.stdout.replace(/^\/etc\/input,/m, "Standard input,")
      .replaceAll("/etc/input", "-");
    assert.match(stdout, new RegExp(`^-:\\d+:\\d+: error[^]*read as ${format}: 1 error`));
    for (const named of [[], [`--${format}`]]) {
      const result = await system.getty(["--check", ...named, "-"], { input }).result();
      assert.deepEqual(result, { status: 1, stdout, stderr: "" });
    }
  }

  system.write("/etc/ttys", 'ttyS0 "getty mine" vt100 on secure\n');
  const rows = [GETTY, "--check", "--strict", "--gettytab", "-", "/etc/ttys"];
  assert.match(await system.succeed(rows, { input: "mine:np:\n" }), /read as ttys: OK\n$/);

  for (const [command, cause] of [["yes |", /limit of 16 MiB/], ["</", /Is a directory/]]) {
    const shell = system.start(["/bin/sh", "-c", `${command} "$0" --check -`, GETTY]);
    const { status, stderr } = await shell.result();
    assert.deepEqual([status, cause.test(stderr)], [1, true], stderr);
  }
});

systemTest("an unknown tt and a missing if get notes, which pass --strict", async (system) => {
  const input = "a:np:tt=vt100:if=/etc/passwd:\nb:np:tt=vt1000:if=etc/greeting:\nc:np:if=/etc:\n";
  const notes = async () =>
    JSON.parse(await system.succeed([GETTY, "--check", "--strict", "--json", "-"], { input }))
      .map(({ line, column, severity, message }) => `${line}:${column} ${severity} ${message}`);
  assert.deepEqual(await notes(), [
    `2:6 note This machine's terminfo has no terminal type "vt1000"`,
    '2:16 note The issue file "etc/greeting" is missing, so it is not shown',
  ]);
  system.write("/etc/greeting", "Hello\n");
  system.write("/etc/terminfo/v/vt1000", "");
  assert.deepEqual(await notes(), []);
});

systemTest("--version names the Deno that is built in", async (system) => {
  assert.match(
    await system.succeed([GETTY, "--version"]),
    /^getty [\d.]+ \(Deno \d+\.\d+\.\d+\)\n$/,
  );
});

systemTest(
  "a failure is status 1 and a wrong command line is 2, with the cause",
  async (system) => {
    system.write("/etc/gettytab", WARNED);
    system.write("/etc/huge", "#".repeat(16 * 1024 * 1024 + 1));
    await system.succeed(["mkfifo", "/etc/fifo"]);
    for (
      const [line, status, cause] of [
        ["--check --strict", 1, /^$/],
        ["--check /etc/absent", 1, /absent: .*No such file/],
        ["--check /etc", 1, /Is a directory/],
        ["--check /etc/fifo", 1, /Not a regular file/],
        ["--check /etc/huge", 1, /16 MiB/],
        ["--list --gettytab /etc/absent", 1, /absent.*No such file/],
        ["--dump-flags defualt", 1, /"defualt".*default/s],
        ["--list --frobnicate", 2, /--frobnicate/],
      ]
    ) {
      const result = await system.getty(line.split(" ")).result();
      assert.equal(result.status, status, line);
      assert.match(result.stderr, cause);
    }
  },
);

systemTest(
  "colour appears only on a terminal, and never with NO_COLOR or in JSON",
  async (system) => {
    async function onTerminal(args, env) {
      const on = system.terminal();
      const through = ["sh", "-c", '"$@"; echo END', "sh"];
      system.getty(args, { on, through, env: { TERM: "xterm", ...env } });
      return (await on.expect("END")).replaceAll("\r\n", "\n").slice(0, -"END".length);
    }
    const plain = shown("--dump-flags");
    const coloured = await onTerminal(["--dump-flags"]);
    assert.notEqual(coloured, plain);
    assert.equal(withoutColour(coloured), plain);
    assert.equal(await onTerminal(["--dump-flags"], { NO_COLOR: "1" }), plain);
    assert.equal(await onTerminal(["--list", "--json"]), shown("--list --json"));
    assert.equal(await system.succeed([GETTY, "--dump-flags"], { env: { TERM: "xterm" } }), plain);
  },
);

systemTest("a long report arrives whole, and ends quietly if its reader leaves", async (system) => {
  system.write("/etc/gettytab", Array.from({ length: 3000 }, (_, n) => `c${n}:np:\n`).join(""));
  assert.equal(JSON.parse(await system.succeed([GETTY, "--list", "--json"])).length, 3000);
  const pipeline = system.start(["/bin/sh", "-c", '"$0" --list --json | head -n 1', GETTY]);
  assert.deepEqual(await pipeline.result(), { status: 0, stdout: "[\n", stderr: "" });
});

systemTest("a report that cannot be written is a failure", async (system) => {
  const shell = system.start(["/bin/sh", "-c", '"$0" --print-gettytab >/dev/full', GETTY]);
  const { status, stderr } = await shell.result();
  assert.equal(status, 1);
  assert.match(stderr, /^getty: .*No space left on device\n$/);
});

systemTest(
  "what --dump-flags prints is what the kernel gets, and what stty says",
  async (system) => {
    system.write("/etc/gettytab", "a:np:nc:hw:ce:ck:cd#2:sp#4800:er=^H:\n");
    const { modes } = JSON.parse(await system.succeed([GETTY, "--dump-flags", "--json", "a"]));
    const line = system.terminal("ttyS0");
    const getty = system.getty(["a", "ttyS0"]);
    await line.expect("login: ");
    // The output flags change only once the prompt has left.
    await until("the name's output flags", () => line.modes().oflag === modes.name.oflag);
    assert.deepEqual(line.modes(), modes.name);
    line.send("alice\r");
    await getty.login();
    assert.deepEqual(line.modes(), modes.login);

    const text = await system.succeed([GETTY, "--dump-flags", "a"]);
    const rows = text.match(/^ {2}input[^]*(?=^ {2}octal)/m)[0].split("\n");
    const printed = rows.flatMap((row) => row.slice(57).match(/(?<![[\w])\w+/g) ?? []);
    const flags = (await line.stty("-a")).split(";").at(-1).trim().split(/\s+/);
    assert.deepEqual(printed.sort(), flags.filter((flag) => !/^-|0$/.test(flag)).sort());
  },
);

systemTest(
  "a serving getty logs what --check says of its class, and of no other",
  async (system) => {
    system.write(
      "/etc/gettytab",
      "default:np:nc:to#09:\na:sp=9600:tc=b:\nb:xp#1:\nother:sp#96k:\n",
    );
    const findings = (await system.succeed([GETTY, "--check"])).match(/^\/etc\/gettytab:\d.*/gm);
    assert.deepEqual(findings.map((finding) => finding.split(":")[1]), ["1", "2", "3", "4"]);
    const line = system.terminal("ttyS0");
    system.getty(["a", "ttyS0"]);
    await line.expect("login: ");
    await system.log.expect(/"xp"/);
    assert.deepEqual(
      system.log.matching(/^\/etc\/gettytab:/).map(({ text }) => text),
      findings.slice(0, 3),
    );
  },
);

systemTest("a trial on a terminal opens by saying what it is, and what to type", async (system) => {
  const line = system.terminal();
  system.getty(["--try"], { on: line, env: { NO_COLOR: "1" } });
  const opening = await line.expect("login: ");
  assert.match(opening, /^This is a trial of getty[^]*Nobody is logged in[^]*Type any name/);
  assert.doesNotMatch(opening, /The form is/);
});

systemTest(
  "on a terminal --check wraps, and asks the machine for users and groups",
  async (system) => {
    system.write(
      "/etc/ttys",
      'ttyS0 "getty -l /bin/sh --user nosuch --share=nosuch" vt100 on secure\n' +
        'ttyS1 "getty -l /bin/sh --user root --share=root" vt100 on secure\n',
    );
    const line = system.terminal();
    system.getty(["--check"], { on: line, env: { NO_COLOR: "1" } });
    const text = await line.expect(/read as ttys: .*\r\n/);
    assert.match(text, /no user "nosuch", so the line's program will\r\n {7}not start/);
    assert.match(text, /no group "nosuch"[^]*ttys: 2 warnings/);
  },
);
