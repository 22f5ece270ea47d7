import { sleep, until } from "../until.ts";

/** Only a failing test waits this long, so it can allow for an emulator on a very busy machine. */
const timeout = Number(Deno.env.get("BOOT_PATIENCE_SECONDS") ?? 240) * 1000;

/** `until`, for a guest: it waits longer, and leaves the guest twice as long to work as to look. */
export function eventually(what, look) {
  return until(what, async () => {
    const start = performance.now();
    return await look() || await sleep(10 + Math.min(2 * (performance.now() - start), 1000));
  }, { timeout });
}
