import type { Command } from "./lib/cli/command.ts";
import { type Memory, recall, remembering } from "./lib/host/hibernation/saved.ts";
import { serve } from "./lib/host/serve.ts";
import { hasLine, isRunByHand, obstacle, readCommand, refuse } from "./lib/host/start_up.ts";
import { REPORTING_MACHINE } from "./lib/host/system/accounts.ts";
import { explain } from "./lib/host/system/failure.ts";

/** Returns the exit status. Whatever a login does not need is loaded only when it is asked for. */
async function run(command: Command, memory: Memory): Promise<number> {
  const byHand = memory.saved?.byHand ?? isRunByHand();
  switch (command.kind) {
    case "serve":
      return serve(command.reading.service, { byHand, memory });
    case "ttys":
      return (await import("./lib/host/ttys/ttys.ts")).supervise(command, { byHand });
    case "try":
      return (await import("./lib/host/try/trial.ts")).runTrial(command);
    case "reload":
      return (await import("./lib/host/printing.ts")).requestReload();
    case "show-issue":
      return (await import("./lib/host/printing.ts")).printIssue(command.issue);
    case "status": {
      const status = (await import("./lib/host/status/status.ts")).printStatus(command);
      (await import("./lib/host/init/systemd.ts")).warnOfHiddenEdits(command.lines);
      return status;
    }
    case "enable":
      return (await import("./lib/host/init/enable.ts")).enable(command);
    case "disable":
      return (await import("./lib/host/init/disable.ts")).disable(command);
    case "lend":
      return (await import("./lib/host/lend.ts")).lend(command);
    case "refusal":
      return command.fallback && (memory.saved !== null || !byHand && hasLine(command.fallback))
        ? serve(command.fallback, { byHand, memory })
        : refuse(command);
    default:
      return (await import("./lib/host/printing.ts")).printReport(command);
  }
}

async function main(): Promise<number> {
  const unsupported = obstacle();
  if (unsupported !== null) {
    console.error(`getty: ${unsupported}`);
    return 1;
  }
  let command: Command | undefined;
  try {
    const memory = recall();
    command = await readCommand(remembering(REPORTING_MACHINE, memory.answers));
    return await run(command, memory);
  } catch (error) {
    return refuse({ message: explain(error), status: 1, serving: command === undefined });
  }
}

// Standard error may be the line, so even a failure to report a failure shows no stack trace. Then
// none need be collected, which makes a failed system call much cheaper.
Error.stackTraceLimit = 0;
Deno.exit(await main().catch(() => 1));
