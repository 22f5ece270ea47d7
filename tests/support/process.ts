import { fromArray, toArray, visible } from "../../lib/text/bytes.ts";
import { describeProcess, usageOf } from "./proc.ts";
import { isStandIn } from "./stand_in_login.ts";
import { sleep, until } from "./until.ts";

/** A program that `System.start` has started. */
export class Process {
  /** What it has written, where that is not a terminal. */
  stdout = "";
  stderr = "";
  /** Null while it runs; then its exit status, or the name of the signal that ended it. */
  status = null;

  #child;
  #streams;

  constructor(child, input) {
    this.#child = child;
    this.pid = child.pid;
    child.status.then(({ code, signal }) => this.status = signal ?? code);
    this.#streams = Promise.all([
      this.#collect("stdout"),
      this.#collect("stderr"),
      // A program may exit without reading its input.
      input !== undefined &&
      new Blob([toArray(input)]).stream().pipeTo(child.stdin).catch(() => {}),
    ]);
  }

  /** Waits until this very process is the stand-in login, and describes it. */
  async login() {
    await until("login to start", () => this.status !== null || isStandIn(this.pid));
    if (this.status === null) return describeProcess(this.pid);
    throw new Error(`Ended with ${this.status} instead of starting login: ${visible(this.stderr)}`);
  }

  get isLogin() {
    return isStandIn(this.pid);
  }

  /** Waits for the end, and returns `status`. */
  async exit(options) {
    await until(`process ${this.pid} to end`, () => this.status !== null, options);
    return this.status;
  }

  /** Waits for the end of the process and of its output. */
  async result() {
    await this.exit();
    await this.#streams;
    return { status: this.status, stdout: this.stdout, stderr: this.stderr };
  }

  kill(signal = "SIGTERM") {
    try {
      this.#child.kill(signal);
    } catch (error) {
      // It has ended, though `status` may not say so yet.
      if (!(error instanceof TypeError)) throw error;
    }
  }

  /** `{cpuMs, wakeUps, threads, memory, peakResident}`. */
  usage() {
    return usageOf(this.pid);
  }

  /** How much each figure of `usage` grows in the next `ms`. */
  async usageOver(ms) {
    const before = this.usage();
    await sleep(ms);
    return Object.fromEntries(Object.entries(this.usage()).map(([k, v]) => [k, v - before[k]]));
  }

  async #collect(stream) {
    for await (const chunk of this.#child[stream]) this[stream] += fromArray(chunk);
  }
}
