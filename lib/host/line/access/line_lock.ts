// Keeps two gettys off one line. A getty writes its identity to a claim file in /run/getty, named
// after the device's numbers. Login keeps the pid, so the claim lasts as long as the login. A claim
// whose process has ended is void, so nothing has to be cleaned up.

import { close, Open, read, writeAt } from "../../../../ffi/descriptors.ts";
import { removeFile, status } from "../../../../ffi/files.ts";
import { Errno, type SystemError } from "../../../../ffi/libc.ts";
import { type Bytes, toArray } from "../../../text/bytes.ts";
import type { DeviceKey } from "../../system/device.ts";
import { attempt, attempting } from "../../system/failure.ts";
import { withLock } from "../../system/file_lock.ts";
import type { Task } from "../../system/loop.ts";
import {
  identified,
  type LivingProcess,
  livingProcess,
  ownIdentity,
} from "../../system/processes.ts";
import { openInRun, RUN_DIRECTORY } from "../../system/run_directory.ts";

/** Every claim has this length, so a new one wholly replaces the old. */
const CLAIM_LENGTH = 80;

/** The lines that this process has claimed. Under --ttys all their claim files have one pid. */
const heldHere = new Set<DeviceKey>();

export class LineLock {
  /** An earlier getty or its login ended without releasing the line. */
  wasAbandoned = false;

  /** Without a writable `/run` there are no claims, and the line is served all the same. */
  constructor(readonly key: DeviceKey, private readonly onFailure: (error: SystemError) => void) {}

  /** Takes the line, or returns who has it. A claim by the process `except` does not count. */
  *take(except: number): Task<LivingProcess | null> {
    if (heldHere.has(this.key)) return livingProcess(Deno.pid);
    let holder: LivingProcess | null = null;
    let isTaken = false;
    heldHere.add(this.key);
    try {
      yield* this.#update((claim) => {
        const isOurs = [Deno.pid, except].includes(parseInt(claim));
        holder = isOurs ? null : identified(claim);
        this.wasAbandoned = claim !== "";
        return holder === null ? ownIdentity() : null;
      });
      isTaken = holder === null;
      return holder;
    } finally {
      if (!isTaken) heldHere.delete(this.key);
    }
  }

  /** From now on the line is held for as long as that process lives. */
  passTo(pid: number): Task {
    return this.#update(() => livingProcess(pid)?.identity ?? "");
  }

  *release(): Task {
    yield* this.#update((claim) => parseInt(claim) === Deno.pid ? "" : null);
    heldHere.delete(this.key);
  }

  /** Whether a login was started here, and the line has not been hung up since. */
  get hasCallMark(): boolean {
    return status(this.#callMark) !== null;
  }

  markCall(): void {
    attempt(() => close(openInRun(this.#callMark, Open.O_WRONLY)));
  }

  unmarkCall(): void {
    attempt(() => removeFile(this.#callMark));
  }

  get #callMark(): Bytes {
    return `${RUN_DIRECTORY}/calls/${this.key}`;
  }

  *#update(change: (claim: Bytes) => Bytes | null): Task {
    const error = yield* attempting(this.#change(`${RUN_DIRECTORY}/${this.key}`, change));
    if (error !== null && error.errno !== Errno.EACCES) this.onFailure(error);
  }

  *#change(path: Bytes, change: (claim: Bytes) => Bytes | null): Task {
    const fd = openInRun(path, Open.O_RDWR);
    yield* withLock(path, fd, () => {
      const claim = change((read(fd, CLAIM_LENGTH) ?? "").trimEnd());
      if (claim !== null) writeAt(fd, toArray(`${claim.padEnd(CLAIM_LENGTH - 1)}\n`), 0);
    });
  }
}
