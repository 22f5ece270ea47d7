// A line that is open on descriptor 0 already. Whoever opened it has set its owner, cut off its last
// user and dealt with any modem, so getty does none of that.

import { close, Open, open, setBlocking } from "../../../../ffi/descriptors.ts";
import { status } from "../../../../ffi/files.ts";
import { sessionId } from "../../../../ffi/process.ts";
import { deviceOf } from "../../../../ffi/terminal.ts";
import { visible } from "../../../text/bytes.ts";
import type { Account } from "../../records/record_table.ts";
import { attempt, attempting, must, orNull } from "../../system/failure.ts";
import { done, type Task } from "../../system/loop.ts";
import { Port } from "../port.ts";
import type { Access } from "./access.ts";
import type { Opening } from "./claim.ts";
import { ExclusiveAccess } from "./exclusive.ts";
import { Troubles } from "./seizing.ts";

export class InheritedAccess extends ExclusiveAccess {
  override readonly traits: Access["traits"] = { inherited: true, isShared: false };

  /** Restores the modes and blocking reads for the shell that started getty. */
  override *beforeExit(): Task {
    const { line } = this;
    if (line === null || !this.context.supervisor.isShell) return;
    yield* attempting(line.port.setModes(line.found));
    attempt(() => setBlocking(line.port.fd, true));
  }

  protected override opening(): Opening {
    const doing = `use ${visible(this.context.path)}`;
    return {
      ...super.opening(),
      // A getty that is run inside a login finds the line claimed by that login's session leader.
      claimant: sessionId(),
      file: () => status(0)!,
      open: (isPseudo) => done(new Port(must(doing, reopenInput), isPseudo)),
    };
  }

  protected override secure({ fd }: Port): Task {
    const troubles = new Troubles(this.context);
    troubles.note("control it", attempt(() => this.context.runner.attach(fd)));
    return done(troubles.report());
  }

  protected override account(): Account {
    return { ...super.account(), enclosingLogin: sessionId() === Deno.pid ? null : sessionId() };
  }
}

/**
 * Opens the terminal again, because O_NONBLOCK on descriptor 0 would be shared with the shell that
 * started getty, and would stay set if getty were killed.
 */
function reopenInput(): number {
  const fd = orNull(() => open("/proc/self/fd/0", Open.O_RDWR | Open.O_NONBLOCK));
  if (fd !== null && deviceOf(fd).join() === deviceOf(0).join()) return fd;
  if (fd !== null) close(fd);
  setBlocking(0, false);
  return 0;
}
