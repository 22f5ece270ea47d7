// Whoever gives a line to a getty and clears up after its login: init, or getty itself under --ttys.

import { type FileStatus, status } from "../../../ffi/files.ts";
import { Errno, SystemError } from "../../../ffi/libc.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { Account } from "../records/record_table.ts";
import type { DeviceKey } from "../system/device.ts";
import { done, nextTick, type Task } from "../system/loop.ts";
import type { LivingProcess } from "../system/processes.ts";
import { Watch } from "../system/watch.ts";
import type { LineTracker } from "./state.ts";

export interface Supervisor {
  /** Getty was started from a user's shell, whose terminal must be restored at exit. */
  readonly isShell: boolean;
  /** Do not warn if the port is missing. */
  readonly expectsAbsence: boolean;
  /** Whether this is the device that the line was given. */
  isAssigned(key: DeviceKey): boolean;
  /** Called when the path does not lead to the line's device. Returns when to try again. */
  awaitDevice(path: Bytes, tracker: LineTracker): Task;
  /** The process that is using the line, or null. Called after each attempt on the claim file. */
  holderOf(attempt: ClaimAttempt): Task<LivingProcess | null>;
  /** Called when the line turns out to be in use, or cannot be opened. */
  noteObstacle(): void;
  /** Marks the utmp record of a process that has left the line as DEAD_PROCESS. */
  closeRecord(account: Account, pid: number): Task;
}

export interface ClaimAttempt {
  readonly key: DeviceKey;
  readonly file: FileStatus;
  /** The process that the claim file names. Null if the claim is now ours. */
  readonly claimant: LivingProcess | null;
  /** An earlier getty or its login ended without releasing the line. */
  readonly wasAbandoned: boolean;
  /** We have waited for a login on this line, and it has ended. */
  readonly sawLoginEnd: boolean;
}

/** Init starts a getty only on a line that it takes to be free, and closes the record itself. */
export const INIT: Supervisor = {
  isShell: false,
  expectsAbsence: false,
  isAssigned: () => true,

  *awaitDevice(path: Bytes, tracker: LineTracker): Task {
    tracker.enter({
      kind: "absent",
      reason: new SystemError(Errno.ENOENT).message,
      isExpected: false,
    });
    const watch = new Watch();
    try {
      watch.add(path);
      if (watch.failure !== null) yield { until: nextTick() };
      else if (status(path) === null) yield { on: [watch], isIdle: true };
    } finally {
      watch.clear();
    }
  },

  holderOf: ({ claimant }) => done(claimant),
  noteObstacle(): void {},
  closeRecord: () => done(undefined),
};
