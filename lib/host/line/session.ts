// One session on a line: take it, hold the dialogue, and start the program. A getty for one line,
// --ttys and --try all come through here.

import { now } from "../../../ffi/clock.ts";
import { setBlocking } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { Errno, SystemError } from "../../../ffi/libc.ts";
import type { Launch, Outcome } from "../../dialogue/outcome.ts";
import { type DialogueState, newDialogueState } from "../../dialogue/state.ts";
import { attempting, explain } from "../system/failure.ts";
import { sleep, type Task } from "../system/loop.ts";
import { lineEnd } from "../system/output.ts";
import { awaitExit } from "../system/processes.ts";
import type { Child } from "../system/spawn.ts";
import type { Access, AccessState } from "./access/access.ts";
import type { LineContext } from "./context.ts";
import { Driver } from "./driver.ts";
import { Cutoff, type Ending } from "./port.ts";
import { prepareLaunch } from "./runner/launch.ts";

/** Time limit for writing an error message to the line. */
const ERROR_MESSAGE_MS = 1000;

/**
 * A kernel thread copies a pseudo-terminal's output to its master. No event tells when it has run,
 * and a hang-up or a flush drops what it has yet to copy.
 */
const DELIVERY_MS = 50;

export interface SavedSession {
  readonly access: AccessState;
  /** Null outside the dialogue. */
  readonly dialogue: DialogueState | null;
}

export class Session {
  #driver: Driver | null = null;

  /** `fault` is an error in the line's configuration, for --status. */
  constructor(
    private readonly context: LineContext,
    readonly access: Access,
    private readonly fault: string | null = null,
  ) {}

  /** Takes the line and runs the dialogue. The caller must release the line, even on cancel. */
  *run(resumed: DialogueState | null = null): Task<Outcome> {
    for (;; resumed = null) {
      const ending = yield* this.#converse(resumed);
      if (ending.kind !== "lent") return ending;
      yield* this.access.stepAside();
    }
  }

  /** Starts the program. If that replaces this process, this returns only by throwing. */
  *launch(launch: Launch): Task<Child> {
    const { runner, tracker } = this.context;
    const { port: { fd }, recordIndex: index } = this.access.line!;
    this.access.beforeLogin();
    const { setting } = this.#driver!;
    const owner = status(fd)?.uid || undefined;
    return yield* runner.start(yield* prepareLaunch(launch, fd), {
      record: { index, host: launch.caller },
      announce: (child) => tracker.enter({ kind: "login", setting, child, owner }),
    });
  }

  /** Returns whether the login ended with status 0. */
  *awaitLogout(login: Child): Task<boolean> {
    const { isPseudo } = this.access.line!.port;
    this.#driver = null;
    yield* this.access.passTo(login.pid);
    try {
      yield* login.started();
    } catch (error) {
      yield* this.tell(explain(error));
      throw error;
    }
    // Login's close must be the last, or the kernel would not wait for its output to leave.
    yield* this.access.stepAside();
    const status = yield* awaitExit(login.pid);
    if (isPseudo) yield* sleep(DELIVERY_MS);
    return status === 0;
  }

  /** Writes an error message to the line, within a time limit. Never throws. */
  *tell(message: string): Task {
    const { line } = this.access;

    if (line === null || line.port.guard?.isOffered) return;
    const { port } = line;
    try {
      port.limit = null;
      setBlocking(port.fd, false);
      yield* port.write(`getty: ${message}${lineEnd(port.fd)}`, now() + ERROR_MESSAGE_MS);
      yield* port.drain(line.found.ospeed);
      if (port.isPseudo) yield* sleep(DELIVERY_MS);
    } catch {
      // The line has hung up. Do not let this error replace the one that is being reported.
    }
  }

  /** Call this only during a wait with `isIdle`. */
  save(): SavedSession {
    const dialogue = this.#driver?.state ?? null;
    return { access: this.access.save({ keepsPort: dialogue !== null }), dialogue };
  }

  *#converse(resumed: DialogueState | null): Task<Ending> {
    const { context, access } = this;
    this.#driver = null;
    try {
      if (resumed === null) yield* access.take();
      const state = resumed ?? newDialogueState(access.line!.found, this.fault);
      this.#driver = new Driver(context, { access, state });
      return yield* this.#driver.run();
    } catch (error) {
      if (error instanceof SystemError && error.errno === Errno.EIO) return { kind: "hang-up" };
      if (!(error instanceof Cutoff)) throw error;
      const { ending } = error;
      if (ending.kind === "timeout" && ending.hangsUp) yield* attempting(this.#driver!.endCall());
      return ending;
    }
  }
}
