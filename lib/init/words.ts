// Command lines as a shell and as systemd split them, and words written so that they survive that.

import type { Bytes } from "../text/bytes.ts";

export interface CommandWord {
  readonly value: Bytes;
  /** Where its spelling ends in the text. */
  readonly end: number;
}

/** Whether a word means itself to every init and every shell. */
export function isPlain(word: Bytes): boolean {
  return /^[\w+,./:@-]+$/.test(word);
}

export function blankSeparated(text: Bytes): CommandWord[] {
  return [...text.matchAll(/[^ \t]+/g)]
    .map((match) => ({ value: match[0], end: match.index + match[0].length }));
}

const SHELL_WORD = /(?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|[<>]&|[^ \t'"\\;&|()])+/.source;
const SHELL_PIECE = /'([^']*)'|"((?:\\.|[^"\\])*)"|\\(.)|\$\w+|\$\{[^}]*\}/gs;

/**
 * The words of a simple command, less its redirections. Variables count as unset. `isWhole` is
 * false where the text goes on to something else, such as a pipe or a quote that is not closed.
 */
export function shellWords(text: Bytes): { words: CommandWord[]; isWhole: boolean } {
  const words: CommandWord[] = [];
  let end = 0;
  let isFileNext = false;
  for (const [spaced, spelling] of text.matchAll(new RegExp(`[ \\t]*(${SHELL_WORD})`, "gsy"))) {
    if (spelling.startsWith("#")) return { words, isWhole: true };
    end += spaced.length;
    const isRedirection = isFileNext || /^\d?[<>]/.test(spelling);
    isFileNext = /^\d?[<>]+$/.test(spelling);
    const value = spelling.replace(SHELL_PIECE, unquoted);
    if (!isRedirection && (value !== "" || /['"]/.test(spelling))) words.push({ value, end });
  }
  return { words, isWhole: /^[ \t]*$/.test(text.slice(end)) };
}

function unquoted(_: Bytes, single?: Bytes, double?: Bytes, escaped?: Bytes): Bytes {
  return single ?? double?.replace(/\\([$`"\\])|\$\w+|\$\{[^}]*\}/g, "$1") ?? escaped ?? "";
}

export function forShell(word: Bytes): Bytes {
  return isPlain(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

const UNIT_WORD = /(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\\.|[^ \t'"\\])+/gs;
const UNIT_QUOTES = /'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)"|\\./gs;

// deno-fmt-ignore
const UNIT_ESCAPES: Readonly<Record<Bytes, Bytes>> = {
  a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", s: " ", t: "\t", v: "\v",
  "\\": "\\", '"': '"', "'": "'",
};

/** The words of a unit's command, with specifiers and variables still in them. */
export function unitWords(text: Bytes): CommandWord[] {
  return [...text.matchAll(UNIT_WORD)].map((match) => ({
    value: match[0]
      .replace(UNIT_QUOTES, (escape, single, double) => single ?? double ?? escape)
      .replace(/\\(?:x([\da-fA-F]{2})|([0-3][0-7]{2})|(.))/gs, unescaped),
    end: match.index + match[0].length,
  }));
}

/** systemd keeps an escape that it does not know, such as agetty's `\u`. */
function unescaped(escape: Bytes, hex?: Bytes, octal?: Bytes, letter?: Bytes): Bytes {
  if (letter !== undefined) return UNIT_ESCAPES[letter] ?? escape;
  return String.fromCharCode(hex === undefined ? parseInt(octal!, 8) : parseInt(hex, 16));
}

/** What a program gets for one of `unitWords`. A lone `$NAME` becomes any number of words. */
export function expandedForUnit(word: Bytes, variables: ReadonlyMap<Bytes, Bytes>): Bytes[] {
  if (/^\$[^${]/.test(word)) {
    return unitWords(variables.get(word.slice(1)) ?? "").map(({ value }) => value);
  }
  return [
    word.replace(/\$(?:\$|\{([^}]*)\})/g, (_, name) => name ? variables.get(name) ?? "" : "$"),
  ];
}

/** A value has quoted parts, which may span lines, and then perhaps the rest of a line. */
const FILE_ASSIGNMENT =
  /^[ \t]*(\w+)[ \t]*=[ \t]*((?:(?:'[^']*'|"(?:\\[^]|[^"\\])*")[ \t]*)*)((?:\\[^]|[^\r\n\\])*)/gm;

/** The `NAME=VALUE` items of a file that `EnvironmentFile=` names. */
export function environmentFileItems(text: Bytes): Bytes[] {
  return [...text.matchAll(FILE_ASSIGNMENT)].map(([, name, quotes, rest]) => {
    const start = quotes.replace(
      /(?:'([^']*)'|"((?:\\[^]|[^"\\])*)")[ \t]*/g,
      (_, single, double) => single ?? double.replace(/\\(?:\n|(["\\`$]))/g, "$1"),
    );
    return `${name}=${start}${rest.replace(/[ \t]+$/, "").replace(/\\(?:\n|([^]))/g, "$1")}`;
  });
}

export function forUnit(word: Bytes): Bytes {
  if (isPlain(word)) return word;
  const spelling = word
    .replace(/[\\"]/g, "\\$&")
    .replace(/[%$]/g, "$&$&")
    .replace(/[^ -~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
  return `"${spelling}"`;
}
