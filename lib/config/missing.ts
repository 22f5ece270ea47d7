// Finds what a command line names and this machine lacks. Reports only: a name service can be slow.

import type { OptionSettings } from "../formats/agetty/settings.ts";
import { findLoginProgram, resolvedOnMachine } from "../plan/login_program.ts";
import type { Definition } from "../plan/plan.ts";
import { quoted } from "../text/bytes.ts";
import type { Machine } from "./machine.ts";

/**
 * Warnings about missing programs, directories and accounts. `--check` covers a table's programs.
 */
export function missingFor(
  { login, claim }: Definition,
  { settings: { programs }, machine }: { settings: OptionSettings; machine: Machine },
): string[] {
  const { root, directory, user } = login;
  const group = claim.share?.group ?? null;
  const where = root !== null ? ` under ${quoted(root)}` : "";
  const missing: string[] = [];
  if (programs !== undefined && findLoginProgram({ ...login, programs }, machine) === null) {
    const name = programs.length > 1 ? programs[0].replace(/.*\//s, "") : programs[0];
    missing.push(`The login program ${quoted(name)} is missing or not executable${where}`);
  }
  if (directory && machine.isDirectory?.(resolvedOnMachine("", login, machine)) === false) {
    missing.push(`There is no directory ${quoted(directory)}${where}, so login will not start`);
  }
  if (user !== null && machine.hasUser?.(user) === false) {
    missing.push(`There is no user ${quoted(user)}, so the line's program will not start`);
  }
  if (group !== null && machine.hasGroup?.(group) === false) {
    missing.push(`There is no group ${quoted(group)} to share the port with`);
  }
  return missing;
}
