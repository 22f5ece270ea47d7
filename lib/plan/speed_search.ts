// The changes to a plan for the speed search: before the search, and after it has found a speed.

import { Control, Input, Local } from "../termios/flags.ts";
import { decided, FRAMING_BITS, type ModeSet } from "../termios/modes.ts";
import { sevenBitFraming } from "./login_modes.ts";
import type { Parity, Plan } from "./plan.ts";

// deno-fmt-ignore
export const USUAL_SPEEDS = [
  110, 300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800,
];

/**
 * With these flags the kernel changes, drops or acts on some bytes. The search must see every byte.
 */
export const ALTERS_INPUT = {
  iflag: Input.IGNBRK | Input.BRKINT | Input.IGNPAR | Input.PARMRK | Input.INPCK | Input.ISTRIP |
    Input.INLCR | Input.IGNCR | Input.ICRNL | Input.IUCLC | Input.IXON,
  lflag: Local.ISIG | Local.ICANON | Local.ECHO,
};

/** A line that has found another speed returns to its first after this long without a name. */
export const FOUND_SPEED_MS = 60_000;

/** The speed and parity that a clean Enter has shown. Odd parity shows only in the name. */
export interface Tuning {
  readonly speed: number;
  readonly isEven: boolean;
}

/** --any-speed. NUL and BREAK start the search, and never lead to another plan. */
export function atAnySpeed<P extends Plan>(given: P, listed: readonly number[] = []): P {
  const { cflag } = given.modes.name;
  const parity = cflag & Control.PARODD ? "odd" : "even";
  const hasHardwareParity = (cflag & Control.PARENB) !== 0 &&
    (cflag & Control.CSIZE) === Control.CS7;
  const plan = hasHardwareParity ? withParityOf(given, parity) : given;
  const { modes, editing } = plan;
  return {
    ...plan,
    speedSearch: { isAnySpeed: true, listed },
    next: null,
    revert: null,
    selection: null,
    modes: { ...modes, name: decided(modes.name, { clear: ALTERS_INPUT }) },
    editing: {
      ...editing,
      nulIsBreak: true,
      bits: editing.bits === "seven" ? "seven" : "detect",
    },
  };
}

/** The same plan at the speed and parity that the search found. */
export function tuned(given: Plan, { speed, isEven }: Tuning): Plan {
  const wasEven = given.printing.parity === "even";
  const plan = isEven || wasEven ? withParityOf(given, isEven ? "even" : "none") : given;
  const atSpeed = (modes: ModeSet): ModeSet => ({ ...modes, ispeed: speed, ospeed: speed });
  const { message, name, login } = plan.modes;
  return {
    ...plan,
    modes: { message: atSpeed(message), name: atSpeed(name), login: atSpeed(login) },
  };
}

/** Until login, getty makes the parity bit itself, so that it receives all eight bits. */
function withParityOf<P extends Plan>(plan: P, parity: Parity): P {
  const clear = { cflag: FRAMING_BITS, iflag: Input.ISTRIP | Input.INPCK };
  const eightBits = (modes: ModeSet): ModeSet =>
    decided(modes, { clear, set: { cflag: Control.CS8 } });
  const { message, name, login } = plan.modes;
  return {
    ...plan,
    modes: {
      message: eightBits(message),
      name: eightBits(name),
      login: parity === "none" ? eightBits(login) : decided(login, sevenBitFraming(parity)),
    },
    printing: { ...plan.printing, parity },
    editing: { ...plan.editing, bits: parity === "none" ? "detect" : "seven" },
  };
}
