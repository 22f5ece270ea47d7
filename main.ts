import { serve } from "./lib/host/serve.ts";
import {
  type Invocation,
  obstacle,
  readInvocation,
  refuse,
  servesFallback,
} from "./lib/host/start_up.ts";
import { explain } from "./lib/host/system/failure.ts";

/** Returns the exit status. Whatever a login does not need is loaded only when it is asked for. */
async function run(invocation: Invocation): Promise<number> {
  const { command } = invocation;
  switch (command.kind) {
    case "serve":
      return serve(command.reading.service, invocation);
    case "ttys":
      return (await import("./lib/host/ttys/ttys.ts")).supervise(command, invocation);
    case "try":
      return (await import("./lib/host/try/trial.ts")).runTrial(command.reading);
    case "reload":
      return (await import("./lib/host/printing.ts")).requestReload();
    case "show-issue":
      return (await import("./lib/host/printing.ts")).printIssue(command.issue);
    case "status":
      return (await import("./lib/host/status/status.ts")).printStatus(command);
    case "enable":
      return (await import("./lib/host/init/enable.ts")).enable(command);
    case "disable":
      return (await import("./lib/host/init/disable.ts")).disable(command);
    case "refusal":
      return command.fallback && servesFallback(command.fallback, invocation)
        ? serve(command.fallback, invocation)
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
  let invocation: Invocation | undefined;
  try {
    return await run(invocation = await readInvocation());
  } catch (error) {
    return refuse({ message: explain(error), status: 1, serving: invocation === undefined });
  }
}

// Standard error may be the line, so even a failure to report a failure shows no stack trace. Then
// none need be collected, which makes a failed system call much cheaper.
Error.stackTraceLimit = 0;
Deno.exit(await main().catch(() => 1));
