// Getting a descriptor on the line, once it exists and no other getty has it.

import { close, isReadWrite, Open, open, setBlocking } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { Errno, SystemError } from "../../../ffi/libc.ts";
import { sessionId } from "../../../ffi/session.ts";
import { deviceOf, isTerminal, restoreService, terminalPath } from "../../../ffi/terminal.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import type { Line } from "../../dialogue/terminal.ts";
import { attempt, Failure } from "../failure.ts";
import { nextTick, type Task } from "../loop.ts";
import { inspect } from "./description.ts";
import { Hold, type Holder } from "./holder.ts";

export interface Opened extends Pick<Line, "path" | "kind" | "found"> {
  /** Does not block. */
  readonly fd: number;
  readonly hold: Hold;
}

interface Obstacle {
  readonly message: string;
  /** Why the line would not open, if that was it. */
  readonly errno?: number;
}

export interface Patience {
  /** Told, once for each cause, why the line cannot be had yet. */
  readonly onWaiting: (reason: { message: string; isMissing: boolean }) => void;
  /** Run before each try, to wait for a holder that leaves no claim in `/run/getty`. */
  readonly awaitVacancy?: () => Task;
}

/** There is no such name, or no hardware behind it. */
const MISSING: readonly (number | undefined)[] = [
  Errno.ENOENT,
  Errno.EIO,
  Errno.ENXIO,
  Errno.ENODEV,
];

export function openLine(path: Bytes): number {
  return open(path, Open.O_RDWR | Open.O_NONBLOCK);
}

/** Changes nothing on the line until it is ours. A null port is the line on descriptor 0. */
export function* awaitLine(port: Bytes | null, patience: Patience): Task<Opened> {
  const path = port ?? inheritedPath();
  for (let said = "";;) {
    if (patience.awaitVacancy) yield* patience.awaitVacancy();
    const result = tryLine(path, port === null);
    if ("fd" in result) return result;
    const { message, errno } = result;
    if (message !== said) patience.onWaiting({ message, isMissing: MISSING.includes(errno) });
    said = message;
    // A thousand lines may be absent, and an open that fails costs far more than a stat.
    do yield* nextTick(); while (errno === Errno.ENOENT && status(path) === null);
  }
}

export function heldBy(path: Bytes, { command, pid }: Holder): string {
  return `${visible(path)} is held by ${command} (pid ${pid}); waiting`;
}

function tryLine(path: Bytes, inherited: boolean): Opened | Obstacle {
  const notTerminal = (): Failure => new Failure(`${visible(path)} is not a terminal`);
  const type = inherited ? undefined : status(path)?.type;
  if (type !== undefined && type !== "character-device") throw notTerminal();

  let fd: number | null = null;
  try {
    fd = inherited ? reopenInherited() : openLine(path);
    const hold = new Hold(fd);
    // Someone who runs a getty inside their own login holds the line already.
    const holder = hold.take(inherited ? sessionId() : Deno.pid);
    if (holder !== null) return { message: heldBy(path, holder) };
    const opened = describe(fd, { path, hold });
    fd = null;
    return opened;
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    if (error.errno === Errno.ENOTTY || error.errno === Errno.EINVAL) throw notTerminal();
    if (inherited) throw new Failure(`Cannot use ${visible(path)}: ${error.message}`);
    const hint = error.errno === Errno.EIO ? " (is there hardware behind it?)" : "";
    const message = `open ${visible(path)}: ${error.message}${hint}; waiting for it`;
    return { message, errno: error.errno };
  } finally {
    if (fd) close(fd);
  }
}

function describe(fd: number, { path, hold }: Pick<Opened, "path" | "hold">): Opened {
  try {
    restoreService(fd);
    return { fd, path, hold, ...inspect(fd) };
  } catch (error) {
    hold.release();
    throw error;
  }
}

function inheritedPath(): Bytes {
  if (!isTerminal(0)) throw new Failure("Standard input is not a terminal, and no line was named");
  if (!isReadWrite(0)) throw new Failure("Standard input is not open for reading and writing");
  return terminalPath(0) || "/dev/tty";
}

/** Descriptor 0 may be shared with a shell, which must not find it non-blocking when we are killed. */
function reopenInherited(): number {
  let fd = 0;
  attempt(() => fd = openLine("/proc/self/fd/0"));
  if (fd !== 0 && deviceOf(fd).join() === deviceOf(0).join()) return fd;
  if (fd !== 0) close(fd);
  setBlocking(0, false);
  return 0;
}
