// The kernel's side of a test terminal. It shares no layout or constant with the product, so that
// a mistake there cannot cancel itself out here.

import { checked, cString, declare, errno } from "../../ffi/libc.ts";
import { fromArray, toArray } from "../../lib/text/bytes.ts";

const c = {
  open: declare("open", ["bytes", "int"], "int"),
  close: declare("close", ["int"], "int"),
  read: declare("read", ["int", "bytes", "long"], "long"),
  write: declare("write", ["int", "bytes", "long"], "long"),
  ioctl: declare("ioctl", ["int", "long", "bytes"], "int"),
  tcflow: declare("tcflow", ["int", "int"], "int"),
  tcgetattr: declare("tcgetattr", ["int", "bytes"], "int"),
  cfgetospeed: declare("cfgetospeed", ["bytes"], "int"),
};

const O_RDWR_NOCTTY_NONBLOCK_CLOEXEC = 0o2004402;
const TCGETS2 = 0x802c542a;
const TCSETS2 = 0x402c542b;
const TIOCGWINSZ = 0x5413;
const TIOCSWINSZ = 0x5414;
const TIOCVHANGUP = 0x5437;
const TIOCGPTN = 0x80045430;
const TIOCSPTLCK = 0x40045431;
const ICANON = 2;
const EAGAIN = 11;

// deno-fmt-ignore
const CHARACTERS = [
  "intr", "quit", "erase", "kill", "eof", "time", "min", "swtch", "start", "stop", "susp", "eol",
  "rprnt", "discard", "werase", "lnext", "eol2",
];
const FIRST_CHARACTER = 17;

const buffer = new Uint8Array(64 * 1024);

/** One open end of a pseudo-terminal. No call blocks. Modes and size are the same at both ends. */
export class TerminalEnd {
  constructor(path) {
    this.fd = checked(c.open(cString(path), O_RDWR_NOCTTY_NONBLOCK_CLOEXEC));
  }

  /** On a master: lets its slave be opened, and returns the slave's number. */
  unlock() {
    this.#ioctl(TIOCSPTLCK, new Int32Array(1));
    return this.#ioctl(TIOCGPTN, new Int32Array(1))[0];
  }

  /** What is waiting, which may be nothing. Null if this end is hung up or the other is closed. */
  read() {
    const count = c.read(this.fd, buffer, buffer.length);
    if (count > 0) return fromArray(buffer.subarray(0, count));
    return count < 0 && errno() === EAGAIN ? "" : null;
  }

  /** How many bytes were taken. */
  write(bytes) {
    const array = toArray(bytes.slice(0, 4096));
    return Math.max(0, c.write(this.fd, array, array.length));
  }

  /** On a slave: takes all pending input, an unfinished line included. */
  takeInput() {
    const saved = this.#termios();
    const raw = saved.slice();
    raw[3] &= ~ICANON;
    new Uint8Array(raw.buffer)[FIRST_CHARACTER + CHARACTERS.indexOf("min")] = 1;
    this.#ioctl(TCSETS2, raw);
    let input = "";
    for (let bytes; (bytes = this.read());) input += bytes;
    this.#ioctl(TCSETS2, saved);
    return input;
  }

  /** On a slave: holds or releases its output, whatever the modes say about flow control. */
  setFlowing(isFlowing) {
    checked(c.tcflow(this.fd, isFlowing ? 1 : 0));
  }

  /** On a slave, with privilege: what the kernel does when carrier is lost. */
  hangUp() {
    this.#ioctl(TIOCVHANGUP, null);
  }

  /** Makes a request that takes no argument. */
  control(request) {
    this.#ioctl(request, null);
  }

  /** In the shape of `--dump-flags --json`: `cflag` holds no speed bits. */
  modes() {
    const words = this.#termios();
    const [iflag, oflag, cflag, lflag] = words;
    const slots = new Uint8Array(words.buffer, FIRST_CHARACTER);
    const cc = Object.fromEntries(CHARACTERS.map((name, index) => [name, slots[index]]));
    const [ispeed, ospeed] = words.slice(9);
    return { iflag, oflag, cflag: (cflag & ~0x100f100f) >>> 0, lflag, ispeed, ospeed, cc };
  }

  /** The output speed as libc tells it: a `B` constant, which from glibc 2.42 is the rate. */
  libcSpeed() {
    const termios = new Uint8Array(64);
    checked(c.tcgetattr(this.fd, termios));
    return c.cfgetospeed(termios);
  }

  size() {
    const [rows, columns] = this.#ioctl(TIOCGWINSZ, new Uint16Array(4));
    return { rows, columns };
  }

  resize({ rows, columns }) {
    this.#ioctl(TIOCSWINSZ, Uint16Array.of(rows, columns, 0, 0));
  }

  close() {
    c.close(this.fd);
    this.fd = -1;
  }

  #termios() {
    return this.#ioctl(TCGETS2, new Uint32Array(11));
  }

  #ioctl(request, argument) {
    checked(c.ioctl(this.fd, request, argument));
    return argument;
  }
}
