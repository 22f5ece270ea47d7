// The rows of an inittab, as sysvinit and BusyBox init read them.

import { portPath } from "../config/ports.ts";
import { Refusal } from "../config/refusal.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { whyNotText } from "../text/saved_text.ts";
import { type Installation, isNamedGetty, portOf, servesManyLines, signFor } from "./arguments.ts";
import { blankSeparated, type CommandWord, shellWords } from "./words.ts";

export type Dialect = "sysvinit" | "busybox";

export interface Inittab {
  readonly path: Bytes;
  readonly text: Bytes;
}

export interface InittabRow {
  readonly file: Inittab;
  /** Counts the file's lines from 0. */
  readonly index: number;
  /** All before the process field, as written. */
  readonly head: Bytes;
  readonly id: Bytes;
  readonly runlevels: Bytes;
  readonly action: Bytes;
  /** What stands before the program: sysvinit's `+` and `@`, or BusyBox's `-`. */
  readonly flags: Bytes;
  readonly command: Bytes;
  /** The program and its arguments. `busybox getty` counts as one word. */
  readonly words: readonly CommandWord[];
  /** The words are all that the command does. */
  readonly isSimple: boolean;
  /** BusyBox joins it to the next line, or the one before. */
  readonly isContinued: boolean;
}

const CONSOLE = "/dev/console";

/** Both inits hand a command that has one of these to the shell. */
const SHELL_CHARACTERS = /[~`!$^&*()=|\\{}[\];"'<>?]/;

/** Where sysvinit splits a command itself, older versions drop the words after these. */
const MOST_WORDS = 14;

const ROW = /^((?:\xef\xbb\xbf)?[ \t]*([^:#]*):([^:]*):([^:]*):)([^]*?)\r*$/;

export function rowsOf(file: Inittab, dialect: Dialect): InittabRow[] {
  const { path, text } = file;
  const fault = whyNotText(text) ??
    (/^[^\n]*\r[^\n]+$/.test(text) ? "ends its lines with CR alone, which init cannot read" : null);
  if (fault !== null) throw new Refusal(`The file ${quoted(path)} ${fault}`, 1);

  const lines = text.split("\n");
  const rows: InittabRow[] = [];
  for (let index = 0; index < lines.length; index++) {
    const first = index;
    let joined = lines[index];
    while (dialect === "busybox" && joined.endsWith("\\") && index + 1 < lines.length) {
      joined = joined.slice(0, -1) + lines[++index];
    }
    const fields = readRow(joined, dialect);
    if (fields !== null) rows.push({ ...fields, file, index: first, isContinued: index > first });
  }
  return rows;
}

/** Null for a comment, and for what init would not take as a row. */
export function readRow(
  text: Bytes,
  dialect: Dialect,
): Omit<InittabRow, "file" | "index" | "isContinued"> | null {
  const [, start, id, runlevels, action, process] = ROW.exec(text) ?? [];
  if (start === undefined) return null;
  // sysvinit takes a byte-order mark as part of the id, by which it knows the row's process.
  const head = dialect === "sysvinit" ? start : start.replace(/^\xef\xbb\xbf/, "");
  const flags = (dialect === "sysvinit" ? /^\+?@?/ : /^-?/).exec(process)![0];
  const command = process.slice(flags.length);
  // To BusyBox a comment may start anywhere, even inside quotes.
  const live = dialect === "busybox" ? command.replace(/#[^]*/, "") : command;
  const { words, isWhole } = SHELL_CHARACTERS.test(live) && !flags.includes("@")
    ? shellWords(live)
    : { words: blankSeparated(live.replace(/#[^]*/, "")), isWhole: true };
  const isCut = dialect === "sysvinit" && !SHELL_CHARACTERS.test(live) && words.length > MOST_WORDS;
  const isApplet = /(^|\/)busybox$/.test(words[0]?.value) && words[1]?.value === "getty";
  return {
    ...{ head, id, runlevels, flags, command },
    action: dialect === "sysvinit" ? action.toLowerCase() : action,
    words: isApplet ? words.slice(1) : words,
    isSimple: isWhole && !isCut && !/`/.test(live.replace(/'[^']*'/g, "")),
  };
}

export function placeOf({ file, index }: InittabRow): string {
  return `${file.path}:${index + 1}`;
}

/** Init starts it, and starts it again. */
export function isActive({ action }: InittabRow): boolean {
  return action === "respawn" || action === "askfirst";
}

export interface Use {
  readonly line: Bytes;
  /** The row is there to let someone log in, so a getty may take its place. */
  readonly isLogin: boolean;
}

/** The terminals that a row may be using. Of another program's words, any could name one. */
export function usesOf(
  row: InittabRow,
  { dialect, installation }: { dialect: Dialect; installation: Installation },
): Use[] {
  const [program = "", ...args] = row.words.map(({ value }) => value);
  const hasOwnInput = dialect === "busybox" && row.id !== "";
  const input = hasOwnInput && portPath(row.id) || CONSOLE;
  const sign = signFor(program, installation);
  if (sign !== null) {
    if (servesManyLines(args)) return [];
    return [{ line: portOf([...sign, ...args], installation) ?? input, isLogin: true }];
  }
  const isGetty = [program, ...args].some(isNamedGetty);
  const isShell = /(^|\/)(login|sulogin|cttyhack)$/.test(program) ||
    /(^|\/)(a|ba|da|hu)?sh$/.test(program) && args.every((word) => /^-[il-]/.test(word));
  const named = args.flatMap((word) => portPath(word) ?? []);
  return [...named, ...hasOwnInput || isShell ? [input] : []]
    .map((line) => ({ line, isLogin: isGetty || isShell }));
}
