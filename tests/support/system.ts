// A private Linux system for each end-to-end test:
//
//   systemTest("a name reaches login", async (system) => {
//     const line = system.terminal("ttyS0");
//     const getty = system.getty(["std.9600", "ttyS0"]);
//     await line.expect("login: ");
//     line.send("alice\r");
//     assert.equal((await getty.login()).argv.at(-1), "alice");
//   });
//
// It has its own /dev, /etc, /run and /var/log, no network, and a stand-in at /bin/login. There is
// no table and no issue file until the test writes one. Paths, arguments and text are `Bytes`.

import { fromArray, fromText, toArray, toText } from "../../lib/text/bytes.ts";
import { needingCorpus } from "./corpus.ts";
import { EXCEPTIONS } from "./current_deno/exceptions.ts";
import { parseRecords } from "./login_records.ts";
import {
  createNamespace,
  hasNamespaces,
  HOST_NAME,
  isInstalled,
  isPrivileged,
  TOOL_PATH,
} from "./namespace.ts";
import { describeProcess, descriptorsOf, neighboursOf } from "./proc.ts";
import { Process } from "./process.ts";
import { isStandIn, standInExecutable } from "./stand_in_login.ts";
import { SystemLog } from "./system_log.ts";
import { Terminal } from "./terminal.ts";
import { until } from "./until.ts";

/** Set by `task test:current`, to an executable that runs the bundle on this Deno. */
const launcher = Deno.env.get("GETTY_LAUNCHER");

export const GETTY = fromText(
  launcher ?? decodeURIComponent(new URL("../../dist/getty", import.meta.url).pathname),
);

export const TTY_GROUP = 5;

const FILES = {
  "/etc/passwd": "root:x:0:0::/root:/bin/sh\nalice:x:1000:1000::/:/bin/sh\n",
  "/etc/group": `root:x:0:\n${isPrivileged ? `tty:x:${TTY_GROUP}:\n` : ""}`,
  "/etc/nsswitch.conf": "passwd: files\ngroup: files\nhosts: files\n",
  "/etc/hosts": `127.0.0.1 localhost ${HOST_NAME}\n`,
  "/run/utmp": "",
  "/var/log/wtmp": "",
};

/** Set by `task test:unit`, which has no executable to test. */
const isUnitRun = Deno.env.has("GETTY_UNIT_TESTS");

/**
 * A test with a `System` of its own. It shows as ignored without namespaces, without the programs
 * that it `needs`, if it is `privileged` and we are not the machine's root, or if it reads the
 * `corpus` and there is none.
 */
export function systemTest(name, fn, options = {}) {
  if (isUnitRun || launcher && name in EXCEPTIONS) return;
  const { needs = [], privileged = false, corpus = false, ignore = false } = options;
  const canRun = !ignore && hasNamespaces() && (isPrivileged || !privileged) &&
    needs.every(isInstalled);
  Deno.test({
    ...canRun && corpus ? needingCorpus(name) : { name, ignore: !canRun },
    async fn(context) {
      const system = await System.create();
      try {
        await fn(system, context);
      } catch (error) {
        if (system.log.messages.length > 0) console.log(`The log said:\n${system.log}`);
        throw error;
      } finally {
        await system.close();
      }
    },
  });
}

export class System {
  #namespace;
  #terminals = [];
  #processes = [];

  static async create() {
    return new System(await createNamespace());
  }

  constructor(namespace) {
    this.#namespace = namespace;
    for (const [path, bytes] of Object.entries(FILES)) this.write(path, bytes);
    this.installStandIn("/run/rig/login");
    this.log = new SystemLog(this.path("/dev/log"));
  }

  /** Where the test finds one of the system's private files. */
  path(path) {
    if (!/^\/(dev|etc|run|var\/log)(\/|$)/.test(path)) throw new Error(`${path} is not private`);
    return `/proc/${this.#namespace.pid}/root${toText(path)}`;
  }

  write(path, bytes, { mode } = {}) {
    Deno.writeFileSync(this.#newPath(path), toArray(bytes), { mode });
  }

  read(path) {
    return fromArray(Deno.readFileSync(this.path(path)));
  }

  exists(path) {
    try {
      return Boolean(Deno.lstatSync(this.path(path)));
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) return false;
      throw error;
    }
  }

  remove(path) {
    Deno.removeSync(this.path(path), { recursive: true });
  }

  /** Never `write` or `read` through an absolute link: the test would follow it to the outside. */
  link(path, target) {
    Deno.symlinkSync(toText(target), this.#newPath(path));
  }

  /** Puts one more stand-in login at `path`, to serve as `lo` or `pp`. */
  installStandIn(path) {
    this.write(path, fromArray(standInExecutable()), { mode: 0o755 });
  }

  utmp() {
    return parseRecords(this.read("/run/utmp"));
  }

  wtmp() {
    return parseRecords(this.read("/var/log/wtmp"));
  }

  /** A new line: /dev/pts/N, and also /dev/NAME if a name is given. */
  terminal(name) {
    const terminal = new Terminal(this);
    this.#terminals.push(terminal);
    if (name !== undefined) terminal.plugIn(name);
    return terminal;
  }

  /**
   * Starts a program as init would: in `/`, leading a session, with only `env` for an environment.
   *
   * - `on`: a terminal for descriptors 0 to 2, and the controlling one unless `controlling` is
   *   false. Without it, the program reads `input` and its output is collected.
   * - `through`: a command that sets something up and execs the rest, such as `["nice", "-5"]`.
   */
  start(argv, { env = {}, on, controlling = true, input, through = [] } = {}) {
    const [program, ...args] = [
      ...this.#namespace.enter,
      ...(on ? ["sh", "-c", 'exec "$@" <>"$0" >&0 2>&0', on.path] : []),
      ...["setsid", ...(on && controlling ? ["--ctty"] : []), ...through],
      ...["env", "-i", ...Object.entries(env).map(([name, value]) => `${name}=${value}`), ...argv],
    ].map(toText);
    const stdin = input === undefined ? "null" : "piped";
    const options = { args, env: { PATH: TOOL_PATH }, stdin, stdout: "piped", stderr: "piped" };
    this.#processes.push(new Process(new Deno.Command(program, options).spawn(), input));
    return this.#processes.at(-1);
  }

  /** Starts the compiled getty. */
  getty(args, options) {
    return this.start([GETTY, ...args], options);
  }

  /** Runs a tool that must not fail, and returns its output. */
  async succeed(argv, options) {
    const tool = this.start(argv, { env: { PATH: fromText(TOOL_PATH) }, ...options });
    const { status, stdout, stderr } = await tool.result();
    if (status !== 0) throw new Error(`${argv.join(" ")} ended with ${status}: ${stderr}`);
    return stdout;
  }

  /** The pids of all that runs here, whoever started it. */
  pids() {
    return neighboursOf(this.#namespace.pid);
  }

  /** Waits for a stand-in login on a line, whatever its pid, and describes it. */
  async loginOn(terminal) {
    const isThere = (pid) => isStandIn(pid) && descriptorsOf(pid)[0]?.path === terminal.path;
    return describeProcess(
      await until(`login on ${terminal.name}`, () => this.pids().find(isThere)),
    );
  }

  async close() {
    await until("every process to end", () => {
      for (const process of this.#processes) process.kill("SIGKILL");
      const pids = this.pids();
      for (const pid of pids) {
        try {
          Deno.kill(pid, "SIGKILL");
        } catch (error) {
          if (!(error instanceof Deno.errors.NotFound)) throw error;
        }
      }
      return pids.length === 0;
    });
    await Promise.all(this.#processes.map((process) => process.result()));
    for (const terminal of this.#terminals) terminal.close();
    this.log.close();
    await this.#namespace.close();
  }

  #newPath(path) {
    Deno.mkdirSync(this.path(path.replace(/\/[^/]*$/, "")), { recursive: true });
    return this.path(path);
  }
}
