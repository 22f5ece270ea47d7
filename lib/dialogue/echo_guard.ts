// A modem in command mode or a loopback plug sends our greeting back, and another getty sends its
// own as well. Taken for typing, the first line would start a login, and then another, for ever.

import type { Bytes } from "../text/bytes.ts";
import { DEL, isEnter, LOW_BITS, SPACE } from "./ascii.ts";
import { TOGETHER_MS } from "./receiver.ts";

/** An echo gives itself away in its first line, so the start of a greeting is enough. */
const REMEMBERED = 2048;

/** No name holds one of these. */
const USUAL_PROMPT = /(login|password):$/;

/** Any other prompt may be part of a name, but not again and again. */
const REPEATED_PROMPT = { times: 3, shortest: 24 };

const UNLIKE_A_NAME = /[^\w.@$\\\x80-\xff-]/;

export class EchoGuard {
  /** The line has been found to echo, once at least. */
  hasEchoed = false;
  /** The last two greetings: a new one may go out while the old is still on its way back. */
  #greetings: readonly Bytes[] = [];
  #prompt: Bytes = "";
  #heard = "";
  #promptsHeard = 0;
  #isAfterEmptyLine = false;

  /** Begins a new line. */
  said(banner: Bytes, prompt: Bytes): void {
    const greeting = `\n${essence(banner.slice(0, REMEMBERED))}${essence(prompt)}\n`;
    this.#greetings = [greeting, ...this.#greetings.slice(0, 1)];
    this.#prompt = essence(prompt.slice(-REMEMBERED)).trimEnd().split("\n").at(-1) ?? "";
    this.#isAfterEmptyLine = this.#heard === "\n";
    this.#heard = "";
    this.#promptsHeard = 0;
  }

  /** True once a prompt has come: ours again, or another getty's. */
  hear(byte: number, gapMs: number): boolean {
    const character = essential(byte);
    if (character === "" || this.#heard.length >= REMEMBERED) return false;
    if (this.#heard === "" && gapMs > TOGETHER_MS) this.#isAfterEmptyLine = false;
    this.#heard += character;
    if (character === this.#prompt.at(-1) && this.#heard.endsWith(this.#prompt)) {
      this.#promptsHeard++;
    }
    return (character === ":" && USUAL_PROMPT.test(this.#heard)) ||
      (this.#promptsHeard >= REPEATED_PROMPT.times &&
        this.#heard.length >= REPEATED_PROMPT.shortest);
  }

  /**
   * Judges the line just heard, which came to this name. One word of ours may be the host's name,
   * and a user's too. Banners and a modem's words come on the heels of an empty line.
   */
  judge(name: Bytes): "typed" | "doubtful" | "echo" {
    const isOurs = this.#greetings.some((greeting) => greeting.includes(`\n${this.#heard}`));
    // Even once it has stopped echoing, a modem says NO CARRIER.
    if ((isOurs || this.hasEchoed) && /\S +\S/.test(name)) return "echo";
    const isOdd = this.hasEchoed || this.#isAfterEmptyLine || UNLIKE_A_NAME.test(name);
    return isOurs || isOdd ? "doubtful" : "typed";
  }
}

/** What survives parity, tab expansion, case mapping and the changing of line ends. */
function essential(byte: number): Bytes {
  const low = byte & LOW_BITS;
  if (isEnter(low)) return "\n";
  return low > SPACE && low < DEL ? String.fromCharCode(low).toLowerCase() : "";
}

function essence(text: Bytes): Bytes {
  return text.replace(
    /[^!-@[-~]/g,
    (character: Bytes): Bytes => essential(character.charCodeAt(0)),
  );
}
