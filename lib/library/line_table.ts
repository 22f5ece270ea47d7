// The library's public functions: text or raw bytes go in, and only plain data comes out.

import { checkGettydefs } from "../formats/gettydefs/check.ts";
import { readGettydefs } from "../formats/gettydefs/table.ts";
import { checkGettytab } from "../formats/gettytab/check.ts";
import { readGettytab } from "../formats/gettytab/table.ts";
import { TABLE_LIMIT } from "../plan/table.ts";
import type { Modes } from "../termios/modes.ts";
import { type Bytes, fromArray, fromText } from "../text/bytes.ts";
import { type Finding, finding } from "./finding.ts";
import { type Entry, listing } from "./listing.ts";
import { type Resolution, resolution, type Stages } from "./resolution.ts";

/** A gettytab or a gettydefs that has been read. */
export interface LineTable {
  /** Every class or label, in file order. */
  list(): Entry[];
  /** The settings of a class or label. Null if there is none of that name, or it has an error. */
  resolve(name: string): Resolution | null;
  /** The `modes` of {@linkcode LineTable.resolve}. */
  modes(name: string): Stages<Modes> | null;
  /** What `getty --check` finds, except that programs are not looked for. */
  check(): Finding[];
}

/** Options for {@linkcode parseGettytab} and {@linkcode parseGettydefs}. */
export interface ParseOptions {
  /** The path to give in results. It is never opened. */
  readonly file?: string;
}

const LANGUAGES = {
  gettytab: { read: readGettytab, check: checkGettytab },
  gettydefs: { read: readGettydefs, check: checkGettydefs },
};

/**
 * Reads a BSD gettytab. Mistakes in it are not thrown: {@linkcode LineTable.check} lists them.
 *
 * @param source The file's bytes, or text, which is taken as UTF-8.
 * @throws {RangeError} If it is larger than 16 MiB.
 */
export function parseGettytab(source: Uint8Array | string, options: ParseOptions = {}): LineTable {
  return lineTable("gettytab", bytesOf(source), options);
}

/**
 * Reads a System V gettydefs. Mistakes in it are not thrown: {@linkcode LineTable.check} lists them.
 *
 * @param source The file's bytes, or text, which is taken as UTF-8.
 * @throws {RangeError} If it is larger than 16 MiB.
 */
export function parseGettydefs(source: Uint8Array | string, options: ParseOptions = {}): LineTable {
  return lineTable("gettydefs", bytesOf(source), options);
}

function lineTable(form: keyof typeof LANGUAGES, bytes: Bytes, options: ParseOptions): LineTable {
  const file = options.file === undefined ? null : fromText(options.file);
  const table = LANGUAGES[form].read(bytes, file);
  const resolve = (name: string): Resolution | null => {
    // Try both: a name from `list` is bytes already, and one that a person wrote is Unicode text.
    const plan = table.plan(name) ?? table.plan(fromText(name));
    return plan && resolution(plan, { form, table });
  };
  return {
    list: (): Entry[] => listing(table),
    resolve,
    modes: (name: string): Stages<Modes> | null => resolve(name)?.modes ?? null,
    check: (): Finding[] => LANGUAGES[form].check(bytes, { file }).map(finding),
  };
}

function bytesOf(source: Uint8Array | string): Bytes {
  const array = typeof source === "string" ? new TextEncoder().encode(source) : source;
  if (!(array instanceof Uint8Array)) {
    throw new TypeError("A table must be a Uint8Array or a string");
  }
  if (array.length > TABLE_LIMIT) {
    throw new RangeError(`The table has ${array.length} bytes, and the limit is ${TABLE_LIMIT}`);
  }
  return fromArray(array);
}
