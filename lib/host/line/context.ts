import type { Owner } from "../../../ffi/files.ts";
import type { Call, Claim } from "../../plan/plan.ts";
import type { Plans } from "../../plan/service.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { Banners } from "../banner/banners.ts";
import type { Reporter } from "../status/reporter.ts";
import type { DeviceKey } from "../system/device.ts";
import type { Notifier, Task } from "../system/loop.ts";
import type { TtyControl } from "./runner/in_place.ts";

/** What a session is given. The optional parts are all that one line, --ttys and --try differ in. */
export interface LineContext {
  readonly path: Bytes;
  /** The line is on descriptor 0, and whoever opened it has claimed it. */
  readonly isInherited: boolean;
  readonly claim: Claim;
  readonly call: Call;
  readonly callOnVirtualConsole: Call;
  readonly plans: Plans;
  readonly environment: readonly Bytes[];
  readonly banners: Banners;
  readonly reporter: Reporter;
  /** Given if the line is to control this process, which then becomes its login. */
  readonly control?: TtyControl;
  /** Given if this process plays init's part for the line. */
  readonly supervision?: Supervision;
  /** Counts the interrupts that come by some other way than the line's bytes. */
  readonly breaks?: Notifier;
  readonly trial?: Trial;
  /** As in the dialogue's `Line`. */
  readonly abandonMs?: number;
}

export interface Trial {
  /** The prompt is shown all the same, so that the trial can end with what would be run. */
  readonly ignoresMissingLogin: boolean;
  /** Told when the dialogue begins to wait for input, and for how long at most. */
  onListening(ms: number): void;
  onPlan(name: Bytes): void;
}

export interface Supervision {
  /** The device that the path is expected to lead to. */
  readonly key: DeviceKey;
  readonly isQuietIfAbsent: boolean;
  /** We have held the line until just now, so whatever is on it is a leftover and no login. */
  readonly wasOurs: boolean;
  /** The device still belongs to a user whose login has ended, and who cannot hold it now. */
  readonly sawLoginEnd: boolean;
  /** Told once the device's owner has been changed, with the one that it had. */
  onClaimed(foundOwner: Owner | null | undefined): void;
  /** Waits, when the path no longer leads to that device, until it may do so again. */
  awaitDevice(): Task;
}
