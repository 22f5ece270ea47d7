// The lines that a modem sends. The caller can choose some of their text, so it is never trusted.

import type { Bytes } from "../../text/bytes.ts";
import { type CallerId, UNKNOWN_CALLER } from "../state.ts";
import { callerIn, shortValue } from "./caller_id.ts";

/** The rest of a longer line is ignored. */
const LONGEST_LINE = 256;

/** RING may be followed by a pattern, a call type or ISDN numbers. RINGING is an outgoing call. */
const RING = /^(?:RING(?![A-Za-z]{2})|\+CRING:)/;

const FAILURE = /^(?:NO CARRIER|BUSY|NO ANSWER|NO DIAL ?TONE|ERROR)$/;

export function isCallerIdLine(line: Bytes): boolean {
  return callerIn(line) !== null;
}

export function isRing(line: Bytes): boolean {
  return RING.test(line.trim());
}

export function isFailure(line: Bytes): boolean {
  return FAILURE.test(line.trim());
}

/** Cuts the modem's bytes into lines, and collects what they say of the caller. */
export class ReportReader {
  caller = UNKNOWN_CALLER;
  /** The line that has not ended yet. */
  line: Bytes = "";
  /** The modem ends its lines with CR LF, not CR alone. */
  sendsLineFeeds = false;
  #previous: Bytes = "";

  /** Returns the line if this byte ends a non-empty one, and otherwise null. */
  feed(character: Bytes): Bytes | null {
    this.sendsLineFeeds ||= this.#previous === "\r" && character === "\n";
    this.#previous = character;
    if (character === "\r" || character === "\n") return this.endLine() || null;
    if (this.line.length < LONGEST_LINE && character >= " " && character <= "~") {
      this.line += character;
    }
    return null;
  }

  endLine(): Bytes {
    const { line } = this;
    this.line = "";
    const news = reportIn(line);
    // Another number is another call, which must not inherit the name.
    const isNewCall = news.number !== undefined && this.caller.number !== "" &&
      news.number !== this.caller.number;
    this.caller = { ...isNewCall ? UNKNOWN_CALLER : this.caller, ...news };
    return line;
  }
}

function reportIn(line: Bytes): Partial<CallerId> {
  if (/^ *CONNECT\b/.test(line)) return { connect: shortValue(line.replace("CONNECT", "")) };
  return callerIn(line, { orRing: true }) ?? {};
}
