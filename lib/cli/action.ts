// Which of getty's jobs a command line asks for.

import type { Machine } from "../config/machine.ts";
import { TABLE_LIMIT } from "../plan/table.ts";
import { lastUse, type OptionName } from "../config/options.ts";
import { isLine, mayBeLine } from "../config/ports.ts";
import { Refusal } from "../config/refusal.ts";
import type { Words } from "./argv.ts";

// deno-fmt-ignore
const ACTIONS = [
  "help", "version", "check", "dump-flags", "list", "try", "print-gettytab", "show-issue",
  "list-speeds", "reload", "status", "enable", "disable", "ttys",
] as const satisfies readonly OptionName[];

export type Action = typeof ACTIONS[number] | "serve";

const READING_TTYS: readonly Action[] = ["check", "dump-flags", "list"];

/** Options that mean something only beside certain actions. */
const ONLY_WITH: Partial<Record<OptionName, readonly Action[]>> = {
  "json": ["dump-flags", "list", "check", "status"],
  "strict": ["check"],
  "dry-run": ["enable", "disable"],
};

export function actionOf(words: Words, machine: Machine): Action {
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
export function mayBeServing({ given }: Words): boolean {
  return !given.some(({ option: { group, long } }) =>
    group === "look" || group === "manage" || long === "reload"
  );
}

/** `-c FILE`. Before a line, even one that is not plugged in, `-c` is agetty's `--noreset`. */
function isSystemVCheck({ given, operands }: Words, machine: Machine): boolean {
  if (!lastUse(given, "noreset")?.isShort || operands.length !== 1) return false;
  const [operand] = operands;
  if (isLine(operand, machine)) return false;
  return !mayBeLine(operand, machine) || machine.readFile(operand, TABLE_LIMIT).ok;
}
