import { fromArray, toArray, visible } from "../../../lib/text/bytes.ts";
import { eventually } from "./patience.ts";

/** The far end of one of the emulator's sockets. */
export class Wire {
  #connection;
  #listener = null;
  #pause = null;
  /** What has arrived that no `expect` has taken. */
  unread = "";

  constructor(name, connection) {
    this.name = name;
    this.#connection = connection;
    // Reading fails when the guest is switched off.
    this.closed = this.#receive().catch(() => {});
  }

  async #receive() {
    for await (const chunk of this.#connection.readable) {
      this.unread += fromArray(chunk);
      await this.#listener?.(fromArray(chunk));
      await this.#pause?.promise;
    }
  }

  /** Once the socket is full, which takes some hundreds of bytes, the UART's transmitter stops. */
  stopReading() {
    this.#pause ??= Promise.withResolvers();
  }

  resumeReading() {
    this.#pause?.resolve();
    this.#pause = null;
  }

  async send(bytes) {
    const array = toArray(bytes);
    for (let sent = 0; sent < array.length;) {
      sent += await this.#connection.write(array.subarray(sent));
    }
  }

  /** Waits for a string or a pattern, and returns all that came up to its end. */
  async expect(wanted) {
    const pattern = wanted instanceof RegExp ? wanted : new RegExp(RegExp.escape(wanted));
    const match = await eventually(
      () => `${visible(String(wanted))} on ${this.name}, in "${visible(this.unread)}"`,
      () => pattern.exec(this.unread),
    );
    const taken = this.unread.slice(0, match.index + match[0].length);
    this.unread = this.unread.slice(taken.length);
    return taken;
  }

  /** Gives `listener` all that arrives, until the result is disposed of. */
  listen(listener) {
    this.#listener = listener;
    return { [Symbol.dispose]: () => this.#listener = null };
  }

  /** Joins two ports as a null-modem cable would, until the result is disposed of. */
  crossWith(other) {
    this.#listener = (bytes) => other.send(bytes);
    other.#listener = (bytes) => this.send(bytes);
    return { [Symbol.dispose]: () => this.#listener = other.#listener = null };
  }
}
