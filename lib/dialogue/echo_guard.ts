// A modem in command mode or a loopback plug sends our greeting back, and another getty sends its
// own as well. Taken for typing, the first line would start a login, and then another, for ever.

import type { Bytes } from "../text/bytes.ts";
import { DEL, isEnter, LOW_BITS, SPACE } from "./ascii.ts";
import { TOGETHER_MS } from "./receiver.ts";

/** An echo shows in its first line, so the start of a greeting is enough. */
const REMEMBERED = 2048;

/** No name holds one of these. */
const USUAL_PROMPT = /(login|password):$/;

/** Any other prompt may be part of a name, but not again and again. */
const REPEATED_PROMPT = { times: 3, shortest: 24 };

const UNLIKE_A_NAME = /[^\w.@$\\\x80-\xff-]/;

export interface SavedEchoGuard {
  /** The line has been found to echo, once at least. */
  hasEchoed: boolean;
  /** The last two greetings: a new one may go out while the old is still on its way back. */
  greetings: readonly Bytes[];
  prompt: Bytes;
  heard: Bytes;
  promptsHeard: number;
  isAfterEmptyLine: boolean;
}

export class EchoGuard {
  readonly #state: SavedEchoGuard;

  constructor(saved?: SavedEchoGuard) {
    this.#state = saved ? { ...saved } : {
      hasEchoed: false,
      greetings: [],
      prompt: "",
      heard: "",
      promptsHeard: 0,
      isAfterEmptyLine: false,
    };
  }

  save(): SavedEchoGuard {
    return { ...this.#state };
  }

  /** An echo of the latest greeting has at least this many bytes. */
  get greetingLength(): number {
    return (this.#state.greetings[0]?.length ?? 2) - 2;
  }

  noteEcho(): void {
    this.#state.hasEchoed = true;
  }

  /** Begins a new line. */
  said(banner: Bytes, prompt: Bytes): void {
    const state = this.#state;
    const promptEnd = essence(prompt.slice(-REMEMBERED));
    const greeting = `\n${essence(banner.slice(0, REMEMBERED))}${promptEnd}\n`;
    state.greetings = [greeting, ...state.greetings.slice(0, 1)];
    state.prompt = promptEnd.trimEnd().split("\n").at(-1) ?? "";
    state.isAfterEmptyLine = state.heard === "\n";
    state.heard = "";
    state.promptsHeard = 0;
  }

  /** True once a prompt has come: ours again, or another getty's. */
  hear(byte: number, gapMs: number): boolean {
    const state = this.#state;
    const character = essential(byte);
    if (character === "" || state.heard.length >= REMEMBERED) return false;
    if (state.heard === "" && gapMs > TOGETHER_MS) state.isAfterEmptyLine = false;
    state.heard += character;
    if (character === state.prompt.at(-1) && state.heard.endsWith(state.prompt)) {
      state.promptsHeard++;
    }
    return (character === ":" && USUAL_PROMPT.test(state.heard)) ||
      (state.promptsHeard >= REPEATED_PROMPT.times &&
        state.heard.length >= REPEATED_PROMPT.shortest);
  }

  /**
   * Classifies the line just heard, which came to this name. One word of ours may be the host's name,
   * and a user's too. Banners and a modem's words come right after an empty line.
   */
  classify(name: Bytes): "typed" | "after-empty-line" | "doubtful" | "echo" {
    const { greetings, heard, hasEchoed, isAfterEmptyLine } = this.#state;
    const isOurs = greetings.some((greeting) => greeting.includes(`\n${heard}`));
    // Even once it has stopped echoing, a modem says NO CARRIER.
    if ((isOurs || hasEchoed) && /\S +\S/.test(name)) return "echo";
    if (isOurs || hasEchoed || UNLIKE_A_NAME.test(name)) return "doubtful";
    return isAfterEmptyLine ? "after-empty-line" : "typed";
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
