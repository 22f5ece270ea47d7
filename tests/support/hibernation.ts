import { until } from "./until.ts";

/** The environment of a getty that is to hibernate almost at once. */
export const SOON = { GETTY_HIBERNATE_MS: "20" };

export function isHibernating({ pid }) {
  try {
    return Deno.readLinkSync(`/proc/${pid}/exe`).startsWith("/memfd:") &&
      /^State:\tS/m.test(Deno.readTextFileSync(`/proc/${pid}/status`));
  } catch {
    return false;
  }
}

export function hibernation(getty) {
  return until("getty to hibernate", () => {
    if (getty.status !== null) throw new Error(`Ended with ${getty.status}: ${getty.stderr}`);
    return isHibernating(getty);
  });
}
