import { hasReadLock, tryLock } from "../../ffi/locks.ts";
import { PollSet } from "../../ffi/poll.ts";
import type { Bytes } from "../text/bytes.ts";

/** A writer is trusted, but may be waiting for the processor, as at boot on a small board. */
const WRITER_MS = 1000;

/** A reader can be anyone, and can keep its lock for ever. */
const READER_MS = 3;

/** Every wait stops every line, so a holder that has outlasted us once gets no second one. */
const stuckFiles = new Set<Bytes>();

/** Locks a file until it is closed, unless its holder takes too long to let go. */
export function lockBriefly(fd: number, path: Bytes): void {
  for (let readerMs = 0, writerMs = 0; !tryLock(fd);) {
    if (readerMs >= READER_MS || writerMs >= WRITER_MS) stuckFiles.add(path);
    if (stuckFiles.has(path)) return;
    if (hasReadLock(fd)) readerMs++;
    else writerMs++;
    new PollSet().wait(1);
  }
  stuckFiles.delete(path);
}
