import { now } from "../../../ffi/clock.ts";
import { setBlocking } from "../../../ffi/descriptors.ts";
import { sendSignal, Signal } from "../../../ffi/signals.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { explain } from "../system/failure.ts";
import { startTask, type Task } from "../system/loop.ts";
import { awaitExit, exitStatus, sleepOn } from "../system/processes.ts";
import { spawn } from "../system/spawn.ts";
import type { LineContext } from "./context.ts";
import type { Port } from "./port.ts";

/** A command that hangs must not keep the prompt away for ever. */
const LONGEST_MS = 10_000;

/** Runs a banner's shell command on the line, and logs what goes wrong. */
export function* runCommand(command: Bytes, port: Port, context: LineContext): Task {
  const { environment, log } = context;
  const warn = (message: string): void => log({ priority: "warning", message });
  const shell = { path: "/bin/sh", argv: ["sh", "-c", command], environment };
  const until = Math.min(now() + LONGEST_MS, port.limit?.at ?? Infinity);
  let running: number | null = null;
  try {
    const child = spawn({ program: shell, fd: port.fd });
    running = child.pid;
    while (running !== null && now() < until) {
      yield* sleepOn(running, { until });
      if (exitStatus(running) !== null) running = null;
    }
    if (running === null) yield* child.started();
    else warn(`Ended the banner command ${quoted(command)}: it took too long`);
  } catch (error) {
    warn(`${explain(error)}, for ${quoted(command)}`);
  } finally {
    if (running !== null) {
      sendSignal(-running, Signal.SIGKILL);
      startTask(awaitExit(running));
    }
    setBlocking(port.fd, false);
  }
}
