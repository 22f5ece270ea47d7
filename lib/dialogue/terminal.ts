import type { Bytes } from "../text/bytes.ts";
import type { Plan } from "../plan/plan.ts";
import { Output } from "../termios/flags.ts";
import { characterMs, type LineModes, type ModeSet, onLine } from "../termios/modes.ts";
import { OutputDelays } from "./output_delays.ts";
import { withParity } from "./parity.ts";
import type { Dialogue, DialogueState } from "./requests.ts";

/** What the host found out about the line before the dialogue began. */
export interface Line {
  readonly path: Bytes;
  readonly kind: "serial" | "virtual-console" | "pseudo-terminal";
  /** Its modes before getty touched them. */
  readonly found: LineModes;
  /** It came open on descriptor 0, so whoever opened it has dealt with the modem. */
  readonly inherited: boolean;
  /** It is our controlling terminal, so its interrupts reach us. */
  readonly controlling: boolean;
  /** The `NAME=VALUE` items that login's environment starts from. */
  readonly environment: readonly Bytes[];
}

export interface SavedTerminal {
  readonly modes: LineModes;
  readonly announcedSpeed: number | null;
  readonly column: number;
}

/** The line as the dialogue has set it up, and the way to write to it. */
export class Terminal {
  /** The modes in force. */
  modes: LineModes;
  /** The speed that a modem announced, which overrides the plan's. */
  announcedSpeed: number | null;
  readonly #delays: OutputDelays;
  #reported = "";

  constructor(readonly line: Line, public plan: Plan, saved?: SavedTerminal) {
    this.modes = saved?.modes ?? line.found;
    this.announcedSpeed = saved?.announcedSpeed ?? null;
    this.#delays = new OutputDelays(saved?.column ?? 0);
  }

  save(): SavedTerminal {
    return { modes: this.modes, announcedSpeed: this.announcedSpeed, column: this.#delays.column };
  }

  /** Tells the driver what the line is doing, if that has changed. */
  *report(state: DialogueState): Dialogue {
    const report = `${state} ${this.plan.name}`;
    if (report !== this.#reported) yield { kind: "state", state, plan: this.plan.name };
    this.#reported = report;
  }

  /** What these modes come to on this line. */
  resolve(wanted: ModeSet): LineModes {
    const speed = this.announcedSpeed;
    const modes = onLine(wanted, this.line.found);
    return speed === null ? modes : { ...modes, ispeed: speed, ospeed: speed };
  }

  *setModes(modes: LineModes): Dialogue {
    this.modes = modes;
    yield { kind: "set-modes", modes };
  }

  /** How long this many characters take on the wire. */
  wireMs(characters: number): number {
    return characters * characterMs(this.modes.ospeed);
  }

  /** Writes text with the plan's parity and delays. */
  *print(text: Bytes): Dialogue {
    const { parity, unbuffered, delays } = this.plan.printing;
    const kernelReturns = this.#processes(Output.ONLCR) && parity !== "odd";
    for (const stretch of this.#delays.follow(this.#processed(text), delays, kernelReturns)) {
      const encoded = withParity(stretch.text, parity);
      for (const bytes of unbuffered ? encoded : [encoded]) yield { kind: "write", bytes };
      if (stretch.pauseMs === 0) continue;
      yield { kind: "drain" };
      yield { kind: "pause", ms: stretch.pauseMs };
    }
  }

  /** Prints words of getty's own, whose lines end in LF, with one CR to each whatever the modes. */
  *say(text: Bytes): Dialogue {
    yield* this.print(this.#processes(Output.ONLCR) ? text : text.replaceAll("\n", "\r\n"));
  }

  /** Does the output processing that the kernel cannot do to bytes that carry a parity bit. */
  #processed(text: Bytes): Bytes {
    const { parity, bareNewlines } = this.plan.printing;
    if (parity !== "none" && this.#processes(Output.OLCUC)) {
      text = text.replace(/[a-z]+/g, (letters: Bytes): Bytes => letters.toUpperCase());
    }
    if (this.#processes(Output.ONLCR)) {
      return parity === "odd" ? text.replaceAll("\n", "\r\n") : text;
    }
    return bareNewlines === "add-return" ? text.replace(/\r?\n/g, "\r\n") : text;
  }

  #processes(flag: number): boolean {
    return (this.modes.oflag & Output.OPOST) !== 0 && (this.modes.oflag & flag) !== 0;
  }
}
