/** Long enough for a loaded machine. Only a failing test waits this long. */
const PATIENCE_MS = 20_000;

/** For time that is itself the input, or to show that nothing happens. Otherwise use `until`. */
export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Resolves to the first truthy result of `look`. `what` may be a function, called on failure. */
export async function until(what, look, { timeout = PATIENCE_MS } = {}) {
  const start = performance.now();
  for (;;) {
    const waited = performance.now() - start;
    const isLate = waited > timeout;
    const found = await look();
    if (found) return found;
    if (isLate) throw new Error(`Gave up waiting for ${typeof what === "string" ? what : what()}`);
    // Each look costs CPU time that other tests need, so a long wait looks less often.
    await sleep(Math.min(2 + waited / 8, 20));
  }
}
