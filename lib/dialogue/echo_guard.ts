// Detects input that is our own output, echoed by a modem in command mode or a loopback plug, or is
// another getty's greeting. Read as a name, it would start one login after another, for ever.

import type { Bytes } from "../text/bytes.ts";
import { DEL, isEnter, LOW_BITS, SPACE } from "./ascii.ts";
import { TOGETHER_MS } from "./receiver.ts";
import type { EchoState } from "./state.ts";

/** How much of a greeting is kept. An echo is recognised by its first line. */
const REMEMBERED = 2048;

/** Input that ends like this is a prompt, since no user's name has a colon. */
const USUAL_PROMPT = /(login|password):$/;

/** Any other prompt text could be part of a name, so it counts as an echo only if it repeats. */
const REPEATED_PROMPT = { times: 3, shortest: 24 };

export const UNLIKE_A_NAME = /[^\w.@$\\\x80-\xff-]/;

export class EchoGuard {
  constructor(private readonly state: EchoState) {}

  /** An echo of the latest greeting has at least this many bytes. */
  get greetingLength(): number {
    return (this.state.greetings[0]?.length ?? 2) - 2;
  }

  /** Remembers what was sent, and forgets what was received before it. */
  noteGreeting(banner: Bytes, prompt: Bytes): void {
    const { state } = this;
    const promptEnd = normalized(prompt.slice(-REMEMBERED));
    const greeting = `\n${normalized(banner.slice(0, REMEMBERED))}${promptEnd}\n`;
    state.greetings = [greeting, ...state.greetings.slice(0, 1)];
    state.prompt = promptEnd.trimEnd().split("\n").at(-1) ?? "";
    state.isAfterEmptyLine = state.received === "\n";
    state.received = "";
    state.promptCount = 0;
  }

  /** Adds a received byte. True once the input holds a prompt, ours or another getty's. */
  feed(byte: number, gapMs: number): boolean {
    const { state } = this;
    const character = normalizedByte(byte);
    if (character === "" || state.received.length >= REMEMBERED) return false;
    if (state.received === "" && gapMs > TOGETHER_MS) state.isAfterEmptyLine = false;
    state.received += character;
    if (character === state.prompt.at(-1) && state.received.endsWith(state.prompt)) {
      state.promptCount++;
    }
    return (character === ":" && USUAL_PROMPT.test(state.received)) ||
      (state.promptCount >= REPEATED_PROMPT.times &&
        state.received.length >= REPEATED_PROMPT.shortest);
  }

  /**
   * Says whether the line just received, which gave `name`, may be an echo. One word of our
   * greeting is only "doubtful": the host's name can be a user's too. "after-empty-line" is suspect
   * because banners and modem messages start with an empty line.
   */
  classify(name: Bytes): "typed" | "after-empty-line" | "doubtful" | "echo" {
    const { greetings, received, hasEchoed, isAfterEmptyLine } = this.state;
    const isOurs = greetings.some((greeting) => greeting.includes(`\n${received}`));
    // Several words from a line that has echoed before are a modem's, such as NO CARRIER.
    if ((isOurs || hasEchoed) && /\S +\S/.test(name)) return "echo";
    if (isOurs || hasEchoed || UNLIKE_A_NAME.test(name)) return "doubtful";
    return isAfterEmptyLine ? "after-empty-line" : "typed";
  }
}

/** Reduces a byte to what an echo keeps despite parity, tab expansion, case and CR/LF mapping. */
function normalizedByte(byte: number): Bytes {
  const low = byte & LOW_BITS;
  if (isEnter(low)) return "\n";
  return low > SPACE && low < DEL ? String.fromCharCode(low).toLowerCase() : "";
}

function normalized(text: Bytes): Bytes {
  return text.replace(
    /[^!-@[-~]/g,
    (character: Bytes): Bytes => normalizedByte(character.charCodeAt(0)),
  );
}
