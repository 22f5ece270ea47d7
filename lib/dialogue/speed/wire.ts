// Models a UART that receives bytes sent at another speed. Times are in the receiver's bits.
//
// The UART waits for a falling edge, checks the start bit at its middle, and samples each later bit
// at its middle. A character has ten bits in each of 8N1, 7E1 and 7O1, so parity is just the top
// bit.

import { type Bytes, toArray } from "../../text/bytes.ts";

export interface Character {
  readonly byte: number;
  /** `framing` is a stop bit that was low. With a byte of 0 that is a BREAK. */
  readonly error: "framing" | "break" | null;
}

export interface Sampling {
  /** The length of one of the sender's bits. */
  readonly bitLength: number;
  /** After a framing error, the UART takes the bad stop bit for the next start bit. */
  readonly resynchronises: boolean;
  /** A sample near the end of a bit may see either that bit or the next. */
  readonly isUncertain: boolean;
}

/** A UART notices an edge up to 1/16 of a bit late. This is the mean. */
const LAG = 1 / 32;

/** The error in a sample's time: `atEdge` at the start bit, plus `perBit` for each later bit. */
const UNCERTAINTY = { atEdge: 0.04, perBit: 0.008 };

/** Every sequence of characters that may result. Without `isUncertain` there is one. */
export function receive(
  sent: Bytes,
  { bitLength, resynchronises, isUncertain }: Sampling,
): Character[][] {
  const levels = [...toArray(sent)].flatMap((byte) => [0, ...BITS.map((n) => byte >> n & 1), 1]);
  const edges = levels.flatMap((level, n) => level < (levels[n - 1] ?? 1) ? n * bitLength : []);
  const slackAt = (time: number, edge: number): number =>
    isUncertain ? UNCERTAINTY.atEdge + UNCERTAINTY.perBit * (time - edge) : 0;

  function levelsAt(time: number, edge: number): number[] {
    const slack = slackAt(time, edge);
    const [first, last] = [time - slack, time + slack].map((it) =>
      Math.floor(it / bitLength + 1e-9)
    );
    return [...new Set([...levels.slice(first, last + 1), ...last >= levels.length ? [1] : []])];
  }

  /** The possible characters after the UART goes idle at `time`. The last one began at `edge`. */
  function afterIdle(time: number, edge: number): Character[][] {
    const slack = slackAt(time, edge);
    const ahead = edges.filter((it) => it > edge && it >= time - slack);
    const certain = ahead.findIndex((it) => it >= time + slack);
    const results = ahead.slice(0, certain < 0 ? undefined : certain + 1).flatMap(afterEdge);
    return certain < 0 ? [...results, []] : results;
  }

  const known = new Map<number, Character[][]>();
  function afterEdge(edge: number): Character[][] {
    if (!known.has(edge)) {
      const middle = edge + LAG + 0.5;
      known.set(
        edge,
        distinct(
          levelsAt(middle, edge).flatMap((level) =>
            level === 0 ? afterStart(middle, edge) : afterIdle(middle, edge)
          ),
        ),
      );
    }
    return known.get(edge)!;
  }

  function afterStart(start: number, edge: number): Character[][] {
    const bytes = BITS.reduce(
      (sums, n) =>
        levelsAt(start + n + 1, edge).flatMap((level) => sums.map((sum) => sum | level << n)),
      [0],
    );
    const stop = start + 9;
    return levelsAt(stop, edge).flatMap((level) =>
      bytes.flatMap((byte) => {
        const error = level === 1 ? null : byte === 0 ? "break" : "framing";
        const rests = error === "framing" && resynchronises
          ? afterStart(stop, edge)
          : afterIdle(stop, edge);
        return rests.map((rest): Character[] => [{ byte, error }, ...rest]);
      })
    );
  }

  return levels.length === 0 ? [[]] : afterEdge(0);
}

/** The bytes that a UART with exact timing receives. */
export function garble(sent: Bytes, bitLength: number): Bytes {
  return sent.replace(
    /[^]{1,8}/g,
    (piece) => bytesOf(receive(piece, { bitLength, resynchronises: false, isUncertain: false })[0]),
  );
}

export function bytesOf(characters: readonly Character[], mask = 0xff): Bytes {
  return String.fromCharCode(...characters.map(({ byte }) => byte & mask));
}

export function distinct(sequences: Character[][]): Character[][] {
  return [...new Map(sequences.map((it) => [JSON.stringify(it), it])).values()];
}

const BITS = [0, 1, 2, 3, 4, 5, 6, 7];
