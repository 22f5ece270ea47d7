// The commands that only print. Each returns an exit status.

import { terminalPath } from "../../ffi/terminal.ts";
import { getModes } from "../../ffi/termios.ts";
import { report, type ReportCommand } from "../reports/report.ts";
import type { Issue } from "../plan/template.ts";
import { countUsers } from "./accounting.ts";
import { Banners } from "./banner/banners.ts";
import { attempt } from "./failure.ts";
import { lineName } from "./line/description.ts";
import { Loop } from "./loop.ts";
import { MACHINE } from "./machine.ts";
import { complain, print, printResult, STANDARD_ERROR, wantsColour } from "./output.ts";

export function printReport(command: ReportCommand): number {
  const runtime = `Deno ${Deno.version.deno}`;
  const { output, errors, status } = report(command, {
    machine: MACHINE,
    colour: wantsColour(),
    runtime,
  });
  for (const piece of output) printResult(piece);
  print(STANDARD_ERROR, errors);
  return status;
}

export function printIssue(issue: Issue): number {
  let speed = 0;
  attempt(() => speed = getModes(0).ospeed);
  const loop = new Loop();
  const { texts } = loop.run(
    new Banners(loop, ({ message }) => complain(message)).compose([issue], {
      name: lineName(terminalPath(0)),
      speed,
      terminalType: MACHINE.variable("TERM"),
      lockKeys: () => null,
      userCount: countUsers,
    }),
  );
  printResult(texts.join(""));
  return 0;
}
