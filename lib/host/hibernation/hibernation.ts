// An idle getty gives back its memory. It execs a waiter of one page, which sleeps on whatever the
// loop was sleeping on and then execs getty again. The pid stays the same.

import { now, processorMs } from "../../../ffi/clock.ts";
import { closeCall, setCloseOnExec } from "../../../ffi/descriptors.ts";
import { readLink, status } from "../../../ffi/files.ts";
import { bytesOfEvent, bytesOfName, Inotify, readEvents } from "../../../ffi/inotify.ts";
import { Errno } from "../../../ffi/libc.ts";
import { Poll } from "../../../ffi/poll.ts";
import { setProcessName } from "../../../ffi/process.ts";
import { signalDescriptor } from "../../../ffi/signals.ts";
import { kernelNames } from "../../../ffi/system.ts";
import { inputCount } from "../../../ffi/terminal.ts";
import { becomeWaiter } from "../../../ffi/waiter.ts";
import { afresh } from "../../dialogue/dialogue.ts";
import type { Checkpoint } from "../../dialogue/requests.ts";
import { passwordOf } from "../../plan/password.ts";
import type { Claim } from "../../plan/plan.ts";
import { type Plans, reachable } from "../../plan/service.ts";
import type { Bytes } from "../../text/bytes.ts";
import { digestOf } from "../../text/digest.ts";
import type { LineContext } from "../line/context.ts";
import { newSessionState, type Session, type SessionState } from "../line/session.ts";
import type { Invocation } from "../start_up.ts";
import { attempt, attempting, orNull } from "../system/failure.ts";
import { isLogPending } from "../system/log.ts";
import { offLoop, otherWaits, sleep, startTask, type Task, type Wait } from "../system/loop.ts";
import { environment, MACHINE, textOf, withFile } from "../system/machine.ts";
import { SIGHUP, SIGINT } from "../system/signals.ts";
import { watchedNow } from "../system/watch.ts";
import { idleMs, whyResident } from "./policy.ts";
import { save, type Saved, stateVariable } from "./saved.ts";

/** The waiter wakes this much before a deadline, so that the runtime has started by then. */
const EARLY_MS = 250;

/** How soon to try again while another task has work in hand. */
const BUSY_MS = 100;

/** How soon to try again after the machine has run out of something. */
const LATER_MS = 10_000;

/** The kernel or a security module does not allow the waiter, and will not next time either. */
const REFUSALS: readonly number[] = [Errno.EACCES, Errno.EPERM];

const SIGNALS = [SIGHUP, SIGINT];
const MAY_BE_OPENED = Inotify.IN_OPEN | Inotify.IN_Q_OVERFLOW;

export class Hibernation {
  /** It has woken, and the executable has changed meanwhile. */
  readonly #isAfresh: boolean;
  readonly #startMs: number;
  #wakes: number;
  #isRefused = false;

  /** Make this before signals are unblocked: one may have come during either exec. */
  constructor(private readonly invocation: Invocation, private readonly plans: Plans) {
    const { saved } = invocation;
    this.#isAfresh = saved !== null && saved.fingerprint !== this.#fingerprint();
    this.#startMs = saved?.startMs ?? processorMs();
    this.#wakes = saved?.wakes ?? 0;
    if (saved === null) return;
    setProcessName(saved.name);
    saved.signals.forEach((fd, index) => fd !== null && SIGNALS[index].catch(fd));
  }

  whyResident(path: Bytes, claim: Claim): string | null {
    return whyResident(claim, { path, startMs: this.#startMs });
  }

  /** Where the session is to start. */
  resume({ path, claim }: LineContext): { state: SessionState; checkpoint?: Checkpoint } {
    const { saved } = this.invocation;
    if (saved === null) return { state: newSessionState() };
    if (!this.#isAfresh) return { state: saved.session, checkpoint: saved.checkpoint ?? undefined };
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
    const fd = session.claimed?.fd;
    const hasInput = fd !== undefined && Boolean(orNull(() => inputCount(fd)));
    if (hasInput || SIGINT.latest() > 0) this.#wakes++;
    let { wasOpened = false } = saved;
    for (let events; inotify !== null && (events = readEvents(inotify)).length > 0;) {
      wasOpened ||= events.some(({ mask }) => mask & MAY_BE_OPENED);
    }
    startTask(closeLater(watched));
    if (!isShared || session.sharing.isInCall) return false;
    return wasOpened || this.#isAfresh && !hasInput;
  }

  /** Runs a session's task, and hibernates when that has been idle for long enough. */
  *whenIdle<T>(task: Task<T>, running: { session: Session; context: LineContext }): Task<T> {
    const mayHibernate = running.context.reporter.report.resident === "";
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
        if (events !== 0 || dueAt === Infinity) dueAt = now() + idleMs(this.#wakes);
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
    if (isLogPending()) return now() + LATER_MS;
    const waits = [own, ...others];
    const deadline = Math.min(...waits.map(({ until }) => until ?? Infinity));
    if (deadline < now() + 2 * EARLY_MS) return deadline + BUSY_MS;

    // The executable is being replaced.
    const path = readLink("/proc/self/exe")?.replace(/ \(deleted\)$/, "") ?? "";
    if (!MACHINE.isProgram(path)) return now() + LATER_MS;

    const checkpoint = own.checkpoint!();
    const state = session.save({ isInDialogue: checkpoint !== null });
    const signals = SIGNALS.map(({ fd }) => fd);
    const saved = {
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
      inotify: watchedNow()?.fd ?? null,
      watched: waits.flatMap(({ fd }) =>
        fd === undefined || fd === state.claimed?.fd || signals.includes(fd) ? [] : fd
      ),
      answers: this.invocation.answers,
      startMs: this.#startMs,
      wakes: this.#wakes,
    };
    const error = attempt(() =>
      execWaiter(saved, { path, waits, ms: deadline - EARLY_MS - now() })
    );
    if (error === null || !REFUSALS.includes(error.errno)) return now() + LATER_MS;
    this.#isRefused = true;
    const message = `Cannot hibernate: ${error.message}; staying resident`;
    context.reporter.log({ priority: "notice", message });
    context.reporter.noteResident(`the waiter cannot be run: ${error.message}`);
    return Infinity;
  }

  #openings(): string[] {
    return reachable(this.plans).flatMap((plan) => {
      const password = passwordOf(plan);
      return password.kind === "asked" ? [] : digestOf(JSON.stringify([plan.name, password]));
    });
  }

  #fingerprint(): string {
    const { inode, size, modifiedAt } = status("/proc/self/exe") ?? {};
    return `${inode} ${size} ${modifiedAt}`;
  }
}

/** A woken getty cannot go on with the line as it is, and leaves it to the next that init starts. */
export class Restart extends Error {}

/** Returns only if that fails, or if /proc cannot be read just now. */
function execWaiter(
  saved: Saved,
  { path, waits, ms }: { path: Bytes; waits: readonly Wait[]; ms: number },
): void {
  const argv = textOf("/proc/self/cmdline").split("\0").slice(0, -1);
  if (argv.length === 0) return;
  const signals = SIGNALS.filter(({ fd }) => fd !== null).map(({ signal }) => signal);
  const polled = waits.flatMap(({ fd, events = Poll.POLLIN }) =>
    fd === undefined ? [] : { fd, events }
  );
  const watches = watchedNow();
  // Only the files of the host's names use POLLPRI.
  const nameFiles = polled.filter(({ events }) => events === Poll.POLLPRI).map(({ fd }) => fd);
  const others = polled.filter(({ fd }) => fd !== watches?.fd && !nameFiles.includes(fd));

  withFile(
    signalDescriptor(signals),
    (pending) =>
      withFile(save({ ...saved, watched: [...saved.watched, pending] }), (state) => {
        const opened = [...environment(), stateVariable(state, { wasOpened: true })];
        const kept = [...polled.map(({ fd }) => fd), pending, state].filter((fd) => fd > 2);
        try {
          for (const fd of kept) setCloseOnExec(fd, false);
          becomeWaiter({
            name: saved.name,
            argv,
            environment: environment(),
            signals,
            ms,
            polled: [...others, { fd: pending, events: Poll.POLLIN }],
            hostNames: nameFiles.length > 0 ? { ...kernelNames(), fds: nameFiles } : undefined,
            files: watches === null ? undefined : {
              fd: watches.fd,
              wanted: [
                // These come first, since one read may hold several events.
                ...watches.masks.filter((mask) => mask & MAY_BE_OPENED)
                  .map((mask) => ({ bytes: bytesOfEvent(mask), environment: opened })),
                ...watches.masks.filter((mask) => !(mask & MAY_BE_OPENED))
                  .map((mask) => ({ bytes: bytesOfEvent(mask) })),
                ...watches.names.map((name) => ({ bytes: bytesOfName(name) })),
              ],
            },
            next: { path, argv, environment: [...environment(), stateVariable(state)] },
          });
        } finally {
          for (const fd of kept) setCloseOnExec(fd, true);
        }
      }),
  );
}

/** After the first echo, which starting a thread would delay. */
function* closeLater(descriptors: readonly number[]): Task {
  yield* sleep(20);
  for (const fd of descriptors) yield* attempting(offLoop(closeCall(fd)));
}
