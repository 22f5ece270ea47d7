// The commands that only print. A login never loads this folder.

import type { Command } from "../cli/command.ts";
import type { Machine } from "../config/machine.ts";
import { BUILT_IN_GETTYTAB } from "../formats/gettytab/built_in.ts";
import { STANDARD_SPEEDS } from "../termios/speeds.ts";
import type { Bytes } from "../text/bytes.ts";
import { check } from "./check.ts";
import { dumpData, dumpText } from "./dump_flags.ts";
import { help } from "./help.ts";
import { framedConsoles } from "./kernel_framing.ts";
import { painter, type Report } from "./layout.ts";
import { listJson, listText } from "./list.ts";
import { json } from "./spelling.ts";
import { type LineFinder, type TtysReport, ttysReport } from "./ttys.ts";
import { VERSION } from "./version.ts";

export type ReportCommand =
  | Extract<
    Command,
    {
      kind: "dump-flags" | "list" | "check" | "help" | "version" | "print-gettytab" | "list-speeds";
    }
  >
  | TtysReport;

export interface ReportOptions {
  readonly machine: Machine;
  readonly colour: boolean;
  /** Whether the output goes to a terminal. */
  readonly isTerminal: boolean;
  /** What the program runs on, such as `Deno 2.9.6`. */
  readonly runtime: string;
  readonly lineFinder?: LineFinder;
}

export function report(
  command: ReportCommand,
  { machine, colour, isTerminal, runtime, lineFinder }: ReportOptions,
): Report {
  const paint = painter(colour);
  const success = (output: Bytes): Report => ({ output: [output], errors: "", status: 0 });
  switch (command.kind) {
    case "check":
      return check(command, { machine, paint, isTerminal });
    case "dump-flags": {
      const { reading } = command;
      const { service } = reading;
      const context = { reading, consoles: framedConsoles(machine), paint };
      return success(command.json ? json(dumpData(service, context)) : dumpText(service, context));
    }
    case "list-ttys":
    case "dump-ttys":
      return ttysReport(command, { machine, paint, lineFinder });
    case "list": {
      const output = command.json ? listJson(command.table) : listText(command.table, paint);
      return { output, errors: "", status: 0 };
    }
    case "help":
      return success(help(paint));
    case "version":
      return success(`getty ${VERSION} (${runtime})\n`);
    case "print-gettytab":
      return success(BUILT_IN_GETTYTAB);
    case "list-speeds":
      return success(`${STANDARD_SPEEDS.join("\n")}\n`);
  }
}
