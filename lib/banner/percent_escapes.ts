// gettytab's `%` escapes.

import type { PercentStyle, Placeholder, Template } from "../plan/template.ts";
import type { Bytes } from "../text/bytes.ts";
import { type Escape, parseEscapes, type Syntax } from "./escapes.ts";
import { ARCHITECTURE, LINE, RELEASE, SYSTEM, time, VERSION } from "./placeholders.ts";

/** An unknown escape vanishes, as it does on every BSD. */
export function parsePercent(text: Bytes, style: PercentStyle): Template {
  return parseEscapes(text, percentSyntax(style, { keepsUnknown: false }));
}

/** With `keepsUnknown`, a `%` that starts no known escape is plain text. */
export function percentSyntax(
  { host, dateFormat, locale }: PercentStyle,
  { keepsUnknown }: { keepsUnknown: boolean },
): Syntax {
  const meanings: Partial<Record<Bytes, Bytes | Placeholder>> = {
    "%": "%",
    d: time(dateFormat, locale),
    h: { fact: "host", style: host },
    m: ARCHITECTURE,
    r: RELEASE,
    s: SYSTEM,
    t: LINE,
    v: VERSION,
  };
  return {
    "%"(text: Bytes, index: number): Escape {
      const meaning = meanings[text.charAt(index + 1)];
      if (meaning === undefined && keepsUnknown) return { pieces: ["%"], end: index + 1 };
      return { pieces: [meaning ?? ""], end: index + 2 };
    },
  };
}
