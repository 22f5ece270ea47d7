// An idle getty gives back its memory. It execs a waiter of one page, which sleeps on whatever the
// loop was sleeping on and then execs getty again. The pid stays the same. This file has the timer,
// and loads the rest only when it is needed.

import { now, processorMs } from "../../../ffi/clock.ts";
import type { SystemError } from "../../../ffi/libc.ts";
import { setProcessName } from "../../../ffi/process.ts";
import { faultOf, type Service } from "../../plan/service.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { AccessKind } from "../line/access/access.ts";
import type { LineContext } from "../line/context.ts";
import type { Session } from "../line/session.ts";
import { type LineProgress, NOT_BEGUN } from "../line/state.ts";
import { imported, type Task } from "../system/loop.ts";
import { idleMs, whyResident } from "./policy.ts";
import {
  CARRIED_SIGNALS,
  fingerprint,
  type History,
  type Memory,
  type Resumed,
  type Saved,
} from "./saved.ts";

/** How this process was started. */
export interface Occasion {
  readonly byHand: boolean;
  readonly memory: Memory;
}

const loadFallingAsleep = () => import("./falling_asleep.ts");
const loadWaking = () => import("./waking.ts");

export class Hibernation {
  /** Why the line's getty does not hibernate, or null if it does. */
  whyResident: string | null = null;
  readonly saved: Saved | null;
  readonly #startMs: number;
  #wakes: number;

  /** Construct this before unblocking signals: one may be pending from during the hibernation. */
  constructor(private readonly service: Service, private readonly occasion: Occasion) {
    const saved = this.saved = occasion.memory.saved;
    this.#startMs = saved?.startMs ?? processorMs();
    this.#wakes = saved?.wakes ?? 0;
    if (saved === null) return;
    setProcessName(saved.name);
    saved.signals.forEach((fd, index) => fd !== null && CARRIED_SIGNALS[index]?.catch(fd));
  }

  /** After an upgrade the saved LineState may have another format, so only `isServed` is kept. */
  get progress(): LineProgress {
    const { saved } = this;
    if (saved?.progress && saved.fingerprint === fingerprint()) return saved.progress;
    return { ...NOT_BEGUN, isServed: (saved?.progress ?? saved?.report)?.isServed ?? false };
  }

  decide(path: Bytes): void {
    this.whyResident = whyResident(this.service.claim, { path, startMs: this.#startMs });
  }

  /**
   * The Access and dialogue state for the first session: saved ones after a hibernation, or new.
   */
  *resume(context: LineContext, Kind: AccessKind): Task<Resumed> {
    if (this.saved === null) return { access: new Kind(context), dialogue: null, hasInput: false };
    const resumed = (yield* imported(loadWaking)).wake(this.saved, {
      context,
      Kind,
      fault: faultOf(this.service),
    });
    if (resumed.hasInput) this.#wakes++;
    return resumed;
  }

  /** Runs a session's task, and hibernates when that has been idle for long enough. */
  *whenIdle<T>(task: Task<T>, running: { session: Session; context: LineContext }): Task<T> {
    if (this.whyResident !== null) return yield* task;
    try {
      for (let events = 0, dueAt = Infinity;;) {
        const step = task.next(events);
        if (step.done) return step.value;
        const wait = step.value;
        if (!wait.isIdle || this.whyResident !== null) {
          // A mere yield (`until` is 0), as after a check of the banner, keeps the idle timer.
          if (wait.until !== 0) dueAt = Infinity;
          events = yield wait;
          continue;
        }
        if (events !== 0 || dueAt === Infinity) dueAt = now() + idleMs(this.#wakes);

        // Do not resume the task when only `dueAt` has passed: it might restart its own timeout.
        const { until = Infinity, on = [] } = wait;
        const news = (): number => on.reduce((sum, { count }) => sum + count, 0);
        const seen = news();
        let sleeper: Awaited<ReturnType<typeof loadFallingAsleep>> | undefined;
        while (news() === seen) {
          events = yield { ...wait, until: Math.min(until, dueAt) };
          if (events !== 0 || news() !== seen || now() >= until) break;
          if (now() < dueAt) continue;
          // Other tasks run during the import, so poll the line once more before hibernating.
          if (sleeper === undefined) sleeper = yield* imported(loadFallingAsleep);
          else {dueAt = this.#note(
              sleeper.hibernate(wait, { ...running, ...this.#history() }),
              running.context,
            );}
        }
      }
    } finally {
      (task as Task<T | null>).return(null);
    }
  }

  #history(): History {
    const { byHand, memory: { answers } } = this.occasion;
    return { byHand, answers, startMs: this.#startMs, wakes: this.#wakes };
  }

  /** Handles the result of `hibernate`, and returns when to try again. */
  #note(delay: number | SystemError, { log, tracker }: LineContext): number {
    if (typeof delay === "number") return delay;
    log({ priority: "notice", message: `Cannot hibernate: ${delay.message}; staying resident` });
    this.whyResident = `the waiter cannot be run: ${delay.message}`;
    tracker.enter(tracker.state);
    return Infinity;
  }
}
