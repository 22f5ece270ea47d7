// All that the dialogue remembers between two waits, as one value that survives JSON. The dialogue
// changes it in place. At a wait that names a `Place`, the running generator may be dropped, and a
// new one goes on from this value: after a hibernation, or once a key comes on an idle line.
//
// JSON has no Infinity, so a time that never comes, or never came, is null.

import type { Tuning } from "../plan/speed_search.ts";
import type { LineModes } from "../termios/modes.ts";
import type { Bytes } from "../text/bytes.ts";

export interface DialogueState {
  /** Where a new generator starts. Null is the beginning. */
  place: Place | null;
  /** Getty has hibernated at `place`, so the keys that are waiting have lost their timing. */
  hasSlept: boolean;
  readonly terminal: TerminalState;
  readonly selector: SelectorState;
  readonly receiver: ReceiverState;
  readonly guard: EchoState;
  readonly noise: { floods: number; echoes: number; testedAt: number | null };
  readonly suspicion: Suspicion;
  /** Null unless a search for the caller's speed is going on. */
  search: SearchState | null;
  /** What the last search found. It overrides the plan. */
  tuning: Tuning | null;
  /** When the notice of a missing login was last shown, and how many quick repeats came before. */
  loginNotice: { readonly at: number; readonly quick: number } | null;
  /** When to go back to the plan that `Plan.revert` names. */
  revertAt: number | null;
  isTimeoutRunning: boolean;
  warnedOfCapitals: boolean;
  /** The latest error in the line's configuration, which explains an odd prompt. */
  fault: string | null;
  /** When a shared port last had input that started no call. */
  deviceHeardAt: number | null;
  /** A device prints empty lines, so a lone Enter needs this much silence before it. */
  deviceSilenceMs: number;
  /** How many empty lines in a row have answered a shared port's prompt. */
  emptyLines: number;
  /** Why the latest call was not answered. */
  missedCall: string | null;
}

export interface TerminalState {
  modes: LineModes;
  /** False while the kernel may hold other modes than `modes`. */
  areModesSet: boolean;
  isDrained: boolean;
  column: number;
  /** The speed that a modem announced, which overrides the plan's. */
  announcedSpeed: number | null;
  caller: CallerId;
}

/** How a plan was looked up. A null name is the first plan. */
export interface PlanKey {
  readonly name: Bytes | null;
}

export interface SelectorState {
  current: PlanKey;
  /** The current plan was chosen by a selection, so its own `selection` is skipped. */
  hasSelected: boolean;
  /** The plan at which the caller first made a choice. An automatic login is not recorded. */
  chosenAt: PlanKey | null;
  /** The plans whose mistakes have been logged. */
  readonly visited: Bytes[];
}

export interface ReceiverState {
  /** When the latest byte came. */
  lastAt: number | null;
  /** The latest byte, if it may have been CR. */
  return: number | null;
  /** The work that recent input has caused, counted in bytes. It falls as time passes. */
  load: number;
  /** The bytes since the last silence, unless they have been judged already. */
  burst: Bytes;
  previousBurst: Bytes;
  /** The line's speed when they came. */
  burstSpeed: number;
}

/** The latest bursts at the prompt that could each be an Enter at another speed. */
export interface Suspicion {
  /** The speeds that fit them all. It is empty if the latest burst fits none. */
  speeds: readonly number[];
  count: number;
  /** Something else has been typed since the greeting. */
  followsTyping: boolean;
  /** An earlier search found no other speed, so such bursts can be ordinary keys on this line. */
  wasWrong: boolean;
  isLogged: boolean;
}

export interface SearchState {
  /** The speeds to search among, less those that the port has refused. */
  all: readonly number[];
  /** Those of `all` that are not ruled out. */
  speeds: readonly number[];
  /** The speed to listen at, once `holdUntil` has passed. */
  wanted: number;
  holdUntil: number;
  /** How many BREAKs the driver had counted when that hold began. */
  breaks: number | null;
  /** When to go back to the first speed. */
  returnAt: number | null;
  /** How many bursts have fitted no speed. */
  misfits: number;
  /** The latest burst was a clean Enter. */
  wasClean: boolean;
}

export interface EchoState {
  /** The line has been found to echo, once at least. */
  hasEchoed: boolean;
  /** The last two greetings: a new one may go out while the old is still on its way back. */
  greetings: readonly Bytes[];
  prompt: Bytes;
  received: Bytes;
  promptCount: number;
  isAfterEmptyLine: boolean;
}

/** What the modem has said of a call. Each is printable ASCII and short, or empty if unknown. */
export interface CallerId {
  readonly number: Bytes;
  readonly name: Bytes;
  /** What follows the word CONNECT, such as `33600/V42BIS`. */
  readonly connect: Bytes;
}

export const UNKNOWN_CALLER: CallerId = { number: "", name: "", connect: "" };

/** The greeting that the caller is looking at. */
export interface Shown {
  readonly prompt: Bytes;
  /** A hash of the greeting without its clock and user count. Null if there is no greeting. */
  readonly digest: string | null;
  readonly isFirst: boolean;
}

/** The bytes since a prompt, each with the silence before it. */
export type Keys = readonly (readonly [byte: number, gapMs: number])[];

/** Keys that have left no name: noise, special keys, or letters that were erased. */
export interface EmptyInput {
  readonly keys: Keys;
  readonly isUntouched: boolean;
}

/** The waits that follow a greeting. */
export type PromptWait =
  | { readonly at: "key" | "login-program"; readonly shown: Shown }
  | { readonly at: "name"; readonly shown: Shown; readonly input: EmptyInput }
  | { readonly at: "quiet" };

export interface CallerWait {
  readonly at: "caller";
  readonly until: number | null;
  /** The line and the modem were set up by an older executable, so it must be done again. */
  readonly needsSetUp?: boolean;
}

export type Place =
  | CallerWait
  | { readonly at: "return" }
  | { readonly at: "search" }
  | { readonly at: "selector"; readonly until: number }
  /** Not a wait: where a call that is in progress resumes after an upgrade. */
  | { readonly at: "greeting" }
  | PromptWait;

/** `found` is the line's current modes. */
export function newDialogueState(found: LineModes, fault: string | null): DialogueState {
  return {
    place: null,
    hasSlept: false,
    terminal: {
      modes: found,
      areModesSet: false,
      isDrained: true,
      column: 0,
      announcedSpeed: null,
      caller: UNKNOWN_CALLER,
    },
    selector: { current: { name: null }, hasSelected: false, chosenAt: null, visited: [] },
    receiver: { lastAt: null, return: null, load: 0, burst: "", previousBurst: "", burstSpeed: 0 },
    suspicion: { speeds: [], count: 0, followsTyping: false, wasWrong: false, isLogged: false },
    search: null,
    tuning: null,
    guard: {
      hasEchoed: false,
      greetings: [],
      prompt: "",
      received: "",
      promptCount: 0,
      isAfterEmptyLine: false,
    },
    noise: { floods: 0, echoes: 0, testedAt: null },
    loginNotice: null,
    revertAt: null,
    isTimeoutRunning: false,
    warnedOfCapitals: false,
    fault,
    deviceHeardAt: null,
    deviceSilenceMs: 0,
    emptyLines: 0,
    missedCall: null,
  };
}

/**
 * Carries a call over from the state of another release into a `fresh` one, so that the modem is
 * not reset. Every release must keep the four fields that are read from `old`.
 */
export function carriedOver(old: DialogueState, fresh: DialogueState): DialogueState {
  const { at } = old.place!;
  if (at === "caller") return { ...fresh, place: { at, until: null, needsSetUp: true } };
  const { caller, announcedSpeed } = old.terminal;
  const terminal = { ...fresh.terminal, caller, announcedSpeed };
  const tuning = old.tuning ?? null;
  // These two waits come before any greeting, which could start an automatic login.
  const place: Place = { at: at === "return" || at === "search" ? at : "greeting" };
  return { ...fresh, terminal, tuning, place };
}
