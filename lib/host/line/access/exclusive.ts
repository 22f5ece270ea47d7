// A port that getty opens by name and keeps to itself. The other kinds of access extend this one.
//
// The order matters: claim the device, change its owner, hang it up to cut off whatever the last
// user left running, and only then open it for the next user.

import { now } from "../../../../ffi/clock.ts";
import { type FileStatus, readLink, realPath, status } from "../../../../ffi/files.ts";
import { Errno, errno, SystemError } from "../../../../ffi/libc.ts";
import { getModes } from "../../../../ffi/termios.ts";
import { UtmpLength } from "../../../../ffi/utmp.ts";
import { type Bytes, visible } from "../../../text/bytes.ts";
import type { Account } from "../../records/record_table.ts";
import { markWaiting } from "../../records/utmp.ts";
import { lineName } from "../../system/device.ts";
import { attempt } from "../../system/failure.ts";
import { Notifier, sleep, startTask, type Task, unless, type Wait } from "../../system/loop.ts";
import { awaitEnd, type LivingProcess, nameAndPid } from "../../system/processes.ts";
import type { LineContext } from "../context.ts";
import { Port } from "../port.ts";
import type { Access, AccessState, OpenLine } from "./access.ts";
import { LineClaim, type Opening } from "./claim.ts";
import { firstLook } from "./inspection.ts";
import { ensureWindowSize, repairConsole, repairLine } from "./repair.ts";
import { awaitDisplayServer, seize, type Seizure } from "./seizing.ts";

/** How long to wait for the previous login's output to drain. */
const OLD_OUTPUT_MS = 3000;

export class ExclusiveAccess implements Access {
  readonly traits: Access["traits"] = { inherited: false, isShared: false };
  protected readonly claim: LineClaim;
  /** The child that the line has been passed to. */
  protected loginPid: number | null = null;
  /** Notified when the line is released or passed to login. It cancels a pending console repair. */
  readonly #left = new Notifier();

  constructor(
    protected readonly context: LineContext,
    protected readonly state: AccessState = {
      hasBegun: false,
      line: null,
      record: null,
      isConsoleHeld: false,
    },
  ) {
    const claim = this.claim = new LineClaim(context);
    if (state.claimed === undefined) return;
    const { fd, isPseudo, device, limit } = state.claimed;
    claim.port = Object.assign(new Port(fd, isPseudo), { limit });
    claim.lock = device === undefined ? null : claim.lockFor(device);
    if (state.isConsoleHeld) startTask(unless(this.#left, this.#repairConsole()));
  }

  get line(): OpenLine | null {
    const { claim: { port, lock }, state: { line, record } } = this;
    return port && line && { ...line, port, device: lock?.key, recordIndex: record?.index ?? null };
  }

  *take(): Task {
    yield* this.clear();
    const account = this.state.record?.account ?? this.account();
    this.state.record ??= { account, index: yield* markWaiting(account) };
  }

  *clear(): Task {
    const { context, state } = this;
    if (!state.hasBegun && context.claim.delayMs > 0) {
      context.tracker.enter({ kind: "starting" });
      yield* sleep(context.claim.delayMs);
    }
    state.hasBegun = true;

    const port = yield* this.open();
    yield* repairLine(port, (trouble) => context.warnOnce(`${visible(context.path)} ${trouble}`));
    const { kind, found } = state.line ??= yield* firstLook(port, context);
    yield* port.drain(found.ospeed, now() + OLD_OUTPUT_MS);
    yield* this.secure(port);
    if (kind === "virtual-console") yield* this.#repairConsole();
    ensureWindowSize(port.fd);
  }

  awaitCaller(wait: Wait): Task<boolean> {
    return this.claim.port!.awaitInput(wait);
  }

  *takeCall(): Task {}

  beforeInput(_until: number): void {}

  *beforeOutput(): Task {}

  beforeLogin(): void {
    this.claim.lock?.markCall();
  }

  *passTo(pid: number): Task {
    this.loginPid = pid;
    this.#left.notify();
    yield* this.claim.lock!.passTo(pid);
  }

  stepAside(): Task {
    return this.claim.closePort({ keepsOutput: true });
  }

  noteMissedOpen(): void {}

  *giveBack(): Task {
    const { record } = this.state;
    this.#left.notify();
    if (record !== null) {
      yield* this.context.supervisor.closeRecord(record.account, this.loginPid ?? Deno.pid);
    }
    yield* this.claim.release();
  }

  *beforeExit(): Task {}

  save({ keepsPort }: { keepsPort: boolean }): AccessState {
    const { port, lock } = this.claim;
    if (!keepsPort || port === null) return { ...this.state, claimed: undefined };
    const { fd, isPseudo, limit } = port;
    return { ...this.state, claimed: { fd, isPseudo, limit, device: lock?.key } };
  }

  protected open(): Task<Port> {
    return this.claim.take(this.opening());
  }

  protected opening(): Opening {
    const { path } = this.context;
    return {
      claimant: Deno.pid,
      file(): FileStatus {
        const file = status(path);
        if (file === null) throw new SystemError(errno());
        return file;
      },
      *open(isPseudo: boolean): Task<Port> {
        const port = yield* Port.open(path, isPseudo);
        // A UART with no hardware behind it opens, and then its driver fails every call with EIO.
        const error = isPseudo ? null : attempt(() => getModes(port.fd));
        if (error?.errno !== Errno.EIO) return port;
        yield* port.close();
        throw error;
      },
      *beforeOpen(): Task {},
    };
  }

  /** Makes the port root's and, if the plan says so, hangs up its other users. */
  protected *secure(_port: Port): Task {
    const { evict, access } = this.context.claim;
    const isAlone = yield* this.seize({ evicts: evict, access });
    if (isAlone && this.claim.lock!.wasAbandoned) this.claim.lock!.unmarkCall();
  }

  /** Returns whether everyone else has been cut off. */
  protected *seize(how: Seizure): Task<boolean> {
    const { context, claim: { port, lock } } = this;
    if (how.evicts && this.state.line!.kind === "virtual-console") {
      yield* awaitDisplayServer(port!, { key: lock!.key, context });
    }
    return yield* seize(port!, { ...how, context });
  }

  protected account(): Account {
    return accountFor(this.context);
  }

  *#repairConsole(): Task {
    const { context: { path, warnOnce }, claim: { port, lock } } = this;
    const holder = yield* repairConsole(port!, lock!.key);
    this.state.isConsoleHeld = holder !== null;
    if (holder === null) return;
    warnOnce(`${nameAndPid(holder)} has ${visible(path)} in graphics or raw mode; leaving that`);
    startTask(unless(this.#left, this.#repairConsoleAfter(holder)));
  }

  *#repairConsoleAfter(holder: LivingProcess): Task {
    yield* awaitEnd(holder);
    yield* this.#repairConsole();
  }
}

/**
 * The line's names for utmp. A link such as serial/by-id/... is too long, so its target is used.
 */
export function accountFor({ path, claim, runner }: LineContext): Account {
  const nameOf = (path: Bytes): Bytes => lineName(path).slice(0, UtmpLength.UT_LINESIZE);
  const realLine = nameOf(readLink(path) === null ? path : realPath(path) ?? path);
  return {
    line: /^(?!pts\/).*\//.test(lineName(path)) ? realLine : nameOf(path),
    realLine,
    host: claim.remoteHost ?? "",
    hasInit: runner.controlsLine,
    enclosingLogin: null,
  };
}
