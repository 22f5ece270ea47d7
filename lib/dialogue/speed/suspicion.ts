// Judges each odd burst at the prompt: is someone pressing Enter at another speed?

import { USUAL_SPEEDS } from "../../plan/speed_search.ts";
import { Control, Input } from "../../termios/flags.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { isLetter, LOW_BITS, NUL, SPACE } from "../ascii.ts";
import { ask, type Dialogue, log } from "../requests.ts";
import type { Terminal } from "../terminal.ts";
import { type Hearing, speedsThatFit } from "./enter.ts";

/** Returns whether to search for the speed. On a line with one fixed speed, it only logs a hint. */
export function* judgeBurst(terminal: Terminal, burst: Bytes): Dialogue<boolean> {
  const { plan: { speedSearch, next, name }, state, state: { suspicion }, line, modes } = terminal;
  if (line.kind === "virtual-console" || speedSearch === null && (next ?? name) !== name) {
    return false;
  }
  const listener = yield* listenerOf(terminal);
  const all = speedsFor(terminal);
  const again = yield* speedsThatFit(burst, suspicion.speeds, listener);
  suspicion.speeds = again.length > 0 ? again : yield* speedsThatFit(burst, all, listener);
  const [letter, letterBefore] = [burst, state.receiver.previousBurst].map(letterIn);
  const isOtherLetter = letter !== null && letterBefore !== null && letter !== letterBefore;
  suspicion.count = again.length > 0 && !isOtherLetter ? suspicion.count + 1 : 1;
  if (suspicion.speeds.length === 0) suspicion.followsTyping = true;
  if (suspicion.speeds.length === 0 || suspicion.count < burstsNeeded(terminal, burst)) {
    return false;
  }
  if (speedSearch !== null) return true;

  const [slowest, fastest] = [Math.min(...suspicion.speeds), Math.max(...suspicion.speeds)];
  const range = slowest === fastest ? `${slowest}` : `${slowest} to ${fastest}`;
  state.fault = `input looks like ${range} baud; the line is at ${modes.ispeed}`;
  if (!suspicion.isLogged) yield* log("warning", `${visible(line.path)}: ${state.fault}`);
  suspicion.isLogged = true;
  yield* terminal.report("prompting");
  return false;
}

export function* fitsEnter(terminal: Terminal, burst: Bytes): Dialogue<boolean> {
  return (yield* speedsThatFit(burst, speedsFor(terminal), yield* listenerOf(terminal))).length > 0;
}

/** The speeds that the caller may have. A list without --any-speed offers only its faster ones. */
export function speedsFor({ plan: { speedSearch }, modes }: Terminal): number[] {
  if (speedSearch?.isAnySpeed === false) {
    return speedSearch.listed.filter((it) => it > modes.ispeed);
  }
  return [...new Set([...USUAL_SPEEDS, ...speedSearch?.listed ?? []])];
}

export function* listenerOf({ modes: { ispeed, iflag, cflag } }: Terminal): Dialogue<Hearing> {
  const hasEightBits = (cflag & Control.CSIZE) === Control.CS8 && (iflag & Input.ISTRIP) === 0;
  const isConsole = (yield* ask({ kind: "kernel-console" })) !== null;
  return { speed: ispeed, isConsole, mask: hasEightBits ? 0xff : LOW_BITS };
}

/**
 * With parity a key can look like a faster Enter: `r` with odd parity is F2, and Delete with even
 * parity is FF. A name may have the same key twice, but hardly three times.
 */
function burstsNeeded({ plan, state: { suspicion } }: Terminal, burst: Bytes): number {
  const key = burst.length === 1 ? burst.charCodeAt(0) & LOW_BITS : NUL;
  // A burst with no odd byte is first judged when it comes for the second time.
  if (/^[ -~]+$/.test(burst)) return suspicion.wasWrong ? 4 : 2;
  if (key >= SPACE && suspicion.followsTyping) return 3;
  if (letterIn(burst) !== null) return suspicion.wasWrong ? 3 : 2;
  return plan.speedSearch?.isAnySpeed ? 1 : 2;
}

function letterIn(burst: Bytes): number | null {
  const key = burst.charCodeAt(0) & LOW_BITS;
  return burst.length === 1 && isLetter(key) ? key : null;
}
