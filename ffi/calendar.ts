import { type Bytes, fromArray } from "../lib/text/bytes.ts";
import { cString, declare } from "./libc.ts";

export const Locale = { LC_TIME_MASK: 4 } as const;

const c = {
  newlocale: declare("newlocale", ["int", "bytes", "pointer"], "pointer"),
  // Unlike localtime_r, this notices when the machine's time zone has changed.
  localtime: declare("localtime", ["bytes"], "pointer"),
  strftime: declare("strftime_l", ["bytes", "long", "bytes", "pointer", "pointer"], "long"),
};

const locales = new Map<Bytes, Deno.PointerValue>();

/** The local time now. Empty if the text exceeds 4 KiB, and null if there is no such locale. */
export function formatTime(format: Bytes, localeName: Bytes): Bytes | null {
  if (!locales.has(localeName)) {
    locales.set(localeName, c.newlocale(Locale.LC_TIME_MASK, cString(localeName), null));
  }
  const locale = locales.get(localeName);
  if (!locale) return null;
  const time = c.localtime(BigInt64Array.of(BigInt(Math.floor(Date.now() / 1000))));
  const text = new Uint8Array(4096);
  return fromArray(text.subarray(0, c.strftime(text, text.length, cString(format), time, locale)));
}
