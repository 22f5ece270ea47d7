import fc from "fast-check";

const SEED = 19790601;

/** Set by `task test:long`: how long to try each property, from a new seed. */
const seconds = Number(Deno.env.get("PROPERTY_SECONDS") ?? 0);

export const isLongRun = seconds > 0;

/** Asserts a fast-check property: quickly and repeatably, unless a long run was asked for. */
export function holds(property, { runs = 300 } = {}) {
  if (seconds === 0) return fc.assert(property, { seed: SEED, numRuns: runs });
  const until = Date.now() + seconds * 1000;
  let total = 0;
  function rounds() {
    while (Date.now() < until) {
      total += runs;
      const pending = fc.assert(property, { numRuns: runs });
      if (pending) return pending.then(rounds);
    }
    console.log(`${total} cases`);
  }
  return rounds();
}
