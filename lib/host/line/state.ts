// The states that a line can be in, and the one place where it moves between them. The log and
// --status are observers: each works out what to say from a change of state.

import type { Activity } from "../../dialogue/requests.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { DeviceKey } from "../system/device.ts";
import type { LivingProcess } from "../system/processes.ts";

/** How a line that is being served is set up. */
export interface LineSetting {
  readonly device?: DeviceKey;
  readonly plan: Bytes;
  /** The plan's name is a class or a label, and not only a speed. */
  readonly isNamed: boolean;
  readonly speed?: number;
  /** Our descriptor on a serial port. */
  readonly fd?: number;
}

export type LineState =
  /** Nothing has been tried yet. */
  | { readonly kind: "new" }
  /** A delay, a name service or a modem's set-up comes before the line is ready. */
  | { readonly kind: "starting" }
  /** The device cannot be opened. With `isExpected`, nothing is logged. */
  | { readonly kind: "absent"; readonly reason: string; readonly isExpected: boolean }
  /** Another getty, or a display server, has the line. */
  | { readonly kind: "held"; readonly reason: string }
  /** A login that we did not start has the line. */
  | { readonly kind: "foreign-login"; readonly reason: string; readonly login: LivingProcess }
  /** Another program is using the shared port. */
  | { readonly kind: "lent"; readonly reason: string; readonly device: DeviceKey }
  | { readonly kind: "no-carrier"; readonly setting: LineSetting }
  | { readonly kind: Activity; readonly setting: LineSetting; readonly reason: string | null }
  /** `child` identifies login, unless it replaces us. `owner` is the device's uid before login. */
  | {
    readonly kind: "login";
    readonly setting: LineSetting;
    readonly child?: Bytes;
    readonly owner?: number;
  }
  /** Without `retrySeconds`, getty is about to exit. */
  | {
    readonly kind: "failing";
    readonly reason: string;
    readonly device?: DeviceKey;
    readonly retrySeconds?: number;
  }
  /** The line is no longer ours to serve. */
  | { readonly kind: "ended" };

type Kind = LineState["kind"];

/** A state that is listed here is entered only from these. Any other is entered from any. */
const ENTERED_ONLY_FROM: Partial<Record<Kind, readonly Kind[]>> = {
  new: [],
  // Not from the other states: each new modem set-up would hide their reason in --status.
  starting: ["new", "absent", "held", "foreign-login", "lent", "no-carrier", "login"],
};

const SERVED: readonly Kind[] = ["no-carrier", "listening", "prompting", "lent"];

/** All that a tracker knows. It survives JSON. */
export interface LineProgress {
  readonly state: LineState;
  /** When the line entered this kind of state, in Unix seconds. */
  readonly since: number;
  /** The line has been served, and its device has not gone since. */
  readonly isServed: boolean;
}

export type LineObserver = (latest: LineProgress, before: LineProgress) => void;

export const NOT_BEGUN: LineProgress = { state: { kind: "new" }, since: 0, isServed: false };

export class LineTracker {
  #progress: LineProgress;

  constructor(
    private readonly observers: readonly LineObserver[],
    progress: LineProgress = NOT_BEGUN,
  ) {
    this.#progress = progress;
  }

  get progress(): LineProgress {
    return this.#progress;
  }

  get state(): LineState {
    return this.#progress.state;
  }

  /** Does nothing if the change is not allowed. */
  enter(state: LineState): void {
    const { state: old, since, isServed } = this.#progress;
    if (ENTERED_ONLY_FROM[state.kind]?.includes(old.kind) === false) return;
    this.#change({
      state,
      since: state.kind === old.kind ? since : Math.floor(Date.now() / 1000),
      isServed: state.kind !== "absent" && (isServed || SERVED.includes(state.kind)),
    });
  }

  /** The device has been unplugged. The state stays, since a login on it may go on. */
  noteUnplugged(): void {
    this.#change({ ...this.#progress, isServed: false });
  }

  #change(latest: LineProgress): void {
    const before = this.#progress;
    this.#progress = latest;
    for (const observer of this.observers) observer(latest, before);
  }
}

export function reasonOf(state: LineState): string | null {
  return "reason" in state ? state.reason : null;
}
