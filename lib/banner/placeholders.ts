// The placeholders that more than one syntax has.

import type { Bytes } from "../text/bytes.ts";
import type { Placeholder } from "../plan/template.ts";

export const HOST: Placeholder = { fact: "host", style: {} };
export const SYSTEM: Placeholder = { fact: "system" };
export const RELEASE: Placeholder = { fact: "release" };
export const VERSION: Placeholder = { fact: "version" };
export const ARCHITECTURE: Placeholder = { fact: "machine" };
export const LINE: Placeholder = { fact: "line" };
export const SPEED: Placeholder = { fact: "speed" };
export const USER_COUNT: Placeholder = { fact: "user-count" };
export const TIME_OF_DAY: Placeholder = time("%H:%M:%S");

/** `%+` is BSD's name for the format of date(1), which glibc lacks. */
export function time(format: Bytes, locale: Bytes = "C"): Placeholder {
  const spelled = format.replace(/%[%+]/g, (it) => it === "%+" ? "%a %b %e %H:%M:%S %Z %Y" : it);
  return { fact: "time", format: spelled, locale };
}
