// A person at a terminal with a speed of its own, on the virtual line.

import { heard } from "./waveform.ts";

/** Keys that the terminal sends at `ms`, as an item for the virtual line's `at`. */
export function press(ms, keys, terminal) {
  return [ms, (lineSpeed) => {
    if (terminal.console) terminal.console.now = ms;
    return heard(keys, terminal, lineSpeed);
  }];
}

/**
 * Presses Enter until a prompt has come at the terminal's speed, and then types a name. Returns the
 * transcript and the number of presses.
 */
export function callAt(run, terminal, { before = [], startMs = 2000, gapMs = 500, most = 8 } = {}) {
  let presses = 0;
  let isDone = false;
  const turn = (ms) => [ms, (lineSpeed, line) => {
    const lastWrite = line.requests.findLast(({ kind }) => kind === "write");
    const canRead = presses > 0 && lineSpeed === terminal.speed && lastWrite?.at >= ms - gapMs &&
      lastWrite.bytes.replace(/[^]/g, (it) => String.fromCharCode(it.charCodeAt(0) & 0x7f))
        .endsWith("login: ");
    if (ms === startMs) [presses, isDone] = [0, false];
    if (isDone) return [];
    isDone = canRead && ms !== startMs;
    if (!isDone) presses++;
    return press(ms, isDone ? "root\r" : terminal.enter ?? "\r", terminal)[1](lineSpeed);
  }];
  const turns = Array.from({ length: most + 1 }, (_, n) => turn(startMs + n * gapMs));
  const result = run({
    kind: "serial",
    at: [...before, ...turns],
    endAt: startMs + (most + 9) * gapMs,
  });
  return { ...result, presses };
}
