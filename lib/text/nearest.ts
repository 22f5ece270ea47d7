/** Longer words get no suggestion, because the comparison takes quadratic time. */
const LONGEST = 64;

/** In a larger table, comparing a word with every name costs more than the hint is worth. */
const MOST_KEYS = 1000;

/** Up to three of `known` that `word` may be a typo for, likeliest first. */
export function nearest(word: string, known: Iterable<string>): string[] {
  if (word.length > LONGEST) return [];
  const allowed = word.length <= 4 ? 1 : 2;
  const near: { candidate: string; cost: number }[] = [];
  for (const candidate of new Set(known)) {
    if (Math.abs(candidate.length - word.length) > allowed) continue;
    const cost = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (cost <= allowed && cost < word.length) near.push({ candidate, cost });
  }
  return near.sort((a, b) => a.cost - b.cost).slice(0, 3).map(({ candidate }) => candidate);
}

/** Like `nearest`, among the names in a user's table, which may be of any size. */
export function nearestKeys(
  word: string,
  table: { size: number; keys(): Iterable<string> },
): string[] {
  return table.size > MOST_KEYS ? [] : nearest(word, table.keys());
}

/** Edit distance, where two swapped neighbours count as a little less than one edit. */
function editDistance(from: string, to: string): number {
  let before: number[] = [];
  let above = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let i = 1; i <= from.length; i++) {
    const row = [i];
    for (let j = 1; j <= to.length; j++) {
      const replaced = above[j - 1] + (from[i - 1] === to[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && from[i - 1] === to[j - 2] && from[i - 2] === to[j - 1];
      row[j] = Math.min(
        replaced,
        above[j] + 1,
        row[j - 1] + 1,
        isSwap ? before[j - 2] + 0.9 : i + j,
      );
    }
    [before, above] = [above, row];
  }
  return above[to.length];
}
