// Works out at which speeds a sender's Enter could have produced a burst of bytes. It uses only the
// bytes, since many USB adapters report no framing errors.

import type { Bytes } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import type { Dialogue } from "../requests.ts";
import { bytesOf, type Character, distinct, receive } from "./wire.ts";

/** CR or CR LF, with no parity, even parity and odd parity. */
const ENTERS = ["\r", "\x8d", "\r\n", "\x8d\n", "\r\x8a"];

/** Clock ratios to try. With `UNCERTAINTY` in wire.ts, they cover a sender that is over 2% off. */
const CLOCKS = [0.985, 1, 1.015];

/** A sender this many times slower produces BREAKs, and UARTs differ in how many they report. */
const MUCH_SLOWER = 5;

export interface Hearing {
  readonly speed: number;
  /** The line is a kernel console, where the kernel consumes BREAKs for SysRq. */
  readonly isConsole: boolean;
  /** The bits of each byte that the line's modes let through. */
  readonly mask: number;
}

/** Those of `speeds`, other than the line's own, at which an Enter may arrive as this burst. */
export function* speedsThatFit(
  burst: Bytes,
  speeds: readonly number[],
  line: Hearing,
): Dialogue<number[]> {
  if (burst === "") return [];
  // Presses that queued up during a hibernation come as one burst.
  const shapes = [burst, burst.replace(/^([^]+?)\1+$/, (all, one) => /^\0+$/.test(one) ? all : one)]
    .map(shapeOf);
  const nuls = burst.split("\0").length - 1;
  const isMostlyBreaks = nuls >= 3 && nuls >= burst.length / 2;
  const others = speeds.filter((speed) => speed !== line.speed);
  const exact: number[] = [];
  for (const speed of others) {
    if (shapes.some((it) => shapesOfEnter(speed, line).has(it))) exact.push(speed);
    // Let other lines run: the first calculation for each pair of speeds takes milliseconds.
    yield { kind: "give-way" };
  }
  if (exact.length > 0 || !isMostlyBreaks) return exact;
  return others.filter((speed) => speed * MUCH_SLOWER <= line.speed);
}

/** The parity that a burst shows, if it is an Enter at the line's own speed. */
export function cleanEnter(burst: Bytes): "even" | "odd-or-none" | null {
  if (/^(\x8d[\n\0]?)+$/.test(burst)) return "even";
  return /^(\r[\x8a\0]?|\n)+$/.test(burst) ? "odd-or-none" : null;
}

/** Shortens a run of NULs to two. A single NUL stays distinct: plugging in a cable produces one. */
function shapeOf(burst: Bytes): Bytes {
  return burst.replace(/\0{2,}/g, "\0\0");
}

const shapesOfEnter = memoized((speed: number, line: Hearing): ReadonlySet<Bytes> => {
  const samplings = CLOCKS.flatMap((clock) =>
    [false, true].map((resynchronises) => ({
      bitLength: clock * line.speed / speed,
      resynchronises,
      isUncertain: true,
    }))
  );
  const heard = distinct(ENTERS.flatMap((enter) => samplings.flatMap((it) => receive(enter, it))));
  const delivered = heard.flatMap(byAdapters).flatMap((it) =>
    line.isConsole ? byConsole(it) : [it]
  );
  return new Set(delivered.map((it) => shapeOf(bytesOf(it, line.mask))));
});

/** Some adapters drop a character that has a framing error, and some drop a BREAK too. */
function byAdapters(characters: Character[]): Character[][] {
  return [
    characters,
    characters.filter(({ error }) => error !== "framing"),
    characters.filter(({ error }) => error === null),
  ];
}

/**
 * On a console the kernel swallows a BREAK and waits for a SysRq key. A second BREAK ends that wait
 * and is passed on. Any other character ends it too, and is swallowed if SysRq acts on it.
 */
function byConsole(characters: Character[]): Character[][] {
  const passed = (isWaiting: boolean, swallowsKeys: boolean): Character[] =>
    characters.filter(({ error }) => {
      const wasWaiting = isWaiting;
      isWaiting = error === "break" && !wasWaiting;
      return error === "break" ? wasWaiting : !(wasWaiting && swallowsKeys);
    });
  return [characters, ...[false, true].flatMap((it) => [passed(it, false), passed(it, true)])];
}
