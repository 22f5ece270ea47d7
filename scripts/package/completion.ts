// Fills in the bash completion from the option table, so that the two cannot disagree.

import { type Option, OPTIONS } from "../../lib/config/options.ts";

/** Which of the template's cases completes an argument, by the name that the manual gives it. */
const CASES: Readonly<Record<string, string>> = {
  FILE: "FILE_OPTIONS",
  PATH: "FILE_OPTIONS",
  PATHS: "FILE_OPTIONS",
  DIRECTORY: "DIRECTORY_OPTIONS",
  USER: "USER_OPTIONS",
  NAME: "USER_OPTIONS",
};

export function bashCompletion(): string {
  const template = Deno.readTextFileSync(`${import.meta.dirname}/completion.bash`);
  return template.replace(/@([A-Z_]+)@/g, (_: string, slot: string): string => {
    if (slot === "LONG_OPTIONS") return OPTIONS.map(({ long }) => `--${long}`).join(" ");
    return OPTIONS.filter((option) => caseOf(option) === slot).flatMap(spellingsOf).join(" | ");
  });
}

function caseOf({ argument, isOptional }: Option): string | null {
  return argument === undefined || isOptional ? null : CASES[argument] ?? "OTHER_OPTIONS";
}

function spellingsOf({ long, short, spellings = [] }: Option): string[] {
  return [...(short ? [`-${short}`] : []), ...[long, ...spellings].map((name) => `--${name}`)];
}
