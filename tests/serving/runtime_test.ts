// The runtime runs as root with FFI, so none of its own doors may open.

import assert from "node:assert/strict";
import { assertAsksPassword, assertNoRuntimeText, formTest, logIn } from "../support/forms.ts";
import { systemTest } from "../support/system.ts";
import { sleep, until } from "../support/until.ts";

/** The system has a network of its own, so any TCP socket there is getty's. */
async function tcpSockets(system) {
  return (await system.succeed(["sh", "-c", "cat /proc/net/tcp*"])).match(/^ *\d+:.*/gm) ?? [];
}

async function prompting(system, options) {
  const line = system.terminal();
  const getty = system.getty(["3wire", line.name], options);
  await line.expect("login: ");
  return { line, getty };
}

systemTest("SIGUSR1 opens no inspector", async (system) => {
  await system.succeed(["ip", "link", "set", "lo", "up"]);
  const { line, getty } = await prompting(system);
  // Deno listens for the signal only once it has run for a while.
  await sleep(3000);
  getty.kill("SIGUSR1");
  line.send("a");
  await until("an end or an echo", () => getty.status !== null || line.rest.includes("a"));
  await sleep(300);
  assert.deepEqual(await tcpSockets(system), []);
  assertNoRuntimeText(line.output + getty.stderr);
}, { needs: ["ip"] });

systemTest("the environment opens no inspector and loads no code", async (system) => {
  await system.succeed(["ip", "link", "set", "lo", "up"]);
  system.write("/run/hook.cjs", 'console.error("Deno ran the hook");\n');
  const env = { NODE_OPTIONS: "--inspect --require /run/hook.cjs" };
  const { line, getty } = await prompting(system, { env });
  assert.deepEqual(await tcpSockets(system), []);
  assertNoRuntimeText(line.output + getty.stderr);
}, { needs: ["ip"] });

for (const option of ["--inspect", "--allow-all", "--v8-flags=--help"]) {
  systemTest(`${option} is only an unknown option`, async (system) => {
    const { status, stderr } = await system.getty(["--dump-flags", option]).result();
    assert.equal(status, 2);
    assert.ok(stderr.includes(option.split("=")[0]), stderr);
  });
}

systemTest("any signal ends getty or leaves it serving, without a word", async (system) => {
  const names = "HUP INT QUIT USR2 PIPE ALRM CHLD CONT TSTP TTIN TTOU URG XFSZ PROF WINCH IO";
  for (const name of names.split(" ")) {
    const { line, getty } = await prompting(system, { through: ["prlimit", "--core=0"] });
    getty.kill(`SIG${name}`);
    // SIGINT is a BREAK, which discards what is typed before the next prompt.
    if (name === "INT") await line.expect("login: ");
    line.send("alice\r");
    await until(`login or an end after SIG${name}`, () => getty.isLogin || getty.status !== null);
    assertNoRuntimeText(line.output + getty.stderr);
  }
});

formTest("no key at the prompt raises a signal or a question", async ({ line, start }) => {
  const getty = start();
  await line.expect("login: ");
  line.send("\x03\x1c\x1a\x19\x0f\x16\x12\x17\x13\x11\x15\r");
  assertAsksPassword(await logIn({ line, getty }));
  assertNoRuntimeText(line.output);
});

systemTest("a getty at its prompt never wakes", async (system) => {
  // No host name: the kernel tells of a new one in any namespace, such as another test's.
  system.write("/etc/issue", "\\S \\l \\4{lo} \\t\n");
  system.write("/run/gettydefs", "plain# B9600 # B9600 SANE #login: #plain\n");
  const commandLines = [
    (port) => ["3wire", port],
    (port) => ["--gettydefs", "/run/gettydefs", port],
    (port) => ["--nohostname", "--keep-baud", "-t", "600", port, "115200,9600"],
  ];
  await Promise.all(commandLines.map(async (commandLine) => {
    const line = system.terminal();
    const getty = system.getty(commandLine(line.name));
    await line.expect("login: ");
    // The runtime's own threads take some seconds to come to rest.
    await until("three seconds without a wake-up", async () => {
      const { wakeUps, cpuMs } = await getty.usageOver(3000);
      return wakeUps === 0 && cpuMs === 0;
    }, { timeout: 30_000 });
  }));
});
