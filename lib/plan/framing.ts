// Character size, parity and RTS/CTS, to be applied to all three of a plan's mode sets.

import { Control, Input } from "../termios/flags.ts";
import { decided, FRAMING_BITS, type ModeSet } from "../termios/modes.ts";
import type { Parity, Plan } from "./plan.ts";

export interface Framing {
  readonly parity: Parity;
  readonly size: 7 | 8;
  readonly twoStopBits?: true;
  readonly flowControl: boolean;
}

const PARITY_BITS = { none: 0, even: Control.PARENB, odd: Control.PARENB | Control.PARODD };

/** Applies a framing. The UART handles parity, so getty neither computes nor detects it. */
export function framed<P extends Plan>(plan: P, framing: Framing): P {
  const { parity, size, twoStopBits, flowControl } = framing;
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

export function eachModeSet<P extends Plan>(plan: P, change: (modes: ModeSet) => ModeSet): P {
  const { message, name, login } = plan.modes;
  return { ...plan, modes: { message: change(message), name: change(name), login: change(login) } };
}

/** Whether the plan keeps the line's speed, and may take framing or RTS/CTS from `console=`. */
export function followsKernel({ modes, fromKernel }: Plan): boolean {
  return modes.message.ospeed === null && fromKernel !== "nothing";
}

/** The plan on a port to which the kernel's `console=` gives this framing. */
export function withKernelFraming(plan: Plan, kernel: Framing): Plan {
  if (!followsKernel(plan)) return plan;
  const { message, login } = plan.modes;
  const isPlain = [message, login].every(({ cflag }) => (cflag & FRAMING_BITS) === Control.CS8);
  // For 8N1, skip `framed`: it would turn off the detection of parity.
  const differs = kernel.parity !== "none" || kernel.size !== 8;
  if (differs && isPlain && plan.fromKernel === "framing") return framed(plan, kernel);
  if (!kernel.flowControl) return plan;
  return eachModeSet(plan, (modes) => decided(modes, { set: { cflag: Control.CRTSCTS } }));
}
