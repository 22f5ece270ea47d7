// A shared line, served alone or under --ttys, and the programs that use it outward.

import { STARTING } from "../../lib/host/status/publishing.ts";
import { isHibernating, SOON } from "./hibernation.ts";
import { descriptorsOf } from "./proc.ts";
import { systemTest } from "./system.ts";
import { until } from "./until.ts";

export const DIALOUT = 20;
export const USERS = { root: 0, uucp: 10, stranger: 1000, member: 1001 };

/** The lock file of /dev/pts/0, whatever link leads to it. */
export const LOCK = "/run/lock/LCK..0";

export const lockText = (pid) => `${String(pid).padStart(10)}\n`;

/**
 * A test for each way of serving. It is given a `SharedLine` at ttyS0 that is yet to be started.
 * Alone, getty hibernates whenever it can.
 */
export function sharingTest(name, fn, { ways = ["alone", "--ttys"] } = {}) {
  for (const way of ways) {
    systemTest(`${name} (${way})`, (system) => fn(new SharedLine(system, way === "alone")), {
      privileged: true,
    });
  }
}

class SharedLine {
  constructor(system, isAlone) {
    Object.assign(this, { system, isAlone, line: system.terminal("ttyS0") });
    const users = Object.entries(USERS).map(([name, id]) => `${name}:x:${id}:${id}::/:/bin/sh\n`);
    system.write("/etc/passwd", users.join(""));
    system.write("/etc/group", `root:x:0:\ntty:x:5:\ndialout:x:${DIALOUT}:member\nlab:x:30:\n`);
    Deno.mkdirSync(system.path("/run/lock"));
    Deno.chmodSync(system.path("/run/lock"), 0o1777);
  }

  /** Starts getty, with a class of these fields. */
  start(fields = "share", { env = SOON, through } = {}) {
    this.system.write("/etc/gettytab", `line:np:nc:sp#9600:${fields}:\n`);
    this.system.write("/etc/ttys", 'ttyS0 "getty line" vt100 on\n');
    this.getty = this.system.getty(this.isAlone ? ["line", "ttyS0"] : ["--ttys"], { env, through });
    return this;
  }

  get isOpenInGetty() {
    return descriptorsOf(this.getty.pid).some(({ path }) => path === this.line.path);
  }

  /** As `--status` would tell it, or "starting" if that adds that the line is not ready. */
  get state() {
    const file = `/run/getty/status/${this.getty.pid}`;
    const row = this.system.exists(file) ? this.system.read(file).match(/"state":.*/g)?.at(-1) : "";
    return row?.includes(STARTING) ? "starting" : row?.match(/"state":"(.*?)"/)?.[1];
  }

  /** The device's user, group and mode, as in "0 20 660". */
  get owner() {
    const { uid, gid, mode } = this.line.status();
    return `${uid} ${gid} ${mode.toString(8)}`;
  }

  /** Waits until getty has come to rest in this state. */
  reach(state, { mayBeAwake = !this.isAlone } = {}) {
    return until(
      () => `${state}; it is ${this.state}, ${this.owner}`,
      () =>
        this.state === state && this.isOpenInGetty === (state !== "lent") &&
        (state !== "listening" || this.owner.endsWith(" 660")) &&
        (mayBeAwake || isHibernating(this.getty)),
    );
  }

  /** Runs a shell script as one of `USERS`. */
  run(script, user = "member") {
    const id = USERS[user];
    const groups = user === "member" ? `--groups=${DIALOUT}` : "--clear-groups";
    const through = ["setpriv", `--reuid=${id}`, `--regid=${id}`, groups];
    return this.system.start(["/bin/sh", "-ec", script], {
      through,
      env: { PATH: "/usr/bin:/bin" },
    });
  }

  /** Wakes the line with Enter, gives a name, and describes the login. */
  async logIn() {
    this.line.send("\r");
    await this.line.expect("login: ");
    this.line.send("alice\r");
    return await this.system.loginOn(this.line);
  }

  /** Ends a login, and for a getty alone does what init would. */
  async logOut({ pid }) {
    Deno.kill(pid, "SIGKILL");
    await until("login to end", () => !this.system.pids().includes(pid));
    if (this.isAlone) this.getty = this.system.getty(["line", "ttyS0"], { env: SOON });
  }
}
