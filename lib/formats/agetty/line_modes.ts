// How options and framing suffixes change all three of a plan's mode sets at once.

import { eachModeSet } from "../../plan/framing.ts";
import type { Definition } from "../../plan/plan.ts";
import { Control } from "../../termios/flags.ts";
import { changed, decided, FRAMING_BITS } from "../../termios/modes.ts";
import type { OptionSettings } from "./settings.ts";

/** Every control flag but `CREAD`, without which nobody could log in. */
const KEEPABLE = FRAMING_BITS | Control.CSTOPB | Control.HUPCL | Control.CLOCAL | Control.CMSPAR |
  Control.CRTSCTS;

/** Null keeps the line's speed. */
export function atSpeed(plan: Definition, baud: number | null): Definition {
  return eachModeSet(plan, (modes) => ({ ...modes, ispeed: baud, ospeed: baud }));
}

/** Applies `--noreset`, and then `--local-line` and `--flow-control`, which win over it. */
export function withControlFlags(plan: Definition, settings: OptionSettings): Definition {
  const { keepControlFlags, localLine, flowControl } = settings;
  const kept = (keepControlFlags ? KEEPABLE : 0) | (localLine === "auto" ? Control.CLOCAL : 0);
  const set = (localLine === "always" ? Control.CLOCAL : 0) | (flowControl ? Control.CRTSCTS : 0);
  const clear = localLine === "never" ? Control.CLOCAL : 0;
  const fromKernel = keepControlFlags ? "nothing" : plan.fromKernel;
  return eachModeSet({ ...plan, fromKernel }, (modes) =>
    decided(
      { ...modes, kept: changed(modes.kept, { set: { cflag: kept } }) },
      { clear: { cflag: clear }, set: { cflag: set } },
    ));
}
