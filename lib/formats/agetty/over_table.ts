import type { Plan } from "../../plan/plan.ts";
import { atSpeed, framed, withControlFlags } from "./line_modes.ts";
import { overlaid, type TimeoutManner } from "./overlay.ts";
import type { Settings } from "./settings.ts";

/** A class or a label, with agetty's options overriding what its table says. */
export function overTable(entry: Plan, settings: Settings, manner: TimeoutManner): Plan {
  let plan = overlaid(entry, settings, manner);
  if (settings.keepSpeed) plan = atSpeed(plan, null);
  if (settings.eightBits) plan = framed(plan, { parity: "none", size: 8, flowControl: false });
  if (settings.keepControlFlags) {
    // The line's own framing stays, and parity made in software would garble it.
    plan = { ...plan, printing: { ...plan.printing, parity: "none" } };
  }
  if (settings.localLine !== undefined) {
    plan = { ...plan, call: { ...plan.call, awaitCarrier: settings.localLine === "never" } };
  }
  return withControlFlags(plan, settings);
}
