import assert from "node:assert/strict";
import { withParity } from "../../lib/dialogue/ascii.ts";
import { Control, Input } from "../../lib/termios/flags.ts";
import { fromText } from "../../lib/text/bytes.ts";
import { assertAsksPassword, formTest, logIn } from "../support/forms.ts";
import { systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";

const ISSUE = fromText("\\e{red}┌─é\\e{reset} 100% free\n");

/** The mount is seen only in the system's own namespace. */
async function bootWith(system, commandLine) {
  system.write("/run/cmdline", `${commandLine}\n`);
  await system.succeed(["mount", "--no-mtab", "--bind", "/run/cmdline", "/proc/cmdline"]);
}

// A pseudo-terminal forces 8N1, so only the input flags and the banner show the framing.
formTest("console= gives a kept speed its framing, but no RTS/CTS without CTS", async (rig) => {
  const { system, line, start } = rig;
  await bootWith(system, "quiet console=ttyS0,9600e7r console=tty0");
  system.write("/etc/issue", ISSUE);
  const getty = start({ args: ["--keep-baud"] });
  await line.expect("+-e\x1b[0m 100% free");
  assertAsksPassword(await logIn({ line, getty }));
  const { iflag, cflag } = line.modes();
  assert.deepEqual([iflag & Input.INPCK, cflag & Control.CRTSCTS], [Input.INPCK, 0]);
});

systemTest("a line on descriptor 0 is known as the kernel's console", async (system) => {
  await bootWith(system, "console=ttyS0,9600e7");
  system.write("/etc/issue", ISSUE);
  const line = system.terminal("ttyS0");
  system.getty(["--keep-baud", "115200,9600", "-", "dumb"], { on: line });
  await line.expect("\n+-e 100% free");
});

systemTest("under --ttys each line gets the greeting that suits it", async (system) => {
  await bootWith(system, "console=ttyS0,9600e7");
  system.write("/etc/issue", ISSUE);
  system.write("/etc/ttys", 'ttyS0 "getty 3wire" vt100 on\nttyS1 "getty 3wire" dumb on\n');
  const [console, other] = [system.terminal("ttyS0"), system.terminal("ttyS1")];
  system.getty(["--ttys"]);
  await console.expect("\x1b[31m+-e\x1b[0m 100% free");
  await other.expect(fromText("┌─é 100% free"));
});

systemTest("--try and --show-issue show what the terminal would get", async (system) => {
  await bootWith(system, "console=ttyS0,9600o7");
  system.write("/etc/issue", ISSUE);
  system.write("/run/tab", "soft:if=/etc/issue:plain-banner:\n");
  const output = async (args, env) =>
    (await system.getty(args, { input: "alice\n", env }).result()).stdout;
  assert.match(await output(["--try", "3wire", "ttyS0"]), /\+-e[^]* 7O1/);
  assert.match(await output(["--try", "--gettytab", "/run/tab", "soft"]), /\+-e 100% free/);
  assert.equal(await output(["--show-issue"], { TERM: "dumb" }), fromText("┌─é 100% free\n"));
});

systemTest("a built-in class takes even parity, and passes Backspace on", async (system) => {
  const line = system.terminal("ttyS0");
  const getty = system.getty(["3wire.9600", "ttyS0"]);
  assertAsksPassword(await logIn({ line, getty }, withParity("alicx\be\r", "even")));
  assert.equal(line.modes().cc.erase, 0x08);
});

systemTest("a slip is logged, and keeps its meaning", async (system) => {
  const line = system.terminal("ttyS0");
  system.getty(["ttyS0", "auto"]);
  await line.expect("login: ");
  await until("the warning", () => `${system.log}`.includes("--any-speed"));
});

systemTest("a class that is named like a device serves the line after it", async (system) => {
  system.terminal("console");
  const line = system.terminal("ttyS2");
  const getty = system.getty(["-l", "/bin/login", "console", "ttyS2"]);
  assertAsksPassword(await logIn({ line, getty }));
});
