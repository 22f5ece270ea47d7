import { Errno, SystemError } from "../../../ffi/libc.ts";
import { fromText, visible } from "../../text/bytes.ts";

/** Something that getty cannot go on without. The message is a whole sentence, for a person. */
export class Failure extends Error {}

/** Runs a step that may fail without harm. Returns the system's error, or null if there was none. */
export function attempt(step: () => unknown): SystemError | null {
  try {
    step();
    return null;
  } catch (error) {
    if (error instanceof SystemError) return error;
    throw error;
  }
}

const SHORTAGES: readonly number[] = [Errno.EMFILE, Errno.ENFILE, Errno.ENOMEM];

/** Throws an error that came from a lack of descriptors or memory. It says nothing of the file. */
export function throwIfShortage(error: SystemError | null): void {
  if (error !== null && SHORTAGES.includes(error.errno)) throw error;
}

/** The result of a step that may fail without harm, or null if the system refused it. */
export function orNull<T>(step: () => T): T | null {
  let result: T | null = null;
  attempt(() => result = step());
  return result;
}

/** `attempt`, for a task. */
export function* attempting<Y, N>(
  task: Generator<Y, unknown, N>,
): Generator<Y, SystemError | null, N> {
  try {
    yield* task;
    return null;
  } catch (error) {
    if (error instanceof SystemError) return error;
    throw error;
  }
}

/** Runs a step that must succeed, and says what was being done if it does not. */
export function must<T>(doing: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw error instanceof SystemError ? new Failure(`Cannot ${doing}: ${error.message}`) : error;
  }
}

/** One plain line about anything thrown. A stack trace is never shown: it may reach the caller. */
export function explain(error: unknown): string {
  if (error instanceof Failure) return error.message;
  return `Unexpected failure: ${
    visible(fromText(error instanceof Error ? error.message : String(error)))
  }`;
}
