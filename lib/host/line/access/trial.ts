// A pseudo-terminal that --try has made. Nobody else knows of it, so it needs no claim or record.

import { now } from "../../../../ffi/clock.ts";
import { done, type Task } from "../../system/loop.ts";
import type { LineContext } from "../context.ts";
import { Port } from "../port.ts";
import { ExclusiveAccess } from "./exclusive.ts";
import { ensureWindowSize, inspect } from "./repair.ts";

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

  override take(): Task {
    const port = this.claim.port = new Port(this.trial.fd, true);
    const { kind, found } = inspect(port);
    this.state.line = { kind: this.trial.isVirtualConsole ? "virtual-console" : kind, found };
    return done(ensureWindowSize(port.fd));
  }

  override beforeInput(until: number): void {
    this.trial.onListening(until - now());
  }
}
