// The readers of the two kinds of table. They are a third of the program, and a getty that is given
// agetty's command line starts sooner without them, so only this file imports them.

import type { Bytes } from "../text/bytes.ts";
import { BUILT_IN_GETTYDEFS, gettydefsInSteps } from "../formats/gettydefs/table.ts";
import { BUILT_IN_GETTYTAB } from "../formats/gettytab/built_in.ts";
import { gettytabInSteps } from "../formats/gettytab/table.ts";
import type { Machine } from "./machine.ts";
import type { TableForm } from "./reading.ts";
import { type TableFormat, type Tables, tablesIn } from "./tables.ts";

export function tableFormat(form: TableForm): TableFormat {
  return form === "gettytab"
    ? { read: gettytabInSteps, builtIn: BUILT_IN_GETTYTAB }
    : { read: gettydefsInSteps, builtIn: BUILT_IN_GETTYDEFS };
}

export function tablesOf(machine: Machine, usual?: Record<TableForm, Bytes>): Tables {
  return tablesIn(machine, { formatOf: tableFormat, usual });
}
