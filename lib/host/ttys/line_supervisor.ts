// Does init's job for one device under --ttys: starts session after session while a row names it.

import { now } from "../../../ffi/clock.ts";
import { status } from "../../../ffi/files.ts";
import { withSetting } from "../../plan/environment.ts";
import { faultOf } from "../../plan/service.ts";
import type { Bytes } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import type { ServedLine } from "../../ttys/served_rows.ts";
import type { Banners } from "../banner/banners.ts";
import { accountFor } from "../line/access/exclusive.ts";
import { accessKindOf } from "../line/access/kinds.ts";
import { LineLock } from "../line/access/line_lock.ts";
import type { LineContext } from "../line/context.ts";
import { AS_CHILD } from "../line/runner/child.ts";
import { Session } from "../line/session.ts";
import { LineTracker } from "../line/state.ts";
import { logChanges } from "../line/state_log.ts";
import type { ClaimAttempt, Supervisor } from "../line/supervisor.ts";
import type { Account } from "../records/record_table.ts";
import { markDead } from "../records/utmp.ts";
import { publishChanges } from "../status/publishing.ts";
import type { DeviceKey } from "../system/device.ts";
import { explain, Failure } from "../system/failure.ts";
import { systemLog, warningOnce } from "../system/log.ts";
import { Notifier, sleep, startTask, type Task, unless } from "../system/loop.ts";
import { environment } from "../system/machine.ts";
import { awaitEnd, type LivingProcess } from "../system/processes.ts";
import type { Child } from "../system/spawn.ts";
import { sessionOn } from "../system/users_of.ts";
import { Backoff } from "./backoff.ts";
import { SavedOwner } from "./saved_owner.ts";

export interface Surroundings {
  readonly key: DeviceKey;
  readonly banners: Banners;
  /** Called when a removed line has been released, and when a login starts. */
  onLeft(): void;
  /** Starts a new search for devices, and waits until it has finished. */
  awaitDevices(): Task;
}

/** Time limit for claiming a removed line to hang it up. Its last login may be slow to exit. */
const CLEARING_MS = 5000;

/** A thousand lines of one type share one environment. */
const environmentFor = memoized((type: Bytes | null): readonly Bytes[] =>
  type === null ? environment() : withSetting(environment(), `TERM=${type}`)
);

const RESIDENT = "one process serves every line of --ttys";

export class LineSupervisor implements Supervisor {
  readonly isShell = false;
  isInService = true;
  hasEnded = false;
  /** Notified when the row changes or is removed. That cancels any wait, except for a logout. */
  readonly #changed = new Notifier();
  #voice: Voice;
  #isShutdown = false;
  /** "ended": a login has ended, and the line has not been hung up and given back to root since. */
  #login: "none" | "running" | "ended" = "none";
  /** We were the line's last user, so any session on it is left over and may be hung up. */
  #wasOurs = false;
  readonly #owner: SavedOwner;

  constructor(public row: ServedLine, private readonly surroundings: Surroundings) {
    this.#voice = voiceOf(this);
    this.#owner = new SavedOwner(surroundings.key);
    startTask(this.#run());
  }

  get expectsAbsence(): boolean {
    return this.row.when === "onifexists";
  }

  isAssigned(key: DeviceKey): boolean {
    return key === this.surroundings.key;
  }

  awaitDevice(): Task {
    return this.surroundings.awaitDevices();
  }

  /** A login that agetty started has no claim file, so /proc is searched too. */
  *holderOf(
    { key, file, claimant, wasAbandoned, sawLoginEnd }: ClaimAttempt,
  ): Task<LivingProcess | null> {
    // After a logout that user still owns the device, so then only root's sessions count.
    const uids = sawLoginEnd || this.#login === "ended" ? [0] : [0, file.uid];
    const holder = claimant ?? (this.#wasOurs ? null : yield* sessionOn(key, uids));
    this.#owner.note(holder !== null || wasAbandoned ? null : file);
    this.#wasOurs = holder === null;
    return holder;
  }

  noteObstacle(): void {
    this.#wasOurs = false;
  }

  closeRecord(account: Account, pid: number): Task {
    // Our own pid has a record only after `take`, which has hung up the last login.
    if (pid === Deno.pid) this.#login = "none";
    return markDead(account, pid);
  }

  get isLeaving(): boolean {
    return !this.isInService && !this.hasEnded && this.#login !== "running";
  }

  /** Restarts the session only if the row's settings have changed, and never during a login. */
  serve(row: ServedLine): void {
    const old = this.row;
    const start = ({ command: { service } }: ServedLine): string =>
      JSON.stringify([service.plans.first, service.claim, service.call]);
    const isSame = row.port === old.port && row.terminalType === old.terminalType &&
      (row.command === old.command || start(row) === start(old));
    if (!isSame || !this.isInService) this.#changed.notify();
    this.row = row;
    this.isInService = true;
  }

  /** Takes the line out of service, once any login has ended. A shutdown does not wait for that. */
  retire({ isShutdown }: { isShutdown: boolean }): void {
    if (this.isInService || isShutdown) this.#changed.notify();
    this.isInService = false;
    this.#isShutdown = isShutdown;
  }

  /** Whether the port has just been unplugged. If so, that is logged. */
  hasGone(): boolean {
    if (!this.isInService || status(this.row.port) !== null) return false;
    this.#voice.tracker.noteUnplugged();
    return true;
  }

  *#run(): Task {
    try {
      while (this.isInService) {
        for (const backoff = new Backoff(); this.isInService;) yield* this.#serveOnce(backoff);
        if (this.#login === "ended" && !this.#isShutdown) yield* this.#clear();
      }
      if (this.#wasOurs && this.#login === "none") this.#owner.restore(this.row.port);
    } finally {
      this.#owner.forget();
      this.#voice.tracker.enter({ kind: "ended" });
      this.hasEnded = true;
      this.surroundings.onLeft();
    }
  }

  *#serveOnce(backoff: Backoff): Task {
    const seen = this.#changed.count;
    try {
      const startedAt = now();
      const wasUseful = yield* this.#holdSession(seen);
      if (this.#changed.count !== seen) return;
      if (backoff.isStorm({ wasUseful, lastedMs: now() - startedAt })) {
        throw new Failure("The line keeps ending at once");
      }
    } catch (error) {
      const [reason, seconds] = [explain(error), backoff.nextSeconds()];
      const device = this.surroundings.key;
      this.#voice.tracker.enter({ kind: "failing", reason, device, retrySeconds: seconds });
      yield* unless(this.#changed, sleep(seconds * 1000), seen);
      // Another getty may have taken the line during the pause. `#wasOurs` stays true only for a
      // removed line that is still free, so that its owner is restored.
      this.#wasOurs &&= !this.isInService && (yield* this.#isUntaken());
    }
  }

  *#isUntaken(): Task<boolean> {
    const lock = new LineLock(this.surroundings.key, () => {});
    if ((yield* lock.take(Deno.pid)) !== null) return false;
    yield* lock.release();
    return status(this.row.port)?.uid === 0;
  }

  /** Runs one session. True if a name was typed, and its login exited with status 0. */
  *#holdSession(seen: number): Task<boolean> {
    const context = this.#context();
    const access = new (yield* accessKindOf({ ...context, port: context.path }))(context);
    const session = new Session(context, access, faultOf(this.row.command.service));
    try {
      const login = yield* unless(this.#changed, offerLogin(session), seen);
      if (login !== null) {
        this.#owner.save();
        const hasEndedWell = yield* this.#during(session.awaitLogout(login));
        return hasEndedWell && context.plans.first.admission.kind === "ask";
      }
      // A login from before a restart of --ttys: no later session will close its utmp record.
      const { state } = context.tracker;
      if (state.kind === "foreign-login" && !this.isInService) {
        yield* this.#during(closeAfter(state.login, context));
      }
      return false;
    } finally {
      yield* access.giveBack();
    }
  }

  *#during<T>(login: Task<T>): Task<T> {
    this.#login = "running";
    this.surroundings.onLeft();
    try {
      return yield* login;
    } finally {
      this.#login = "ended";
    }
  }

  /** Hangs up the last user of a removed line. Does nothing if another process has claimed it. */
  *#clear(): Task {
    const usual = this.#context();
    // The line is being removed, so its errors are not logged.
    const silent = { tracker: new LineTracker([]), log(): void {}, warnOnce(): void {} };
    const context = { ...usual, ...silent, claim: { ...usual.claim, delayMs: 0 } };
    const access = new (yield* accessKindOf({ ...context, port: context.path }))(context);
    const timeUp = new Notifier();
    startTask(notifyAfter(CLEARING_MS, timeUp));
    try {
      yield* unless(timeUp, access.clear());
      if (access.line !== null) [this.#login, this.#wasOurs] = ["none", true];
    } catch {
      // The port has gone, or another program has it. In both cases there is nothing to hang up.
    } finally {
      yield* access.giveBack();
    }
  }

  #context(): LineContext {
    const { port, command: { service }, terminalType } = this.row;
    if (this.#voice.path !== port) {
      this.#voice.tracker.enter({ kind: "ended" });
      this.#voice = voiceOf(this);
    }
    return {
      ...this.#voice,
      // Always hang the line up: no init ends what a login leaves running.
      claim: { ...service.claim, evict: true },
      call: service.call,
      callOnVirtualConsole: service.callOnVirtualConsole,
      // Look up later plans in the current row, so that edits to them apply with no restart.
      plans: {
        first: service.plans.first,
        find: (name) => this.row.command.service.plans.find(name),
        notices: (name) => this.row.command.service.plans.notices(name),
      },
      environment: environmentFor(terminalType),
      banners: this.surroundings.banners,
      runner: AS_CHILD,
      supervisor: this,
      abandonMs: Infinity,
    };
  }
}

/** A line's path, with the tracker and the log that report under that path. */
type Voice = Pick<LineContext, "path" | "tracker" | "log" | "warnOnce">;

function voiceOf(line: { readonly row: ServedLine }): Voice {
  const { port: path, command } = line.row;
  const log = systemLog(command.service.facility);
  const isShared = (): boolean => line.row.command.service.claim.share !== null;
  const tracker = new LineTracker([
    logChanges(path, log),
    publishChanges(path, { whyResident: () => RESIDENT, isShared }),
  ]);
  return { path, tracker, log, warnOnce: warningOnce(log) };
}

/** Returns the login that a caller has started, or null if the dialogue ended without one. */
function* offerLogin(session: Session): Task<Child | null> {
  const outcome = yield* session.run();
  if (outcome.kind !== "launch" && outcome.kind !== "failure") return null;
  try {
    if (outcome.kind === "failure") throw new Failure(outcome.message);
    return yield* session.launch(outcome.launch);
  } catch (error) {
    if (outcome.kind === "launch" || outcome.tellCaller) yield* session.tell(explain(error));
    throw error;
  }
}

function* closeAfter(login: LivingProcess, context: LineContext): Task {
  yield* awaitEnd(login);
  yield* markDead(accountFor(context), login.pid);
}

function* notifyAfter(ms: number, notifier: Notifier): Task {
  yield* sleep(ms);
  notifier.notify();
}
