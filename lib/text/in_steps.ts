/** Long work that yields often, so that its caller can serve lines meanwhile. */
export type Steps<Result> = Generator<void, Result>;

/** Does all of the work at once. */
export function finished<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
