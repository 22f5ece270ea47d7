// Short ways to read a gettydefs and to spell what came of it.

import { checkGettydefs } from "../../lib/formats/gettydefs/check.ts";
import { readGettydefs } from "../../lib/formats/gettydefs/table.ts";
import { Control, Input, Local, Output } from "../../lib/termios/flags.ts";

export const FILE = "/etc/gettydefs";

export function tableOf(text) {
  return readGettydefs(text, FILE);
}

export function findingsOf(text, options = {}) {
  return checkGettydefs(text, { file: FILE, ...options });
}

export function labelsOf(text) {
  return tableOf(text).entries.map(({ names }) => names[0]);
}

/** Every label's plan, in file order. */
export function plansOf(text) {
  const table = tableOf(text);
  return table.entries.map(({ names }) => table.plan(names[0]));
}

/** The plan of a one-entry table. */
export function planWith(initial, final, rest = "login: #a") {
  return tableOf(`a# ${initial} # ${final} #${rest}\n`).plan("a");
}

/** The four flag words that these termios names make. */
export function flagWords(names) {
  const sum = (bits) => names.split(" ").reduce((all, name) => all | (bits[name] ?? 0), 0) >>> 0;
  return { iflag: sum(Input), oflag: sum(Output), cflag: sum(Control), lflag: sum(Local) };
}

export function wordsIn({ iflag, oflag, cflag, lflag }) {
  return { iflag, oflag, cflag, lflag };
}
