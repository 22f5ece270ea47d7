// Tells a gettytab, a gettydefs and a ttys file apart. The file may be broken, so no single line
// decides: each line counts for the format that it resembles, and the majority wins.

import type { Bytes } from "../text/bytes.ts";
import { savedLines } from "../text/saved_text.ts";

export const FORMATS = ["gettytab", "gettydefs", "ttys"] as const;

export type Format = typeof FORMATS[number];

const MOST_VOTES = 2000;
const LONGEST_LOOK = 400;

/** The most reliable patterns come first. A line votes for the first one that it matches. */
const SIGNS: readonly (readonly [RegExp, Format])[] = [
  // A name and a quoted command, `none` or a path.
  [/^[ \t]*[^ \t:|#"]+[ \t]+("|none\b|\/[\w/.-]+([ \t]|$))/, "ttys"],
  // A label, or a wrapped line, and then a field that opens with a speed or a common flag.
  [/^[^:|"#]*#[ \t]*(B\d+|EXT[AB]|SANE|HUPCL|CS[5-8]|CLOCAL)\b/i, "gettydefs"],
  // Names or indentation, a colon, and a capability.
  [/^[^:#]*:[ \t:]*([a-z][a-z\d][#=@:]|[a-z][a-z\d]$|\\[ \t]*$)/i, "gettytab"],
  [/^[^ \t:|#]+[ \t][^:#]*[ \t](on|off|onifexists|onifconsole)([ \t]|$)/, "ttys"],
  [/^[^:#]*#[^:#]*#.*#/, "gettydefs"],
  [/\b(B\d{2,}|SANE|HUPCL)\b/, "gettydefs"],
  [/^[^ \t#]+\||^[ \t]*:|:\\?$|\b[a-z]{2}(#\d|=)|^[^ \t:#]+:[a-z-]+[#=:]/, "gettytab"],
  [/^[^ \t:#]+[ \t]*#/, "gettydefs"],
  [/^(tty|pts\/|cua|console\b)/, "ttys"],
];

/** By the content, and by the name where that leaves a tie. Null if neither tells. */
export function formatOf(bytes: Bytes, path: Bytes): Format | null {
  const votes: Record<Format, number> = { gettytab: 0, gettydefs: 0, ttys: 0 };
  let voters = 0;
  for (const { text } of savedLines(bytes)) {
    if (/^(#|[ \t]*$)/.test(text)) continue;
    const look = text.slice(0, LONGEST_LOOK);
    const sign = SIGNS.find(([pattern]) => pattern.test(look));
    if (sign !== undefined) votes[sign[1]]++;
    if (++voters === MOST_VOTES) break;
  }
  const most = Math.max(...Object.values(votes));
  const leaders = FORMATS.filter((format) => votes[format] === most);
  const name = path.slice(path.lastIndexOf("/") + 1);
  return leaders.find((format) => name.includes(format)) ?? (most > 0 ? leaders[0] : null);
}
