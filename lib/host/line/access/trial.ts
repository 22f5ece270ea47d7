// A pseudo-terminal that --try has made. Nobody else knows of it, so it needs no claim or record.

import { now } from "../../../../ffi/clock.ts";
import type { Task } from "../../system/loop.ts";
import type { LineContext } from "../context.ts";
import { Port } from "../port.ts";
import { ExclusiveAccess } from "./exclusive.ts";
import { firstLook } from "./inspection.ts";
import { ensureWindowSize } from "./repair.ts";

export interface TrialLine {
  readonly fd: number;
  /** The command line names a virtual console, so the trial acts as on one. */
  readonly isVirtualConsole: boolean;
  /** Told when the dialogue begins to wait for input, and for how long at most. */
  onListening(ms: number): void;
}

export class TrialAccess extends ExclusiveAccess {
  constructor(context: LineContext, private readonly trial: TrialLine) {
    super(context);
  }

  override *take(): Task {
    const port = this.claim.port = new Port(this.trial.fd, true);
    const line = yield* firstLook(port, this.context);
    this.state.line = this.trial.isVirtualConsole ? { ...line, kind: "virtual-console" } : line;
    ensureWindowSize(port.fd);
  }

  override beforeInput(until: number): void {
    this.trial.onListening(until - now());
  }
}
