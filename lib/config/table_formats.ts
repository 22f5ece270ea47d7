// The parsers of gettytab, gettydefs and ttys files. They are a third of the program, so start-up
// imports this file only when `mayNeedParsers` says so. Nothing else that a login loads may import it.

import { BUILT_IN_GETTYDEFS, readGettydefs } from "../formats/gettydefs/table.ts";
import { BUILT_IN_GETTYTAB } from "../formats/gettytab/built_in.ts";
import { readGettytab } from "../formats/gettytab/table.ts";
import type { Bytes } from "../text/bytes.ts";
import { listedType } from "./listed_type.ts";
import type { Machine } from "./machine.ts";
import type { TableForm } from "./reading.ts";
import { type TableParsers, type Tables, tablesIn } from "./tables.ts";

const PARSERS: TableParsers = {
  formatOf: (form) =>
    form === "gettytab"
      ? { read: readGettytab, builtIn: BUILT_IN_GETTYTAB }
      : { read: readGettydefs, builtIn: BUILT_IN_GETTYDEFS },
  listedType,
};

export function tablesOf(machine: Machine, usual?: Record<TableForm, Bytes>): Tables {
  return tablesIn(machine, { parsers: PARSERS, usual });
}
