// How options and framing suffixes change all three of a plan's mode sets at once.

import type { Definition } from "../../plan/plan.ts";
import { Control, Input } from "../../termios/flags.ts";
import { changed, decided, FRAMING_BITS, type ModeSet } from "../../termios/modes.ts";
import type { OptionSettings } from "./settings.ts";
import type { Framing } from "./speed_list.ts";

/** Every control flag but `CREAD`, without which nobody could log in. */
const KEEPABLE = FRAMING_BITS | Control.CSTOPB | Control.HUPCL | Control.CLOCAL | Control.CMSPAR |
  Control.CRTSCTS;

const PARITY_BITS = { none: 0, even: Control.PARENB, odd: Control.PARENB | Control.PARODD };

/** Null keeps the line's speed. */
export function atSpeed(plan: Definition, baud: number | null): Definition {
  return eachModeSet(plan, (modes) => ({ ...modes, ispeed: baud, ospeed: baud }));
}

/** The hardware does the framing, so getty neither makes parity nor looks for it. */
export function framed(
  plan: Definition,
  { parity, size, twoStopBits, flowControl }: Framing,
): Definition {
  const cflag = (size === 7 ? Control.CS7 : Control.CS8) | PARITY_BITS[parity] |
    (twoStopBits ? Control.CSTOPB : 0) | (flowControl ? Control.CRTSCTS : 0);
  const clear = { cflag: FRAMING_BITS | Control.CMSPAR, iflag: Input.ISTRIP };
  const { modes } = eachModeSet(plan, (modes) => decided(modes, { clear, set: { cflag } }));
  const iflag = (parity === "none" ? 0 : Input.INPCK) | (size === 7 ? Input.ISTRIP : 0);
  const login = decided(modes.login, { clear: { iflag: Input.INPCK }, set: { iflag } });
  return {
    ...plan,
    modes: { ...modes, login },
    printing: { ...plan.printing, parity: "none" },
    editing: { ...plan.editing, bits: size === 7 ? "seven" : "eight" },
  };
}

/** Applies `--noreset`, and then `--local-line` and `--flow-control`, which win over it. */
export function withControlFlags(plan: Definition, settings: OptionSettings): Definition {
  const { keepControlFlags, localLine, flowControl } = settings;
  const kept = (keepControlFlags ? KEEPABLE : 0) | (localLine === "auto" ? Control.CLOCAL : 0);
  const set = (localLine === "always" ? Control.CLOCAL : 0) | (flowControl ? Control.CRTSCTS : 0);
  const clear = localLine === "never" ? Control.CLOCAL : 0;
  return eachModeSet(plan, (modes) =>
    decided(
      { ...modes, kept: changed(modes.kept, { set: { cflag: kept } }) },
      { clear: { cflag: clear }, set: { cflag: set } },
    ));
}

function eachModeSet(plan: Definition, change: (modes: ModeSet) => ModeSet): Definition {
  const { message, name, login } = plan.modes;
  return { ...plan, modes: { message: change(message), name: change(name), login: change(login) } };
}
