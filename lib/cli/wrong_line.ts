// What can still be told from a command line that getty refuses.

import type { Machine } from "../config/machine.ts";
import { lastUse } from "../config/options.ts";
import { namesTerminal, portPath } from "../config/ports.ts";
import type { Tables } from "../config/tables.ts";
import type { Bytes } from "../text/bytes.ts";
import { isLongOption, parseArgv, type ParsedArgv } from "./argv.ts";

/**
 * Whether `--share` or the class asks to share the port. Such a port gets no fallback prompt,
 * because that would take it from the other programs that use it.
 */
export function asksToShare(args: readonly Bytes[], tables: Tables): boolean {
  if (args.some((word) => isLongOption(word, "share"))) return true;
  const { given, operands: [name = "default"] } = parseArgv(args);
  const { table } = tables("gettytab", lastUse(given, "gettytab")?.value ?? undefined);
  return Boolean(table.plan(name)?.claim.share);
}

/** The terminal that the words name, or null for descriptor 0. */
export function intendedPort(
  { given, operands }: ParsedArgv,
  { machine, tables }: { machine: Machine; tables: Tables },
): Bytes | null {
  if (operands.includes("-")) return null;
  const isTerminal = (word: Bytes): boolean => namesTerminal(word, machine);
  let named = operands.filter(isTerminal);
  // In `-t ttyS0`, the option has taken the line's name as its value.
  if (named.length === 0) named = given.flatMap(({ value }) => value ?? []).filter(isTerminal);
  // "console" is a device, but also a common class (first operand) or label (second operand).
  if (named.length === 2 && tables("gettytab").has(named[0])) named.shift();
  if (named.length === 2 && tables("gettydefs").has(named[1])) named.pop();
  const ports = new Set(named.map(portPath));
  return ports.size === 1 ? [...ports][0] : null;
}
