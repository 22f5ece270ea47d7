// Where the dialogue may hibernate, and what it needs to go on from there. All of it must survive
// JSON, so a deadline that never comes is null.

import type { Bytes } from "../text/bytes.ts";
import type { Checkpoint } from "./requests.ts";

/** The greeting that the caller is looking at. */
export interface Shown {
  readonly prompt: Bytes;
  /** Of all but the clock and the like, for telling a real change. Null if there is no greeting. */
  readonly digest: string | null;
  readonly isFirst: boolean;
}

/** Keys that have left no name: noise, special keys, or letters that were erased. */
export interface EmptyInput {
  readonly keys: readonly (readonly [byte: number, gapMs: number])[];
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
  /** The line and the modem were set up for other plans. */
  readonly needsSetUp?: boolean;
}

export type Place =
  | CallerWait
  | { readonly at: "return" }
  | { readonly at: "selector"; readonly until: number }
  /** No wait: the place from which changed plans start on a call that is up. */
  | { readonly at: "greeting" }
  | PromptWait;

/** Gives the `checkpoint` of a wait at this place. */
export type SaveAt = (place: Place) => () => Checkpoint;

export function finiteOrNull(time: number): number | null {
  return Number.isFinite(time) ? time : null;
}
