// The forms in which modems and ISDN adapters report a caller.

import type { Bytes } from "../../text/bytes.ts";
import type { CallerId } from "../state.ts";

/** A line of each form. The groups `number` and `name` say what it tells, if anything. */
const FORMS: readonly RegExp[] = [
  /^(?:DDN_NMBR|DDN|NMBR|NBR) *=(?<number>.*)/,
  /^NAME *=(?<name>.*)/,
  // Rockwell in Canada: the type 03, a length, and then each digit in hexadecimal ASCII.
  /^MESG *= *03[0-9A-F]{2}(?<hex>(?:3\d)+)/i,
  /^(?:DATE|TIME|MESG|NDID) *=|^(?:TIME|CALLED NUMBER):/,
  /^(?:(?:REASON FOR NO )?CALLER NUMBER|CALLER'S NUMBER|CallerID|Diverting number):(?<number>.*)/,
  /^(?:REASON FOR NO )?CALLER NAME:(?<name>.*)/,
  // GSM: the number, its type, a subaddress and its type, and then the name from the phone book.
  /^\+CLIP: *"?(?<number>[^",]*)"?(?:,[^,]*,[^,]*,[^,]*,"(?<name>[^"]*)")?/,
  /^FM: *(?<number>(?!TO:)\S*)/,
  // The ELink sends the number alone. A result code under ATV0 has at most two digits.
  /^(?<number>\d{3,})/,
];

/** ISDN adapters put the caller's number, and then the one that was called, after the word RING. */
const RING_FORMS: readonly RegExp[] = [
  /^RING *;(?<number>[^;]*)/,
  /^RING\b.*\bFM: *(?<number>(?!TO:)\S*)/,
  // Zoom: the type of call and the number that rang (DN1) come first.
  /^RING *:.*\bDN\d *(?<number>\d*)/,
  // US Robotics and others. One digit is a distinctive ring, and isdn4linux's `RING/123` is ours.
  /^RING(?! *\/\d+$| *TO:)[^\d+]*(?<number>\+?\d{2,})/,
];

/** Null unless the line is one of caller ID. A ring counts only with `orRing`. */
export function callerIn(line: Bytes, { orRing = false } = {}): Partial<CallerId> | null {
  for (const form of orRing ? [...FORMS, ...RING_FORMS] : FORMS) {
    const match = form.exec(line.trim());
    if (match === null) continue;
    const { hex, number = hex?.replace(/3(\d)/g, "$1"), name } = match.groups ?? {};
    return {
      ...number !== undefined && { number: shortValue(number) },
      ...name !== undefined && { name: shortValue(name) },
    };
  }
  return null;
}

export const LONGEST_VALUE = 64;

export function shortValue(text: Bytes): Bytes {
  return text.trim().slice(0, LONGEST_VALUE).trim();
}
