// What the boot tests do over and over.

import assert from "node:assert/strict";
import { canInstallDebian } from "./debian_13.ts";
import { GETTY, withGuest } from "./guest.ts";
import { PASSWORD, SHELL_PROMPT, USER } from "./system.ts";

export function bootTest(name, machine, steps) {
  const ignore = machine.init === "debian-13" && !canInstallDebian();
  Deno.test(name, { ignore }, (context) => runSteps(context, machine, steps));
}

/** When set, only the steps whose names match are run, and a failure skips none of them. */
const ONLY = Deno.env.get("BOOT_STEPS");

/** Boots once, then runs `steps` in order. Each relies on the last, so a failure skips the rest. */
export function runSteps(context, machine, steps) {
  return withGuest(machine, async (guest) => {
    async function explain(error) {
      console.log(`${error.message}\nThe log:\n${await guest.run("tail /var/log/messages")}`);
      throw error;
    }
    let isSound = true;
    for (const [name, step] of Object.entries(steps)) {
      const ignore = ONLY ? !name.match(ONLY) : !isSound;
      isSound = await context.step({ name, ignore, fn: () => step(guest).catch(explain) });
    }
  });
}

/** Starts a getty that init knows nothing of. Disposing of it ends it, or its login. */
export async function startGetty(guest, words) {
  await guest.run(": >/var/log/messages");
  return await guest.start(`${GETTY} ${words}`);
}

/** For each way to serve lines, the commands that serve `rows`, as in `{ ttyS1: "std.9600" }`. */
const WAYS = {
  "alone": (rows) => Object.entries(rows).map(([name, words]) => `${words} ${name}`),
  "under --ttys": () => ["--ttys"],
};

/** Starts each command again when it ends, as init would. Disposing of it ends the logins too. */
async function keepServing(guest, rows, way) {
  const ttys = Object.entries(rows).map(([name, words]) =>
    `${name} "${GETTY} ${words}" vt100 on secure`
  );
  await guest.run(`: >/var/log/messages; echo '${ttys.join("\n")}' >/etc/ttys`);
  const loops = [];
  for (const words of WAYS[way](rows)) {
    loops.push(
      await guest.start(`sh -c 'while :; do setsid -w ${GETTY} ${words}; sleep 0.2; done'`),
    );
  }
  return {
    async [Symbol.asyncDispose]() {
      for (const loop of loops) await loop.kill();
      const kill = `pkill -KILL -x getty || pkill -KILL -t ${Object.keys(rows).join(",")}`;
      await guest.until(`${kill}; echo status $?`, /^status 1/);
    },
  };
}

/** The steps for lone gettys, and then for `--ttys`. Each is also given `serve(rows)`. */
export function bothWays(steps) {
  return Object.fromEntries(
    Object.keys(WAYS).flatMap((way) =>
      Object.entries(steps).map(([name, step]) => [
        `${way}, ${name}`,
        (guest) => step(guest, (rows) => keepServing(guest, rows, way)),
      ])
    ),
  );
}

/** A serial line as the kernel first has it, with nothing left over from an earlier step. */
export async function freshLine(guest, name) {
  await guest.run(`stty -F /dev/${name} sane 9600 cs8 -parenb -parodd -crtscts clocal hupcl`);
  const line = guest.serial(name);
  line.unread = "";
  return line;
}

/** Answers a prompt that is already showing. */
export async function giveName(line, typed = `${USER}\r`) {
  await line.send(typed);
  await line.expect("Password: ");
}

export async function logIn(line, typed) {
  await giveName(line, typed);
  await line.send(`${PASSWORD}\r`);
  await line.expect(SHELL_PROMPT);
}

/** The shell on this line is alive, and no getty has written to it. */
export async function assertShellAnswers(line) {
  await line.send("expr 50 - 8\r");
  assert.doesNotMatch(await line.expect(`42\r\n${SHELL_PROMPT}`), /login: /);
}

/** Checks the speed, if one is given, and each of stty's words, as in "9600 cs7 -parodd". */
export async function assertModes(guest, line, wanted) {
  const { speed, words } = await guest.modes(line);
  const actual = wanted.split(" ").map((word) => {
    if (/^\d+$/.test(word)) return String(speed);
    const kind = (other) => other.replace(/^-|\d$/, "");
    return words.find((other) => kind(other) === kind(word));
  });
  assert.equal(actual.join(" "), wanted);
}

/** Each BREAK must bring a new prompt, at the next of these speeds. */
export async function assertBreaksGive(guest, line, speeds) {
  for (const speed of speeds) {
    await guest.sendBreak(line);
    await line.expect("login: ");
    await assertModes(guest, line, speed);
  }
}

/** Ctrl-C ends a command only where the line is the shell's controlling terminal. */
export async function assertJobControl(line) {
  await line.send("cat -n\rrunning\r");
  await line.expect("1\trunning\r\n");
  await line.send("\x03");
  await line.expect(SHELL_PROMPT);
}

/** The shell on this line has no limit, descriptor, signal or variable from the runtime. */
export async function assertInheritsNothing(line) {
  const signals = "/busybox/grep -E 'Sig(Blk|Ign)' /proc/self/status";
  await line.send(`ulimit -n; ls -m /proc/self/fd; ${signals}; env\r`);
  const shown = await line.expect(`\n${SHELL_PROMPT}`);
  // The fourth descriptor is ls's own.
  assert.match(shown, /\n1024\r\n0, 1, 2, 3\r\nSigBlk:\s+0+\r\nSigIgn:\s+0+\r\n/);
  assert.doesNotMatch(shown, /deno|node/i);
}

/** From a prompt to the next: a password login, `who`, a logout, and the records of them all. */
export async function assertWholeSession(guest, line, { id } = {}) {
  const records = async (file) =>
    (await guest.records(file)).filter((record) => record.line === line.name);
  const isListed = async () =>
    new RegExp(`^${USER} +${line.name} `, "m").test(await guest.run("who"));

  await line.expect("login: ");
  const [first, ...others] = await records("/run/utmp");
  assert.deepEqual([first?.type, first?.user, others], ["getty", "LOGIN", []]);
  if (id !== undefined) assert.equal(first.id, id);
  const earlier = (await records("/var/log/wtmp")).length - 1;

  await logIn(line);
  assert.ok(await isListed(), "who does not list the login");
  assert.ok(await controlsShell(guest, line), "the line is not the shell's controlling terminal");

  await line.send("exit\r");
  await line.expect("login: ");
  assert.ok(!await isListed(), "who still lists the login");
  assert.deepEqual((await records("/run/utmp")).map(({ type, id }) => [type, id]), [
    ["getty", first.id],
  ]);
  const history = (await records("/var/log/wtmp")).slice(earlier);
  assert.match(history.map(({ type }) => type).join(" "), /^getty user (dead )+(init )?getty$/);
}

async function controlsShell(guest, { name }) {
  const device = 0x400 + Number(name.match(/\d+/)[0]) + (name.startsWith("ttyS") ? 64 : 0);
  const terminals = await guest.run(`grep -hs " (sh) " /proc/*/stat | cut -d" " -f7`);
  return terminals.split("\n").includes(String(device));
}

/** QEMU passes bytes whole, so a test adds the parity bit that a terminal would. */
export function withParity(text, parity) {
  return text.replace(/./gs, (character) => {
    const code = character.charCodeAt(0);
    const ones = code.toString(2).replaceAll("0", "").length;
    return String.fromCharCode((ones % 2 === 1) === (parity === "even") ? code | 0x80 : code);
  });
}
