// Leaves out of a greeting what this terminal cannot show.

import { isDumb, withoutRenditions } from "../banner/colour.ts";
import { valueIn } from "../plan/environment.ts";
import type { Plan } from "../plan/plan.ts";
import { Control } from "../termios/flags.ts";
import type { FlagWords } from "../termios/modes.ts";
import type { Bytes } from "../text/bytes.ts";
import { PIECES } from "./pieces.ts";
import { type Dialogue, load } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** Uses the current plan and modes, since both can change while a line is served. */
export function* legible(terminal: Terminal, text: Bytes): Dialogue<Bytes> {
  const { plan, line } = terminal;
  if (text.includes("\x1b") && lacksColour(plan, valueIn(line.environment, "TERM"))) {
    text = withoutRenditions(text);
  }
  const isAscii = !/[\x80-\xff]/.test(text);
  if (isAscii || !hasSevenBits(plan, terminal.resolve(plan.modes.message))) return text;
  return (yield* load(PIECES.lookAlikes)).inAscii(text);
}

/** `modes` are those in which the greeting is written. */
export function hasSevenBits({ greeting, printing }: Plan, modes: FlagWords): boolean {
  return greeting.isAscii || printing.parity !== "none" ||
    (modes.cflag & Control.CSIZE) !== Control.CS8;
}

/** Judges by the `TERM` that login will get. */
export function lacksColour({ greeting, login }: Plan, inheritedType: Bytes | null): boolean {
  const fromTable = login.environment.findLast((item) => item.startsWith("TERM="));
  const type = fromTable?.slice("TERM=".length) ?? login.terminalType ??
    login.defaultTerminalType ?? inheritedType;
  return greeting.isPlain || isDumb(type);
}
