// The caller's end of a pseudo-terminal. Every wait blocks, so no event loop adds to a figure.

import { type Bytes, quoted } from "../../lib/text/bytes.ts";
import { TaskFailure } from "../task.ts";
import { openPseudoTerminal, pause, poll, read, write } from "./libc.ts";

export const PROMPT = "login: ";

export const PATIENCE_MS = 30_000;

/** Long enough between keys for the getty to have gone back to sleep, as it does for a person. */
const KEY_GAP_MS = 10;

export class Line {
  readonly fd: number;
  readonly name: Bytes;
  #unmatched = "";

  constructor() {
    const { master, path } = openPseudoTerminal();
    this.fd = master;
    this.name = path.replace("/dev/", "");
  }

  send(bytes: Bytes): void {
    write(this.fd, bytes);
  }

  /** If `text` has come, all that was shown from the last match to the end of it. */
  match(text: Bytes): Bytes | null {
    this.#unmatched += read(this.fd);
    const end = this.#unmatched.indexOf(text) + text.length;
    if (end < text.length) return null;
    const shown = this.#unmatched.slice(0, end);
    this.#unmatched = this.#unmatched.slice(end);
    return shown;
  }

  expect(text: Bytes): void {
    for (const deadline = performance.now() + PATIENCE_MS; this.match(text) === null;) {
      if (performance.now() > deadline) {
        throw new TaskFailure(
          `${this.name} showed ${quoted(this.#unmatched)}, not ${quoted(text)}`,
        );
      }
      poll([this.fd], PATIENCE_MS);
    }
  }

  /** The milliseconds from a key to its answer. */
  time(key: Bytes, answer: Bytes): number {
    const sentAt = performance.now();
    this.send(key);
    this.expect(answer);
    return performance.now() - sentAt;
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
