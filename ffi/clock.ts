import { declare } from "./libc.ts";

export const Clock = { CLOCK_MONOTONIC: 1, CLOCK_PROCESS_CPUTIME_ID: 2 } as const;

export const TIMESPEC = { size: 16, tv_sec: 0, tv_nsec: 8 } as const;

const clockGettime = declare("clock_gettime", ["int", "bytes"], "int");
const timespec = new DataView(new ArrayBuffer(TIMESPEC.size));

/**
 * CLOCK_MONOTONIC in milliseconds. Deno 1 rounds `performance.now` to 2 ms, which is too coarse.
 */
export function now(): number {
  return millisecondsOn(Clock.CLOCK_MONOTONIC);
}

/** The processor time that all our threads have used, also before an exec. */
export function processorMs(): number {
  return millisecondsOn(Clock.CLOCK_PROCESS_CPUTIME_ID);
}

function millisecondsOn(clock: number): number {
  clockGettime(clock, timespec);
  const seconds = timespec.getUint32(TIMESPEC.tv_sec, true);
  return seconds * 1000 + timespec.getUint32(TIMESPEC.tv_nsec, true) / 1e6;
}
