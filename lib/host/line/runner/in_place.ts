// Login replaces this process, so that it has the pid that init knows. The line is getty's
// controlling terminal from the start.

import { makeCall } from "../../../../ffi/calls.ts";
import { close, Open, open } from "../../../../ffi/descriptors.ts";
import { joinGroup, processGroup, sessionId, startSession } from "../../../../ffi/process.ts";
import { ignoreSignal, Signal } from "../../../../ffi/signals.ts";
import {
  controlledSession,
  giveUpControl,
  hangUpCall,
  hangUpOwnTerminal,
  takeControl,
} from "../../../../ffi/terminal.ts";
import { handOver } from "../../records/utmp.ts";
import { attempt } from "../../system/failure.ts";
import { flushLog } from "../../system/log.ts";
import type { Task } from "../../system/loop.ts";
import { shieldFromKeys, SIGHUP, SIGINT, SIGUSR1 } from "../../system/signals.ts";
import { execute, type Start } from "../../system/spawn.ts";
import type { Port } from "../port.ts";
import { hasProgram } from "./launch.ts";
import type { HandOver, Runner } from "./runner.ts";

/** `beforeExec` must write out any buffered data, which the exec would lose. */
export function inPlace({ beforeExec }: { beforeExec: () => void }): Runner {
  return {
    controlsLine: true,
    breaks: SIGINT,
    answerRequests: SIGUSR1,
    attach,
    detach,
    hangUp,
    hasProgram,

    *start(start: Start, { record, announce }: HandOver): Task<never> {
      if (record.host !== null) yield* handOver(record, () => Deno.pid);
      announce();
      beforeExec();
      flushLog();
      execute(start);
    },
  };
}

function attach(fd: number): void {
  shieldFromKeys();
  if (controlledSession(fd) === sessionId()) return;
  if (sessionId() === Deno.pid) detach();
  else if (!startSession()) {
    // setsid fails for the leader of a process group, and a shell makes each command one.
    joinGroup(processGroup(Deno.ppid));
    startSession();
  }
  takeControl(fd, processGroup());
}

function detach(): void {
  attempt(() => {
    const old = open("/dev/tty", Open.O_RDWR | Open.O_NONBLOCK);
    withoutSighup(() => giveUpControl(old));
    close(old);
  });
}

// deno-lint-ignore require-yield
function* hangUp({ fd }: Port): Task {
  withoutSighup(() => {
    // vhangup acts on the controlling terminal, which might be the administrator's own.
    if (controlledSession(fd) === sessionId()) hangUpOwnTerminal();
    else makeCall(hangUpCall(fd));
  });
}

/** vhangup and TIOCNOTTY send SIGHUP to the session leader, even if it made the call itself. */
function withoutSighup(step: () => void): void {
  ignoreSignal(Signal.SIGHUP);
  try {
    step();
  } finally {
    SIGHUP.catch();
  }
}
