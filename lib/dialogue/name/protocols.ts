// Protocols that may arrive in place of a name: PPP, and telnet's negotiation from a raw bridge.

import type { Bytes } from "../../text/bytes.ts";
import { isEnter, LOW_BITS } from "../ascii.ts";

/** The start of an LCP frame, with its control field escaped and as it is. */
const FRAME_STARTS = ["\x7e\xff\x7d\x23\xc0\x21", "\x7e\xff\x03\xc0\x21"];

const FLAG = "\x7e";

export class PppWatch {
  #matched: Bytes = "";

  get hasBegun(): boolean {
    return this.#matched !== "";
  }

  /** A byte that continues a frame is not a key, even if it is 0x03 (^C). */
  feed(byte: number): "key" | "continues" | "complete" {
    const character = String.fromCharCode(byte);
    const longer = this.#matched + character;
    const continues = this.#matched !== "" &&
      FRAME_STARTS.some((start) => start.startsWith(longer));
    this.#matched = continues ? longer : character === FLAG ? FLAG : "";
    return !continues ? "key" : FRAME_STARTS.includes(longer) ? "complete" : "continues";
  }
}

export const IAC = 0xff;
const SE = 0xf0;
const NOP = 0xf1;
const SB = 0xfa;

/** The highest option that is assigned in sequence. Beyond it the bytes are more likely a name. */
const LAST_OPTION = 49;

/** Option numbers above this are also characters of names. Those options carry no binary data. */
const LAST_BINARY_OPTION = 44;

export const SUBNEGOTIATION = { bytes: 64, ms: 1000 };

/**
 * Classifies bytes that start with IAC (0xFF), after each new byte. With parity, the same bytes are
 * DEL and letters, so only a complete and likely command counts. `subnegotiation` is an unfinished
 * one.
 */
export function telnetProgress(
  bytes: readonly number[],
): "unfinished" | "subnegotiation" | "command" | "keys" {
  const [, verb, option] = bytes;
  if (verb === undefined) return "unfinished";
  if (verb === NOP) return "command";
  if (verb < SB || verb === IAC || option > LAST_OPTION) return "keys";
  if (option === undefined) return "unfinished";
  if (verb !== SB) return "command";

  for (let index = 3; index < bytes.length; index++) {
    // A doubled IAC is data.
    if (bytes[index] === IAC && bytes[++index] === SE) return "command";
  }
  // Reading on past a name's Enter would take the password away from login.
  const endsName = option > LAST_BINARY_OPTION && isEnter(bytes[bytes.length - 1] & LOW_BITS);
  return endsName || bytes.length >= SUBNEGOTIATION.bytes ? "keys" : "subnegotiation";
}
