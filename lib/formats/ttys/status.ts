// The words after a row's terminal type.

import type { Collector } from "../../diagnostics/collector.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { nearest } from "../../text/nearest.ts";
import type { RowWord } from "./words.ts";

const STATUSES = ["on", "off", "onifexists", "onifconsole"] as const;

/** When a row's line is served. */
export type RowStatus = typeof STATUSES[number];

/** What BSD's ttyflags would set on the port, and how to get the same here. */
const PORT_FLAGS = new Map([
  ["local", `Give the getty "-L", or its class "nc"`],
  ["softcar", `Give the getty "-L", or its class "nc"`],
  ["rtscts", `Give the getty "--flow-control", or its class "hw"`],
]);

/** These concern other programs, or hardware that Linux does not drive. */
// deno-fmt-ignore
const ACCEPTED = [
  "dialup", "network", "dtrcts", "mdmbuf", "dialin", "dialout", "bidir", "remote", "modem",
  "nomodem", "shared", "su", "termio",
];

export interface Flags {
  /** The last one given. */
  readonly status: RowStatus | null;
  readonly secure: boolean;
  readonly firstUnknown: RowWord | null;
  readonly firstPortFlag: RowWord | null;
}

export function statusOf(word: Bytes): RowStatus | null {
  return STATUSES.find((status) => status === word) ?? null;
}

export function flagsOf(words: Iterable<RowWord>): Flags {
  let status: RowStatus | null = null;
  let secure = false;
  let firstUnknown: RowWord | null = null;
  let firstPortFlag: RowWord | null = null;
  for (const word of words) {
    const { value } = word;
    if (statusOf(value) !== null) status = statusOf(value);
    else if (value === "secure" || value === "insecure") secure = value === "secure";
    else if (PORT_FLAGS.has(value)) firstPortFlag ??= word;
    else if (!ACCEPTED.includes(value) && !/^\w+=/.test(value)) firstUnknown ??= word;
  }
  return { status, secure, firstUnknown, firstPortFlag };
}

export function notePortFlag(at: RowWord, collector: Collector): void {
  const message = `${quoted(at.value)} has no effect here`;
  collector.add({ severity: "note", at, message, fix: PORT_FLAGS.get(at.value) });
}

export function adviceOn(unknown: Bytes): string {
  const near = nearest(unknown, [...STATUSES, "secure", ...PORT_FLAGS.keys(), ...ACCEPTED]);
  if (near.includes("on") && near.includes("off")) return `Did you mean "off" or "on"?`;
  if (near.length > 0) return `Did you mean "${near[0]}"?`;
  return `Put a command with arguments in double quotes, and "#" before a comment`;
}
