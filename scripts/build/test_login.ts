// Logs a user in with a new executable. For many builds this is the only test that they ever get.

import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { withScratch } from "../files.ts";
import { TaskFailure } from "../task.ts";

/** Stands in for login, which needs root. Its `read` ends only if getty left usable modes. */
const LOGIN = `#!/bin/sh
printf 'Password: '
read -r password
echo "pid $$, arguments $*, password $password"
`;

/** Under the name agetty, no table on this machine can give the operands another meaning. */
const GETTY = ["agetty", "--noissue", "--nohostname"];

const PATIENCE_MS = 30_000;
const HIBERNATION_PATIENCE_MS = 500;
const O_RDWR_NOCTTY_NONBLOCK_CLOEXEC = 0o2004402;

/** The status with which confine.ts says that it could not start the program. */
const NOT_STARTED = 126;

interface Step {
  readonly expect: string;
  readonly send?: string;
  /** Whether to let getty hibernate before sending. */
  readonly isLate?: boolean;
}

/** The program did not start, which says nothing about the program itself. */
class NotStarted extends TaskFailure {}

/** Fails unless the login works. `executable` must be alone in a scratch folder. */
export async function testLogin(executable: string): Promise<void> {
  try {
    await logIn(executable);
  } catch (error) {
    if (!(error instanceof NotStarted)) throw error;
    // Root's checkout is often closed to the user that the test runs as.
    await withScratch(undefined, async (scratch) => {
      await Deno.copyFile(executable, `${scratch}/getty`);
      await logIn(`${scratch}/getty`);
    });
  }
}

async function logIn(executable: string): Promise<void> {
  const folder = dirname(executable);
  const login = `${folder}/login`;
  await Deno.writeTextFile(login, LOGIN);
  for (const path of [folder, login]) await Deno.chmod(path, 0o755);

  for (const isLate of [false, true]) {
    await converse(executable, [...GETTY, "--login-program", login, "-", "9600", "dumb"], (pid) => [
      { expect: "login: ", send: "alice\r", isLate },
      { expect: "Password: ", send: "secret\r" },
      { expect: `pid ${pid}, arguments -- alice, password secret\r\n` },
    ]);
  }
  // The reports are in a part of the bundle that loads on demand.
  await converse(executable, ["getty", "--help"], () => [{ expect: "Usage:" }]);
}

async function converse(
  executable: string,
  argv: readonly string[],
  stepsFor: (pid: number) => readonly Step[],
): Promise<void> {
  using terminal = new PseudoTerminal();
  const confine = ["run", "-A", "--no-config", "--no-lock", `${import.meta.dirname}/confine.ts`];
  const args = [...confine, terminal.path, executable, ...argv];
  const child = new Deno.Command(Deno.execPath(), { args, stdin: "null" }).spawn();
  let end = null as Deno.CommandStatus | null;
  const ended = child.status.then((status) => end = status);
  const deadline = performance.now() + PATIENCE_MS;
  let shown = "";
  try {
    for (const { expect, send = "", isLate } of stepsFor(child.pid)) {
      // `end` changes only during the sleep, so what was written before it has always been read.
      while (!(shown += terminal.read()).includes(expect)) {
        if (end !== null || performance.now() > deadline) throw failure({ expect, shown, end });
        await sleep(2);
      }
      if (isLate) await letHibernate(child.pid);
      terminal.write(send);
    }
  } finally {
    try {
      child.kill("SIGKILL");
    } catch {
      // It has ended already.
    }
    await ended;
  }
}

/** Staying resident is no failure, since the kernel or the confinement may refuse the memfd. */
async function letHibernate(pid: number): Promise<void> {
  const deadline = performance.now() + HIBERNATION_PATIENCE_MS;
  while (performance.now() < deadline) {
    if ((await Deno.readLink(`/proc/${pid}/exe`).catch(() => "")).startsWith("/memfd:")) return;
    await sleep(10);
  }
}

function failure(
  { expect, shown, end }: { expect: string; shown: string; end: Deno.CommandStatus | null },
): TaskFailure {
  if (end?.code === NOT_STARTED) {
    return new NotStarted(
      `Cannot start the new executable to test it: ${shown.trim()}. ` +
        "Set TMPDIR to a folder from which any user may run programs",
    );
  }
  const how = end ? `ended with ${end.signal ?? `status ${end.code}`}` : "was still running";
  return new TaskFailure(
    `The new executable is refused, because it failed a test login. It ${how} and had not shown ` +
      `${JSON.stringify(expect)}. The terminal showed ${JSON.stringify(shown.slice(-2000))}`,
  );
}

/** The master's end. No call blocks. */
class PseudoTerminal {
  readonly path: string;
  readonly #libc = Deno.dlopen("libc.so.6", {
    posix_openpt: { parameters: ["i32"], result: "i32" },
    unlockpt: { parameters: ["i32"], result: "i32" },
    ptsname: { parameters: ["i32"], result: "pointer" },
    read: { parameters: ["i32", "buffer", "usize"], result: "isize" },
    write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
    close: { parameters: ["i32"], result: "i32" },
  }).symbols;
  readonly #fd = this.#libc.posix_openpt(O_RDWR_NOCTTY_NONBLOCK_CLOEXEC);

  constructor() {
    const name = this.#libc.unlockpt(this.#fd) === 0 ? this.#libc.ptsname(this.#fd) : null;
    if (name === null) {
      throw new TaskFailure("Cannot open a pseudo-terminal for a test login. Is /dev/pts mounted?");
    }
    this.path = Deno.UnsafePointerView.getCString(name);
  }

  /** All that has been written. Only a read that finds nothing waits for what the kernel holds. */
  read(): string {
    const buffer = new Uint8Array(4096);
    for (let text = "";;) {
      const count = Number(this.#libc.read(this.#fd, buffer, BigInt(buffer.length)));
      if (count <= 0) return text;
      text += new TextDecoder().decode(buffer.subarray(0, count));
    }
  }

  write(text: string): void {
    const bytes = new TextEncoder().encode(text);
    this.#libc.write(this.#fd, bytes, BigInt(bytes.length));
  }

  [Symbol.dispose](): void {
    this.#libc.close(this.#fd);
  }
}
