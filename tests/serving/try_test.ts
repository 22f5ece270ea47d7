import assert from "node:assert/strict";
import { assertNoRuntimeText } from "../support/forms.ts";
import { systemTest } from "../support/system.ts";

async function tried(system, args, input) {
  const result = await system.getty(["--try", ...args], { input }).result();
  assertNoRuntimeText(result.stdout + result.stderr);
  return result;
}

systemTest("--try takes a piped name, and shows what login would get", async (system) => {
  system.write("/etc/gettytab", "default:np:\nline:sp#4800:im=Hello:tt=vt220:lo=/run/other:\n");
  system.installStandIn("/run/other");
  const { status, stdout } = await tried(system, ["line"], "alice\n");
  assert.equal(status, 0);
  assert.match(stdout, /Hellologin: alice\r?\n/);
  for (const fact of [/\/run\/other/, /-p -- alice/, /TERM=vt220/, /4800/]) {
    assert.match(stdout, fact);
  }
});

systemTest("--try touches no line, record or log", async (system) => {
  const line = system.terminal("ttyS0");
  const before = [line.status(), line.modes()];
  const { stdout } = await tried(system, ["-R", "-o", "-p -- \\u", "ttyS0", "9600"], "alice\n");
  assert.match(stdout, /-p -- alice/);
  assert.deepEqual([line.status(), line.modes()], before);
  assert.deepEqual([line.output, system.utmp(), system.wtmp(), system.log.messages], [
    "",
    [],
    [],
    [],
  ]);
});

systemTest("--try serves a gettydefs label", async (system) => {
  system.write("/etc/gettydefs", "slow# B1200 # B1200 SANE #Who? #slow\n");
  const { stdout } = await tried(system, ["--gettydefs", "/etc/gettydefs", "slow"], "alice\n");
  assert.match(stdout, /Who\? alice[^]*1200/);
});

systemTest("--try takes one piped line for each prompt", async (system) => {
  assert.match((await tried(system, [], "-froot\n\nalice\n")).stdout, /start with[^]*-- alice/);
});

for (const [what, input] of [["no input", undefined], ["half a name", "ali"]]) {
  systemTest(`--try ends cleanly with no terminal and ${what}`, async (system) => {
    const { status, stdout } = await tried(system, [], input);
    assert.equal(status, 0);
    assert.match(stdout, /login: /);
  });
}

systemTest("--try needs no privilege", async (system) => {
  const through = ["setpriv", "--bounding-set=-all"];
  const getty = system.getty(["--try"], { input: "alice\n", through });
  assert.match((await getty.result()).stdout, /-- alice/);
}, { needs: ["setpriv"] });

for (const [ending, keys] of [["a name", "alix\x7fce\r"], ["end-of-file", "\x04"]]) {
  systemTest(`--try leaves your terminal as it was after ${ending}`, async (system) => {
    const yours = system.terminal();
    const before = yours.modes();
    const getty = system.getty(["--try"], {
      on: yours,
      through: ["sh", "-mc", '"$@"; exit', "sh"],
    });
    await yours.expect("login: ");
    yours.send(keys);
    assert.equal(await getty.exit(), 0);
    assert.equal(yours.output.includes("-- alice"), ending === "a name");
    assert.deepEqual(yours.modes(), before);
  });
}

systemTest(
  "--try stays legible on a line with parity, and shows the real framing",
  async (system) => {
    const { stdout, stderr } = await system.getty(["--try", "minitel"], { input: "alice\n" })
      .result();
    assert.match(stdout, /login: alice[^]*1200 7E1/);
    assert.match(stderr, /even parity/);
  },
);

systemTest("--try treats tty1 as a virtual console, and explains no plain form", async (system) => {
  const trial = system.getty(["--try", "--noclear", "38400", "tty1"], { input: "alice\n" });
  const { stdout, stderr } = await trial.result();
  assert.doesNotMatch(stderr, /The form is/);
  assert.match(stdout, /TERM=linux[^]*iexten/);
});
