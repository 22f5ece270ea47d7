// Recognises what terminals send for their special keys and as answers to queries, so that none of
// it enters the name. It sees one byte at a time, so how the bytes were split does not matter.
//
// ESC alone is a key as well, and the name may follow it. So a sequence counts only while it
// goes on as a terminal's would, and a letter that turns out to be typing is given back.

import type { Bytes } from "../../text/bytes.ts";
import { BEL, ESC, isControl } from "../ascii.ts";

/** A terminal sends a sequence without pauses. After a gap this long, the bytes are typing. */
const STALE_MS = 1000;

/** After a lone ESC and a gap this long, the next byte is taken as a typed key. */
const LONE_ESCAPE_MS = 300;

/** The longest gap where the bytes so far could also be typing, or a complete sequence. */
const BURST_MS = 50;

/** Longer than any real sequence. One that never ends must not hide all later input. */
const LONGEST = 1024;

/** The single bytes that stand for ESC and a letter on an eight-bit terminal. */
const EIGHT_BIT_INTRODUCERS: Readonly<Record<number, Bytes>> = {
  0x8f: "O",
  0x90: "P",
  0x9b: "[",
  0x9d: "]",
};

const STRING_TERMINATOR = 0x9c;

/** A whole sequence, without its ESC. */
const COMPLETE = new RegExp(`^(?:${
  [
    /\[M[ -c][^]{2}/, // an X10 mouse report
    /\[\[[A-Z]/, // a function key of the Linux console
    /\[[0-9]+\$/, // a shifted key of rxvt
    /\[(?!M$|\[$)[0-?]*[ -/]*[@-~]/, // a control sequence
    /O[0-9;]*[ @-~]/, // a keypad or function key
    /[#%(-+][0-~]/, // a choice of character set
    /[A-DH\\]|\?[ -~]|\/[A-Z]/, // the keys and answer of a VT52; the end of a string
  ].map(({ source }) => source).join("|")
})$`);

/** An incomplete sequence. */
const UNFINISHED = /^(?:\[M(?:[ -c][^]?)?|\[\[|\[[0-?]*[ -/]*|O[0-9;]*|[#%(-+?/P\]])$/;

/** The start of a control string (DCS, OSC, APC or PM), which runs up to BEL or ESC \. */
const STRING = /^(?:P[0-9>!$+=|]|\][0-9Ll]|[_^])/;

export class EscapeFilter {
  /** What has followed ESC so far, or null outside a sequence. */
  #sequence: Bytes | null = null;
  #beganWithEscape = true;
  #gapAfterEscapeMs = 0;

  get isInSequence(): boolean {
    return this.#sequence !== null;
  }

  /**
   * Returns the bytes that are typing: none, this one, or a held-back letter and then this one.
   * `mayIntroduce` is false where a high byte would continue a UTF-8 character.
   */
  feed(byte: number, { gapMs, mayIntroduce }: { gapMs: number; mayIntroduce: boolean }): number[] {
    if (this.#sequence !== null && this.#continues(this.#sequence, byte, gapMs)) return [];
    const givenBack = this.#abandon();
    const introducer = mayIntroduce ? EIGHT_BIT_INTRODUCERS[byte] : undefined;
    if (byte !== ESC && introducer === undefined) return [...givenBack, byte];
    this.#sequence = introducer ?? "";
    this.#beganWithEscape = byte === ESC;
    return givenBack;
  }

  #continues(before: Bytes, byte: number, gapMs: number): boolean {
    const character = String.fromCharCode(byte);
    if (before === "") this.#gapAfterEscapeMs = gapMs;
    if (gapMs > longestGap(before, character) || before.length >= LONGEST) return false;

    const sequence = before + character;
    const endsString = STRING.test(before) && (byte === BEL || byte === STRING_TERMINATOR);
    if (isControl(byte) && !endsString) return false;
    // A C1 introducer may be noise, and no key sends one directly before a small letter.
    if (!this.#beganWithEscape && /^.[a-z]$/.test(sequence)) return false;
    // ESC O s is a keypad key only if it came quickly. Otherwise it is ESC and a name like "Oscar".
    if (/^O[a-z]$/.test(sequence) && this.#gapAfterEscapeMs > BURST_MS) return false;

    if (endsString || COMPLETE.test(sequence)) this.#sequence = null;
    else if (UNFINISHED.test(sequence) || STRING.test(sequence)) this.#sequence = sequence;
    else return false;
    return true;
  }

  #abandon(): number[] {
    const sequence = this.#sequence;
    this.#sequence = null;
    const wasTyped = this.#beganWithEscape && sequence !== null && /^[OP]$/.test(sequence);
    return wasTyped ? [sequence.charCodeAt(0)] : [];
  }
}

/** How late this character may be, and still belong to the sequence before it. */
function longestGap(before: Bytes, character: Bytes): number {
  // A name seldom starts with any of these, and a stalled network can hold them up for long.
  if (/^\[[0-?]*[0-?A-Z~]?$/.test(before + character)) return Infinity;
  // On a SCO console, ESC [ M is all of F1.
  if (before === "[M" && /\w/.test(character)) return BURST_MS;
  return before === "" && character !== "O" ? LONE_ESCAPE_MS : STALE_MS;
}
