// The controlling terminal of a getty that serves one line and becomes its login. A getty that
// serves many has none, so that no line's hang-up or keys can signal it.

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
import { attempt } from "../../system/failure.ts";
import { shieldFromKeys, SIGHUP } from "../../system/signals.ts";

export interface TtyControl {
  /** Makes the line our controlling terminal. Throws if that is refused. */
  attach(fd: number): void;
  /** Leaves us without one. */
  detach(): void;
  /** Disables every descriptor on the line, this one too. */
  hangUp(fd: number): void;
}

export const TTY_CONTROL: TtyControl = {
  attach(fd: number): void {
    shieldFromKeys();
    if (controlledSession(fd) === sessionId()) return;
    if (sessionId() === Deno.pid) this.detach();
    else if (!startSession()) {
      // A shell makes each command a group's leader, and a leader must leave its group first.
      joinGroup(processGroup(Deno.ppid));
      startSession();
    }
    takeControl(fd, processGroup());
  },

  detach(): void {
    attempt(() => {
      const old = open("/dev/tty", Open.O_RDWR | Open.O_NONBLOCK);
      withoutSighup(() => giveUpControl(old));
      close(old);
    });
  },

  hangUp(fd: number): void {
    withoutSighup(() => {
      // vhangup strikes the controlling terminal, whichever that is: never the administrator's own.
      if (controlledSession(fd) === sessionId()) hangUpOwnTerminal();
      else makeCall(hangUpCall(fd));
    });
  },
};

/** Losing a terminal sends its controller SIGHUP, even when that was the controller's own wish. */
function withoutSighup(step: () => void): void {
  ignoreSignal(Signal.SIGHUP);
  try {
    step();
  } finally {
    SIGHUP.catch();
  }
}
