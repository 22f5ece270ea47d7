import { Control, Input, Local } from "../termios/flags.ts";
import {
  CASE_MAPPING,
  decided,
  type FlagChange,
  FRAMING_BITS,
  type ModeSet,
  RETURN_MAPPING,
} from "../termios/modes.ts";
import type { Parity, Plan } from "./plan.ts";

/** What the typing of a name showed about the terminal. */
export interface DetectedTerminal {
  readonly endedWithReturn: boolean;
  readonly eraseKey: number | null;
  readonly killKey: number | null;
  /** Null when the name had no letters. */
  readonly letters: "capitals" | "small" | null;
  /** The parity of a seven-bit terminal, or null if none was detected. */
  readonly sevenBits: Parity | null;
}

/** A name in small letters, ended by CR. Reports show login's modes as they are after this. */
export const USUAL_TERMINAL: DetectedTerminal = {
  endedWithReturn: true,
  eraseKey: null,
  killKey: null,
  letters: "small",
  sevenBits: null,
};

/** The modes in which the name is read. PPP's frames hold ^C and top bits, which must get through. */
export function nameModes({ modes, ppp }: Plan): ModeSet {
  if (ppp === null) return modes.name;
  return decided(modes.name, { clear: { iflag: Input.ISTRIP, lflag: Local.ISIG } });
}

/** The modes that login gets. `detected` is null when no name was typed. */
export function loginModes({ modes, learning }: Plan, detected: DetectedTerminal | null): ModeSet {
  if (detected === null) return modes.login;
  const changes: FlagChange[] = [];
  if (learning.returnKey && detected.endedWithReturn) changes.push({ set: RETURN_MAPPING });
  if (learning.letterCase && detected.letters === "capitals") changes.push({ set: CASE_MAPPING });
  if (learning.letterCase && detected.letters === "small") changes.push({ clear: CASE_MAPPING });
  if (detected.sevenBits !== null) changes.push(sevenBitFraming(detected.sevenBits));

  const { cc } = modes.login;
  const isBackspace = detected.eraseKey === 0x08 || detected.eraseKey === 0x7f;
  const learnsErase = learning.eraseKey || (learning.backspace && isBackspace);
  const erase = learnsErase ? detected.eraseKey ?? cc.erase : cc.erase;
  const kill = learning.killKey ? detected.killKey ?? cc.kill : cc.kill;
  return { ...changes.reduce(decided, modes.login), cc: { ...cc, erase, kill } };
}

export function sevenBitFraming(parity: Parity): FlagChange {
  const clear = { cflag: FRAMING_BITS };
  if (parity === "none") return { clear, set: { cflag: Control.CS7 } };
  const cflag = Control.CS7 | Control.PARENB | (parity === "odd" ? Control.PARODD : 0);
  return { clear, set: { cflag, iflag: Input.INPCK | Input.ISTRIP } };
}
