// What a getty carries across a hibernation. It is JSON in a sealed file in memory, which only root
// can reach and login never gets. The variable GETTY_STATE names that file's descriptor.
//
// In version 1 the variable held the JSON itself, without the optional fields below.

import { readAt } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { Inotify } from "../../../ffi/inotify.ts";
import type { Machine } from "../../config/machine.ts";
import type { DialogueState } from "../../dialogue/state.ts";
import { valueIn } from "../../plan/environment.ts";
import { passwordOf } from "../../plan/password.ts";
import { type Plans, reachable } from "../../plan/service.ts";
import type { Bytes } from "../../text/bytes.ts";
import { digestOf } from "../../text/digest.ts";
import type { SavedLookups } from "../banner/lookups.ts";
import type { Access, AccessState } from "../line/access/access.ts";
import type { LineProgress } from "../line/state.ts";
import { startingEnvironment, STATE_VARIABLE, withFile } from "../system/machine.ts";
import { SIGHUP, SIGINT, SIGUSR1 } from "../system/signals.ts";

/**
 * A later release may be the one that wakes, so fields may be added and never changed. `checkpoint`
 * is exempt, but for the little that `carriedOver` reads, and so is `progress`, but for `isServed`.
 */
export interface Saved {
  /** As `ps` shows it. */
  readonly name: Bytes;
  readonly byHand: boolean;
  /** Of the executable. */
  readonly fingerprint: string;
  /** A hash for each plan that can start something without login asking for a password. */
  readonly openings: readonly string[];
  readonly path: Bytes;
  readonly isShared: boolean;
  readonly session: AccessState;
  readonly progress?: LineProgress;
  /** Version 1 has this in place of `progress`. */
  readonly report?: { readonly isServed: boolean };
  readonly lookups: SavedLookups;
  readonly checkpoint: DialogueState | null;
  /** The eventfds of `CARRIED_SIGNALS`. An older release saves fewer. */
  readonly signals: readonly (number | null)[];
  readonly inotify: number | null;
  /** The other descriptors that the waiter kept open, apart from the line's. */
  readonly watched: readonly number[];
  /** The files and devices that the configuration was read from. */
  readonly answers?: Answers;
  /** The processor time of the first start. */
  readonly startMs?: number;
  /** How often input has woken this process. */
  readonly wakes?: number;
  /** The waiter has consumed an inotify event that says a program opened the shared port. */
  readonly wasOpened?: boolean;
}

/** The results of Machine's methods, keyed by method and arguments. */
export type Answers = Record<string, unknown>;

/** What a process knows from before a hibernation, and what it will need after the next. */
export interface Memory {
  /** Null unless this process has just woken from hibernation. */
  readonly saved: Saved | null;
  readonly answers: Answers;
}

export function recall(): Memory {
  const saved = savedState();
  return { saved, answers: { ...saved?.answers } };
}

/** Null unless GETTY_STATE was set by this same pid, in a version that we can read. */
function savedState(): Saved | null {
  try {
    const named = JSON.parse(valueIn(startingEnvironment(), STATE_VARIABLE) ?? "null");
    if (named?.pid !== Deno.pid || named.version > 2) return null;
    if (named.version === 1) return named;
    const json = new Uint8Array(status(named.fd)!.size);
    withFile(named.fd, (fd) => readAt(fd, json, 0));
    return { ...JSON.parse(new TextDecoder().decode(json)), wasOpened: named.wasOpened };
  } catch {
    return null;
  }
}

/**
 * A Machine that caches its results in `answers`. With the answers from before a hibernation, getty
 * gets the same configuration again, even if the files have changed since.
 */
export function remembering(machine: Machine, answers: Answers): Machine {
  const recall = <T>(question: string, ask: () => T): T =>
    (question in answers ? answers[question] : answers[question] = ask()) as T;
  return {
    ...machine,
    readFile: (path, limit) => recall(`file ${limit} ${path}`, () => machine.readFile(path, limit)),
    isCharacterDevice: (path) => recall(`device ${path}`, () => machine.isCharacterDevice(path)),
    isTerminal: (path) => recall(`terminal ${path}`, () => machine.isTerminal(path)),
    derive: (name, work) => recall(name, () => work(machine)),
  };
}

/** The signals whose eventfds the waiter keeps, in the order of `Saved.signals`. */
export const CARRIED_SIGNALS = [SIGHUP, SIGINT, SIGUSR1];

/** The inotify events after which a shared port may have another user. */
export const MAY_BE_OPENED = Inotify.IN_OPEN | Inotify.IN_Q_OVERFLOW;

/** The part of `Saved` that is about the process, and not about its line. */
export type History = Pick<Saved, "byHand" | "answers" | "startMs" | "wakes">;

export interface Resumed {
  readonly access: Access;
  readonly dialogue: DialogueState | null;
  /** A key or a BREAK ended the hibernation. */
  readonly hasInput: boolean;
}

/** Thrown when a woken getty cannot resume. It exits, and init starts a new one. */
export class Restart extends Error {
  override message = "The configuration has changed; leaving the line to a new getty";
}

export function fingerprint(): string {
  const { inode, size, modifiedAt } = status("/proc/self/exe") ?? {};
  return `${inode} ${size} ${modifiedAt}`;
}

export function openingsOf(plans: Plans): string[] {
  return reachable(plans).flatMap((plan) => {
    const password = passwordOf(plan);
    return password.kind === "asked" ? [] : digestOf(JSON.stringify([plan.name, password]));
  });
}
