// One session on a line: claim it, record that, hold the dialogue, and start the program. A getty for
// one line, --ttys and --try all come through here.

import { now } from "../../../ffi/clock.ts";
import { setBlocking } from "../../../ffi/descriptors.ts";
import { readLink, realPath, status } from "../../../ffi/files.ts";
import { Errno, SystemError } from "../../../ffi/libc.ts";
import { sessionId } from "../../../ffi/process.ts";
import { raiseDtrAndRtsCall } from "../../../ffi/terminal.ts";
import { UtmpLength } from "../../../ffi/utmp.ts";
import type { Launch, Outcome } from "../../dialogue/outcome.ts";
import type { Checkpoint } from "../../dialogue/requests.ts";
import type { Line } from "../../dialogue/terminal.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import type { Account } from "../records/record_table.ts";
import { handOver, markDead, markWaiting } from "../records/utmp.ts";
import { flushStatus } from "../status/status_file.ts";
import { type DeviceKey, lineName } from "../system/device.ts";
import { attempting, explain } from "../system/failure.ts";
import { flushLog } from "../system/log.ts";
import { Notifier, sleep, startTask, type Task, unless } from "../system/loop.ts";
import { lineEnd } from "../system/output.ts";
import { awaitEnd, awaitExit, livingProcess, nameAndPid, sleepOn } from "../system/processes.ts";
import { type Child, execute, spawn } from "../system/spawn.ts";
import {
  displayServerOn,
  ensureWindowSize,
  inspect,
  repairConsole,
  repairLine,
} from "./access/repair.ts";
import { Sharing, type SharingState } from "./access/shared.ts";
import { LineClaim } from "./claim.ts";
import type { LineContext } from "./context.ts";
import { Driver } from "./driver.ts";
import { Cutoff, type Ending, Port, type TimeLimit } from "./port.ts";
import { prepareLaunch } from "./runner/launch.ts";

/** A session as plain data, from which another can go on. */
export interface SessionState {
  /** The delay before the first open is over. */
  hasBegun: boolean;
  /** The line as it was first found. */
  line: Pick<Line, "kind" | "found"> | null;
  /** Null until utmp has been told. */
  record: { readonly account: Account; readonly index: number | null } | null;
  sharing: SharingState;
  /** A display server had the virtual console, which is still to be repaired. */
  isConsoleHeld: boolean;
  /** Given by `save`, if the line has been claimed. */
  claimed?: {
    readonly fd: number;
    readonly isPseudo: boolean;
    readonly device: DeviceKey | undefined;
    readonly limit: TimeLimit | null;
  };
}

/** How long to wait for the previous login's output to drain. */
const OLD_OUTPUT_MS = 3000;

/** How often to look whether a display server has let go of a console without ending. */
const DISPLAY_SERVER_MS = 5000;

/** How long a line has to take the news of a failure. */
const LAST_WORDS_MS = 1000;

/**
 * A kernel thread carries a pseudo-terminal's output to the far end. Nothing tells when it has run,
 * and a hang-up or a flush drops whatever it has yet to carry.
 */
const DELIVERY_MS = 50;

export function newSessionState(): SessionState {
  const sharing = { group: 0, isInCall: false, cutOff: [] };
  return { hasBegun: false, line: null, record: null, sharing, isConsoleHeld: false };
}

export class Session {
  readonly claim: LineClaim;
  /** Under --ttys, once it has been started. */
  login: Child | null = null;
  readonly #sharing: Sharing | null;
  readonly #ended = new Notifier();

  /** With `state.claimed`, the session goes on with a line that is open and set up already. */
  constructor(
    private readonly context: LineContext,
    private readonly state: SessionState = newSessionState(),
  ) {
    const claim = this.claim = new LineClaim(context);
    this.#sharing = context.claim.share && new Sharing(context, claim, state.sharing);
    if (state.claimed === undefined) return;
    const { fd, isPseudo, device, limit } = state.claimed;
    claim.port = Object.assign(new Port(fd, isPseudo), { limit });
    claim.lock = device === undefined ? null : claim.lockFor(device);
    if (!state.sharing.isInCall) this.#sharing?.guard();
    if (state.isConsoleHeld) this.#repairConsoleLater();
  }

  get isClaimed(): boolean {
    return this.state.record !== null;
  }

  save({ isInDialogue }: { isInDialogue: boolean }): SessionState {
    const { port, lock } = this.claim;
    const claimed = port &&
      { fd: port.fd, isPseudo: port.isPseudo, device: lock?.key, limit: port.limit };
    return { ...this.state, claimed: isInDialogue ? claimed ?? undefined : undefined };
  }

  /** Up to the end of the dialogue. It may be cancelled, and `end` must follow in any case. */
  *run(checkpoint?: Checkpoint): Task<Outcome> {
    for (;; checkpoint = undefined) {
      const ending = yield* this.#converse(checkpoint);
      if (ending.kind !== "lent") return ending;
      yield* this.lend();
    }
  }

  /** Closes a shared port that another program has opened. What is queued there is that program's. */
  *lend(): Task {
    this.#sharing?.unlock();
    yield* this.claim.closePort({ keepsOutput: true });
  }

  /** Claims the line and puts it in order. */
  *takeLine(): Task {
    const { context, claim, state } = this;
    const sharing = this.#sharing;
    if (!state.hasBegun && context.claim.delayMs > 0) {
      context.reporter.noteWait();
      yield* sleep(context.claim.delayMs);
    }
    state.hasBegun = true;
    const port = yield* claim.take(sharing?.awaitVacancy.bind(sharing));

    const isFree = sharing !== null && !sharing.isAfterCall;
    if (isFree) yield* sharing.offer();
    yield* repairLine(
      port,
      (trouble) => context.reporter.warnOnce(`${visible(context.path)} ${trouble}`),
    );
    const { kind, found } = state.line ??= inspect(port);
    yield* port.drain(found.ospeed, now() + OLD_OUTPUT_MS);
    if (!isFree) {
      const evicts = context.claim.evict || sharing !== null;
      if (evicts && kind === "virtual-console" && !context.isInherited) {
        yield* this.#awaitDisplayServer();
      }
      yield* sharing?.seize() ?? claim.seize({ evicts });
      if (sharing !== null) yield* sharing.offer();
    }
    // Setting modes does not raise what another program has lowered.
    if (sharing !== null) yield* attempting(port.call(raiseDtrAndRtsCall(port.fd)));
    if (kind === "virtual-console") yield* this.#repairConsole();
    ensureWindowSize(port.fd);
  }

  /** With `control`, it returns only by throwing. */
  *launch(launch: Launch): Task {
    const { control, reporter } = this.context;
    const { fd } = this.claim.port!;
    if (this.context.trial === undefined) this.claim.markCall();
    const owner = status(fd)?.uid || undefined;
    const start = yield* prepareLaunch(launch, fd);
    const record = { index: this.state.record?.index ?? null, host: launch.caller };
    const { class: plan, speed } = reporter.report.entry;
    const details = { device: this.claim.lock?.key, class: plan, speed, owner };
    if (control === undefined) {
      const pid = yield* handOver(
        record,
        () => (this.login = spawn(start, { isControlled: true })).pid,
      );
      return reporter.enter("login", { ...details, login: livingProcess(pid)?.identity });
    }
    if (launch.caller !== null) yield* handOver(record, () => Deno.pid);
    reporter.enter("login", details);
    flushStatus();
    flushLog();
    execute(start);
  }

  /** Returns whether the login that `launch` started has ended well. */
  *awaitLogout(): Task<boolean> {
    const { pid, started } = this.login!;
    const { isPseudo } = this.claim.port!;
    this.#ended.notify();
    yield* this.claim.lock!.passTo(pid);
    this.#sharing?.passTo(pid);
    try {
      yield* started();
    } catch (error) {
      yield* this.tell(explain(error));
      throw error;
    }
    // Login's close must be the last, or the kernel would not wait for its output to leave.
    yield* this.claim.closePort({ keepsOutput: true });
    const status = yield* awaitExit(pid);
    if (isPseudo) yield* sleep(DELIVERY_MS);
    return status === 0;
  }

  /** Tells the caller of a failure, if the line will take it. */
  *tell(message: string): Task {
    const { port } = this.claim;
    if (port === null || port.guard !== null) return;
    try {
      port.limit = null;
      setBlocking(port.fd, false);
      yield* port.write(`getty: ${message}${lineEnd(port.fd)}`, now() + LAST_WORDS_MS);
      yield* port.drain(this.state.line?.found.ospeed ?? 0);
      if (port.isPseudo) yield* sleep(DELIVERY_MS);
    } catch {
      // The caller has gone, and the log still needs the first error.
    }
  }

  /** Gives up the line, and does for its record what init would do. */
  *end(): Task {
    const { record, sharing } = this.state;
    const isOffered = this.#sharing !== null && !sharing.isInCall;
    this.#ended.notify();
    // After a login, the next session clears the call away, once its output has left.
    if (sharing.isInCall && this.login === null && this.claim.port !== null) {
      yield* attempting(this.claim.cutOffAll());
    }
    this.#sharing?.end({ isClear: sharing.isInCall && this.login === null });
    if (record !== null && this.context.supervision) {
      yield* markDead(record.account, this.login?.pid ?? Deno.pid);
    }
    if (isOffered) yield* this.lend();
    yield* this.claim.release();
  }

  *#converse(checkpoint?: Checkpoint): Task<Ending> {
    const { context, claim, state } = this;
    let driver: Driver | undefined;
    try {
      if (claim.port === null) {
        yield* this.takeLine();
        const account = state.record?.account ?? accountFor(context);
        state.record ??= { account, index: yield* markWaiting(account) };
        context.supervision?.onClaimed(claim.foundOwner);
      }
      const { path, isInherited: inherited, control, environment } = context;
      const line = {
        ...state.line!,
        path,
        inherited,
        controlling: control !== undefined,
        isShared: this.#sharing !== null,
        call: state.line!.kind === "virtual-console" ? context.callOnVirtualConsole : context.call,
        abandonMs: context.abandonMs ?? Infinity,
        environment,
      };
      driver = new Driver(context, {
        port: claim.port!,
        line,
        device: claim.lock?.key,
        sharing: this.#sharing,
      });
      return yield* driver.run(checkpoint);
    } catch (error) {
      if (error instanceof SystemError && error.errno === Errno.EIO) return { kind: "hang-up" };
      if (!(error instanceof Cutoff)) throw error;
      const { ending } = error;
      if (ending.kind === "timeout" && ending.hangsUp) yield* attempting(driver!.endCall());
      return ending;
    }
  }

  /** No prompt is safe until the console has been hung up, and that must wait. */
  *#awaitDisplayServer(): Task {
    const { path, reporter } = this.context;
    for (;;) {
      const server = yield* displayServerOn(this.claim.port!, this.claim.lock!.key);
      if (server === null) return;
      const reason = `${visible(path)} is held by ${nameAndPid(server)} in graphics or raw mode`;
      reporter.obstructed("held", { priority: "warning", message: `${reason}; waiting` }, {
        reason,
      });
      yield* sleepOn(server.pid, { until: now() + DISPLAY_SERVER_MS });
    }
  }

  *#repairConsole(): Task {
    const { path, reporter } = this.context;
    const holder = yield* repairConsole(this.claim.port!, this.claim.lock!.key);
    this.state.isConsoleHeld = holder !== null;
    if (holder === null) return;
    reporter.warnOnce(
      `${nameAndPid(holder)} has ${visible(path)} in graphics or raw mode; leaving that`,
    );
    this.#repairConsoleLater(awaitEnd(holder));
  }

  #repairConsoleLater(...first: Task[]): void {
    startTask(unless(this.#ended, inTurn([...first, this.#repairConsole()])));
  }
}

function* inTurn(tasks: readonly Task[]): Task {
  for (const task of tasks) yield* task;
}

/** Links such as serial/by-id/... are too long for utmp, and all end alike. */
export function accountFor(
  { path, isInherited, claim, control }: Pick<
    LineContext,
    "path" | "isInherited" | "claim" | "control"
  >,
): Account {
  const nameOf = (path: Bytes): Bytes => lineName(path).slice(0, UtmpLength.UT_LINESIZE);
  const realLine = nameOf(readLink(path) === null ? path : realPath(path) ?? path);
  return {
    line: /^(?!pts\/).*\//.test(lineName(path)) ? realLine : nameOf(path),
    realLine,
    host: claim.remoteHost ?? "",
    hasInit: control !== undefined,
    enclosingLogin: isInherited && sessionId() !== Deno.pid ? sessionId() : null,
  };
}
