/** Long work that yields often. The host runs it with `inSlices`, and serves lines in between. */
export type Steps<Result> = Generator<void, Result>;

/** Does all of the work at once. */
export function finished<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
