// Running a helper program, such as getent or systemctl, and reading what it prints.

import { now } from "../../../ffi/clock.ts";
import { close, openPipe, read } from "../../../ffi/descriptors.ts";
import { Poll } from "../../../ffi/poll.ts";
import { sendSignal, Signal } from "../../../ffi/signals.ts";
import { parentDeathCall, type Program } from "../../../ffi/spawn.ts";
import type { Bytes } from "../../text/bytes.ts";
import { must } from "./failure.ts";
import { startTask, type Task } from "./loop.ts";
import { withFile } from "./machine.ts";
import { awaitExit, exitStatus, sleepOn } from "./processes.ts";
import { spawn } from "./spawn.ts";

/** A child ends at once after SIGKILL, unless it is in an uninterruptible sleep. */
const DYING_MS = 1000;

/** Standard output and standard error together. Null if the program was killed after `limitMs`. */
export function* capture(
  program: Program,
  limitMs: number,
): Task<{ output: Bytes; isSuccess: boolean } | null> {
  const [fd, childsEnd] = must("open a pipe", openPipe);
  try {
    const before = [parentDeathCall(Signal.SIGKILL)];
    const child = withFile(childsEnd, () => spawn({ before, program, fd: childsEnd }));
    const { pid } = child;
    const until = now() + limitMs;
    const output = yield* readToEnd(fd, until);
    if (output === "") yield* child.started();
    if (output === null) sendSignal(pid, Signal.SIGKILL);
    // Reap it here: login must not find a child that it never started.
    const reapBy = output === null ? now() + DYING_MS : until;
    let status = exitStatus(pid);
    for (; status === null && now() < reapBy; status = exitStatus(pid)) {
      yield* sleepOn(pid, { until: reapBy });
    }
    if (status === null) {
      sendSignal(pid, Signal.SIGKILL);
      startTask(awaitExit(pid));
    }
    return output === null ? null : { output, isSuccess: status === 0 };
  } finally {
    close(fd);
  }
}

/** Null if end of file does not come by `until`. */
function* readToEnd(fd: number, until: number): Task<Bytes | null> {
  let output = "";
  while (now() < until) {
    yield { fd, events: Poll.POLLIN, until };
    const more = read(fd);
    if (more === "") return output;
    output += more ?? "";
  }
  return null;
}
