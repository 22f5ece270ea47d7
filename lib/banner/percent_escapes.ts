// gettytab's `%` escapes.

import type { Bytes } from "../text/bytes.ts";
import type { PercentStyle, Placeholder, Template } from "../plan/template.ts";
import { type Escape, parseEscapes, type Syntax } from "./escapes.ts";
import { ARCHITECTURE, LINE, RELEASE, SYSTEM, time, VERSION } from "./placeholders.ts";

export function parsePercent(text: Bytes, style: PercentStyle): Template {
  return parseEscapes(text, percentSyntax(style));
}

/** An unknown escape vanishes, as it does on every BSD. */
export function percentSyntax({ host, dateFormat, locale }: PercentStyle): Syntax {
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
    "%": (text: Bytes, index: number): Escape => ({
      pieces: [meanings[text.charAt(index + 1)] ?? ""],
      end: index + 2,
    }),
  };
}
