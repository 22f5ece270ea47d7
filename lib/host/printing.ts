// The commands that serve no line. Each returns an exit status.

import { Open, open, read } from "../../ffi/descriptors.ts";
import { touch } from "../../ffi/files.ts";
import { awaitOne, Poll } from "../../ffi/poll.ts";
import { isTerminal, terminalPath } from "../../ffi/terminal.ts";
import { getModes } from "../../ffi/termios.ts";
import { isDumb, withoutRenditions } from "../banner/colour.ts";
import type { FileContent, Machine } from "../config/machine.ts";
import { TABLE_LIMIT } from "../plan/table.ts";
import type { Issue } from "../plan/template.ts";
import { report, type ReportCommand } from "../reports/report.ts";
import { memoized } from "../text/memoized.ts";
import { Banners } from "./banner/banners.ts";
import { RELOAD_FILE } from "./banner/change_watch.ts";
import { REPORTING_MACHINE } from "./system/accounts.ts";
import { lineName } from "./system/device.ts";
import { attempt, must } from "./system/failure.ts";
import { runLoop } from "./system/loop.ts";
import { MACHINE, tooLong, withFile } from "./system/machine.ts";
import {
  complain,
  print,
  printResult,
  STANDARD_ERROR,
  STANDARD_OUTPUT,
  wantsColour,
} from "./system/output.ts";
import { lineFinder } from "./ttys/device_files.ts";

/** For `--check`, the file `-` is standard input. The rows of a ttys file may ask for it again. */
const CHECKING_MACHINE: Machine = {
  ...REPORTING_MACHINE,
  readFile: (path, limit) => path === "-" ? standardInput() : MACHINE.readFile(path, limit),
};

const standardInput = memoized((): FileContent => {
  let bytes = "";
  const error = attempt(() => {
    // Null is EAGAIN: whoever shares the descriptor may have set O_NONBLOCK.
    for (let chunk; bytes.length <= TABLE_LIMIT && (chunk = read(0)) !== "";) {
      if (chunk === null) awaitOne(0, { events: Poll.POLLIN, ms: Infinity });
      else bytes += chunk;
    }
  });
  if (error !== null) return { ok: false, missing: false, cause: error.message };
  return bytes.length > TABLE_LIMIT ? tooLong(TABLE_LIMIT) : { ok: true, bytes };
});

export function printReport(command: ReportCommand): number {
  const runtime = `Deno ${Deno.version.deno}`;
  const { output, errors, status } = report(command, {
    machine: command.kind === "check" ? CHECKING_MACHINE : REPORTING_MACHINE,
    colour: wantsColour(),
    isTerminal: isTerminal(STANDARD_OUTPUT),
    runtime,
    lineFinder,
  });
  for (const piece of output) printResult(piece);
  print(STANDARD_ERROR, errors);
  return status;
}

export function printIssue(issue: Issue): number {
  let speed = 0;
  attempt(() => speed = getModes(0).ospeed);
  const { texts } = runLoop(
    new Banners(({ message }) => complain(message)).compose([issue], {
      name: lineName(terminalPath(0)),
      speed,
      terminalType: MACHINE.variable("TERM"),
      lockKeys: () => null,
    }),
  );
  const text = texts.join("");
  printResult(isDumb(MACHINE.variable("TERM")) ? withoutRenditions(text) : text);
  return 0;
}

/** --reload: makes every waiting getty compose its banner again. */
export function requestReload(): number {
  const access = Open.O_WRONLY | Open.O_CREAT | Open.O_NONBLOCK;
  must(`touch ${RELOAD_FILE}`, () => withFile(open(RELOAD_FILE, access, 0o600), touch));
  return 0;
}
