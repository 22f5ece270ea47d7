import { now } from "../../../ffi/clock.ts";
import { close } from "../../../ffi/descriptors.ts";
import { hasReadLock, tryLock } from "../../../ffi/locks.ts";
import type { Bytes } from "../../text/bytes.ts";
import { sleep, type Task } from "./loop.ts";

/** Time limit for a write lock. Its holder may be short of CPU, as at boot on a small board. */
const WRITER_MS = 1000;

/** Time limit for a read lock. It is short, since any user can take one and keep it. */
const READER_MS = 3;

/** Files whose lock timed out. We do not wait for them again until locking has succeeded. */
const stuckFiles = new Set<Bytes>();

/**
 * Locks a file, runs `step`, and closes the file. If the lock times out, `step` runs without it.
 * `step` must not yield: an fcntl lock belongs to the process, so it does not exclude other tasks.
 */
export function* withLock<T>(path: Bytes, fd: number, step: () => T): Task<T> {
  try {
    for (let readerMs = 0, since: number | undefined; !tryLock(fd);) {
      since ??= now();
      if (readerMs >= READER_MS || now() - since >= WRITER_MS) stuckFiles.add(path);
      if (stuckFiles.has(path)) return step();
      if (hasReadLock(fd)) readerMs++;
      yield* sleep(1 + (now() - since) / 10);
    }
    stuckFiles.delete(path);
    return step();
  } finally {
    close(fd);
  }
}
