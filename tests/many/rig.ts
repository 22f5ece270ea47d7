// One `getty --ttys` on a private system.

import { assertAsksPassword } from "../support/forms.ts";
import { sleep, until } from "../support/until.ts";

const DEFAULT_CLASS = "default:np:nc:\n";

/** A row that is on. */
export function row(name, command = "getty plain", rest = "vt100 on") {
  return `${name} "${command}" ${rest} secure\n`;
}

/** A gettytab with a class for each entry, and `plain` unless that is among them. */
export function table(classes = {}) {
  const entries = Object.entries({ plain: "sp#9600", ...classes });
  return DEFAULT_CLASS + entries.map(([name, fields]) => `${name}:${fields}:\n`).join("");
}

/**
 * Serves a new line for each entry of `commands`, which maps a name to its command. Returns the
 * lines under their names, and `getty`.
 */
export function serveRows(system, commands, { classes, args = [], ...options } = {}) {
  const entries = Object.entries(commands);
  const lines = Object.fromEntries(entries.map(([name]) => [name, system.terminal(name)]));
  system.write("/etc/gettytab", table(classes));
  system.write("/etc/ttys", entries.map((entry) => row(...entry)).join(""));
  return { ...lines, getty: system.getty([...args, "--ttys"], options) };
}

/** Waits for a prompt, answers it, and describes the login that follows. */
export async function logInOn(system, line, name = "alice") {
  await line.expect("login: ");
  line.send(`${name}\r`);
  return await system.loginOn(line);
}

/** Ends a login, and waits until it is gone. */
export async function logOut(system, { pid }) {
  Deno.kill(pid, "SIGKILL");
  await until("login to end", () => !system.pids().includes(pid));
}

/** Makes a change, and waits until getty has read the files again and says so, or refuses to. */
export async function reread(system, change) {
  const verdicts = () => system.log.matching(/lines to serve|stay as they were/);
  const count = await until("the first reading", () => verdicts().length);
  await change();
  return (await until("another reading", () => verdicts()[count])).text;
}

/** Types half a name, and returns a way to finish it, which fails if the prompt has started over. */
export async function startTyping(system, line) {
  await line.expect("login: ");
  line.send("al");
  await line.expect("al");
  return async () => {
    line.send("ice\r");
    const login = await system.loginOn(line);
    assertAsksPassword(login);
    return login;
  };
}

/** What a line shows in the time of two of getty's looks at it. */
export async function shownMeanwhile(line) {
  const before = line.output.length;
  await sleep(1100);
  return line.output.slice(before);
}

/** A `through` for a program of alice's. */
export const AS_ALICE = ["setpriv", "--reuid=1000", "--regid=1000", "--clear-groups"];

/** What `--status --json` says, of every line or of the named ones. */
export async function statuses(system, ...lines) {
  return JSON.parse((await system.getty(["--status", "--json", ...lines]).result()).stdout);
}

/** That a waiting line echoes a key. The key is then taken back. */
export async function assertEchoes(line) {
  line.send("q");
  await line.expect("q");
  line.send("\x7f");
  await line.expect("\b");
}

const FILLER = "/run/filler";

/** Ways for /run to fail getty, each with the shell commands that bring it about and undo it. */
export const RUN_FAULTS = {
  "full": [
    `rm -rf /run/getty; mount -no remount,size=1m /run; cat /dev/zero >${FILLER} || :`,
    `rm ${FILLER}; mount -no remount,size=1g /run`,
  ],
  "read-only": [
    "mkdir -p /run/getty; mount -n --bind -o ro /run/getty /run/getty",
    "umount -nl /run/getty",
  ],
  "without /run/getty": ["until rm -rf /run/getty; do :; done", ":"],
};

export function shell(system, command) {
  return system.succeed(["sh", "-ec", command]);
}

/** strace's record of these calls of a getty's, while `work` runs. */
export async function callsDuring(system, { pid }, calls, work) {
  const strace = system.start(["/usr/bin/strace", "-o/run/trace", `-etrace=${calls}`, `-p${pid}`]);
  await until("strace to attach", () => strace.stderr.includes("attached"));
  await work();
  strace.kill();
  await strace.exit();
  return system.read("/run/trace").split("\n");
}
