// The steps that --enable and --disable must pass under every init.

import assert from "node:assert/strict";
import { GETTY } from "./guest.ts";
import { logIn } from "./scenes.ts";
import { PASSWORD, SHELL_PROMPT, USER } from "./system.ts";

/** Shell text that lets the guest's user run getty as root, from the line that she is on. */
export const SUDO = `
  cp /usr/bin/setpriv /usr/local/as-root
  chmod u+s /usr/local/as-root
`;

/** Runs a command that may fail. */
export async function attempt(guest, command) {
  const [, output, status] = (await guest.run(`${command}; echo $?`)).match(/^(.*?)(\d+)\n$/s);
  return { output, status: Number(status) };
}

/** Every name, mode, owner and byte of init's configuration. */
export function configuration(guest) {
  return guest.run(`
    cd /etc
    find inittab* systemd/system 2>/dev/null | sort | xargs stat -c '%N %A %u:%g'
    find inittab* systemd/system -type f 2>/dev/null | sort | xargs cat
  `);
}

/** Waits until the line's getty is ours, or is not, and has prompted. Returns its arguments. */
export async function awaitGetty(guest, line, { isOurs, program = GETTY }) {
  const device = 0x400 + Number(line.name.match(/\d+/)[0]) + (line.name.includes("S") ? 64 : 0);
  const list = `for pid in $(cat /proc/[0-9]*/stat | awk '$7 == ${device} { print $1 }'); do
    tr '\\0' '|' </proc/$pid/cmdline; echo; done 2>/dev/null`;
  const name = isOurs ? program : "(?:/usr)?/sbin/a?getty";
  const [, args] = await guest.until(list, new RegExp(`^${name}\\|(.*)\\|\n$`));
  return args.split("|");
}

/** Logs in at a prompt that has been shown, or is about to be. Earlier gettys' prompts are stale. */
export async function freshLogin(line) {
  await line.expect("login: ");
  line.unread = "";
  await logIn(line);
}

/** As `freshLogin`, but agetty may drop a name and prompt again, as it has done just after a boot. */
export async function freshAgettyLogin(line) {
  await line.expect("login: ");
  for (let tries = 1;; tries++) {
    line.unread = "";
    await line.send(`${USER}\r`);
    if ((await line.expect(/Password: |login: /)).endsWith("Password: ")) break;
    assert.ok(tries < 3, "agetty takes no name");
  }
  await line.send(`${PASSWORD}\r`);
  await line.expect(SHELL_PROMPT);
}

export async function assertStillLoggedIn(line) {
  await line.send("echo $((6 * 7))\r");
  assert.doesNotMatch(await line.expect(`42\r\n${SHELL_PROMPT}`), /login: /);
}

/** Types a getty command at the line's own shell, and returns what it prints. It must succeed. */
export async function runOn(line, words, program = GETTY) {
  await line.send(`/usr/local/as-root --reuid=0 ${program} ${words}; echo "status $?."\r`);
  const output = await line.expect(/status \d+\.\r\nshell\$ /);
  assert.match(output, /status 0\./);
  return output;
}

/**
 * The guest has agetty on ttyS1, nothing on ttyS2, and no hardware behind ttyS4. `finishes` says
 * that init takes up a change at logout by itself.
 */
export function commonSteps({ finishes, program = GETTY }) {
  let original;
  const getty = (guest, words) => guest.run(`${program} ${words}`);
  const assertRestored = async (guest) => assert.equal(await configuration(guest), original);

  async function changeOver(guest, line, { option, isOurs }) {
    const said = await runOn(line, `${option} ttyS1`, program);
    assert.match(said, finishes ? /changes over at logout/ : /After the logout.*kill -HUP 1/);
    await assertStillLoggedIn(line);
    await line.send("exit\r");
    if (!finishes) {
      await line.expect("login: ");
      line.unread = "";
      await getty(guest, `${option} ttyS1`);
    }
    await awaitGetty(guest, line, { isOurs, program });
  }

  return {
    async "a dry run and a refusal change nothing"(guest) {
      await guest.serial("ttyS1").expect("login: ");
      original = await configuration(guest);
      const dryRun = `setpriv --reuid=1000 ${program} --enable ttyS1 --dry-run`;
      assert.match(await guest.run(dryRun), /^\+ .*getty --agetty /m);
      const { output, status } = await attempt(guest, `${program} --enable ttyS1 --noclaer`);
      assert.deepEqual([status, /did you mean "--noclear"/.test(output)], [2, true]);
      await assertRestored(guest);
    },

    async "an idle line changes over at once, with its arguments, and logs a user in"(guest) {
      const line = guest.serial("ttyS1");
      const args = await awaitGetty(guest, line, { isOurs: false });
      assert.match(await getty(guest, "--enable ttyS1"), /^ttyS1 is served by .*: prompting$/m);
      assert.deepEqual(await awaitGetty(guest, line, { isOurs: true, program }), [
        "--agetty",
        ...args,
      ]);
      assert.match(await getty(guest, "--enable ttyS1"), /^ttyS1 is served by .* already\n$/);
      await freshLogin(line);
    },

    async "--disable from that very line ends no login, and restores every byte"(guest) {
      await changeOver(guest, guest.serial("ttyS1"), { option: "--disable", isOurs: false });
      await assertRestored(guest);
    },

    async "nor does --enable from that very line end it"(guest) {
      await freshAgettyLogin(guest.serial("ttyS1"));
      await changeOver(guest, guest.serial("ttyS1"), { option: "--enable", isOurs: true });
    },

    async "a line with no getty gets one, and its arguments arrive as they were typed"(guest) {
      const line = guest.serial("ttyS2");
      const args = ["-o", "-p -- \\u", "-I", `%i $TERM "a;b" \\101`, "-L", "9600"];
      await getty(guest, `--enable ttyS2 ${args.map((word) => `'${word}'`).join(" ")}`);
      assert.deepEqual(await awaitGetty(guest, line, { isOurs: true, program }), [
        ...args,
        "ttyS2",
      ]);
      await line.expect('%i $TERM "a;b" A');
    },

    async "--disable with no line undoes both"(guest) {
      await getty(guest, "--disable");
      await assertRestored(guest);
      await awaitGetty(guest, guest.serial("ttyS1"), { isOurs: false });
      await guest.until(`grep -ls 'ttyS[2]' /proc/[0-9]*/cmdline; echo end`, /^end/);
    },

    async "a line that is not served is switched back"(guest) {
      const { output, status } = await attempt(guest, `${program} --enable ttyS4 3wire`);
      assert.match(output, /ttyS4 is not served: .*no hardware[^]*Undoing[^]*ttyS4 is as it was/);
      assert.equal(status, 1);
      await assertRestored(guest);
      await guest.run("test ! -e /run/getty.pending");
    },
  };
}
