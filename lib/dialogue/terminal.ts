import type { Call, Plan } from "../plan/plan.ts";
import { Local, Output } from "../termios/flags.ts";
import { characterMs, type LineModes, type ModeSet, onLine, sameModes } from "../termios/modes.ts";
import type { Bytes } from "../text/bytes.ts";
import { withParity } from "./ascii.ts";
import { type CallerId, UNKNOWN_CALLER } from "./modem/reports.ts";
import { OutputDelays } from "./output_delays.ts";
import type { Dialogue, DialogueState } from "./requests.ts";

/** What the host found out about the line before the dialogue began. */
export interface Line {
  readonly path: Bytes;
  readonly kind: "serial" | "virtual-console" | "pseudo-terminal";
  /** Its modes before getty touched them. */
  readonly found: LineModes;
  /** It came open on descriptor 0, so whoever opened it has dealt with the modem. */
  readonly inherited: boolean;
  /** Other programs may use the port between calls. */
  readonly isShared: boolean;
  readonly call: Call;
  /** It is our controlling terminal, so its interrupts reach us. */
  readonly controlling: boolean;
  /** An unfinished name is dropped after this much silence, since it keeps getty from hibernating. */
  readonly abandonMs: number;
  /** The `NAME=VALUE` items that login's environment starts from. */
  readonly environment: readonly Bytes[];
}

export interface SavedTerminal {
  readonly modes: LineModes;
  readonly announcedSpeed: number | null;
  readonly caller: CallerId;
  readonly column: number;
  readonly areModesSet: boolean;
  readonly isDrained: boolean;
}

/** The line as the dialogue has set it up, and the way to write to it. */
export class Terminal {
  /** The modes in force. */
  modes: LineModes;
  /** The speed that a modem announced, which overrides the plan's. */
  announcedSpeed: number | null;
  caller: CallerId;
  readonly #delays: OutputDelays;
  #reported = "";
  /** False while the kernel may hold other modes than `modes`. */
  #areModesSet: boolean;
  #isDrained: boolean;
  #held: Bytes = "";

  constructor(readonly line: Line, public plan: Plan, saved?: Partial<SavedTerminal>) {
    this.modes = saved?.modes ?? line.found;
    this.announcedSpeed = saved?.announcedSpeed ?? null;
    this.#delays = new OutputDelays(saved?.column ?? 0);
    this.caller = saved?.caller ?? UNKNOWN_CALLER;
    this.#areModesSet = saved?.areModesSet ?? false;
    this.#isDrained = saved?.isDrained ?? true;
  }

  save(): SavedTerminal {
    return {
      modes: this.modes,
      announcedSpeed: this.announcedSpeed,
      caller: this.caller,
      column: this.#delays.column,
      areModesSet: this.#areModesSet,
      isDrained: this.#isDrained,
    };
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
    if (this.#has(modes)) return;
    if (this.#held) yield* this.print("");
    this.modes = modes;
    this.#areModesSet = true;
    yield { kind: "set-modes", modes };
  }

  /** For a change that would garble what is still on its way out. */
  *setModesAfterOutput(modes: LineModes): Dialogue {
    if (this.#has(modes)) return;
    yield* this.drain();
    yield* this.setModes(modes);
  }

  *drain(): Dialogue {
    if (this.#held) yield* this.print("");
    if (!this.#isDrained) yield { kind: "drain" };
    this.#isDrained = true;
  }

  /** Something was written by other means than `print`. */
  noteOutput(): void {
    this.#isDrained = false;
  }

  /** Whether a letter is echoed by writing just that byte. */
  get echoesPlainly(): boolean {
    return this.plan.printing.parity === "none" && (this.modes.lflag & Local.ECHO) === 0 &&
      this.#held === "";
  }

  /** The driver has echoed a letter. */
  noteEcho(): void {
    this.#delays.column++;
    this.#isDrained = false;
  }

  /** The command writes to the line, and may change its modes. */
  *run(command: Bytes): Dialogue {
    yield* this.print("");
    yield { kind: "run", command };
    this.#isDrained = this.#areModesSet = false;
  }

  *awaitCarrier(): Dialogue {
    yield { kind: "await-carrier" };
    // A hang-up during the wait resets the modes of a serial port.
    if (this.line.kind === "serial") this.#areModesSet = false;
  }

  /** How long the bytes of one key may take to arrive. */
  get keyMs(): number {
    return Math.max(10, this.wireMs(4));
  }

  /** How long this many characters take on the wire. */
  wireMs(characters: number): number {
    return characters * characterMs(this.modes.ospeed);
  }

  /** Keeps text for the next `print`, to save a write. A drain or a change of modes sends it too. */
  hold(text: Bytes): void {
    this.#held += text;
  }

  /** Writes text with the plan's parity and delays. */
  *print(more: Bytes): Dialogue {
    const text = this.#held + more;
    this.#held = "";
    const { parity, unbuffered, delays } = this.plan.printing;
    const kernelReturns = this.addsReturns && parity !== "odd";
    for (const stretch of this.#delays.follow(this.#processed(text), delays, kernelReturns)) {
      const encoded = withParity(stretch.text, parity);
      for (const bytes of unbuffered ? encoded : [encoded]) yield { kind: "write", bytes };
      this.#isDrained = false;
      if (stretch.pauseMs === 0) continue;
      yield* this.drain();
      yield { kind: "pause", ms: stretch.pauseMs };
    }
  }

  /** Whether the kernel puts a CR before each LF. */
  get addsReturns(): boolean {
    return this.#processes(Output.ONLCR);
  }

  /** Prints words of getty's own, whose lines end in LF, with one CR to each whatever the modes. */
  *say(text: Bytes): Dialogue {
    yield* this.print(this.addsReturns ? text : text.replaceAll("\n", "\r\n"));
  }

  /** Does the output processing that the kernel cannot do to bytes that carry a parity bit. */
  #processed(text: Bytes): Bytes {
    const { parity, bareNewlines } = this.plan.printing;
    if (parity !== "none" && this.#processes(Output.OLCUC)) {
      text = text.replace(/[a-z]+/g, (letters: Bytes): Bytes => letters.toUpperCase());
    }
    if (this.addsReturns) {
      return parity === "odd" ? text.replaceAll("\n", "\r\n") : text;
    }
    return bareNewlines === "add-return" ? text.replace(/\r?\n/g, "\r\n") : text;
  }

  #has(modes: LineModes): boolean {
    return this.#areModesSet && sameModes(modes, this.modes);
  }

  #processes(flag: number): boolean {
    return (this.modes.oflag & Output.OPOST) !== 0 && (this.modes.oflag & flag) !== 0;
  }
}
