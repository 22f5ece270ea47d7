// Two Hayes modems on a guest's serial ports, and the telephone line between them.

import { visible } from "../../../lib/text/bytes.ts";
import { eventually } from "./patience.ts";

const RING_MS = 2000;

/** QEMU does not show DTR on a socket. So a reset ends a call, as the escape `+++` does. */
const END_OF_CALL = /\+\+\+|ATZ\r/;

class Modem {
  #wire;
  #heard = "";
  #isOnline = false;
  #reportsNumbers = false;
  #ringer;
  other;
  /** What it has sent to its port since `dial`, that no `expect` has taken. */
  #sent = "";
  /** How often it has rung for the latest call. */
  rings = 0;
  /** Whether getty's `ic` has run since the last reset or call. */
  isSetUp = false;

  constructor(wire) {
    this.#wire = wire;
  }

  async hear(bytes) {
    for (const byte of bytes) {
      this.#heard = this.#heard.slice(-80) + byte;
      if (this.#isOnline && END_OF_CALL.test(this.#heard)) await this.hangUp();
      if (!this.#isOnline && byte === "\r") await this.#obey();
    }
    if (this.#isOnline && !bytes.endsWith("ATA\r")) await this.other.#send(bytes);
  }

  /** For a test that is the caller itself. It types with `hear`, and reads with `expect`. */
  dial({ from = "5550100" } = {}) {
    this.#sent = "";
    this.other.#startRinging(from);
  }

  async expect(text) {
    await eventually(
      () => `"${text}" in "${visible(this.#sent)}"`,
      () => this.#sent.includes(text),
    );
    const taken = this.#sent.slice(0, this.#sent.indexOf(text) + text.length);
    this.#sent = this.#sent.slice(taken.length);
    return taken;
  }

  async hangUp() {
    const wasOnline = this.#isOnline;
    for (const modem of [this, this.other]) {
      modem.#isOnline = false;
      clearInterval(modem.#ringer);
    }
    if (wasOnline) await this.other.#say("NO CARRIER");
  }

  async #obey() {
    const command = this.#heard.match(/AT([ -~]*)\r$/)?.[1];
    this.#heard = "";
    if (command === undefined) return;
    if (/^[ZAD]/.test(command)) this.isSetUp = false;
    if (command.endsWith("S0=0")) this.isSetUp = true;
    if (command.startsWith("D")) return this.dial();
    if (command === "A") return await this.#connect();
    if (command === "Z") this.#reportsNumbers = false;
    if (command === "+VCID=1") this.#reportsNumbers = true;
    await this.#say("OK");
  }

  #startRinging(number) {
    this.rings = 0;
    this.#ringer = setInterval(async () => {
      await this.#say("RING");
      if (++this.rings === 1 && this.#reportsNumbers) await this.#say(`NMBR = ${number}`);
    }, RING_MS);
  }

  async #connect() {
    clearInterval(this.#ringer);
    this.#isOnline = this.other.#isOnline = true;
    await Promise.all([this, this.other].map((modem) => modem.#say("CONNECT 33600")));
  }

  #say(result) {
    return this.#send(`\r\n${result}\r\n`);
  }

  #send(bytes) {
    this.#sent += bytes;
    return this.#wire.send(bytes);
  }
}

/** Whatever number one of the two dials, the other rings. Disposing of them switches them off. */
export function connectModems(nearWire, farWire) {
  const [near, far] = [new Modem(nearWire), new Modem(farWire)];
  [near.other, far.other] = [far, near];
  const power = new AsyncDisposableStack();
  power.defer(() => near.hangUp());
  power.use(nearWire.listen((bytes) => near.hear(bytes)));
  power.use(farWire.listen((bytes) => far.hear(bytes)));
  return { near, far, [Symbol.asyncDispose]: () => power.disposeAsync() };
}
