// A byte with its top bit set is parity, UTF-8 or noise, and only the whole name tells which. So to
// detect parity, the keys go to two editors. The seven-bit one is used if the bytes are invalid
// UTF-8 and all have the same parity, and otherwise the eight-bit one.

import type { Parity } from "../../plan/plan.ts";
import { hasOddParity, isEnter, LOW_BITS, TOP_BIT, withParity } from "../ascii.ts";
import { Editor, type EditorOptions, type KeyResult } from "./editor.ts";
import { isContinuation } from "./utf8.ts";

/** On a 7N1 terminal the stop bit arrives as the eighth bit, so that bit is always set. */
function agrees(byte: number, parity: Parity): boolean {
  return parity === "none" ? byte >= TOP_BIT : hasOddParity(byte) === (parity === "odd");
}

/** One name at the prompt, in whichever framing it turns out to have. */
export class Typing {
  readonly #asSet: Editor;
  readonly #asSeven: Editor | null;
  #parities: readonly Parity[] = ["even", "odd", "none"];
  #isBadUtf8 = false;
  #mayHaveEnded = false;

  constructor(options: EditorOptions, detectsParity: boolean) {
    this.#asSet = new Editor(options);
    this.#asSeven = detectsParity ? new Editor({ ...options, sevenBits: true }) : null;
  }

  /** The parity detected so far, or null for none. */
  get parity(): Parity | null {
    return this.#isBadUtf8 ? this.#parities[0] ?? null : null;
  }

  get editor(): Editor {
    return this.parity !== null && this.#asSeven ? this.#asSeven : this.#asSet;
  }

  /** The last byte was Enter with a parity bit, unless the rest of a UTF-8 character follows. */
  get mayHaveEnded(): boolean {
    return this.#mayHaveEnded;
  }

  /** As in `Editor`. */
  get roomForLetters(): number {
    if (this.#isBadUtf8) return 0;
    return Math.min(this.#asSet.roomForLetters, this.#asSeven?.roomForLetters ?? Infinity);
  }

  /** No UTF-8 followed the byte of `mayHaveEnded`, so it was Enter. */
  end(): KeyResult {
    this.#isBadUtf8 = true;
    return { echo: "", action: "enter" };
  }

  feed(byte: number, gapMs: number): KeyResult {
    if (this.#asSeven === null) return this.#asSet.feed(byte, gapMs);
    if (this.#mayHaveEnded && !isContinuation(byte)) return this.end();

    const wasSeven = this.parity !== null;
    const shown = this.#asSet.length;
    const malformedBefore = this.#asSet.malformed;
    const eight = this.#asSet.feed(byte, gapMs);
    const seven = this.#asSeven.feed(byte, gapMs);
    const isStray = this.#asSet.malformed > malformedBefore;
    this.#isBadUtf8 ||= isStray;
    this.#parities = this.#parities.filter((parity) => agrees(byte, parity));
    this.#mayHaveEnded = seven.action === "enter" && this.#asSet.isMidCharacter &&
      !this.#isBadUtf8 && this.#parities.length > 0;
    // Noise can have a consistent parity by chance, so also require a plausible first character.
    if (eight.action === "enter" && !/^\w/.test(this.#asSeven.name)) this.#parities = [];

    const { parity } = this;
    if (parity === null) {
      // Noise has damaged a seven-bit name. Its Enter must still lead to a new prompt.
      const isDamaged = isStray && isEnter(byte & LOW_BITS) && byte >= TOP_BIT;
      return isDamaged ? { echo: "", action: "interrupt" } : eight;
    }
    // Ctrl-D with its top bit set is more likely noise than parity, and must not end getty.
    if (seven.action === "end-of-file" && byte >= TOP_BIT) return { echo: "" };
    if (wasSeven) return { ...seven, echo: withParity(seven.echo, parity) };
    // Echo the bytes that were held back as the possible start of a UTF-8 character.
    return { ...seven, echo: withParity(this.#asSeven.name.slice(shown), parity) };
  }
}
