// Taking a line. The order matters: make sure that no other getty or login has it, take it away from
// its last user, cut off whatever that user left running, and only then open it for the next.

import { now } from "../../../ffi/clock.ts";
import { close, Open, open, read, setBlocking } from "../../../ffi/descriptors.ts";
import { type FileStatus, type Owner, removeFile, setOwner, status } from "../../../ffi/files.ts";
import { Errno, errno, SystemError } from "../../../ffi/libc.ts";
import { sessionId } from "../../../ffi/process.ts";
import { deviceOf, discard, hangUpCall, isTerminal } from "../../../ffi/terminal.ts";
import { getModes } from "../../../ffi/termios.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { localTtyGroup, ttyGroup } from "../system/accounts.ts";
import { deviceKey, isAlias, isPseudoTerminal } from "../system/device.ts";
import { attempt, attempting, Failure, orNull } from "../system/failure.ts";
import { nextTick, type Task, type Wait } from "../system/loop.ts";
import { awaitEnd, identified, type LivingProcess, nameAndPid } from "../system/processes.ts";
import { openInRun, RUN_DIRECTORY } from "../system/run_directory.ts";
import { sessionOn } from "../system/users_of.ts";
import { Watch } from "../system/watch.ts";
import type { LineContext } from "./context.ts";
import { LineLock } from "./line_lock.ts";
import { Port } from "./port.ts";

/** Runs once no other getty can take the line. It should return soon after `hasMoved` turns true. */
type BeforeOpen = (hasMoved: () => boolean) => Task;

/** A wait outside the dialogue, which can start again from nothing after a hibernation. */
export const IDLE: Wait = { checkpoint: () => null };

/** There is no such name, or no hardware behind it. */
const ABSENT: readonly number[] = [Errno.ENOENT, Errno.EIO, Errno.ENXIO, Errno.ENODEV];

/** Nothing tells when a device that is there will open. It is tried often at first. */
const RETRY = { eagerMs: 60_000, laterMs: 5000 };

export class LineClaim {
  port: Port | null = null;
  lock: LineLock | null = null;
  /** The login that is being waited for. */
  foreignLogin: LivingProcess | null = null;
  /** The device's owner before it was ours; null if that was only what a getty or a login left. */
  foundOwner: Owner | null | undefined;
  /** Nobody else has been found to have the line. The lock alone does not show that. */
  isTaken = false;
  #hasWaited = false;
  #sawLoginEnd = false;

  constructor(private readonly context: LineContext) {}

  /** Changes nothing on the line. */
  *take(beforeOpen?: BeforeOpen): Task<Port> {
    for (const startedAt = now();;) {
      let obstacle: LivingProcess | SystemError | null;
      try {
        obstacle = yield* this.#try(beforeOpen);
        if (obstacle === null) return this.port!;
      } catch (error) {
        if (!(error instanceof SystemError)) throw error;
        obstacle = error;
      }
      [this.isTaken, this.#hasWaited] = [false, true];
      yield* this.release();
      if (obstacle instanceof SystemError) yield* this.#awaitDevice(obstacle, now() - startedAt);
      else yield* this.#awaitHolder(obstacle);
    }
  }

  /**
   * Makes the line root's, and ours. With `keepsInput`, what is waiting to be read survives the
   * hang-up. Returns whether everyone else has been cut off.
   */
  *seize(
    { evicts, keepsInput = false }: { evicts: boolean; keepsInput?: boolean },
  ): Task<boolean> {
    const { path, isInherited, claim, control, reporter } = this.context;
    const port = this.port!;
    const troubles = new Set<string>();
    const note = (doing: string, error: SystemError | null): void => {
      if (error !== null && error.errno !== Errno.EROFS) {
        troubles.add(`${doing} (${error.message})`);
      }
    };
    const attach = (): void => note("control it", attempt(() => control?.attach(port.fd)));
    const own = (gid: number | null): void => {
      const owner = { uid: 0, gid: gid ?? 0, mode: gid === null ? 0o600 : 0o620 };
      note("change its owner", attempt(() => setOwner(port.fd, owner)));
    };

    const hasGroup = !isInherited && claim.access === "tty-group" && claim.share === null;
    if (!isInherited) own(hasGroup ? localTtyGroup() : null);
    attach();
    let isAlone = false;
    if (evicts && !isInherited) {
      if (keepsInput) port.replay += read(port.fd) ?? "";
      const error = yield* attempting(this.cutOffAll());
      note("cut off its earlier users", error);
      isAlone = error === null;
      const failure = yield* attempting(port.reopen(path));
      if (failure !== null) {
        throw new Failure(`Cannot open ${visible(path)} again: ${failure.message}`);
      }
      attach();
      if (this.lock!.wasAbandoned && claim.share === null) this.unmarkCall();
    }
    // A name service comes last. It may take long, and a hang-up after it could end a new login.
    const gid = hasGroup && localTtyGroup() === null ? yield* ttyGroup() : null;
    if (gid !== null) own(gid);
    if (troubles.size > 0) {
      reporter.warnOnce(`Serving ${visible(path)}, but cannot ${[...troubles].join(" or ")}`);
      reporter.report.isServed = true;
    }
    return isAlone;
  }

  /** Disables every descriptor on the line, ours too. */
  *cutOffAll(): Task {
    const { control } = this.context;
    const port = this.port!;
    if (control !== undefined) control.hangUp(port.fd);
    else yield* port.call(hangUpCall(port.fd));
  }

  /** The last close of a port waits for its output, so by default none is left. */
  *closePort({ keepsOutput = false } = {}): Task {
    const { port } = this;
    this.port = null;
    if (port === null || port.fd === 0) return;
    if (!keepsOutput) attempt(() => discard(port.fd, "output"));
    yield* port.close();
  }

  *release(): Task {
    yield* this.closePort({ keepsOutput: this.lock === null });
    if (this.lock !== null) yield* this.lock.release();
    this.lock = null;
  }

  /** Someone has called, and nobody has been cut off since. A getty that shares must know that. */
  get hasCallMark(): boolean {
    return status(this.#callMark) !== null;
  }

  markCall(): void {
    if (this.lock !== null) attempt(() => close(openInRun(this.#callMark, Open.O_WRONLY)));
  }

  unmarkCall(): void {
    attempt(() => removeFile(this.#callMark));
  }

  get #callMark(): Bytes {
    return `${RUN_DIRECTORY}/calls/${this.lock?.key}`;
  }

  lockFor(key: string): LineLock {
    const { path, reporter } = this.context;
    return new LineLock(
      key,
      ({ message }) =>
        reporter.warnOnce(`Cannot claim ${visible(path)} in ${RUN_DIRECTORY}: ${message}`),
    );
  }

  /** Returns who has the line, or null once the port is open. */
  *#try(beforeOpen?: BeforeOpen): Task<LivingProcess | null> {
    const { path, isInherited, supervision } = this.context;
    const file = status(isInherited ? 0 : path);
    if (file === null) throw new SystemError(errno());
    if (file.type !== "character-device") throw this.#notTerminal();
    if (supervision && deviceKey(file) !== supervision.key) throw new SystemError(Errno.ENOENT);
    const device = isAlias(file.device) ? deviceOf(yield* this.#open(file)) : file.device;
    const key = deviceKey({ ...file, device });

    if (this.lock?.key !== key) {
      if (this.lock !== null) yield* this.lock.release();
      const lock = this.lockFor(key);
      // Someone who runs a getty inside their own login holds the line already.
      const holder = yield* lock.take(isInherited ? sessionId() : Deno.pid);
      this.lock = holder === null ? lock : null;
      const login = holder ?? (yield* this.#unclaimedLogin(key, file));
      if (this.foundOwner === undefined) this.foundOwner = login || lock.wasAbandoned ? null : file;
      if (login !== null) return login;
    }
    this.isTaken = true;
    if (beforeOpen) {
      const hasMoved = (): boolean => {
        const latest = status(path);
        return latest === null || deviceKey(latest) !== deviceKey(file);
      };
      yield* beforeOpen(hasMoved);
      if (hasMoved()) throw new SystemError(Errno.ENOENT);
    }
    if (this.port === null) yield* this.#open(file);
    return null;
  }

  /** Init decides who has the line of a getty that it starts. Under --ttys the kernel must tell. */
  *#unclaimedLogin(key: string, { uid }: FileStatus): Task<LivingProcess | null> {
    const { supervision } = this.context;
    if (supervision === undefined || supervision.wasOurs && !this.#hasWaited) return null;
    const isLeftover = this.#sawLoginEnd || supervision.sawLoginEnd;
    return yield* sessionOn(key, isLeftover ? [0] : [0, uid]);
  }

  *#open({ device }: FileStatus): Task<number> {
    const { path, isInherited } = this.context;
    const isPseudo = isPseudoTerminal(device);
    this.port = isInherited
      ? new Port(reopenInherited(), isPseudo)
      : yield* Port.open(path, isPseudo);
    const { fd } = this.port;
    if (!isTerminal(fd) && errno() !== Errno.EIO) throw this.#notTerminal();
    // A UART with no hardware behind it opens, and then its driver fails every call.
    const error = isInherited || isPseudo ? null : attempt(() => getModes(fd));
    if (error?.errno === Errno.EIO) throw error;
    return fd;
  }

  #notTerminal(): Failure {
    return new Failure(`${visible(this.context.path)} is not a terminal`);
  }

  *#awaitDevice({ errno, message }: SystemError, waitedMs: number): Task {
    const { path, isInherited, reporter, supervision } = this.context;
    if (isInherited) throw new Failure(`Cannot use ${visible(path)}: ${message}`);
    const cause = message + (errno === Errno.EIO ? " (is there hardware behind it?)" : "");
    if (errno === Errno.ENOENT && supervision) return yield* supervision.awaitDevice();
    reporter.absent(cause, { isQuiet: ABSENT.includes(errno) && !!supervision?.isQuietIfAbsent });
    const watch = new Watch();
    try {
      if (errno === Errno.ENOENT) watch.add(path);
      if (errno !== Errno.ENOENT || watch.failure !== null) {
        yield { until: waitedMs < RETRY.eagerMs ? nextTick() : nextTick(RETRY.laterMs) };
      } else if (status(path) === null) yield { ...IDLE, on: [watch] };
    } finally {
      watch.clear();
    }
  }

  *#awaitHolder(holder: LivingProcess): Task {
    const { path, reporter } = this.context;
    const isGetty = holder.command.includes("getty") || holder.pid === Deno.pid;
    const reason = `${visible(path)} is held by ${nameAndPid(holder)}`;
    const notice = { priority: "warning", message: `${reason}; waiting` } as const;
    reporter.obstructed(isGetty ? "held" : "login", notice, {
      reason,
      login: isGetty ? undefined : holder.identity,
    });
    this.foreignLogin = isGetty ? null : holder;
    // A getty that serves many lines can release this one and live on, and any getty can become login.
    if (isGetty || holder.terminal === null && holder.command !== "login") {
      yield { until: nextTick() };
    } else yield* awaitEnd(holder, IDLE);
    const wasLogin = !isGetty || holder.terminal !== null;
    this.#sawLoginEnd ||= wasLogin && identified(holder.identity) === null;
    this.foreignLogin = null;
  }
}

/** Descriptor 0 may be shared with a shell, which must not find it non-blocking when we are killed. */
function reopenInherited(): number {
  const fd = orNull(() => open("/proc/self/fd/0", Open.O_RDWR | Open.O_NONBLOCK));
  if (fd !== null && deviceOf(fd).join() === deviceOf(0).join()) return fd;
  if (fd !== null) close(fd);
  setBlocking(0, false);
  return 0;
}
