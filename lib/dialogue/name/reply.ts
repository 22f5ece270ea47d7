import type { DetectedTerminal } from "../../plan/login_modes.ts";
import type { Parity, Plan } from "../../plan/plan.ts";
import { Input, Local, Output } from "../../termios/flags.ts";
import { changed } from "../../termios/modes.ts";
import type { Bytes } from "../../text/bytes.ts";
import { CR, LOW_BITS, NUL, TOP_BIT, withParity } from "../ascii.ts";
import type { EchoGuard } from "../echo_guard.ts";
import { hasChanged } from "../greeting.ts";
import { endsUnanswered, keepsArriving, LONGEST_BACKLOG, settledBacklog } from "../noise.ts";
import type { Receiver } from "../receiver.ts";
import { after, type Dialogue } from "../requests.ts";
import type { EmptyInput, Keys, Place, Shown } from "../state.ts";
import type { Terminal } from "../terminal.ts";
import type { Editor, KeyResult } from "./editor.ts";
import { PppWatch } from "./protocols.ts";
import { type Reprint, reprint, reprintFor } from "./reprint.ts";
import { Typing } from "./typing.ts";

/** What came in reply to one prompt. */
export type Reply =
  | {
    readonly kind: "name";
    readonly name: Bytes;
    readonly keys: Keys;
    readonly detected: Omit<DetectedTerminal, "letters">;
  }
  | { readonly kind: "flood"; readonly isOverfull: boolean }
  | { readonly kind: "too-long" | "interrupt" | "break" | "end-of-file" | "ppp" | "own-echo" }
  | { readonly kind: "banner-changed" | "deadline" | "other-speed" };

export interface PromptContext {
  readonly terminal: Terminal;
  readonly receiver: Receiver;
  readonly guard: EchoGuard;
  readonly plan: Plan;
  readonly shown: Shown;
  /** Whether an unfinished line is a device's output, which ends the reply as a flood does. */
  readonly showsProgress?: (name: Bytes, keys: Keys) => boolean;
}

const HARD_COPY_BELOW = 1200;

/** Long enough for the rest of a UTF-8 character to arrive over a network. */
const FOLLOW_UP_MS = 100;

/**
 * With `someJunk` junk bytes, an Enter may be noise. With `muchJunk`, it is noise if more than
 * `backlog` bytes follow.
 */
const NOISE = { someJunk: 2, muchJunk: 4, backlog: 32 };

/** Limits on what is kept in the dialogue's state. Beyond them, getty does not hibernate. */
const MOST_SAVED = { keys: 256, gapMs: 60_000, promptLength: 2048 };

/** Reads keys, and echoes them, until something ends the reply. */
export function* readReply(context: PromptContext, resumed?: EmptyInput): Dialogue<Reply> {
  const { terminal, receiver, guard, plan, shown } = context;
  const { state } = terminal;
  const revertAt = state.revertAt ?? Infinity;
  const typing = startTyping(terminal, plan);
  const ppp = plan.ppp && new PppWatch();
  // On resuming, replay the saved keys: they may have begun an escape sequence.
  const keys = [...resumed?.keys ?? []];
  for (const [byte, gapMs] of keys) {
    if ((ppp?.feed(byte) ?? "key") === "key") typing.feed(byte, gapMs);
  }
  for (let isUntouched = resumed?.isUntouched ?? true, last = NUL;;) {
    const isUnfinished = typing.editor.length > 0 || keys.length >= MOST_SAVED.keys;
    const until = typing.mayHaveEnded ? yield* after(FOLLOW_UP_MS + terminal.wireMs(2)) : Math.min(
      revertAt,
      isUnfinished ? state.receiver.lastAt! + terminal.line.abandonMs : Infinity,
    );
    const mayHibernate = !isUnfinished && !typing.mayHaveEnded &&
      shown.prompt.length <= MOST_SAVED.promptLength;
    const place: Place | undefined = mayHibernate
      ? { at: "name", shown, input: { keys, isUntouched } }
      : undefined;
    const letters = ppp === null && terminal.echoesPlainly ? typing.roomForLetters : 0;
    const byte = yield* receiver.next({ until, watchBanner: isUntouched, place, letters });
    if (byte === "break" || byte === "other-speed") return { kind: byte };
    if (byte === "buried") {
      yield* showAgain(context, { what: "prompt", typing });
      continue;
    }
    if (byte === "flood") return { kind: "flood", isOverfull: typing.editor.isOverfull };
    if (byte === "banner-changed") {
      if (yield* hasChanged(plan, shown)) return { kind: byte };
      continue;
    }
    if (byte === "timeout") {
      if (!typing.mayHaveEnded) return { kind: until < revertAt ? "interrupt" : "deadline" };
      typing.end();
      return yield* finish(context, { typing, last, keys });
    }

    if (isNul(byte, plan) && plan.editing.nulIsBreak) return { kind: "break" };
    const key = plan.editing.bits === "seven" || typing.parity !== null ? byte & LOW_BITS : byte;
    const what = yield* reprintFor(terminal, { key, gapMs: receiver.gapMs });
    if (what !== null) {
      yield* showAgain(context, { what, typing });
      continue;
    }
    if (guard.feed(byte, receiver.gapMs)) return { kind: "own-echo" };
    // Keep-alive NULs may go on for ever, and only the first of a run changes anything.
    if (keys.length < MOST_SAVED.keys && (byte !== NUL || keys.at(-1)?.[0] !== NUL)) {
      keys.push([byte, Math.round(Math.min(receiver.gapMs, MOST_SAVED.gapMs))]);
    }
    const frame = ppp?.feed(byte) ?? "key";
    if (frame === "complete") return { kind: "ppp" };
    if (frame === "continues") continue;

    if (!typing.mayHaveEnded) last = byte;
    const keyResult = typing.feed(byte, receiver.gapMs);
    if (
      plan.speedSearch?.isAnySpeed && isNotTyping(byte, { context, typing, keyResult, isUntouched })
    ) {
      return { kind: "other-speed" };
    }
    if (context.showsProgress?.(typing.editor.name, keys)) {
      return { kind: "flood", isOverfull: false };
    }
    isUntouched &&= keyResult.echo === "" && !typing.editor.isMidCharacter;
    if (receiver.wasEchoed) terminal.noteEcho();
    else yield* show(context, { keyResult, typing });
    if (plan.ppp?.answersClient && typing.editor.name.endsWith("CLIENT")) {
      yield { kind: "write", bytes: "CLIENTSERVER" };
      return { kind: "ppp" };
    }
    if (keyResult.action === undefined || keyResult.action === "reprompt") continue;
    if (yield* isNoise(context, typing.editor)) return { kind: "flood", isOverfull: false };
    if (keyResult.action === "enter") return yield* finish(context, { typing, last, keys });
    // If the plan sets ISIG, ^C acts as a BREAK, since both would arrive as SIGINT.
    const signals = keyResult.action === "interrupt" && (plan.modes.name.lflag & Local.ISIG) !== 0;
    return { kind: signals ? "break" : keyResult.action };
  }
}

/**
 * For --any-speed: whether the input is junk, or an Enter with another parity. Both start a search.
 */
function isNotTyping(
  byte: number,
  { context: { plan, terminal }, typing: { editor }, keyResult, isUntouched }: {
    context: PromptContext;
    typing: Typing;
    keyResult: KeyResult;
    isUntouched: boolean;
  },
): boolean {
  // A faster sender's bytes are nearly all ones. Read with parity, these could not start a name.
  if (isUntouched && byte > (TOP_BIT | "z".charCodeAt(0))) return true;
  const otherEnter = plan.printing.parity === "even" ? CR : CR | TOP_BIT;
  if (byte === otherEnter && editor.length === 0 && !editor.isMidCharacter) return true;
  // Random bytes can form a valid UTF-8 character or two. A person's Enter would come later.
  const isOneBurst = terminal.state.receiver.burst.length > editor.name.length;
  const isShortAndOdd = editor.name.length <= 4 && /[\x80-\xff]/.test(editor.name);
  if (keyResult.action === "enter" && isOneBurst && isShortAndOdd) return true;
  return editor.junk >= (keyResult.action === undefined ? NOISE.someJunk : 1);
}

function* showAgain(
  { terminal, receiver, guard, shown: { prompt } }: PromptContext,
  { what, typing: { editor, parity } }: { what: Reprint; typing: Typing },
): Dialogue {
  const typed = withParity(editor.name, parity ?? "none");
  terminal.state.receiver.burst = "";
  guard.noteGreeting(yield* reprint(terminal, { what, prompt, typed }), prompt);
  receiver.noteGreeting();
}

function startTyping({ line, modes }: Terminal, { editing }: Plan): Typing {
  const isUtf8 = line.kind === "virtual-console" || (line.found.iflag & Input.IUTF8) !== 0;
  return new Typing({
    editing,
    cc: modes.cc,
    sevenBits: editing.bits === "seven",
    allowsLatin: ["eight", "eight-or-parity"].includes(editing.bits) && !isUtf8,
    hardCopy: editing.style === "reprompt" && modes.ospeed < HARD_COPY_BELOW,
  }, ["detect", "eight-or-parity"].includes(editing.bits) && !isUtf8);
}

function isNul(byte: number, { editing }: Plan): boolean {
  return (editing.bits === "seven" ? byte & LOW_BITS : byte) === NUL;
}

function* show(
  { terminal, plan, shown }: PromptContext,
  { keyResult, typing }: { keyResult: KeyResult; typing: Typing },
): Dialogue {
  if (keyResult.echo !== "" && (terminal.modes.lflag & Local.ECHO) === 0) {
    yield* terminal.print(keyResult.echo);
    // Windows' direct cable connection sends CLIENT, and waits for an answer before any PPP.
    if (plan.ppp?.answersClient === false && typing.editor.name.includes("CLIENT")) {
      yield* terminal.say("\n");
    }
  }
  if (keyResult.action === "reprompt") yield* terminal.print(shown.prompt);
}

/** About one random byte in a hundred is Enter or ^D. In noise, neither should take effect. */
function* isNoise({ terminal, receiver }: PromptContext, { junk }: Editor): Dialogue<boolean> {
  if (junk < NOISE.someJunk) return false;
  const most = junk < NOISE.muchJunk ? LONGEST_BACKLOG : NOISE.backlog;
  const backlog = yield* settledBacklog(terminal);
  return yield* keepsArriving(terminal, { backlog, most, mayBeTyped: receiver.wasQueued });
}

function* finish(
  { terminal, receiver, guard, plan }: PromptContext,
  { typing, last, keys }: { typing: Typing; last: number; keys: Keys },
): Dialogue<Reply> {
  const { parity, editor: { name, isOverfull, eraseKey, killKey } } = typing;
  const mayLogIn = !isOverfull && (name !== "" || plan.editing.defaultName !== null);
  const source = mayLogIn ? guard.classify(name) : "typed";
  if (source === "echo") return { kind: "own-echo" };
  // Take the LF of CR LF now. After the pause below, one byte could be the password's first key.
  if (source !== "typed") yield* receiver.finishEnter();
  const backlog = source === "typed" ? 0 : yield* settledBacklog(terminal);
  // A far end that echoes, or runs a getty, sends more input in answer to this line end.
  yield* endLine(terminal, parity);
  // An echo would have sent back the greeting and the name by now.
  const mayBeTyped = source === "after-empty-line" && receiver.wasQueued &&
    backlog < guard.greetingLength + name.length;
  const most = backlogAllowed(name);
  if (yield* keepsArriving(terminal, { backlog, most, mayBeTyped })) {
    const isScript = source === "after-empty-line" && (yield* endsUnanswered(terminal));
    if (!isScript) return { kind: "own-echo" };
  }

  if (isOverfull) return { kind: "too-long" };
  const endedWithReturn = (last & LOW_BITS) === CR;
  return {
    kind: "name",
    name,
    keys,
    detected: { endedWithReturn, eraseKey, killKey, sevenBits: parity },
  };
}

/** How many bytes may follow a name. Fewer if it has several words, as a banner's line would. */
function backlogAllowed(name: Bytes): number {
  const words = name.match(/[^ ]+/g)?.length ?? 1;
  return words === 1 ? LONGEST_BACKLOG : words === 2 ? name.length + "login: ".length : 0;
}

function* endLine(terminal: Terminal, detected: Parity | null): Dialogue {
  if (detected === null) return yield* terminal.say("\n");
  // The kernel would add a CR of its own, without the parity bit.
  yield* terminal.setModes(changed(terminal.modes, { clear: { oflag: Output.OPOST } }));
  yield* terminal.print(withParity("\r\n", detected));
}
