// How a line is taken and given back. Each kind has a file beside this one, and a row in kinds.ts.

import type { Line } from "../../../dialogue/terminal.ts";
import type { Account } from "../../records/record_table.ts";
import type { DeviceKey } from "../../system/device.ts";
import type { Task, Wait } from "../../system/loop.ts";
import type { LineContext } from "../context.ts";
import type { Port, TimeLimit } from "../port.ts";

export interface Access {
  /** As in the dialogue's `Line`. */
  readonly traits: Pick<Line, "inherited" | "isShared">;
  /** Null while the port is closed. */
  readonly line: OpenLine | null;
  /** Waits until the line is free, opens and repairs it, and records it in utmp. */
  take(): Task;
  /** Like `take`, but writes no utmp record. Cuts off the last user of a line that is removed. */
  clear(): Task;
  /** Waits for input that may start a call. Returns false at the deadline. */
  awaitCaller(wait: Wait): Task<boolean>;
  /** Called once the input has turned out to come from a caller. */
  takeCall(): Task;
  /** Called when the dialogue starts to wait for input, with the wait's deadline. */
  beforeInput(until: number): void;
  /** Before each `write` request. The driver's echo of letters and `Session.tell` do not call it. */
  beforeOutput(): Task;
  /** If login replaces this process, neither `giveBack` nor `beforeExit` follows. */
  beforeLogin(): void;
  /** Called when a child process has become the line's login. */
  passTo(pid: number): Task;
  /** Closes the port without discarding output, since a login or another program is using it. */
  stepAside(): Task;
  /** Another program may have opened the port while getty hibernated. */
  noteMissedOpen(): void;
  /** Releases the line, for a getty that goes on running. */
  giveBack(): Task;
  /** Does the part of `giveBack` that the end of the process would not do. SIGTERM skips it. */
  beforeExit(): Task;
  /** With `keepsPort`, the state includes the open descriptor, for use after the hibernation. */
  save(options: { keepsPort: boolean }): AccessState;
}

/** `state` is what `save` returned before a hibernation. */
export type AccessKind = new (context: LineContext, state?: AccessState) => Access;

export type LineAsFound = Pick<Line, "kind" | "found" | "kernelFraming">;

export interface OpenLine extends LineAsFound {
  readonly port: Port;
  readonly device: DeviceKey | undefined;
  /** The index of our record in utmp. */
  readonly recordIndex: number | null;
}

/** It survives JSON. A later release may read it, so fields may be added but never changed. */
export interface AccessState {
  /** The delay before the first open (`claim.delayMs`) is over. */
  hasBegun: boolean;
  /** The line as it was first found. */
  line: LineAsFound | null;
  /** Null until our utmp record has been written. */
  record: { readonly account: Account; readonly index: number | null } | null;
  /** A display server had the virtual console, which is still to be repaired. */
  isConsoleHeld: boolean;
  sharing?: SharingState;
  /** Present if the port is open. */
  claimed?: {
    readonly fd: number;
    readonly isPseudo: boolean;
    readonly device: DeviceKey | undefined;
    readonly limit: TimeLimit | null;
  };
}

export interface SharingState {
  /** The group that may open the port. */
  group: number;
  /** Present while the group named in the configuration cannot be found. */
  missingGroup?: { readonly since: number; readonly nextTryAt: number };
  isInCall: boolean;
  /** Other processes' descriptors that we have hung up. Before Linux 5.6 we cannot test that. */
  cutOff: string[];
}
