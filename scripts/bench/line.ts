// The caller's end of a pseudo-terminal. Every wait blocks, so no event loop adds to a figure.

import { now } from "../../ffi/clock.ts";
import { read, write } from "../../ffi/descriptors.ts";
import { awaitOne, Poll, PollSet } from "../../ffi/poll.ts";
import { openPseudoTerminal } from "../../ffi/pty.ts";
import { type Bytes, quoted } from "../../lib/text/bytes.ts";
import { attempt } from "../../lib/host/failure.ts";
import { TaskFailure } from "../task.ts";

export const PROMPT = "login: ";

export const PATIENCE_MS = 30_000;

/** Long enough between keys for the getty to have gone back to sleep, as it does for a person. */
const KEY_GAP_MS = 10;

export function pause(ms: number): void {
  new PollSet().wait(ms);
}

export class Line {
  readonly fd: number;
  readonly name: Bytes;
  #unmatched = "";

  constructor() {
    const { farEnd, path } = openPseudoTerminal();
    this.fd = farEnd;
    this.name = path.replace("/dev/", "");
  }

  /** Returns how many bytes the line took. */
  send(bytes: Bytes): number {
    return write(this.fd, bytes);
  }

  /** Whatever is waiting. Reading fails for a moment while a getty reopens its end. */
  receive(): Bytes {
    let bytes = "";
    attempt(() => bytes = read(this.fd) ?? "");
    return bytes;
  }

  /** If `text` has come, all that was shown from the last match to the end of it. */
  match(text: Bytes): Bytes | null {
    this.#unmatched += this.receive();
    const end = this.#unmatched.indexOf(text) + text.length;
    if (end < text.length) return null;
    const shown = this.#unmatched.slice(0, end);
    this.#unmatched = this.#unmatched.slice(end);
    return shown;
  }

  expect(text: Bytes): void {
    for (const deadline = now() + PATIENCE_MS; this.match(text) === null;) {
      if (now() > deadline) {
        throw new TaskFailure(
          `${this.name} showed ${quoted(this.#unmatched)}, not ${quoted(text)}`,
        );
      }
      awaitOne(this.fd, { events: Poll.POLLIN, ms: PATIENCE_MS });
    }
  }

  /** The milliseconds from a key to its answer. */
  time(key: Bytes, answer: Bytes): number {
    const sentAt = now();
    this.send(key);
    this.expect(answer);
    return now() - sentAt;
  }

  /** Types a name, and times the echo of each key and then the start of login. */
  logIn(name: Bytes): { echoMs: number[]; loginMs: number } {
    const press = (key: Bytes, answer: Bytes): number => {
      pause(KEY_GAP_MS);
      return this.time(key, answer);
    };
    return { echoMs: [...name].map((key) => press(key, key)), loginMs: press("\r", `-- ${name}`) };
  }
}
