// What --enable and --disable print: sentences as they go, or with --json one array at the end.

import type { SwitchOptions } from "../../cli/command.ts";
import { Refusal } from "../../config/refusal.ts";
import { changeText, type LineSwitch } from "../../init/change.ts";
import { json } from "../../reports/spelling.ts";
import type { Bytes } from "../../text/bytes.ts";
import { complain, print, printResult, STANDARD_OUTPUT } from "../system/output.ts";

/** What a run did to one line. */
export interface SwitchResult {
  readonly line: Bytes;
  readonly changed: boolean;
  /** Init does not run `command` on the line yet, or that has not been seen. */
  readonly pending: boolean;
  readonly command: Bytes | null;
}

let isJson = false;

/** Runs one of the two commands, and returns the exit status. */
export function reporting(
  { json: wantsJson, dryRun }: SwitchOptions,
  work: () => readonly SwitchResult[],
): number {
  isJson = wantsJson;
  try {
    const results = work();
    if (dryRun) say("This was a dry run: nothing was changed");
    if (isJson) {
      printResult(
        json(
          results.map(({ line, changed, pending, command }) => ({
            line,
            changed,
            pending,
            command,
          })),
        ),
      );
    }
    return 0;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    complain(error.message);
    return error.status;
  }
}

/** Output that fails must not stop a switch half-way. */
export function say(sentence: string): void {
  if (!isJson) print(STANDARD_OUTPUT, `${sentence}\n`);
}

export function showChanges(switches: readonly LineSwitch[]): void {
  for (const change of switches.flatMap(({ changes }) => changes)) {
    say(changeText(change).trimEnd());
  }
}
