// As literals, these patterns would load Unicode's tables at every start.

const UNSPACED = String.raw`[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]`;

/** East Asian scripts, and emoji. */
const WIDE = String.raw`[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f` +
  String.raw`\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]`;

/** How many columns a terminal gives to one printable character, which is text and not `Bytes`. */
export function columnsFor(character: string): number {
  if (new RegExp(UNSPACED, "u").test(character)) return 0;
  return new RegExp(WIDE, "u").test(character) ? 2 : 1;
}
