import type { Problem, Span } from "./collector.ts";
import { nearest } from "../text/nearest.ts";
import { STANDARD_SPEEDS } from "../termios/speeds.ts";

/** Real rates that are one typo away from a standard one. */
const RARE_SPEEDS = [900, 2000, 3600, 7200, 12000, 14400, 56000, 100000, 250000, 256000, 750000];

/** Any rate is allowed, but one that is nearly standard gets a warning: it is probably a typo. */
export function oddSpeed(baud: number, at: Span): Problem | null {
  if (STANDARD_SPEEDS.includes(baud)) return null;
  const message = `${baud} baud is not a standard speed, and not every port can run at it`;
  const meant = nearest(String(baud), STANDARD_SPEEDS.map(String)).find((speed) =>
    isOneTypo(speed, String(baud))
  );
  if (meant === undefined || RARE_SPEEDS.includes(baud)) return { severity: "note", at, message };
  const fix = `Did you mean "${at.text.replace(/\d.*/, meant)}"?`;
  return { severity: "warning", at, message, fix };
}

/** A digit is lost, added, wrong or out of place. */
function isOneTypo(first: string, second: string): boolean {
  const shortened = (
    digits: string,
  ): string[] => [
    digits,
    ...Array.from(digits, (_, at) => digits.slice(0, at) + digits.slice(at + 1)),
  ];
  return shortened(first).some((digits) => shortened(second).includes(digits));
}
