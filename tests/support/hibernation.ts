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

/** Wakes a getty that hibernates, and waits until it does so again, with another waiter. */
export async function wakeBriefly(getty, wake) {
  const waiter = () => Deno.statSync(`/proc/${getty.pid}/exe`).ino;
  const old = waiter();
  wake();
  await until("getty to wake", () => getty.status !== null || waiter() !== old);
  await hibernation(getty);
}
