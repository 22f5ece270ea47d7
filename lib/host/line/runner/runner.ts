// How a line's program starts: in place of this process, or as its child. That also decides
// whether the line is getty's controlling terminal.

import type { Login } from "../../../plan/plan.ts";
import type { Bytes } from "../../../text/bytes.ts";
import type { Notifier, Task } from "../../system/loop.ts";
import type { Child, Start } from "../../system/spawn.ts";
import type { Port } from "../port.ts";

export interface Runner {
  /** The line is our controlling terminal, and login will have our pid. */
  readonly controlsLine: boolean;
  /** Counts the BREAKs and ^Cs that arrive as SIGINT, and not as bytes. */
  readonly breaks: Notifier;
  /** Counts an administrator's requests to answer the modem now. */
  readonly answerRequests: Notifier;
  /** Makes the line our controlling terminal if `controlsLine`. Throws if that is refused. */
  attach(fd: number): void;
  /** Leaves us with no controlling terminal. */
  detach(): void;
  /** Disables every descriptor on the line, this one too. */
  hangUp(port: Port): Task;
  hasProgram(login: Login): Task<boolean>;
  /** Starts the program, and tells utmp and the tracker. In place, it returns only by throwing. */
  start(start: Start, handOver: HandOver): Task<Child>;
}

export interface HandOver {
  /** The line's record in utmp, and the host to put there. */
  readonly record: { readonly index: number | null; readonly host: Bytes | null };
  /** Called as login starts, with its identity if it is a child. */
  announce(child?: Bytes): void;
}
