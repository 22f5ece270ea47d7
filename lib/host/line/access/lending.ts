// The hold: the file by which `getty --lend` tells the getty of a shared port to close it. It has
// the identity of a process, as a claim file does, and is void once that process has ended.

import { Open, writeAt } from "../../../../ffi/descriptors.ts";
import { removeFile, rename, status } from "../../../../ffi/files.ts";
import { type Bytes, toArray } from "../../../text/bytes.ts";
import type { DeviceKey } from "../../system/device.ts";
import { attempt } from "../../system/failure.ts";
import { withLock } from "../../system/file_lock.ts";
import type { Task } from "../../system/loop.ts";
import { textOf, withFile } from "../../system/machine.ts";
import { identified, type LivingProcess, ownIdentity } from "../../system/processes.ts";
import { openInRun, RUN_DIRECTORY } from "../../system/run_directory.ts";
import { COMING_OR_GOING, type Watch } from "../../system/watch.ts";

export class Hold {
  readonly #name: Bytes;
  readonly #path: Bytes;

  constructor(key: DeviceKey) {
    this.#name = `lend.${key}`;
    this.#path = `${RUN_DIRECTORY}/${this.#name}`;
  }

  holder(): LivingProcess | null {
    return status(this.#path) === null ? null : identified(textOf(this.#path).trimEnd());
  }

  watchWith(watch: Watch): void {
    watch.addEvents(RUN_DIRECTORY, COMING_OR_GOING, [this.#name]);
  }

  /** Returns the process that has the hold already, or null once it is ours. */
  *take(): Task<LivingProcess | null> {
    const draft = `${this.#path}.new`;
    // Lock a separate file, because rename replaces the hold file and would drop a lock on it.
    const lock = `${RUN_DIRECTORY}/lend.lock`;
    return yield* withLock(lock, openInRun(lock, Open.O_RDWR), () => {
      const holder = this.holder();
      if (holder !== null) return holder;
      withFile(
        openInRun(draft, Open.O_WRONLY | Open.O_TRUNC),
        (fd) => writeAt(fd, toArray(`${ownIdentity()}\n`), 0),
      );
      rename(draft, this.#path);
      return null;
    });
  }

  release(): void {
    attempt(() => removeFile(this.#path));
  }
}
