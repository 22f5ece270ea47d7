// Which of getty's jobs a command line asks for.

import type { Machine } from "../config/machine.ts";
import { lastUse, type OptionName } from "../config/options.ts";
import { isLine, mayBeLine } from "../config/ports.ts";
import { Refusal } from "../config/refusal.ts";
import { TABLE_LIMIT } from "../plan/table.ts";
import type { ParsedArgv } from "./argv.ts";

// deno-fmt-ignore
const ACTIONS = [
  "help", "version", "check", "dump-flags", "list", "try", "print-gettytab", "show-issue",
  "list-speeds", "reload", "status", "enable", "disable", "lend", "ttys",
] as const satisfies readonly OptionName[];

export type CommandAction = typeof ACTIONS[number] | "serve";

const READING_TTYS: readonly CommandAction[] = ["check", "dump-flags", "list"];

/** Options that mean something only beside certain actions. */
const ONLY_WITH: Partial<Record<OptionName, readonly CommandAction[]>> = {
  "json": ["dump-flags", "list", "check", "status", "enable", "disable"],
  "all": ["status", "enable", "disable"],
  "root": ["enable", "disable"],
  "strict": ["check"],
  "far-end": ["try"],
  "dry-run": ["enable", "disable"],
};

export function actionOf(words: ParsedArgv, machine: Machine): CommandAction {
  const { given, error } = words;
  const [first, second] = ACTIONS.filter((name) => lastUse(given, name));
  if (first === "help") return first;
  if (error !== null) throw new Refusal(error);
  if (first === "version") return first;
  if (second !== undefined && !(second === "ttys" && READING_TTYS.includes(first))) {
    throw new Refusal(`Options "--${first}" and "--${second}" exclude each other`);
  }

  const action = first ?? (isSystemVCheck(words, machine) ? "check" : "serve");
  for (const { option: { long } } of given) {
    const actions = ONLY_WITH[long];
    if (actions === undefined || actions.includes(action)) continue;
    const names = actions.map((name) => `--${name}`).join(" or ");
    throw new Refusal(`Option "--${long}" goes with ${names}`);
  }
  return action;
}

/** Whether init may have given this command line. Init never asks for a report. */
export function mayBeServing({ given }: ParsedArgv): boolean {
  return !given.some(({ option: { group, long } }) =>
    group === "look" || group === "manage" || long === "reload"
  );
}

/**
 * Whether this is System V's `-c FILE`. If the operand names a line, even an unplugged one, `-c` is
 * agetty's `--noreset`.
 */
function isSystemVCheck({ given, operands }: ParsedArgv, machine: Machine): boolean {
  if (!lastUse(given, "noreset")?.isShort || operands.length !== 1) return false;
  const [operand] = operands;
  if (isLine(operand, machine)) return false;
  return !mayBeLine(operand, machine) || machine.readFile(operand, TABLE_LIMIT).ok;
}
