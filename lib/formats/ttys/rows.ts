// Reads BSD's ttys(5). Anything that makes a row ambiguous is an error and not a warning, because a
// running getty ignores an edit that has errors.

import type { Collector, Span } from "../../diagnostics/collector.ts";
import type { Position } from "../../diagnostics/diagnostic.ts";
import { whyNoTable } from "../../plan/table.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { savedLines } from "../../text/saved_text.ts";
import { isPattern, matchesPath, type NameRange, namesOf } from "./names.ts";
import { nameMeantOff, rowOf, type WrittenRow } from "./row.ts";

/** One terminal line. The position is that of its name; a range gives a row for each name. */
export interface TtysRow extends Position, Omit<WrittenRow, "name"> {
  /** As written: under `/dev`, or a full path. */
  readonly name: Bytes;
  readonly namedBy: "name" | "range" | "pattern";
  /** A range whose lines are all in an `off` range above it. It is served despite that. */
  readonly overridesOff: boolean;
}

/** Limits memory: a range of a few bytes can name billions of lines. */
const MOST_FROM_RANGES = 65_536;
const MOST_ROWS = 500_000;
const LONGEST_NAME = 255;

/** Only this many patterns are compared with later rows, and only for a warning. */
const MOST_COMPARED = 32;

/**
 * The rows that have no error. A row with an error may still look meant to turn lines off: then
 * `onMeantOff` is called with each name in it, so that a typing mistake does not open those lines.
 */
export function* rowsOf(
  bytes: Bytes,
  collector: Collector,
  onMeantOff?: (name: Bytes, isForOneLine: boolean) => void,
): Generator<TtysRow, void> {
  const defect = defectOf(bytes);
  if (defect !== null) {
    return collector.add({
      severity: "error",
      at: { line: 1, column: 1, text: "" },
      message: `The file ${defect}`,
      fix: `Save it as plain text, with rows such as: ttyS0 "/sbin/getty 3wire.9600" vt100 on`,
    });
  }

  const earlier = new EarlierRows(collector);
  let [count, fromRanges, meantOff, hasWarnedOfRoot] = [0, 0, 0, false];
  for (const line of savedLines(bytes)) {
    const written = rowOf(line, collector);
    if (written === null) {
      const meant = nameMeantOff(line);
      const names = meant === null || meant.length > LONGEST_NAME ? null : namesOf(meant);
      if (names === null || (meantOff += names.count) > MOST_FROM_RANGES) continue;
      for (let index = 0; index < names.count; index++) {
        onMeantOff?.(names.at(index), names.count === 1 && !isPattern(meant!));
      }
      continue;
    }
    const { name: at, command, isGetty, type, status, secure } = written;
    if (count >= MOST_ROWS) {
      const message = `The file has more than ${MOST_ROWS} rows: the rest are not read`;
      return collector.add({ severity: "error", at, message });
    }
    const names = checkedNames(at, MOST_FROM_RANGES - fromRanges, collector);
    if (names === null) continue;
    if (names.count > 1) fromRanges += names.count;
    const namedBy = isPattern(at.value) ? "pattern" : names.count > 1 ? "range" : "name";
    const serves = isGetty && status !== "off";
    if (namedBy !== "name" && (serves || status === "off" || command.length === 0)) {
      earlier.checkOrder(at, { serves });
    }
    const overridesOff = serves && namedBy === "range" && earlier.turnsOffAll(names);
    for (let index = 0; index < names.count; index++) {
      const name = names.at(index);
      // deno-fmt-ignore
      const row: TtysRow = {
        line: at.line, column: at.column, name, namedBy, overridesOff, command, isGetty, type,
        status, secure,
      };
      if (!earlier.add(row, at)) continue;
      yield row;
      count++;
      if (serves && !secure && !hasWarnedOfRoot) warnOfRoot(at, collector);
      hasWarnedOfRoot ||= serves && !secure;
    }
  }
}

/**
 * Tracks which row serves each name. Two names for one device are found later, by `findDevices`.
 */
class EarlierRows {
  readonly #served = new Map<Bytes, number>();
  /** The names in `#served` that come from a range. */
  readonly #inRange = new Set<Bytes>();
  readonly #patterns: { pattern: Bytes; line: number }[] = [];
  /** The ranges and patterns that are served. */
  readonly #wide: { name: Bytes; directory: Bytes; at: Span }[] = [];
  /** Names that later ranges must skip. `#inOffRange` holds those that come from an `off` range. */
  readonly #unserved = new Set<Bytes>();
  readonly #inOffRange = new Set<Bytes>();
  readonly #collector: Collector;

  constructor(collector: Collector) {
    this.#collector = collector;
  }

  /**
   * Whether earlier `off` ranges cover all these names. That means "turn all off, then some on", so
   * the row is served. As exceptions, the `off` ranges would leave it with no line.
   */
  turnsOffAll(names: NameRange): boolean {
    for (let index = 0; index < names.count; index++) {
      if (!this.#inOffRange.has(underDev(names.at(index)))) return false;
    }
    return true;
  }

  /**
   * Warns of an `off` range or pattern below a served one that may match the same devices, perhaps
   * under other names. Such a row has no effect on the row above it.
   */
  checkOrder(at: WrittenRow["name"], { serves }: { serves: boolean }): void {
    const name = underDev(at.value);
    const directory = name.slice(0, name.lastIndexOf("/") + 1);
    if (serves && this.#wide.length < MOST_COMPARED) this.#wide.push({ name, directory, at });
    const earlier = serves
      ? undefined
      : this.#wide.find((it) =>
        it.directory !== directory || isPattern(name) && matchesPath(it.name, name)
      );
    if (earlier === undefined) return;
    this.#collector.add({
      severity: "warning",
      at,
      message: `This row turns off no line that ${quoted(earlier.at.text)} above it has too`,
      fix: `To turn these lines off, move this row above line ${earlier.at.line}`,
    });
  }

  /** Adds a row. False if it is to be dropped, because an earlier row names the same line. */
  add(row: TtysRow, at: Span): boolean {
    const { namedBy, status, isGetty, command, line } = row;
    const name = underDev(row.name);
    const isOff = status === "off" || command.length === 0;
    if (isOff && namedBy === "name") {
      // An `off` row removes the line from its range, so a later row for it is not a duplicate.
      if (this.#inRange.delete(name)) this.#served.delete(name);
      else if (this.#isDuplicate(at, this.#served.get(name))) return false;
      this.#unserved.add(name);
      return true;
    }
    if (this.#isDuplicate(at, this.#served.get(name), isOff)) return false;
    // Warn, but keep the row: `findDevices` needs it, since the device may have other names.
    const matching = this.#patterns.find(({ pattern }) => matchesPath(pattern, name));
    if (namedBy !== "pattern") this.#isDuplicate(at, matching?.line, isOff);
    if (isOff || !isGetty) {
      this.#unserved.add(name);
      if (namedBy === "range") this.#inOffRange.add(name);
      return true;
    }
    if (namedBy !== "name" && !row.overridesOff && this.#unserved.has(name)) return false;
    this.#served.set(name, line);
    if (namedBy === "range") this.#inRange.add(name);
    if (namedBy === "pattern" && this.#patterns.length < MOST_COMPARED) {
      this.#patterns.push({ pattern: name, line });
    }
    return true;
  }

  #isDuplicate(at: Span, earlier: number | undefined, isException = false): boolean {
    if (earlier === undefined) return false;
    this.#collector.add({
      severity: "warning",
      at,
      message: `Duplicate row for ${quoted(at.text)}: the one on line ${earlier} is used`,
      fix: isException
        ? "To turn these lines off, move this row above that one"
        : "Remove one of them, or put the narrower row first",
    });
    return true;
  }
}

function underDev(name: Bytes): Bytes {
  return name.startsWith("/dev/") ? name.slice("/dev/".length) : name;
}

/**
 * An empty file is an error, and not "serve nothing": editors truncate a file before writing it.
 */
function defectOf(bytes: Bytes): string | null {
  return whyNoTable(bytes) ?? (/^(\xef\xbb\xbf)?[ \t\r\n]*$/.test(bytes) ? "is empty" : null);
}

function checkedNames(
  at: WrittenRow["name"],
  room: number,
  collector: Collector,
): NameRange | null {
  const refuse = (cause: string, fix: string): null => {
    collector.add({ severity: "error", at, message: `The name ${quoted(at.value)} ${cause}`, fix });
    return null;
  };
  if (at.value.length > LONGEST_NAME || !/^[!-,.-~\x80-\xff][ -~\x80-\xff]*$/.test(at.value)) {
    return refuse("cannot be a device's", `Write a name under /dev, such as "ttyS0", or a path`);
  }
  const names = namesOf(at.value);
  if (names === null) {
    return refuse("has a bad range", `Write one rising range, as in "tty[1-6]" or "ttyp[0x0-0xf]"`);
  }
  if (names.count > Math.max(room, 1)) {
    return refuse(`takes the file's ranges past ${MOST_FROM_RANGES} lines`, "Narrow the range");
  }
  return names;
}

function warnOfRoot(at: Span, collector: Collector): void {
  collector.add({
    severity: "warning",
    at,
    message: `Leaving out "secure" does not bar root: on Linux that is up to login's pam_securetty`,
    fix: `Enable pam_securetty and list root's lines in /etc/securetty, or add "secure"`,
  });
}
