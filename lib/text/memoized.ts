/** Caches a function's results. Its arguments are compared as JSON. */
export function memoized<A extends unknown[], R>(work: (...args: A) => R): (...args: A) => R {
  const answers = new Map<string, R>();
  return (...args: A): R => {
    const key = JSON.stringify(args);
    if (!answers.has(key)) answers.set(key, work(...args));
    return answers.get(key) as R;
  };
}
