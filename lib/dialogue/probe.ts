// Asks the terminal for its size and type. `TERM` comes from our own table, never from its text.

import type { Bytes } from "../text/bytes.ts";
import { Input, Local, Output } from "../termios/flags.ts";
import { changed } from "../termios/modes.ts";
import { LOW_BITS } from "./ascii.ts";
import type { WindowSize } from "./outcome.ts";
import { after, ask, type Dialogue, nextByte } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

export interface Probed {
  readonly size: WindowSize | null;
  readonly type: Bytes | null;
}

/** Save the cursor, send it to the far corner, ask where it is, restore it, and ask what this is. */
const QUERY = "\x1b7\x1b[999;999H\x1b[6n\x1b8\x1b[c";

const WAIT_MS = 250;
const LONGEST_OVERTIME_MS = 2000;
const USUAL_ANSWER_LENGTH = 64;
const LONGEST_ANSWER = 512;
const FAR_CORNER = 999;

// Each may start with ESC [ or with the single byte CSI, which reads as ESC once its top bit is off.
// The last position counts: an earlier one answers someone else's query.
// deno-lint-ignore no-control-regex
const POSITION = /^[^]*\x1b\[?([0-9]{1,4});([0-9]{1,4})R/;
// deno-lint-ignore no-control-regex
const ATTRIBUTES = /\x1b\[?\?([0-9;]+)c/;
// deno-lint-ignore no-control-regex
const ANSWERING = /\x1b\[?\??[0-9;]*[Rc]?$/;

/** Terminfo names for the first number of the answer, the closest first. */
const TYPES: Readonly<Record<number, readonly Bytes[]>> = {
  1: ["vt100"],
  4: ["vt132", "vt102"],
  6: ["vt102", "vt100"],
  7: ["vt131", "vt102"],
  12: ["vt125", "vt100"],
  61: ["vt100"],
  62: ["vt220"],
  63: ["vt320", "vt220"],
  64: ["vt420", "vt220"],
  65: ["vt510", "vt220"],
};

/** DEC's own terminals lack this feature, but for the VT525; xterm and its followers list it. */
const ANSI_COLOUR = 22;

export function* probeTerminal(terminal: Terminal): Dialogue<Probed> {
  yield* terminal.setModes(
    changed(terminal.modes, {
      clear: { iflag: Input.IUCLC, oflag: Output.OLCUC, lflag: Local.ICANON | Local.ECHO },
    }),
  );
  yield { kind: "discard", queues: "input" };
  yield* terminal.print(QUERY);

  let until = yield* after(WAIT_MS + terminal.wireMs(QUERY.length + USUAL_ANSWER_LENGTH));
  const latest = until + LONGEST_OVERTIME_MS;
  let answer = "";
  while (!(POSITION.test(answer) && ATTRIBUTES.test(answer)) && answer.length < LONGEST_ANSWER) {
    const byte = yield* nextByte(until);
    if (byte === null) break;
    answer += String.fromCharCode(byte & LOW_BITS);
    // Wait longer for an answer that has begun: login would read the rest as the password.
    if (ANSWERING.test(answer)) until = Math.min(Math.max(until, yield* after(WAIT_MS)), latest);
  }
  yield { kind: "discard", queues: "input" };
  return { size: sizeIn(answer), type: yield* typeIn(answer) };
}

function sizeIn(answer: Bytes): WindowSize | null {
  const [rows, columns] = POSITION.exec(answer)?.slice(1).map(Number) ?? [0, 0];
  // A cursor in the first row or column, or at 999, does not show the screen's size.
  const isPlausible = (length: number): boolean => length > 1 && length < FAR_CORNER;
  return isPlausible(rows) && isPlausible(columns) ? { rows, columns } : null;
}

function* typeIn(answer: Bytes): Dialogue<Bytes | null> {
  const [model, ...features] = ATTRIBUTES.exec(answer)?.[1].split(";").map(Number) ?? [0];
  const known = TYPES[model] ?? [];
  const isXterm = model > 60 && known.length > 0 && features.includes(ANSI_COLOUR);
  for (const type of isXterm ? ["xterm", ...known] : known) {
    if (yield* ask({ kind: "has-terminfo", type })) return type;
  }
  return null;
}
