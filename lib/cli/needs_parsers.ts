// Decides, before a command line is read, whether the parsers of tables must be loaded for it.

import { isAgettyWithoutTables, isSpeedList } from "../config/forms.ts";
import { isMissing, type Machine } from "../config/machine.ts";
import { agettySign } from "../config/serving.ts";
import { USUAL_FILES } from "../config/tables.ts";
import type { Bytes } from "../text/bytes.ts";
import { mayBeServing } from "./action.ts";
import type { ParsedArgv } from "./argv.ts";
import type { CommandContext } from "./command.ts";

/** False only for a login that is in agetty's form whatever the tables hold, and reads none. */
export function mayNeedParsers(
  words: ParsedArgv,
  { invokedAs, machine, tables }: CommandContext,
): boolean {
  const { given } = words;
  const namesTable = given.some(({ option }) =>
    option.group === "table" && option.long !== "agetty"
  );
  if (namesTable || !mayBeServing(words)) return true;
  const operands = words.operands.filter((word) => word !== "");
  const context = { machine, tables, agettySign: agettySign(invokedAs, given), isReport: false };
  return !isAgettyWithoutTables(operands, context) || mayTakeTypeFromTtys(operands, machine);
}

/** /etc/ttys gives the terminal type of a named port, unless an operand does. */
function mayTakeTypeFromTtys(operands: readonly Bytes[], machine: Machine): boolean {
  const [port, type] = operands.filter((word) => !isSpeedList(word));
  return port !== "-" && type === undefined && !isMissing(USUAL_FILES.ttys, machine);
}
