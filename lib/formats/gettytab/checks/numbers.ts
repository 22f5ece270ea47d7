import { type Bytes, quoted } from "../../../text/bytes.ts";
import { oddSpeed } from "../../../diagnostics/odd_speed.ts";
import { STANDARD_SPEEDS } from "../../../termios/speeds.ts";
import type { Problem } from "../../../diagnostics/collector.ts";
import { CAPABILITIES } from "../capabilities.ts";
import { type Field, isSpeed, LARGEST_NUMBER, readNumber, writtenValue } from "../fields.ts";
import { rateOf } from "../mode_sets.ts";
import { spanOf, warning } from "./context.ts";

export function* checkNumber(field: Field, value: number): Generator<Problem> {
  const { name, text } = field;
  const written = writtenValue(field);
  const { rest } = readNumber(written);
  if (value > LARGEST_NUMBER) {
    const message = `${quoted(text)} is ignored: the number does not fit in 32 bits`;
    return yield warning(spanOf(field), message, `The largest is ${LARGEST_NUMBER}`);
  }
  if (written === "" || /[^ \t]/.test(rest)) {
    const message = `Bad number: ${quoted(text)} is read as ${value}`;
    return yield warning(spanOf(field), message, adviceOn(field, rest));
  }
  if (isSpeed(name) && /^0\d/.test(written) && STANDARD_SPEEDS.includes(Number(written))) {
    return yield warning(spanOf(field), `${quoted(text)} is read as ${value}`, adviceOn(field, ""));
  }
  const rate = isSpeed(name) && rateOf(value);
  const odd = rate && oddSpeed(rate, spanOf(field));
  if (odd) yield odd;
}

/** `rest` is what follows the digits that were read. */
function adviceOn(field: Field, rest: Bytes): string {
  const written = writtenValue(field);
  if (/^0\d+$/.test(written)) {
    return `A leading 0 means octal: write ${quoted(`${field.name}#${Number(written)}`)}`;
  }
  const next = /^[ \t,;]*(\w\w)(?:$|[=#@])/.exec(rest)?.[1] ?? "";
  return CAPABILITIES.has(next)
    ? `Put a colon before ${quoted(next)}`
    : "Write only digits: decimal, octal after 0, or hexadecimal after 0x";
}
