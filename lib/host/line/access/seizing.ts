// Takes an open port away from its last user.

import { now } from "../../../../ffi/clock.ts";
import { read } from "../../../../ffi/descriptors.ts";
import { setOwner } from "../../../../ffi/files.ts";
import { Errno, type SystemError } from "../../../../ffi/libc.ts";
import type { Claim } from "../../../plan/plan.ts";
import { visible } from "../../../text/bytes.ts";
import { localTtyGroup, ttyGroup, ttyOwner } from "../../system/accounts.ts";
import type { DeviceKey } from "../../system/device.ts";
import { attempt, attempting, Failure } from "../../system/failure.ts";
import type { Task } from "../../system/loop.ts";
import { nameAndPid, sleepOn } from "../../system/processes.ts";
import type { LineContext } from "../context.ts";
import type { Port } from "../port.ts";
import { displayServerOn } from "./repair.ts";

/** How often to look whether a display server has left a console without exiting. */
const DISPLAY_SERVER_MS = 5000;

export interface Seizure {
  /** Hang the line up, which disables every descriptor on it, and open it again. */
  readonly evicts: boolean;
  readonly access: Claim["access"];
  /** Input that is waiting to be read survives the hang-up. */
  readonly keepsInput?: boolean;
}

/** Gives the device to root, attaches it, and may hang it up. True if the hang-up succeeded. */
export function* seize(
  port: Port,
  { evicts, access, keepsInput, context }: Seizure & { context: LineContext },
): Task<boolean> {
  const { path, runner } = context;
  const troubles = new Troubles(context);
  const attach = (): void => troubles.note("control it", attempt(() => runner.attach(port.fd)));
  const own = (gid: number | null): void =>
    troubles.note("change its owner", attempt(() => setOwner(port.fd, ttyOwner(0, gid, 0))));

  own(access === "tty-group" ? localTtyGroup() : null);
  attach();
  let isAlone = false;
  if (evicts) {
    if (keepsInput) port.replay += read(port.fd) ?? "";
    const error = yield* attempting(runner.hangUp(port));
    troubles.note("cut off its earlier users", error);
    isAlone = error === null;
    const failure = yield* attempting(port.reopen(path));
    if (failure !== null) {
      throw new Failure(`Cannot open ${visible(path)} again: ${failure.message}`);
    }
    attach();
  }
  // Ask the name service last. It can be slow, and a hang-up after it could end a newer login.
  const gid = access === "tty-group" && localTtyGroup() === null ? yield* ttyGroup() : null;
  if (gid !== null) own(gid);
  troubles.report();
  return isAlone;
}

/** Collects failed steps that the line can be served without, and logs them as one warning. */
export class Troubles {
  readonly #found = new Set<string>();

  constructor(private readonly context: LineContext) {}

  note(doing: string, error: SystemError | null): void {
    if (error !== null && error.errno !== Errno.EROFS) {
      this.#found.add(`${doing} (${error.message})`);
    }
  }

  report(): void {
    const { path, warnOnce } = this.context;
    if (this.#found.size === 0) return;
    warnOnce(`Serving ${visible(path)}, but cannot ${[...this.#found].join(" or ")}`);
  }
}

/** We must hang a virtual console up before prompting, but that would kill a display server on it. */
export function* awaitDisplayServer(
  port: Port,
  { key, context: { path, tracker } }: { key: DeviceKey; context: LineContext },
): Task {
  for (let server; (server = yield* displayServerOn(port, key)) !== null;) {
    const reason = `${visible(path)} is held by ${nameAndPid(server)} in graphics or raw mode`;
    tracker.enter({ kind: "held", reason });
    yield* sleepOn(server.pid, { until: now() + DISPLAY_SERVER_MS });
  }
}
