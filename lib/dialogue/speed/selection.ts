// Three ways to learn the caller's speed from the first bytes on the line.

import { withRawInput } from "../../termios/modes.ts";
import { STANDARD_SPEEDS } from "../../termios/speeds.ts";
import type { Bytes } from "../../text/bytes.ts";
import { isEnter, LOW_BITS } from "../ascii.ts";
import { after, ask, type Dialogue, nextByte } from "../requests.ts";
import type { Terminal } from "../terminal.ts";

const AUTOBAUD_WAIT_MS = 5000;

/** What a CR sent at each speed looks like to a line at 2400 baud. Anything else is 4800. */
const SPEED_OF_RETURN: Readonly<Record<number, number>> = {
  0x80: 300,
  0xe6: 1200,
  0x0d: 2400,
  0x8d: 2400,
  0xff: 9600,
};

/** The name of the plan that the caller's first bytes choose, or null if none come by `until`. */
export function* selectPlan(terminal: Terminal, until: number | null): Dialogue<Bytes | null> {
  yield* terminal.report("listening");
  return yield* terminal.plan.selection === "autobaud" ? autobaud(terminal) : portSelector(until);
}

/** The name of the plan for the speed at which the caller sent CR. */
function* autobaud(terminal: Terminal): Dialogue<Bytes> {
  yield* terminal.setModes(withRawInput(terminal.modes));
  const byte = yield* nextByte(yield* after(AUTOBAUD_WAIT_MS));
  // A slow CR arrives as more than one byte: let the rest come, to be discarded.
  yield { kind: "pause", ms: 20 };
  return `${byte === null ? 9600 : SPEED_OF_RETURN[byte] ?? 4800}-baud`;
}

const SELECTOR_WAIT_MS = 300_000;
const SELECTOR_SETTLE_MS = 2000;
const SELECTOR_MESSAGE_LENGTH = 19;
const SELECTOR_SPEEDS = /^B(110|134|150|300|600|1200|2400|4800|9600|19200)$/;

/** The name of the plan for the speed that a port selector announces, or null at the deadline. */
function* portSelector(until: number | null): Dialogue<Bytes | null> {
  until ??= yield* after(SELECTOR_WAIT_MS);
  yield { kind: "await-input", until, place: { at: "selector", until } };
  let message = "";
  while (message.length < SELECTOR_MESSAGE_LENGTH) {
    const byte = yield* nextByte(until);
    if (byte === null) return null;
    if (isEnter(byte & LOW_BITS)) break;
    const character = String.fromCharCode(byte & LOW_BITS);
    message = character === "B" ? character : message + character;
  }
  yield { kind: "pause", ms: SELECTOR_SETTLE_MS };
  return SELECTOR_SPEEDS.test(message) ? `std.${message.slice(1)}` : "default";
}

const CONNECT_WAIT_MS = 1000;
const CONNECT_MESSAGE_LENGTH = 1024;
const SHORTEST_CONNECT_MESSAGE = "CONNECT 1200\r".length;

/** The first number in a modem's CONNECT message, if it is a speed that the port can have. */
export function* announcedSpeed(terminal: Terminal): Dialogue<number | null> {
  yield* terminal.setModes(withRawInput(terminal.modes));
  yield { kind: "pause", ms: CONNECT_WAIT_MS };
  // If the message is late or incomplete, wait once more.
  if ((yield* ask({ kind: "count-input" })) < SHORTEST_CONNECT_MESSAGE) {
    yield { kind: "pause", ms: CONNECT_WAIT_MS };
  }
  const count = Math.min(yield* ask({ kind: "count-input" }), CONNECT_MESSAGE_LENGTH);
  let message = "";
  while (message.length < count) {
    const byte = yield* nextByte(yield* after(CONNECT_WAIT_MS));
    if (byte === null) break;
    message += String.fromCharCode(byte & LOW_BITS);
  }
  return speedIn(message);
}

export function speedIn(message: Bytes): number | null {
  const speed = Number(/[0-9]+/.exec(message)?.[0]);
  return STANDARD_SPEEDS.includes(speed) ? speed : null;
}
