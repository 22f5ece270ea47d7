// A modem in command mode or a loopback plug sends our greeting back, and another getty sends its
// own as well. Taken for typing, the first line would start a login, and then another, for ever.

import type { Bytes } from "../text/bytes.ts";
import { DEL, isEnter, LOW_BITS, SPACE } from "./ascii.ts";
import { TOGETHER_MS } from "./receiver.ts";
import type { EchoState } from "./state.ts";

/** An echo shows in its first line, so the start of a greeting is enough. */
const REMEMBERED = 2048;

/** No name holds one of these. */
const USUAL_PROMPT = /(login|password):$/;

/** Any other prompt may be part of a name, but not again and again. */
const REPEATED_PROMPT = { times: 3, shortest: 24 };

const UNLIKE_A_NAME = /[^\w.@$\\\x80-\xff-]/;

export class EchoGuard {
  constructor(private readonly state: EchoState) {}

  /** An echo of the latest greeting has at least this many bytes. */
  get greetingLength(): number {
    return (this.state.greetings[0]?.length ?? 2) - 2;
  }

  /** Begins a new line. */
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

  /** True once a prompt has come: ours again, or another getty's. */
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
   * Classifies the line just received, which came to this name. One word of ours may be the host's name,
   * and a user's too. Banners and a modem's words come right after an empty line.
   */
  classify(name: Bytes): "typed" | "after-empty-line" | "doubtful" | "echo" {
    const { greetings, received, hasEchoed, isAfterEmptyLine } = this.state;
    const isOurs = greetings.some((greeting) => greeting.includes(`\n${received}`));
    // Even once it has stopped echoing, a modem says NO CARRIER.
    if ((isOurs || hasEchoed) && /\S +\S/.test(name)) return "echo";
    if (isOurs || hasEchoed || UNLIKE_A_NAME.test(name)) return "doubtful";
    return isAfterEmptyLine ? "after-empty-line" : "typed";
  }
}

/** What survives parity, tab expansion, case mapping and the changing of line ends. */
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
