// Waits until a device is there and no other getty or login has it, and claims it.

import { now } from "../../../../ffi/clock.ts";
import { type FileStatus, status } from "../../../../ffi/files.ts";
import { Errno, errno, SystemError } from "../../../../ffi/libc.ts";
import { deviceOf, discard, isTerminal } from "../../../../ffi/terminal.ts";
import { visible } from "../../../text/bytes.ts";
import { type DeviceKey, deviceKey, isAlias, isPseudoTerminal } from "../../system/device.ts";
import { attempt, Failure } from "../../system/failure.ts";
import { nextTick, type Task } from "../../system/loop.ts";
import { awaitEnd, identified, type LivingProcess, nameAndPid } from "../../system/processes.ts";
import { RUN_DIRECTORY } from "../../system/run_directory.ts";
import type { LineContext } from "../context.ts";
import type { Port } from "../port.ts";
import { LineLock } from "./line_lock.ts";

/** The errors from open that mean that the device file or its hardware is missing. */
const ABSENT: readonly number[] = [Errno.ENOENT, Errno.EIO, Errno.ENXIO, Errno.ENODEV];

/**
 * No event tells when a failing open will succeed. Retry at each tick for `eagerMs`, then slowly.
 */
const RETRY = { eagerMs: 60_000, laterMs: 5000 };

/** How an Access finds and opens its device. After a SystemError, getty waits and retries. */
export interface Opening {
  file(): FileStatus;
  open(isPseudo: boolean): Task<Port>;
  /** Runs once the line is claimed. It should return soon after `hasMoved` turns true. */
  beforeOpen(hasMoved: () => boolean): Task;
  /** A pid whose claim on the line is ignored. */
  readonly claimant: number;
}

export class LineClaim {
  port: Port | null = null;
  lock: LineLock | null = null;
  #sawLoginEnd = false;

  constructor(private readonly context: LineContext) {}

  /** Waits until the line is claimed and open. Changes none of its settings. */
  *take(opening: Opening): Task<Port> {
    for (const startedAt = now();;) {
      let obstacle: LivingProcess | SystemError | null;
      try {
        obstacle = yield* this.#try(opening);
        if (obstacle === null) return this.port!;
      } catch (error) {
        if (!(error instanceof SystemError)) throw error;
        obstacle = error;
      }
      this.context.supervisor.noteObstacle();
      yield* this.release();
      if (obstacle instanceof SystemError) yield* this.#awaitDevice(obstacle, now() - startedAt);
      else yield* this.#awaitHolder(obstacle);
    }
  }

  /** The last close of a port waits for its output, so by default that is discarded first. */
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

  lockFor(key: DeviceKey): LineLock {
    const { path, warnOnce } = this.context;
    return new LineLock(
      key,
      ({ message }) => warnOnce(`Cannot claim ${visible(path)} in ${RUN_DIRECTORY}: ${message}`),
    );
  }

  /** Returns who has the line, or null once the port is open. */
  *#try(opening: Opening): Task<LivingProcess | null> {
    const { path, supervisor } = this.context;
    const file = opening.file();
    if (file.type !== "character-device") throw this.#notTerminal();
    if (!supervisor.isAssigned(deviceKey(file))) throw new SystemError(Errno.ENOENT);

    const device = isAlias(file.device) ? deviceOf(yield* this.#open(opening, file)) : file.device;
    const key = deviceKey({ ...file, device });
    if (this.lock?.key !== key) {
      if (this.lock !== null) yield* this.lock.release();
      const lock = this.lockFor(key);
      const claimant = yield* lock.take(opening.claimant);
      this.lock = claimant === null ? lock : null;
      const { wasAbandoned } = lock;
      const holder = yield* supervisor.holderOf({
        key,
        file,
        claimant,
        wasAbandoned,
        sawLoginEnd: this.#sawLoginEnd,
      });
      if (holder !== null) return holder;
    }

    yield* opening.beforeOpen(() => {
      const latest = status(path);
      return latest === null || deviceKey(latest) !== deviceKey(file);
    });
    if (this.port === null) yield* this.#open(opening, file);
    return null;
  }

  *#open(opening: Opening, { device }: FileStatus): Task<number> {
    const { fd } = this.port = yield* opening.open(isPseudoTerminal(device));
    if (!isTerminal(fd) && errno() !== Errno.EIO) throw this.#notTerminal();
    return fd;
  }

  #notTerminal(): Failure {
    return new Failure(`${visible(this.context.path)} is not a terminal`);
  }

  *#awaitDevice({ errno, message }: SystemError, waitedMs: number): Task {
    const { path, tracker, supervisor } = this.context;
    if (errno === Errno.ENOENT) return yield* supervisor.awaitDevice(path, tracker);
    const reason = message + (errno === Errno.EIO ? " (is there hardware behind it?)" : "");
    tracker.enter({
      kind: "absent",
      reason,
      isExpected: ABSENT.includes(errno) && supervisor.expectsAbsence,
    });
    yield { until: waitedMs < RETRY.eagerMs ? nextTick() : nextTick(RETRY.laterMs) };
  }

  *#awaitHolder(holder: LivingProcess): Task {
    const { path, tracker } = this.context;
    const isGetty = holder.command.includes("getty") || holder.pid === Deno.pid;
    const reason = `${visible(path)} is held by ${nameAndPid(holder)}`;
    tracker.enter(
      isGetty ? { kind: "held", reason } : { kind: "foreign-login", reason, login: holder },
    );
    // Poll, and do not wait for its exit: a getty can release the line and live on, or exec login.
    if (isGetty || holder.terminal === null && holder.command !== "login") {
      yield { until: nextTick() };
    } else yield* awaitEnd(holder, { isIdle: true });
    const wasLogin = !isGetty || holder.terminal !== null;
    this.#sawLoginEnd ||= wasLogin && identified(holder.identity) === null;
  }
}
