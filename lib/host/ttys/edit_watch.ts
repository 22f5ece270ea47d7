import { now } from "../../../ffi/clock.ts";
import { Poll } from "../../../ffi/poll.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { Machine } from "../../config/machine.ts";
import { attempt } from "../failure.ts";
import { sleep, type Task } from "../loop.ts";
import { MACHINE } from "../machine.ts";
import { PathWatch } from "../path_watch.ts";

/** An editor empties a file and then writes it. It has finished once it has been still this long. */
const SETTLE_MS = 100;

/** How often the files are read again when the kernel has no watches to spare. */
const UNWATCHED_MS = 10_000;

/** Waits for an edit to any file that the configuration was read from. */
export class EditWatch {
  readonly #files = new Set<Bytes>();
  #paths: PathWatch | null = null;
  #watchesAll = true;

  /** Starts afresh. The machine watches each file before reading it, so no edit falls between. */
  beginReading(): Machine {
    this.#forget();
    return {
      ...MACHINE,
      readFile: (path, limit) => {
        this.#watch(path);
        return MACHINE.readFile(path, limit);
      },
    };
  }

  /** Ends when a file has been edited and then left alone. */
  *next(): Task {
    const paths = this.#paths;
    const until = this.#watchesAll ? Infinity : now() + UNWATCHED_MS;
    while (!paths?.hasNews() && now() < until) yield { fd: paths?.fd, events: Poll.POLLIN, until };
    do {
      // A path may lead to another file by now.
      for (const path of this.#forget()) this.#watch(path);
      yield* sleep(SETTLE_MS);
    } while (paths?.hasNews());
  }

  #watch(path: Bytes): void {
    this.#files.add(path);
    const error = attempt(() => (this.#paths ??= new PathWatch()).add(path, () => false));
    if (error !== null) this.#watchesAll = false;
  }

  /** Returns the files that were watched. */
  #forget(): Bytes[] {
    const files = [...this.#files];
    this.#files.clear();
    this.#paths?.clear();
    this.#watchesAll = true;
    return files;
  }
}
