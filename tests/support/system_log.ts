import { checked, declare } from "../../ffi/libc.ts";
import { fromArray, toArray, visible } from "../../lib/text/bytes.ts";
import { until } from "./until.ts";

const c = {
  socket: declare("socket", ["int", "int", "int"], "int"),
  bind: declare("bind", ["int", "bytes", "int"], "int"),
  read: declare("read", ["int", "bytes", "long"], "long"),
  close: declare("close", ["int"], "int"),
};

const AF_UNIX = 1;
const SOCK_DGRAM_NONBLOCK_CLOEXEC = 0o2004002;

const buffer = new Uint8Array(64 * 1024);

/** The daemon's end of a /dev/log. */
export class SystemLog {
  #fd = checked(c.socket(AF_UNIX, SOCK_DGRAM_NONBLOCK_CLOEXEC, 0));
  #messages = [];
  // The kernel queues only a few messages, so they are collected whether or not anyone asks.
  #timer = setInterval(() => this.#collect(), 10);

  constructor(path) {
    const address = toArray(`${String.fromCharCode(AF_UNIX)}\0${path}\0`);
    checked(c.bind(this.#fd, address, address.length));
  }

  /** `{facility, level, tag, pid, text}` for each message so far. */
  get messages() {
    this.#collect();
    return this.#messages;
  }

  /** The messages whose text matches a pattern. */
  matching(pattern) {
    return this.messages.filter(({ text }) => pattern.test(text));
  }

  /** Waits for a message that matches, whether past or future. */
  expect(pattern) {
    return until(() => `${pattern} in the log:\n${this}`, () => this.matching(pattern)[0]);
  }

  toString() {
    return this.messages.map(({ text }) => visible(text)).join("\n");
  }

  /** Acts as a daemon that is stuck: senders find the queue full. */
  stall() {
    clearInterval(this.#timer);
  }

  close() {
    this.stall();
    c.close(this.#fd);
  }

  #collect() {
    for (let count; (count = c.read(this.#fd, buffer, buffer.length)) > 0;) {
      const [, priority, tag, pid, text] = fromArray(buffer.subarray(0, count))
        .match(/^(?:<(\d+)>(?:\w{3} [ \d]\d [\d:]{8} )?([^\s:[]+)(?:\[(\d+)\])?: )?(.*)/s);
      this.#messages.push({ facility: priority >> 3, level: priority & 7, tag, pid: +pid, text });
    }
  }
}
