// DNS lookups for banners. A prompt waits for one only briefly, and a late answer redraws it.

import { now } from "../../../ffi/clock.ts";
import { Poll } from "../../../ffi/poll.ts";
import { finishLookup, startLookup } from "../../../ffi/resolver.ts";
import type { Lookup } from "../../banner/facts.ts";
import type { Bytes } from "../../text/bytes.ts";
import { orNull } from "../system/failure.ts";
import { Notifier, startTask, type Task } from "../system/loop.ts";

const PATIENCE_MS = 200;

interface Question {
  answer: Bytes | null;
  isUnderWay: boolean;
  isStale: boolean;
  /** When prompts stop waiting for the first answer; 0 once it has come. */
  awaitedUntil: number;
}

/** Each question with its latest answer. */
export type SavedLookups = readonly (readonly [string, Bytes | null])[];

export class Lookups {
  readonly #questions = new Map<string, Question>();
  readonly #answered = new Notifier();

  /**
   * Answers from before a hibernation are used until new ones come, so the banner stays the same.
   */
  constructor(private readonly announce: () => void, saved: SavedLookups) {
    for (const [key, answer] of saved) {
      this.#questions.set(key, { answer, isUnderWay: false, isStale: true, awaitedUntil: 0 });
    }
  }

  get isUnderWay(): boolean {
    return [...this.#questions.values()].some(({ isUnderWay }) => isUnderWay);
  }

  save(): SavedLookups {
    return [...this.#questions].map(([key, { answer }]) => [key, answer]);
  }

  /** Returns the latest answer at once, and starts a lookup if that answer is stale. */
  answer(name: Bytes, wanted: Lookup): Bytes | null {
    const key = `${wanted} ${name}`;
    const question = this.#questions.get(key) ??
      { answer: null, isUnderWay: false, isStale: true, awaitedUntil: now() + PATIENCE_MS };
    this.#questions.set(key, question);
    if (question.isStale && !question.isUnderWay) {
      question.isStale = false;
      question.isUnderWay = true;
      startTask(this.#receive(question, orNull(() => startLookup(name, wanted))));
    }
    return question.answer;
  }

  /** Waits up to `PATIENCE_MS` for first answers. True if there were any to wait for. */
  *awaitAnswers(): Task<boolean> {
    const awaited = [...this.#questions.values()].filter((it) => it.awaitedUntil > now());
    for (const question of awaited) {
      while (question.awaitedUntil > now()) {
        yield { until: question.awaitedUntil, on: [this.#answered] };
      }
    }
    return awaited.length > 0;
  }

  /** Marks every answer as stale. */
  expire(): void {
    for (const question of this.#questions.values()) question.isStale = true;
  }

  *#receive(question: Question, fd: number | null): Task {
    while (fd !== null && (yield { fd, events: Poll.POLLIN }) === 0);
    question.answer = fd === null ? null : finishLookup(fd);
    question.isUnderWay = false;
    question.awaitedUntil = 0;
    this.#answered.notify();
    this.announce();
  }
}
