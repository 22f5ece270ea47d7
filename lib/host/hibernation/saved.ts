// What a getty carries across a hibernation. It is JSON in a sealed file in memory, which only root
// can reach and login never gets. The variable GETTY_STATE names that file's descriptor.
//
// In version 1 the variable held the JSON itself, without the optional fields below.

import { readAt } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { sealedFile } from "../../../ffi/waiter.ts";
import type { Machine } from "../../config/machine.ts";
import type { Checkpoint } from "../../dialogue/requests.ts";
import { valueIn } from "../../plan/environment.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { SavedLookups } from "../banner/lookups.ts";
import type { SessionState } from "../line/session.ts";
import type { Report } from "../status/reporter.ts";
import { startingEnvironment, STATE_VARIABLE, withFile } from "../system/machine.ts";

/**
 * A later release may be the one that wakes, so fields may be added and never changed. `checkpoint`
 * is exempt, but for the little that `afresh` reads.
 */
export interface Saved {
  /** As `ps` shows it. */
  readonly name: Bytes;
  readonly byHand: boolean;
  /** Of the executable. */
  readonly fingerprint: string;
  /** A hash for each of the plans' ways in without a password. */
  readonly openings: readonly string[];
  readonly path: Bytes;
  readonly isShared: boolean;
  readonly session: SessionState;
  readonly report: Report;
  readonly lookups: SavedLookups;
  readonly checkpoint: Checkpoint | null;
  /** The descriptors that count SIGHUP and SIGINT. */
  readonly signals: readonly (number | null)[];
  readonly inotify: number | null;
  /** All others that the waiter kept open, besides the line. */
  readonly watched: readonly number[];
  /** All that the configuration was made from. */
  readonly answers?: Answers;
  /** The processor time of the first start. */
  readonly startMs?: number;
  /** How often input has woken this process. */
  readonly wakes?: number;
  /** Set by the waiter, which has read that event: a program has opened the shared port. */
  readonly wasOpened?: boolean;
}

/** What the machine has answered, by question. */
export type Answers = Record<string, unknown>;

/** Null unless this very process has left some. */
export function savedState(): Saved | null {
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

/** Returns the file's descriptor. */
export function save(saved: Saved): number {
  return sealedFile(new TextEncoder().encode(JSON.stringify(saved)));
}

export function stateVariable(fd: number, { wasOpened = false } = {}): Bytes {
  return `${STATE_VARIABLE}=${JSON.stringify({ version: 2, pid: Deno.pid, fd, wasOpened })}`;
}

/**
 * A machine that asks each question once, and notes the answer. Given the answers from before a
 * hibernation, getty has the configuration that it had, whatever has happened to the files.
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
