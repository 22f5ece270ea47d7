// Follows each page as a reader would, on a system of its own.

import assert from "node:assert/strict";
import { resolve } from "node:path";
import { manualExamples } from "../support/manual_page.ts";
import { GETTY, systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";
import { blocksOf, displayedLines, GUIDES, MANUALS } from "./pages.ts";

const INSTALLED = /\/usr\/(local\/)?libexec\/getty/g;
const INITTAB_LINE = /^[^:#]*:\d*:respawn:/;

const isGettyCommand = (line) => /^(.*\| )?(getty|\/usr\/\S*\/getty) /.test(line);
const isLooking = (line) =>
  / (-c|--(dump-flags|list|check|try|print|show|help|version))/.test(line);

function shell(system, command) {
  if (!system.exists("/run/home")) system.link("/run/home/getty", GETTY);
  const script = `cd /run/home; ${command.replace(INSTALLED, "getty")}`;
  return system.start(["sh", "-c", script], { env: { PATH: "/run/home:/usr/bin:/bin" } });
}

/** Whatever the page shows must come out, in that order. `...` stands for more. */
async function run(system, command, shown = []) {
  const { status, stdout, stderr } = await shell(system, command).result();
  assert.equal(status, 0, `${command}\n${stdout}${stderr}`);
  const lines = stdout.split(/\r*\n/).values();
  for (const line of shown.filter((line) => line !== "..." && line !== "")) {
    const matches = (got) =>
      line.endsWith("...") ? got.startsWith(line.slice(0, -3)) : got === line;
    assert.ok(lines.some(matches), `${command} does not show:\n${line}\nbut:\n${stdout}`);
  }
}

/** A serving command line must greet its port, or log in there, and complain of nothing. */
async function serve(system, command) {
  const port = command.match(/\btty[A-Z]*\d+/g)?.at(-1) ?? "ttyS0";
  const line = system.terminal(port);
  // For a row of a ttys file that is `onifconsole`.
  system.write("/run/rig/consoles", `${port}\n`);
  const getty = shell(system, `exec ${command}`);
  let pressedAt = 0;
  await until(`${command} to serve ${port}`, () => {
    // A shared line waits for a lone Enter. Until getty has made it raw, the line would echo that.
    if (command.includes("--share") && line.modes().lflag === 0 && Date.now() > pressedAt + 2500) {
      line.send("\r");
      pressedAt = Date.now();
    }
    return line.output !== "" || getty.isLogin;
  });
  assert.deepEqual(system.log.messages.filter(({ level }) => level <= 3), []);
  getty.kill();
  await getty.exit();
  system.remove(`/dev/${port}`);
}

async function follow(system, line) {
  if (INITTAB_LINE.test(line)) await serve(system, line.replace(INITTAB_LINE, ""));
  else if (isGettyCommand(line)) await (isLooking(line) ? run : serve)(system, line);
}

const FOLLOW_BLOCK = {
  gettytab: (system, { text }) =>
    system.write("/etc/gettytab", system.read("/etc/gettytab") + text),
  ttys: (system, { text }) => system.write("/etc/ttys", text),
  text(system, { file, text }) {
    const mode = text.startsWith("#!") ? 0o755 : 0o644;
    if (file) system.write(resolve("/run/home", file), text, { mode });
  },
  async console(system, { text }) {
    for (const session of text.split(/^\$ /m).slice(1)) {
      const [command, ...shown] = session.split("\n");
      await run(system, command, shown);
    }
  },
};

for (const guide of GUIDES) {
  const blocks = blocksOf(guide).filter(({ language }) => language !== "ts");
  if (!blocks.some(({ text }) => /^(\$ |.*\/)?getty /m.test(text))) continue;
  systemTest(`the commands in ${guide} do what it says`, async (system) => {
    for (const block of blocks) {
      if (block.language in FOLLOW_BLOCK) await FOLLOW_BLOCK[block.language](system, block);
      else for (const line of block.text.split("\n")) await follow(system, line);
    }
  });
}

for (const manual of MANUALS) {
  systemTest(`the commands in ${manual} run, on the table that it shows`, async (system) => {
    const [page, table] = /(\w+)\.\d$/.exec(manual);
    if (table !== "getty") system.write(`/etc/${table}`, manualExamples(page).join("\n"));
    const lines = displayedLines(manual).filter((line) =>
      INITTAB_LINE.test(line) || isGettyCommand(line)
    );
    assert.ok(lines.length > 0);
    for (const line of lines) await follow(system, line);
  });
}
