// Files at the stated limits. Each edit keeps the row for `a`, and ends with one for `last`.

import { row, table } from "./rig.ts";

export const MEMORY_CAP = 512_000_000;

const LIMIT = 16 * 1024 * 1024;

const many = (count, piece) => Array.from({ length: count }, (_, n) => piece(n)).join("");
const ttys = (rows, command) => row("a") + rows + row("last", command);
const distinct = (n) => row(`ttyX${n}`, `agetty -L -t ${n + 1} 9600`, "vt100 onifexists");

export const LARGE_EDITS = {
  "50,000 distinct rows": () => ({ "/etc/ttys": ttys(many(50_000, distinct)) }),
  "a ttys file of 16 MiB": () => ({
    "/etc/ttys": ttys(
      many(LIMIT / 40 - 10 | 0, (n) => `${`ttyX${n}`.padEnd(21)} "getty" vt100 off\n`),
    ),
  }),
  "a chain of tc that fills 16 MiB": () => ({
    "/etc/gettytab": table() +
      many(LIMIT / 23 - 10 | 0, (n) => `c${1e6 + n}:tc=c${1e6 + n + 1}:\n`),
    "/etc/ttys": ttys("", "getty c1000000"),
  }),
};
