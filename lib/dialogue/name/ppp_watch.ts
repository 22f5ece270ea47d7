import type { Bytes } from "../../text/bytes.ts";

/** The start of an LCP frame, with its control field escaped and as it is. */
const FRAME_STARTS = ["\x7e\xff\x7d\x23\xc0\x21", "\x7e\xff\x03\xc0\x21"];

const FLAG = "\x7e";

export class PppWatch {
  #matched: Bytes = "";

  /** A byte that continues a frame is no key, though it may look like ^C. */
  feed(byte: number): "key" | "continues" | "complete" {
    const character = String.fromCharCode(byte);
    const longer = this.#matched + character;
    const continues = this.#matched !== "" &&
      FRAME_STARTS.some((start) => start.startsWith(longer));
    this.#matched = continues ? longer : character === FLAG ? FLAG : "";
    return !continues ? "key" : FRAME_STARTS.includes(longer) ? "complete" : "continues";
  }
}
