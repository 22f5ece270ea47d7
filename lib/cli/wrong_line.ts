// What can still be told from a command line that getty refuses.

import type { Bytes } from "../text/bytes.ts";
import type { Machine } from "../config/machine.ts";
import { lastUse } from "../config/options.ts";
import { namesTerminal, portPath } from "../config/ports.ts";
import type { Tables } from "../config/tables.ts";
import { isLongOption, parseArgv, type Words } from "./argv.ts";

/** A shared port gets no fallback, which would take it away from the programs that use it. */
export function asksToShare(args: readonly Bytes[], tables: Tables): boolean {
  if (args.some((word) => isLongOption(word, "share"))) return true;
  const { given, operands: [name = "default"] } = parseArgv(args);
  const { table } = tables("gettytab", lastUse(given, "gettytab")?.value ?? undefined);
  return Boolean(table.plan(name)?.claim.share);
}

/** The terminal that the words name, or null for descriptor 0. */
export function intendedPort(
  { given, operands }: Words,
  { machine, tables }: { machine: Machine; tables: Tables },
): Bytes | null {
  if (operands.includes("-")) return null;
  const isTerminal = (word: Bytes): boolean => namesTerminal(word, machine);
  let named = operands.filter(isTerminal);
  // An option that lacks its value has taken the next word.
  if (named.length === 0) named = given.flatMap(({ value }) => value ?? []).filter(isTerminal);
  // "console" is also a common name for a class, which comes first, and for a label.
  if (named.length === 2 && tables("gettytab").has(named[0])) named.shift();
  if (named.length === 2 && tables("gettydefs").has(named[1])) named.pop();
  const ports = new Set(named.map(portPath));
  return ports.size === 1 ? [...ports][0] : null;
}
