// An idle getty gives back its memory. It execs a waiter of one page, which sleeps on whatever the
// loop was sleeping on and then execs getty again. The pid stays the same.

import { now } from "../../../ffi/clock.ts";
import { close, closeCall, setCloseOnExec } from "../../../ffi/descriptors.ts";
import { readLink, status } from "../../../ffi/files.ts";
import { Inotify, readEvents } from "../../../ffi/inotify.ts";
import { Poll } from "../../../ffi/poll.ts";
import { setProcessName } from "../../../ffi/process.ts";
import { signalDescriptor } from "../../../ffi/signals.ts";
import { inputCount } from "../../../ffi/terminal.ts";
import { becomeWaiter, type WaiterJob } from "../../../ffi/waiter.ts";
import { digestOf } from "../../text/digest.ts";
import { passwordOf } from "../../plan/password.ts";
import { type Plans, reachable } from "../../plan/service.ts";
import { afresh } from "../../dialogue/dialogue.ts";
import type { Checkpoint } from "../../dialogue/requests.ts";
import { attempt, attempting, orNull } from "../failure.ts";
import type { LineContext } from "../line/context.ts";
import { isLogPending } from "../log.ts";
import { offLoop, otherWaits, sleep, startTask, type Task, type Wait } from "../loop.ts";
import { environment, MACHINE, textOf } from "../machine.ts";
import { newSessionState, type Session, type SessionState } from "../session.ts";
import { SIGHUP, SIGINT } from "../signals.ts";
import type { Invocation } from "../start_up.ts";
import { watchDescriptor } from "../watch.ts";
import { asVariable, type Saved } from "./saved.ts";

const IDLE_MS = 10_000;

/** Tests may shorten the time with this variable. */
const IDLE_VARIABLE = "GETTY_HIBERNATE_MS";

/** The waiter wakes this much before a deadline, so that the runtime has started by then. */
const EARLY_MS = 250;

/** How soon to try again while another task has work in hand. */
const BUSY_MS = 100;

/** The kernel's limit on one variable. */
const LARGEST_STATE = 128 * 1024;

const SIGNALS = [SIGHUP, SIGINT];

export class Hibernation {
  /** It has woken, and the executable or the configuration has changed meanwhile. */
  readonly isAfresh: boolean;
  #isRefused = false;

  /** Make this before signals are unblocked: one may have come during either exec. */
  constructor(private readonly invocation: Invocation, private readonly plans: Plans) {
    const { saved } = invocation;
    this.isAfresh = saved !== null && saved.fingerprint !== this.#fingerprint();
    if (saved === null) return;
    setProcessName(saved.name);
    saved.signals.forEach((fd, index) => fd !== null && SIGNALS[index].catch(fd));
  }

  /** Where the session is to start. */
  resume({ path, claim }: LineContext): { state: SessionState; checkpoint?: Checkpoint } {
    const { saved } = this.invocation;
    if (saved === null) return { state: newSessionState() };
    if (!this.isAfresh) return { state: saved.session, checkpoint: saved.checkpoint ?? undefined };
    // Whoever woke us would have been asked for a password, and must not find a new way past it.
    const hasNewOpening = this.#openings().some((opening) => !saved.openings.includes(opening));
    if (hasNewOpening || saved.path !== path || saved.isShared !== (claim.share !== null)) {
      throw new Restart();
    }
    const { claimed } = saved.session;
    return {
      state: { ...saved.session, claimed: claimed && { ...claimed, limit: null } },
      checkpoint: saved.checkpoint ? afresh(saved.checkpoint) : undefined,
    };
  }

  /**
   * Call it once the new watches are set. Returns whether a shared port must be closed and offered
   * again: a program has opened it, or its group may have changed and nobody is calling.
   */
  finishWaking(): boolean {
    const { saved } = this.invocation;
    if (saved === null) return false;
    const { inotify, watched, isShared, session } = saved;
    let wasOpened = false;
    for (let events; inotify !== null && (events = readEvents(inotify)).length > 0;) {
      wasOpened ||= events.some(({ mask }) => mask & (Inotify.IN_OPEN | Inotify.IN_Q_OVERFLOW));
    }
    startTask(closeLater(watched));
    if (!isShared || session.sharing.isInCall) return false;
    const fd = session.claimed?.fd;
    return wasOpened || this.isAfresh && !(fd !== undefined && orNull(() => inputCount(fd)));
  }

  /** Runs a session's task, and hibernates when that has been idle for long enough. */
  *whenIdle<T>(task: Task<T>, running: { session: Session; context: LineContext }): Task<T> {
    const idleMs = Number(MACHINE.variable(IDLE_VARIABLE) ?? NaN) || IDLE_MS;
    const mayHibernate = !running.context.claim.staysResident;
    try {
      for (let events = 0, dueAt = Infinity;;) {
        const step = task.next(events);
        if (step.done) return step.value;
        const wait = step.value;
        if (wait.checkpoint === undefined || !mayHibernate || this.#isRefused) {
          // A look at the banner that changes nothing is no activity, but anything slower is.
          if (wait.until !== 0) dueAt = Infinity;
          events = yield wait;
          continue;
        }
        if (events !== 0 || dueAt === Infinity) dueAt = now() + idleMs;
        // Our own timer must not reach the task, which might start its wait anew.
        const { until = Infinity, on = [] } = wait;
        const news = (): number => on.reduce((sum, { count }) => sum + count, 0);
        for (const seen = news();;) {
          events = yield { ...wait, until: Math.min(until, dueAt) };
          if (events !== 0 || news() !== seen || now() >= until) break;
          if (now() >= dueAt) dueAt = this.#hibernate(wait, running);
        }
      }
    } finally {
      (task as Task<T | null>).return(null);
    }
  }

  /** Returns only if getty stays resident, with the time of the next try. */
  #hibernate(own: Wait, { session, context }: { session: Session; context: LineContext }): number {
    const others = otherWaits();
    if (others === null || context.banners.isLookingUp) return now() + BUSY_MS;
    // Messages that a stuck daemon has yet to take would be lost.
    if (isLogPending()) return now() + IDLE_MS;
    const waits = [own, ...others];
    const deadline = Math.min(...waits.map(({ until }) => until ?? Infinity));
    if (deadline < now() + 2 * EARLY_MS) return deadline + BUSY_MS;

    const checkpoint = own.checkpoint!();
    const state = session.save({ isInDialogue: checkpoint !== null });
    const polled = waits.flatMap(({ fd, events = Poll.POLLIN }) =>
      fd === undefined ? [] : { fd, events }
    );
    const signals = SIGNALS.map(({ fd }) => fd);
    const caught = SIGNALS.filter(({ fd }) => fd !== null).map(({ signal }) => signal);
    const pending = orNull(() => signalDescriptor(caught));
    if (pending === null) return now() + IDLE_MS;
    polled.push({ fd: pending, events: Poll.POLLIN });
    const saved: Saved = {
      version: 1,
      pid: Deno.pid,
      name: textOf("/proc/self/comm").replace(/\n$/, ""),
      byHand: this.invocation.byHand,
      fingerprint: this.#fingerprint(),
      openings: this.#openings(),
      path: context.path,
      isShared: context.claim.share !== null,
      session: state,
      report: context.reporter.report,
      lookups: context.banners.savedLookups(),
      checkpoint,
      signals,
      inotify: watchDescriptor(),
      watched: polled.map(({ fd }) => fd).filter((fd) =>
        fd !== state.claimed?.fd && !signals.includes(fd)
      ),
    };
    const cause = this.#exec(saved, { polled, signals: caught, ms: deadline - EARLY_MS - now() });
    close(pending);
    this.#isRefused = true;
    context.reporter.log({
      priority: "notice",
      message: `Cannot hibernate: ${cause}; staying resident`,
    });
    return Infinity;
  }

  /** Returns only if the exec is refused, with the cause. */
  #exec(saved: Saved, wait: Pick<WaiterJob, "polled" | "ms"> & { signals: number[] }): string {
    const path = readLink("/proc/self/exe")?.replace(/ \(deleted\)$/, "") ?? "";
    const item = asVariable(saved);
    if (!MACHINE.isProgram(path)) return "The executable is gone";
    if (item.length >= LARGEST_STATE) return "The state is too large";
    const argv = textOf("/proc/self/cmdline").split("\0").slice(0, -1);
    const kept = wait.polled.map(({ fd }) => fd).filter((fd) => fd > 2);
    for (const fd of kept) setCloseOnExec(fd, false);
    const error = attempt(() =>
      becomeWaiter({
        name: saved.name,
        argv,
        environment: environment(),
        ...wait,
        next: { path, argv, environment: [...environment(), item] },
      })
    );
    for (const fd of kept) setCloseOnExec(fd, true);
    return error!.message;
  }

  #openings(): string[] {
    return reachable(this.plans).flatMap((plan) => {
      const password = passwordOf(plan);
      return password.kind === "asked" ? [] : digestOf(JSON.stringify([plan.name, password]));
    });
  }

  #fingerprint(): string {
    const { inode, size, modifiedAt } = status("/proc/self/exe") ?? {};
    return `${inode} ${size} ${modifiedAt} ${digestOf(JSON.stringify(this.invocation.answers))}`;
  }
}

/** A woken getty cannot go on with the line as it is, and leaves it to the next that init starts. */
export class Restart extends Error {}

/** After the first echo, which starting a thread would delay. */
function* closeLater(descriptors: readonly number[]): Task {
  yield* sleep(20);
  for (const fd of descriptors) yield* attempting(offLoop(closeCall(fd)));
}
