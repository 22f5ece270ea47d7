// What a getty that nobody calls costs, and whether it stays asleep.

import { gettysOf, OURS, type Settings } from "./contenders.ts";
import { comparison } from "./figures.ts";
import { pause } from "./libc.ts";
import { serve } from "./serving.ts";
import { memoryOf, sleepsOf, sum } from "./usage.ts";

/** By then a getty for one line has hibernated, and the runtime's helper threads have finished. */
const SETTLING_MS = 15_000;
const IDLE_MS = 10_000;

const MANY = 64;

export function measureIdling(settings: Settings): string {
  using stack = new DisposableStack();
  // All wait at the same time, since none of them should be using the processor.
  const lone = gettysOf(settings).contenders.map((it) => stack.use(serve(it)).pids[0]);
  const [many] = stack.use(serve(OURS, { count: MANY })).pids;
  pause(SETTLING_MS);
  const counters = [many, ...lone].map(wakeUpCounter);
  pause(IDLE_MS);
  const [manyWakeUps, ...loneWakeUps] = counters.map((count) => count());
  const memory = lone.map((pid) => memoryOf([pid]));
  const wakeUps = `Wake-ups in ${IDLE_MS / 1000} s`;
  return comparison("One line, idle", gettysOf(settings), {
    "Memory, KiB": memory.map(({ own }) => own * 1024),
    "RSS, KiB": memory.map(({ resident }) => resident * 1024),
    [wakeUps]: loneWakeUps,
    [`${wakeUps}, with ${MANY} lines`]: [manyWakeUps],
  });
}

function wakeUpCounter(pid: number): () => number {
  const before = sleepsOf(pid);
  return () => {
    const after = sleepsOf(pid);
    // A thread that has ended woke at least once to do so.
    const ended = [...before.keys()].filter((thread) => !after.has(thread)).length;
    return ended + sum([...after].map(([thread, count]) => count - (before.get(thread) ?? 0)));
  };
}
