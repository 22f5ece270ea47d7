// The scheduler. Every job in the host is a Task: a generator that yields whenever it would block.
// A Task may be woken early, so it must check its condition again after each yield.

import { CallList, type SystemCall } from "../../../ffi/calls.ts";
import { now } from "../../../ffi/clock.ts";
import { close, openEvent, signalEventCall } from "../../../ffi/descriptors.ts";
import { EpollSet, Poll } from "../../../ffi/poll.ts";
import { collectGarbage, releaseFreeMemory } from "../../../ffi/process.ts";
import { finished } from "../../text/in_steps.ts";
import { attempt, orNull } from "./failure.ts";

/** The first of these to happen wakes the task. */
export interface Wait {
  /** Wakes on `events` or a hang-up. No two tasks may wait on one descriptor. */
  readonly fd?: number;
  readonly events?: number;
  readonly until?: number;
  readonly on?: readonly Notifier[];

  /** The wait must not be cancelled by `unless` or by hibernation, as when a thread is at work. */
  readonly mustFinish?: boolean;
  /** Getty may hibernate in this wait. */
  readonly isIdle?: boolean;
}

/** Each yield is answered with the poll events that happened, or 0. */
export type Task<T = void> = Generator<Wait, T, number>;

interface Scheduled {
  readonly task: Task<unknown>;
  wait: Wait;
  /** Identifies this wait to epoll, so that a late event for an earlier wait is dropped. */
  key: number;
}

/** Lets every other task run first. */
export const AT_ONCE: Wait = { until: 0 };

/** How long runnable tasks may run before epoll is checked again. */
const SLICE_MS = 2;

/** At most this many events are handled before the timers run, even during a flood. */
const MOST_EVENTS = 32;

/** The first sleep of at least this length marks the end of start-up, when memory is freed. */
const REST_MS = 1000;

/** After starting this many tasks, a full garbage collection frees enough to be worth its time. */
const MANY_TASKS = 64;

const waiting = new Map<number, Scheduled>();
const timed = new Set<Scheduled>();
/** The runnable tasks, in order. A task with an epoll event runs before them all. */
const due = new Set<Scheduled>();
const imports: Promise<void>[] = [];
const loaded = new Map<() => Promise<unknown>, PromiseSettledResult<unknown>>();
let epoll: EpollSet | undefined;
let latestKey = 0;
/** No task's deadline is earlier than this. */
let nextDeadline = Infinity;
let hasRested = false;

/** Wakes the tasks that wait on it. A task compares `count` to see notifications that it missed. */
export class Notifier {
  count = 0;
  readonly waiters = new Set<Scheduled>();

  notify(): void {
    this.count++;
    for (const entry of this.waiters) due.add(entry);
  }

  /** The count. A subclass first reads any events that are still queued in the kernel. */
  latest(): number {
    return this.count;
  }

  *next(since: number = this.count): Task {
    while (this.count === since) yield { on: [this] };
  }
}

/** Notified when no task is runnable, for bookkeeping that must not delay a prompt. */
export const noWork = new Notifier();

export function startTask(task: Task<unknown>): void {
  due.add({ task, wait: AT_ONCE, key: 0 });
}

/** A task that needs no wait. */
// deno-lint-ignore require-yield
export function* done<T>(result: T): Task<T> {
  return result;
}

/**
 * Runs all tasks until `main` ends. With `onFault`, an error in another task ends only that task.
 */
export function runLoop<T>(main: Task<T>, onFault?: (error: unknown) => void): T {
  return finished(turns(main, onFault));
}

/**
 * Like `runLoop`, but tasks may use `imported`: the loop returns to the runtime for each import.
 */
export async function runLoopWithImports<T>(
  main: Task<T>,
  onFault?: (error: unknown) => void,
): Promise<T> {
  for (const loop = turns(main, onFault);;) {
    const step = loop.next();
    if (step.done) return step.value;
    await Promise.all(imports.splice(0));
  }
}

/** Waits for a dynamic import. The modules are inside the executable, so no file is opened. */
export function* imported<T>(load: () => Promise<T>): Task<T> {
  let outcome = loaded.get(load);
  if (outcome === undefined) {
    const settled = new Notifier();
    const settle = ([result]: PromiseSettledResult<T>[]): void => {
      if (result.status === "fulfilled") loaded.set(load, result);
      outcome = result;
      settled.notify();
    };
    imports.push(Promise.allSettled([load()]).then(settle));
    yield* settled.next(0);
  }
  if (outcome!.status === "rejected") throw outcome!.reason;
  return outcome!.value as T;
}

/** Yields when there are imports to wait for. */
function* turns<T>(main: Task<T>, onFault?: (error: unknown) => void): Generator<void, T> {
  let ending = null as { value: T } | null;
  const mainTask = function* (): Task {
    ending = { value: yield* main };
  }();
  const run = (entry: Scheduled, events = 0): void => {
    try {
      resume(entry, events);
    } catch (error) {
      if (entry.task === mainTask || onFault === undefined) throw error;
      onFault(error);
    }
  };

  startTask(mainTask);
  for (epoll ??= new EpollSet(); ending === null;) {
    if (imports.length > 0) yield;
    for (let count = 0; count < MOST_EVENTS && ending === null; count++) {
      const report = epoll.wait(count === 0 ? timeToSleep() : 0);
      if (report === null) break;
      const entry = waiting.get(report.key);
      if (entry !== undefined) run(entry, report.events);
    }
    const time = now();
    if (time >= nextDeadline) wakeThoseDueBy(time);
    for (const entry of due) {
      if (ending !== null || now() > time + SLICE_MS) break;
      run(entry);
    }
  }
  return (ending as { value: T }).value;
}

/** What the other tasks are waiting for. Null if one is runnable, or is in a `mustFinish` wait. */
export function otherWaits(): Wait[] | null {
  const waits = [...waiting.values()].map(({ wait }) => wait);
  return due.size > 0 || waits.some(({ mustFinish }) => mustFinish) ? null : waits;
}

function timeToSleep(): number {
  if (due.size === 0) noWork.notify();
  if (due.size > 0) return 0;
  if (timed.size === 0) nextDeadline = Infinity;
  if (!hasRested && nextDeadline - now() > REST_MS) {
    hasRested = true;
    if (waiting.size >= MANY_TASKS) collectGarbage();
    releaseFreeMemory();
  }
  return nextDeadline === Infinity ? Infinity : nextDeadline - now();
}

function wakeThoseDueBy(time: number): void {
  nextDeadline = Infinity;
  for (const entry of timed) {
    if (entry.wait.until! > time) nextDeadline = Math.min(nextDeadline, entry.wait.until!);
    else due.add(entry);
  }
}

function resume(entry: Scheduled, events: number): void {
  const { task, wait, key } = entry;
  waiting.delete(key);
  timed.delete(entry);
  due.delete(entry);
  wait.on?.forEach((notifier) => notifier.waiters.delete(entry));

  for (let step = task.next(events); !step.done;) {
    const { fd, events = 0, until = Infinity, on } = entry.wait = step.value;
    entry.key = latestKey = latestKey % 0x7fffffff + 1;
    let isArmed = true;
    const error = fd === undefined
      ? null
      : attempt(() => isArmed = epoll!.arm(fd, events, entry.key));
    if (error !== null) step = task.throw(error);
    else if (!isArmed) step = task.next(events);
    else {
      waiting.set(entry.key, entry);
      on?.forEach((notifier) => notifier.waiters.add(entry));
      if (until === 0) due.add(entry);
      else if (until < Infinity) {
        timed.add(entry);
        nextDeadline = Math.min(nextDeadline, until);
      }
      return;
    }
  }
}

export function* sleep(ms: number): Task {
  if (ms > 0) { for (const until = now() + ms; now() < until;) yield { until }; }
}

/** The next multiple of `periodMs`, so that all lines that poll share one wake-up. */
export function nextTick(periodMs = 500): number {
  return (Math.floor(now() / periodMs) + 1) * periodMs;
}

/**
 * Runs a task, but ends it and returns null once the notifier's count is no longer `since`. Its
 * `finally` blocks run, and must not yield.
 */
export function* unless<T>(
  notifier: Notifier,
  task: Task<T>,
  since: number = notifier.count,
): Task<T | null> {
  try {
    for (let events = 0, wait = AT_ONCE; wait.mustFinish || notifier.count === since;) {
      const step = task.next(events);
      if (step.done) return step.value;
      wait = step.value;
      if (wait.mustFinish) events = yield wait;
      else if (notifier.count === since) {
        events = yield { ...wait, on: wait.on ? [...wait.on, notifier] : [notifier] };
      }
    }
    return null;
  } finally {
    (task as Task<T | null>).return(null);
  }
}

/** Runs long work a slice at a time. The work yields wherever it can pause. */
export function* inSlices<T>(steps: Generator<void, T>): Task<T> {
  for (let until = now() + SLICE_MS;;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (now() < until) continue;
    yield AT_ONCE;
    until = now() + SLICE_MS;
  }
}

/**
 * Makes a call that may block on a new thread, or on this one if that cannot be started. Throws if
 * the call fails.
 */
export function* offLoop(call: SystemCall): Task<number> {
  const fd = orNull(openEvent);
  const list = new CallList(fd === null ? [call] : [call, signalEventCall(fd)]);
  if (fd !== null && list.startThread()) {
    while ((yield { fd, events: Poll.POLLIN, mustFinish: true }) === 0);
    list.joinThread();
  } else list.run();
  if (fd !== null) close(fd);
  return list.result(0);
}

/** Runs `work` once for all the tasks that call `join` before it starts. */
export class Batch<Item, Result> {
  #next: { items: Item[]; done: Notifier; take?: () => Result } | null = null;
  #isRunning = false;

  /** With `takesLateComers`, tasks that join while the work runs get its result too. */
  constructor(
    private readonly work: (items: readonly Item[]) => Task<Result>,
    private readonly options: { takesLateComers?: boolean } = {},
  ) {}

  *join(item: Item): Task<Result> {
    const round = this.#next ??= { items: [], done: new Notifier() };
    round.items.push(item);
    if (!this.#isRunning) startTask(this.#run());
    this.#isRunning = true;
    yield* round.done.next(0);
    return round.take!();
  }

  *#run(): Task {
    for (let round = this.#next; round !== null; round = this.#next) {
      if (!this.options.takesLateComers) this.#next = null;
      try {
        const result = yield* this.work(round.items);
        round.take = () => result;
      } catch (error) {
        round.take = () => {
          throw error;
        };
      }
      if (this.#next === round) this.#next = null;
      round.done.notify();
    }
    this.#isRunning = false;
  }
}
