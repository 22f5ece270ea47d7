import type { Framing } from "../plan/framing.ts";
import { type Call, type Plan, timeoutOf } from "../plan/plan.ts";
import { Local, Output } from "../termios/flags.ts";
import { characterMs, type LineModes, type ModeSet, onLine, sameModes } from "../termios/modes.ts";
import type { Bytes } from "../text/bytes.ts";
import { withParity } from "./ascii.ts";
import type { Outcome } from "./outcome.ts";
import { OutputDelays } from "./output_delays.ts";
import { type Activity, ask, type Dialogue } from "./requests.ts";
import type { DialogueState, TerminalState } from "./state.ts";

/** What the host found out about the line before the dialogue began. */
export interface Line {
  readonly path: Bytes;
  readonly kind: "serial" | "virtual-console" | "pseudo-terminal";
  /** Its modes before getty touched them. */
  readonly found: LineModes;
  /** What the kernel's `console=` gives this port, if that is not plain 8N1. */
  readonly kernelFraming?: Framing;
  /** The line was already open on descriptor 0, so getty leaves any modem alone. */
  readonly inherited: boolean;
  /** Other programs may use the port between calls. */
  readonly isShared: boolean;
  readonly call: Call;
  /** The line is our controlling terminal, so ^C and BREAK can reach us as SIGINT. */
  readonly controlling: boolean;
  /** An unfinished name is dropped after this much silence, so that getty can hibernate. */
  readonly abandonMs: number;
  /** The `NAME=VALUE` items that login's environment starts from. */
  readonly environment: readonly Bytes[];
}

/** The line as the dialogue has set it up, and the way to write to it. */
export class Terminal {
  readonly #own: TerminalState;
  #reported = "";
  #held: Bytes = "";

  constructor(readonly line: Line, public plan: Plan, readonly state: DialogueState) {
    this.#own = state.terminal;
  }

  /** The modes in force. */
  get modes(): LineModes {
    return this.#own.modes;
  }

  /** The port is shared and has no answer script, so a call starts only at a lone Enter. */
  get awaitsLoneEnter(): boolean {
    return this.line.isShared && this.line.call.answerScript === null;
  }

  /** Tells the driver what the line is doing, if that has changed. */
  *report(state: Activity, reason: string | null = this.state.fault): Dialogue {
    const report = `${state} ${this.plan.name} ${reason}`;
    if (report !== this.#reported) yield { kind: "report", state, plan: this.plan.name, reason };
    this.#reported = report;
  }

  /** Call this before any write: on a stopped line, only the timeout ends a write. */
  *startTimeout(): Dialogue {
    const timeout = timeoutOf(this.plan, this.line);
    if (timeout === null || (this.state.isTimeoutRunning && !timeout.restarts)) return;
    this.state.isTimeoutRunning = true;
    const outcome: Outcome = { kind: "timeout", hangsUp: timeout.hangsUp };
    yield { kind: "set-time-limit", ms: timeout.ms, outcome };
  }

  /** The modes to set on this line: `wanted`, with the kept flags and any announced speed. */
  resolve(wanted: ModeSet): LineModes {
    const speed = this.#own.announcedSpeed;
    const modes = onLine(wanted, this.line.found);
    return speed === null ? modes : { ...modes, ispeed: speed, ospeed: speed };
  }

  /** Returns false if the port has refused the speed. */
  *setModes(modes: LineModes): Dialogue<boolean> {
    if (this.#has(modes)) return true;
    if (this.#held) yield* this.print("");
    this.#own.modes = modes;
    this.#own.areModesSet = true;
    return (yield* ask({ kind: "set-modes", modes })) !== "refused";
  }

  /** Waits for queued output first, which the change would garble. */
  *setModesAfterOutput(modes: LineModes): Dialogue {
    if (this.#has(modes)) return;
    yield* this.drain();
    yield* this.setModes(modes);
  }

  *drain(): Dialogue {
    if (this.#held) yield* this.print("");
    if (!this.#own.isDrained) yield { kind: "drain" };
    this.#own.isDrained = true;
  }

  /** Something was written by other means than `print`. */
  noteOutput(): void {
    this.#own.isDrained = false;
  }

  /** Whether a letter is echoed by writing just that byte. */
  get echoesPlainly(): boolean {
    return this.plan.printing.parity === "none" && (this.modes.lflag & Local.ECHO) === 0 &&
      this.#held === "";
  }

  /** The driver has echoed a letter. */
  noteEcho(): void {
    this.#own.column++;
    this.#own.isDrained = false;
  }

  /** Runs a banner command, which writes to the line and may change its modes. */
  *run(command: Bytes): Dialogue {
    yield* this.print("");
    yield { kind: "run-command", command };
    this.#own.isDrained = this.#own.areModesSet = false;
  }

  *awaitCarrier(): Dialogue {
    yield { kind: "await-carrier" };
    // A hang-up during the wait resets the modes of a serial port.
    if (this.line.kind === "serial") this.#own.areModesSet = false;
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
    for (
      const stretch of new OutputDelays(this.#own).follow(
        this.#processed(text),
        delays,
        kernelReturns,
      )
    ) {
      const encoded = withParity(stretch.text, parity);
      for (const bytes of unbuffered ? encoded : [encoded]) yield { kind: "write", bytes };
      this.#own.isDrained = false;
      if (stretch.pauseMs === 0) continue;
      yield* this.drain();
      yield { kind: "pause", ms: stretch.pauseMs };
    }
  }

  /** Whether the kernel puts a CR before each LF. */
  get addsReturns(): boolean {
    return this.#processes(Output.ONLCR);
  }

  /** Prints a message of getty's own. Each LF gets exactly one CR, whatever the modes. */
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
    return this.#own.areModesSet && sameModes(modes, this.modes);
  }

  #processes(flag: number): boolean {
    return (this.modes.oflag & Output.OPOST) !== 0 && (this.modes.oflag & flag) !== 0;
  }
}
