import assert from "node:assert/strict";
import { dirname } from "node:path";
import { OPTIONS } from "../../lib/config/options.ts";
import { exists } from "../../scripts/files.ts";
import { bashCompletion } from "../../scripts/package/completion.ts";
import { GETTY, systemTest } from "../support/system.ts";

const FRAMEWORK = "/usr/share/bash-completion/bash_completion";

/** What is typed before Tab, and what the line then holds. */
const CASES = {
  "--dump-f": "--dump-flags",
  "--local-line=ne": "--local-line=never",
  "--try boa": "--try board",
  "--try nick": "--try nickname",
  "ttyS1 lab": "ttyS1 label",
  "board ttyS": "board ttyS1",
  "--gettytab /etc/oth": "--gettytab /etc/other",
  "--gettytab /etc/other els": "--gettytab /etc/other elsewhere",
  "--gettytab=/etc/other els": "--gettytab=/etc/other elsewhere",
  "--gettytab /etc/other boa": "--gettytab /etc/other boa",
  "--check /etc/gettyt": "--check /etc/gettytab",
  "-a ali": "-a alice",
  "-t boa": "-t boa",
};

systemTest("Tab completes options, classes, labels, lines and files", async (system) => {
  system.write("/etc/gettytab", "default:np:\nboard|nickname:sp#9600:\n$(>/run/ran):np:\n");
  system.write("/etc/other", "elsewhere:np:\n");
  system.write("/etc/gettydefs", "label# B9600 # B9600 SANE #login: #label\n");
  system.write(
    "/etc/bashrc",
    `. ${FRAMEWORK}\n${bashCompletion()}\n` +
      `bind -x '"\\C-t": echo "<$READLINE_LINE>"; READLINE_LINE='\nPS1='ready '\n`,
  );
  system.terminal("ttyS1");
  const line = system.terminal();
  const env = { PATH: `${dirname(GETTY)}:/usr/bin:/bin`, TERM: "dumb", HOME: "/run" };
  system.start(["bash", "--rcfile", "/etc/bashrc"], { on: line, env });
  await line.expect("ready ");

  for (const [typed, completed] of Object.entries(CASES)) {
    line.send(`getty ${typed}\t\x14`);
    const shown = await line.expect(/<getty .*>\r\n[^]*ready /);
    assert.equal(shown.match(/<getty (.*?) ?>/)[1], completed);
  }
  assert.ok(!exists(system.path("/run/ran")), "a class's name was run as a command");
}, { ignore: !exists(FRAMEWORK), needs: ["bash"] });

Deno.test("the completion offers every option", () => {
  const offered = bashCompletion().match(/compgen -W '(--.*?)'/)[1].split(" ");
  assert.deepEqual(offered, OPTIONS.map(({ long }) => `--${long}`));
});
