import type { Delays } from "../../plan/plan.ts";
import { Output } from "../../termios/flags.ts";
import type { ClassSettings } from "./settings.ts";

/**
 * 1 to 3 name a delay algorithm. A larger value is milliseconds, and picks one that is long enough.
 */
export function delaysOf(settings: ClassSettings): Delays {
  const [cd, nd, td] = (["cd", "nd", "td"] as const).map((name) => settings.number(name) ?? 0);
  const tab = td <= 3 ? td : td <= 100 ? 1 : 2;
  return {
    carriageReturn: cd <= 3 ? cd : cd <= 83 ? 1 : cd <= 166 ? 2 : 3,
    newline: nd <= 3 ? nd : nd <= 100 ? 2 : 3,
    tab: settings.flag("ht") ? tab : 0,
    formFeed: settings.number("fd") ? 1 : 0,
  };
}

/** The bits of `oflag` for these delays. Linux has only one newline delay. */
export function delayBits({ carriageReturn, newline, tab, formFeed }: Delays): number {
  return carriageReturn * Output.CR1 | tab * Output.TAB1 | (newline ? Output.NL1 : 0) |
    (formFeed ? Output.FF1 | Output.VT1 : 0);
}
