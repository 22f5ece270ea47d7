// Login is a child. Getty has no controlling terminal, so no line's keys or hang-up can signal it.

import { hangUpCall } from "../../../../ffi/terminal.ts";
import { handOver } from "../../records/utmp.ts";
import { Notifier, type Task } from "../../system/loop.ts";
import { livingProcess } from "../../system/processes.ts";
import { type Child, spawn, type Start } from "../../system/spawn.ts";
import type { Port } from "../port.ts";
import { hasProgram } from "./launch.ts";
import type { HandOver, Runner } from "./runner.ts";

export const AS_CHILD: Runner = {
  controlsLine: false,
  breaks: new Notifier(),
  answerRequests: new Notifier(),
  attach(): void {},
  detach(): void {},
  hasProgram,

  *hangUp(port: Port): Task {
    yield* port.call(hangUpCall(port.fd));
  },

  *start(start: Start, { record, announce }: HandOver): Task<Child> {
    let child: Child;
    const pid = yield* handOver(record, () => (child = spawn(start, { isControlled: true })).pid);
    announce(livingProcess(pid)?.identity);
    return child!;
  },
};
