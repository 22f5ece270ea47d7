import { now } from "../../../ffi/clock.ts";
import { setBlocking } from "../../../ffi/descriptors.ts";
import { Signal, signalGroup } from "../../../ffi/signals.ts";
import { reap, spawn } from "../../../ffi/spawn.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { awaitExit } from "../child.ts";
import { attempt } from "../failure.ts";
import { withUsualFileLimit } from "../inheritance.ts";
import type { Task } from "../loop.ts";
import type { Wire } from "./wire.ts";

/** A command that hangs must not keep the prompt away for ever. */
const LONGEST_MS = 10_000;

/** Runs a banner's shell command on the line. Returns what went wrong, if that is worth logging. */
export function* runCommand(
  wire: Wire,
  { command, environment }: { command: Bytes; environment: readonly Bytes[] },
): Task<string | null> {
  const shell = { path: "/bin/sh", argv: ["sh", "-c", command], environment };
  let running: number | null = null;
  setBlocking(wire.fd, true);
  try {
    const error = attempt(() =>
      running = spawn(shell, { fd: wire.fd, around: withUsualFileLimit })
    );
    if (running === null) return `Cannot run /bin/sh for ${quoted(command)}: ${error?.message}`;
    const status = yield* awaitExit(running, Math.min(now() + LONGEST_MS, wire.limitAt));
    if (status === null) return `Ended the banner command ${quoted(command)}: it took too long`;
    running = null;
    return null;
  } finally {
    if (running !== null) {
      signalGroup(running, Signal.SIGKILL);
      reap(running, { wait: true });
    }
    setBlocking(wire.fd, false);
  }
}
