// The rows of an inittab, as sysvinit and BusyBox init read them.

import { mayBeLine, portPath } from "../config/ports.ts";
import { Refusal } from "../config/refusal.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { whyNotText } from "../text/saved_text.ts";
import {
  type Installation,
  isManaging,
  isNamedGetty,
  portOf,
  servesManyLines,
  signFor,
} from "./arguments.ts";
import { blankSeparated, type CommandWord, shellWords } from "./words.ts";

export type Dialect = "sysvinit" | "busybox";

export interface Inittab {
  readonly path: Bytes;
  readonly text: Bytes;
}

/** Which init reads the files. sysvinit's `version` is 314 for 3.14, and 0 if it is not known. */
export interface InittabReader {
  readonly dialect: Dialect;
  readonly version?: number;
}

export const INITTAB = "/etc/inittab";

/** sysvinit drops a longer line, or before 3.14 reads it as two. */
export const LONGEST_LINE = 254;

export function longestProcess({ version = 0 }: InittabReader): number {
  return version >= 314 ? 253 : 127;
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
  /** The program and its arguments. A leading `exec`, and `busybox` before `getty`, are left out. */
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

/** An option, a variable's value, or a program whose job is to run the words after it. */
const STARTS_ANOTHER = /^-|^\w+=|(^|\/)(exec|env|setsid|nohup|cttyhack|busybox|(a|ba|da|hu)?sh)$/;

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

/** The rows that sysvinit ignores, each with the reason. BusyBox reads them all. */
export function ignoredRows(
  rows: readonly InittabRow[],
  reader: InittabReader,
): Map<InittabRow, string> {
  const ignored = new Map<InittabRow, string>();
  const ids = new Set<Bytes>();
  const whyIgnored = (row: InittabRow): string | null => {
    const lines = row.file.text.split("\n");
    if (row.file.path !== INITTAB) {
      // sysvinit reads a line in pieces of 255 bytes, and takes a long comment's second piece as the row.
      const first = lines.findIndex((text) =>
        !/^[ \t]*(#|$)/.test(text) || text.length > LONGEST_LINE + 1
      );
      if (first < row.index) return "is not the first row of its file";
    } else if ((reader.version ?? 0) >= 314 && row.index === lines.length - 1) {
      return "has no newline at its end";
    }
    const isLong = (row.flags + row.command).length > longestProcess(reader) ||
      lines[row.index].length > LONGEST_LINE;
    if (isLong) return "is too long";
    if (!/^.{1,4}$/s.test(row.id)) return "needs an id of one to four characters";
    return ids.has(row.id) && row.id !== "~~" ? "has the id of an earlier row" : null;
  };
  for (const row of reader.dialect === "sysvinit" ? rows : []) {
    const reason = whyIgnored(row);
    if (reason === null) ids.add(row.id);
    else ignored.set(row, reason);
  }
  return ignored;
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
  const { words: all, isWhole } = SHELL_CHARACTERS.test(live) && !flags.includes("@")
    ? shellWords(live)
    : { words: blankSeparated(live.replace(/#[^]*/, "")), isWhole: true };
  const words = all.slice(all[0]?.value === "exec" ? 1 : 0);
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

/**
 * The terminals that a row may be using. Of another program's words, any could name one. Null for a
 * login whose terminal is only known once a shell has run, as in `getty 9600 $TTY`.
 */
export function usesOf(
  row: InittabRow,
  { dialect, installation }: { dialect: Dialect; installation: Installation },
): Use[] | null {
  const [program = "", ...args] = row.words.map(({ value }) => value);
  if (isManaging(args)) return [];
  const sign = signFor(program, installation);
  // A getty's quoted arguments are data. Another program's may be shell text, as after `sh -c`.
  const text = (sign === null ? row.command : row.command.replace(/'[^']*'|"[^"]*\s[^"]*"/g, "''"))
    .replace(/(^|\s)#[^]*/, "");
  const isComputed = /[$`]/.test(text) && !row.flags.includes("@");
  const redirections = [...text.matchAll(/(\d?)(<>?|>+)\s*["']?(\/dev\/[^\s"';&|()<>]+)/g)]
    .filter(([, , , path]) => path !== "/dev/null" && !/[$`]/.test(path));
  const [, , , redirected] =
    redirections.findLast(([, fd, operator]) =>
      fd === "0" || fd === "" && operator.startsWith("<") || /<\s*&[12]/.test(text)
    ) ?? [];
  const input = redirected ?? (dialect === "busybox" && row.id !== "" ? portPath(row.id) : null);
  const isUnsure = isComputed && (input === null || /<\s*\S*[$`]/.test(text));

  if (sign !== null) {
    if (servesManyLines(args)) return [];
    const port = portOf([...sign, ...args], installation);
    const isKnown = port === null ? !isUnsure : !isComputed || isNamedIn(text, port);
    return isKnown ? [{ line: port ?? input ?? CONSOLE, isLogin: true }] : null;
  }
  const words = text.replace(/\d?[<>]+&?\s*\S+/g, " ").split(/[\s"';&|()]+/).filter(Boolean);
  const paths = (words: Bytes[]): Bytes[] => words.flatMap((word) => portPath(word) ?? []);
  const asLogin = (line: Bytes): Use => ({ line, isLogin: true });
  if (words.some(isNamedGetty)) {
    const named = paths(
      words.filter((word) => !/[$`]/.test(word) && mayBeLine(word, installation.machine)),
    );
    if (named.length > 0) return named.map(asLogin);
    return input === null || isUnsure ? null : [asLogin(input)];
  }
  // The words of login or a shell name no line, even where one of them looks like a device.
  const real = words.find((word) => !STARTS_ANOTHER.test(word));
  if (program !== "" && (real === undefined || /(^|\/)(su)?login$/.test(real))) {
    return isUnsure ? null : [asLogin(input ?? CONSOLE)];
  }
  return [...paths(words.slice(1)), ...input === null ? [] : [input]]
    .map((line) => ({ line, isLogin: false }));
}

/** Whether a command spells the whole name of this port, with no variable in it. */
function isNamedIn(text: Bytes, port: Bytes): boolean {
  return text.split(/[\s"]+/).some((word) => portPath(word) === port);
}
