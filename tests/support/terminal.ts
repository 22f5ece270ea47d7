import { quoted, visible } from "../../lib/text/bytes.ts";
import { TerminalEnd } from "./pseudo_terminal.ts";
import { until } from "./until.ts";

/** How often a line is served while bytes move or something must answer, and how often otherwise. */
const BUSY_POLL_MS = 4;
const IDLE_POLL_MS = 25;

/** Whoever sits at the far end of a line. All text is `Bytes`. Made by `System.terminal`. */
export class Terminal {
  /** Called with each piece of output as it arrives: the place for a modem or an emulator. */
  onOutput = null;

  #system;
  #master;
  #timer;
  #slaves = [];
  #output = "";
  #matched = 0;
  #unsent = "";

  constructor(system) {
    this.#system = system;
    this.#master = new TerminalEnd(system.path("/dev/pts/ptmx"));
    /** As in `pts/0`. */
    this.name = `pts/${this.#master.unlock()}`;
    this.path = `/dev/${this.name}`;
    this.#timer = setTimeout(() => this.#poll(), BUSY_POLL_MS);
  }

  /** Makes the line appear in /dev under a name such as `ttyS0`. */
  plugIn(name) {
    this.#system.link(`/dev/${name}`, this.name);
  }

  /** Everything shown so far. */
  get output() {
    this.#exchange();
    return this.#output;
  }

  /** What has been shown since the last `expect` matched. */
  get rest() {
    return this.output.slice(this.#matched);
  }

  /** Waits for a string or pattern, and returns all from the last match to the end of this one. */
  async expect(wanted, options) {
    const isText = typeof wanted === "string";
    const text = await until(
      () => `${isText ? quoted(wanted) : wanted} in "${visible(this.rest.slice(-600))}"`,
      () => {
        const { rest } = this;
        const match = isText ? { 0: wanted, index: rest.indexOf(wanted) } : wanted.exec(rest);
        return match?.index >= 0 && rest.slice(0, match.index + match[0].length);
      },
      options,
    );
    this.#matched += text.length;
    return text;
  }

  /** Types bytes in one write. What the line cannot take yet follows as soon as it can. */
  send(bytes) {
    this.#unsent += bytes;
    this.#flush();
  }

  /** How many typed bytes the line has yet to take. */
  get backlog() {
    return this.#unsent.length;
  }

  /** Lets output pile up in the kernel, until `output` or `expect` is next used. */
  stopReading() {
    clearTimeout(this.#timer);
    this.#timer = null;
  }

  /** Takes the input that no program has read. */
  unreadInput() {
    const slave = this.openSlave();
    const input = slave.takeInput();
    slave.close();
    return input;
  }

  /** A descriptor such as an earlier user might hold. A getty's hang-up kills it. */
  openSlave() {
    this.#slaves.push(new TerminalEnd(this.#system.path(this.path)));
    return this.#slaves.at(-1);
  }

  /** `{iflag, oflag, cflag, lflag, ispeed, ospeed, cc}`, from the kernel. */
  modes() {
    return this.#master.modes();
  }

  libcSpeed() {
    return this.#master.libcSpeed();
  }

  /** Runs stty on the line, to set modes or to print them. */
  async stty(...words) {
    return (await this.#system.succeed(["stty", "-F", this.path, ...words])).trim();
  }

  size() {
    return this.#master.size();
  }

  resize(size) {
    this.#master.resize(size);
  }

  /** The device's `{uid, gid, mode, rdev}`. */
  status() {
    const { uid, gid, mode, rdev } = Deno.statSync(this.#system.path(this.path));
    return { uid, gid, mode: mode & 0o7777, rdev };
  }

  /** The line hangs up and its device vanishes. */
  close() {
    this.stopReading();
    for (const end of [...this.#slaves, this.#master]) end.close();
  }

  #poll() {
    const { length } = this.#output;
    const timer = this.#timer;
    this.#exchange();
    if (this.#timer !== timer) return; // `onOutput` has stopped or closed the line.
    const isBusy = this.onOutput || this.#unsent !== "" || this.#output.length > length;
    this.#timer = setTimeout(() => this.#poll(), isBusy ? BUSY_POLL_MS : IDLE_POLL_MS);
  }

  #exchange() {
    // A master reads as closed whenever no slave is open, as between a hang-up and the next open.
    for (let bytes, reads = 0; reads < 64 && (bytes = this.#master.read()); reads++) {
      this.#output += bytes;
      this.onOutput?.(bytes);
    }
    this.#flush();
  }

  #flush() {
    for (let count; this.#unsent !== "" && (count = this.#master.write(this.#unsent)) > 0;) {
      this.#unsent = this.#unsent.slice(count);
    }
  }
}
