// Whether and when a line hibernates. Waking starts the whole runtime, which is slow or impossible
// on a machine that is short of memory or processes. That is when people need the console.

import type { Claim } from "../../plan/plan.ts";
import type { Bytes } from "../../text/bytes.ts";
import { isKernelConsole } from "../system/device.ts";
import { MACHINE } from "../system/machine.ts";

/** If the first start took more processor time, waking would delay the first echo too much. */
const SLOW_START_MS = 250;

const IDLE_MS = 10_000;
const LONGEST_IDLE_MS = 3_600_000;

/** Why the line must not hibernate, as words that can follow "because"; or null. */
export function whyResident(
  { hibernates }: Claim,
  { path, startMs }: { path: Bytes; startMs: number },
): string | null {
  if (hibernates !== "if-safe") return hibernates === "never" ? "it has stay-resident" : null;
  if (isKernelConsole(path)) return "it is a kernel console";
  return startMs > SLOW_START_MS
    ? `its start took ${Math.round(startMs)} ms of processor time`
    : null;
}

/** The idle time doubles at each wake by input, so that noise cannot keep starting the runtime. */
export function idleMs(wakes: number): number {
  const first = Number(MACHINE.variable("GETTY_HIBERNATE_MS") ?? NaN) || IDLE_MS;
  const longest = Math.min(LONGEST_IDLE_MS, first * LONGEST_IDLE_MS / IDLE_MS);
  return Math.max(first, Math.min(first * 2 ** wakes, longest));
}

/** How long an unfinished name may keep getty from hibernating. */
export function abandonMs(): number {
  return 6 * idleMs(0);
}
