import type { Command } from "./lib/cli/command.ts";
import { explain } from "./lib/host/failure.ts";
import { refuse } from "./lib/host/giving_up.ts";
import { serve } from "./lib/host/serve.ts";
import { obstacle, readCommand } from "./lib/host/start_up.ts";

/** Returns the exit status. Whatever a login does not need is loaded only when it is asked for. */
async function run(command: Command): Promise<number> {
  switch (command.kind) {
    case "serve":
      return serve(command.reading.service);
    case "ttys":
      return (await import("./lib/host/ttys/supervisor.ts")).supervise(command);
    case "try":
      return (await import("./lib/host/trial/trial.ts")).runTrial(command.reading);
    case "reload":
      (await import("./lib/host/banner/reload.ts")).requestReload();
      return 0;
    case "show-issue":
      return (await import("./lib/host/printing.ts")).printIssue(command.issue);
    case "status":
    case "enable":
    case "disable":
      return refuse({ message: `This build has no --${command.kind}`, status: 1, serving: false });
    case "refusal":
      return refuse(command);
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
    command = readCommand();
    return await run(command);
  } catch (error) {
    return refuse({ message: explain(error), status: 1, serving: command === undefined });
  }
}

// Standard error may be the line, so even a failure to report a failure shows no stack trace.
Deno.exit(await main().catch(() => 1));
