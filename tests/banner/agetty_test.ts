import assert from "node:assert/strict";
import { corpusFiles } from "../support/corpus.ts";
import { systemTest } from "../support/system.ts";
import { addInterface, PROMPT, shell } from "./machine.ts";

// Not `white` and `lightgray`, which agetty 2.38 lists but does not print.
const COLOURS = "black blink blue bold brown cyan darkgray gray green halfbright lightblue " +
  "lightcyan lightgreen lightmagenta lightred magenta red reset reverse yellow unknown";

const EVERY_ESCAPE = [
  ...[..."snrvmoOlbdtuUSe46\\q%\n\xe9"].map((letter) => `\\${letter}`),
  ...["ID", "VERSION", "ANSI_COLOR", "MISSING"].map((variable) => `\\S{${variable}}`),
  ...["4{eth0}", "6{eth0}", "4{lo}", "6{lo}", "4{far}", "4{missing}"].map((it) => `\\${it}`),
  ...COLOURS.split(" ").map((name) => `\\e{${name}}`),
].map((escape) => `[${escape}]\n`).join("");

/** Runs agetty and then ours on one line, and returns the text that both showed. */
async function shownByBoth(system) {
  const line = system.terminal();
  const args = ["--local-line", line.name, "19200"];
  const shownBy = async (getty) => {
    const text = await line.expect(PROMPT);
    getty.kill();
    await getty.exit();
    return text.replace(/\d\d:\d\d:\d\d(?! UTC)/g, "TIME");
  };
  const theirs = await shownBy(system.start(["/sbin/agetty", ...args]));
  assert.equal(await shownBy(system.getty(args)), theirs);
  return theirs;
}

systemTest("every escape comes out as agetty prints it", async (system) => {
  system.write("/etc/issue", EVERY_ESCAPE);
  system.write("/etc/hosts", "192.0.2.1 testhost.example.test testhost\n");
  system.write("/etc/os-release", 'ID=a\nPRETTY_NAME="A 1"\nVERSION="1 (b)"\nANSI_COLOR="0;36"\n');
  await addInterface(system);
  await shell(
    system,
    "ip link set lo up; ip addr add 192.0.2.7/24 dev eth0; ip addr add 2001:db8::7/64 dev eth0 nodad",
  );
  assert.match(await shownByBoth(system), /\[example\.test\].*\[2001:db8::7\]/s);
}, { needs: ["/sbin/agetty", "ip"] });

systemTest("with no interface, an address is the host's, as agetty has it", async (system) => {
  system.write("/etc/issue", "[\\4] [\\6] [\\O]\n");
  assert.match(await shownByBoth(system), /\[127\.0\.0\.1\]/);
}, { needs: ["/sbin/agetty"] });

systemTest("real issue files come out as agetty prints them", async (system, context) => {
  for (const { name, bytes } of corpusFiles("issue")) {
    await context.step(name, async () => {
      system.write("/etc/issue", bytes);
      assert.ok((await shownByBoth(system)).length > bytes.length);
    });
  }
}, { needs: ["/sbin/agetty"], corpus: true });
