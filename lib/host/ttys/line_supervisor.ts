// One device under --ttys, for as long as a row names it: the part that init would play.

import { now } from "../../../ffi/clock.ts";
import { Open, writeAt } from "../../../ffi/descriptors.ts";
import { type Owner, removeFile, setOwner, status } from "../../../ffi/files.ts";
import type { ServedLine } from "../../cli/rows.ts";
import { withSetting } from "../../plan/environment.ts";
import { type Bytes, toArray, visible } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import type { Banners } from "../banner/banners.ts";
import type { LineContext } from "../line/context.ts";
import { LineLock } from "../line/line_lock.ts";
import { accountFor, Session } from "../line/session.ts";
import { markDead } from "../records/utmp.ts";
import { Reporter } from "../status/reporter.ts";
import { type DeviceKey, deviceKey } from "../system/device.ts";
import { attempt, explain, Failure } from "../system/failure.ts";
import { type Log, systemLog } from "../system/log.ts";
import { Notifier, noWork, sleep, startTask, type Task, unless } from "../system/loop.ts";
import { environment, textOf, withFile } from "../system/machine.ts";
import { awaitEnd, type LivingProcess } from "../system/processes.ts";
import { openInRun, RUN_DIRECTORY } from "../system/run_directory.ts";
import { Backoff } from "./backoff.ts";

export interface Surroundings {
  readonly key: DeviceKey;
  readonly banners: Banners;
  /** Told when a line that was leaving service has done so. */
  onLeft(): void;
  /** Has the devices found again, and waits for that. */
  awaitDevices(): Task;
}

/** How long to try for a line that is leaving service. Its last login may be slow to let go. */
const CLEARING_MS = 5000;

/** A thousand lines of one type share one environment. */
const environmentFor = memoized((type: Bytes | null): readonly Bytes[] =>
  type === null ? environment() : withSetting(environment(), `TERM=${type}`)
);

export class LineSupervisor {
  isInService = true;
  hasEnded = false;
  /** Ends whatever the line is waiting for, unless that is the end of a login. */
  readonly #changed = new Notifier();
  #reporter: Reporter;
  #isShutdown = false;
  /** A login that has ended has left the line as it was, until it is next claimed. */
  #login: "none" | "running" | "ended" = "none";
  #wasOurs = false;
  /** What the device is to get back. Null if that is not known. */
  #owner: Owner | null | undefined;
  #isOwnerSaved = false;

  constructor(public row: ServedLine, private readonly surroundings: Surroundings) {
    this.#reporter = new Reporter(row.port, systemLog(row.service.facility));
    startTask(this.#run());
  }

  get isLeaving(): boolean {
    return !this.isInService && !this.hasEnded && this.#login !== "running";
  }

  /** Starts over only if the row means something new, and never under a login. */
  serve(row: ServedLine): void {
    const old = this.row;
    const firstPlan = ({ service }: ServedLine): string => JSON.stringify(service.plans.first);
    const isSame = row.port === old.port && row.terminalType === old.terminalType &&
      (row.meaning === old.meaning || firstPlan(row) === firstPlan(old));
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
    this.#reporter.gone();
    return true;
  }

  *#run(): Task {
    try {
      while (this.isInService) {
        for (const backoff = new Backoff(); this.isInService;) yield* this.#serveOnce(backoff);
        if (this.#login === "ended" && !this.#isShutdown) yield* this.#clear();
      }
      this.#restoreOwner();
    } finally {
      this.#reporter.enter(null);
      this.hasEnded = true;
      this.surroundings.onLeft();
    }
  }

  *#serveOnce(backoff: Backoff): Task {
    const seen = this.#changed.count;
    try {
      const startedAt = now();
      const wasUseful = yield* this.#holdSession();
      if (this.#changed.count !== seen) return;
      if (backoff.isStorm({ wasUseful, lastedMs: now() - startedAt })) {
        throw new Failure("The line keeps ending at once");
      }
    } catch (error) {
      const [reason, seconds] = [explain(error), backoff.nextSeconds()];
      const message = `${reason}; next try on ${visible(this.row.port)} in ${seconds} s`;
      this.#reporter.enter("failing", { reason, device: this.surroundings.key });
      this.#reporter.log({ priority: "error", message });
      yield* unless(this.#changed, sleep(seconds * 1000), seen);
      // Anyone may have taken the line during the pause. One that is leaving must still be given back.
      this.#wasOurs &&= !this.isInService && (yield* this.#isUntaken());
    }
  }

  *#isUntaken(): Task<boolean> {
    const lock = new LineLock(this.surroundings.key, () => {});
    if ((yield* lock.take(Deno.pid)) !== null) return false;
    yield* lock.release();
    return status(this.row.port)?.uid === 0;
  }

  /** Returns whether a caller gave a name, and its login ended well. */
  *#holdSession(): Task<boolean> {
    const context = this.#context();
    const session = new Session(context);
    try {
      yield* unless(this.#changed, this.#offerLogin(session));
      const { foreignLogin } = session.claim;
      if (session.isClaimed) this.#login = "none";
      if (session.login !== null) {
        this.#saveOwner();
        return (yield* this.#during(session.awaitLogout())) &&
          context.plans.first.admission.kind === "ask";
      }
      // A getty has an init to clear up after it. A login from before a restart has only us.
      if (foreignLogin !== null && !this.isInService) {
        yield* this.#during(closeAfter(foreignLogin, context));
      }
      return false;
    } finally {
      this.#noteOwner(session.claim.foundOwner);
      this.#wasOurs = session.claim.isTaken;
      yield* session.end();
    }
  }

  *#offerLogin(session: Session): Task {
    const outcome = yield* session.run();
    if (outcome.kind !== "launch" && outcome.kind !== "failure") return;
    try {
      if (outcome.kind === "failure") throw new Failure(outcome.message);
      yield* session.launch(outcome.launch);
    } catch (error) {
      if (outcome.kind === "launch" || outcome.tellCaller) yield* session.tell(explain(error));
      throw error;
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

  /** Shuts out the last user, where no next session will. Leaves the line alone if another has it. */
  *#clear(): Task {
    const usual = this.#context();
    // Who is cut off is worth telling. Why a line that is leaving cannot be served is not.
    const log: Log = (notice) => void (notice.priority === "notice" && usual.reporter.log(notice));
    const reporter = new Reporter(usual.path, log, { isPublished: false });
    const session = new Session({ ...usual, claim: { ...usual.claim, delayMs: 0 }, reporter });
    const timeUp = new Notifier();
    startTask(notifyAfter(CLEARING_MS, timeUp));
    try {
      yield* unless(timeUp, session.takeLine());
      if (session.claim.port !== null) [this.#login, this.#wasOurs] = ["none", true];
    } catch {
      // The port has gone, or another program has it, and so the last user has not.
    } finally {
      yield* session.end();
    }
  }

  #context(): LineContext {
    const { port, service, terminalType, when } = this.row;
    const { key, banners, awaitDevices } = this.surroundings;
    if (this.#reporter.report.entry.line !== port) {
      this.#reporter.enter(null);
      this.#reporter = new Reporter(port, systemLog(service.facility));
    }
    this.#reporter.noteResident("one process serves every line of --ttys");
    this.#reporter.report.lastError = service.notices.findLast(({ priority }) =>
      priority === "error"
    )?.message;
    return {
      path: port,
      isInherited: false,
      // There is no init to clear up after a login, so every row cuts off what is left.
      claim: { ...service.claim, evict: true },
      call: service.call,
      callOnVirtualConsole: service.callOnVirtualConsole,
      // An edit to a class that is yet to be reached takes effect without disturbing the line.
      plans: {
        first: service.plans.first,
        find: (name) => this.row.service.plans.find(name),
        notices: (name) => this.row.service.plans.notices(name),
      },
      environment: environmentFor(terminalType),
      banners,
      reporter: this.#reporter,
      supervision: {
        key,
        isQuietIfAbsent: when === "onifexists",
        wasOurs: this.#wasOurs,
        sawLoginEnd: this.#login === "ended",
        onClaimed: (foundOwner) => {
          this.#noteOwner(foundOwner);
          if (this.#owner && !this.#isOwnerSaved) startTask(this.#saveOwnerSoon());
        },
        awaitDevice: awaitDevices,
      },
    };
  }

  /** This process may be killed, or a login may outlive it, so the first owner is kept in a file. */
  get #ownerFile(): Bytes {
    return `${RUN_DIRECTORY}/owners/${this.surroundings.key}`;
  }

  #noteOwner(foundOwner: Owner | null | undefined): void {
    if (this.#owner !== undefined) return;
    this.#owner = foundOwner === null ? this.#savedOwner() : foundOwner;
  }

  *#saveOwnerSoon(): Task {
    yield* noWork.next();
    if (!this.hasEnded) this.#saveOwner();
  }

  #saveOwner(): void {
    if (!this.#owner || this.#isOwnerSaved) return;
    const { uid, gid, mode } = this.#owner;
    const text = toArray(`${uid} ${gid} ${mode.toString(8)}\n`);
    attempt(() =>
      withFile(
        openInRun(this.#ownerFile, Open.O_WRONLY | Open.O_TRUNC),
        (fd) => writeAt(fd, text, 0),
      )
    );
    this.#isOwnerSaved = true;
  }

  #savedOwner(): Owner | null {
    const [, uid, gid, mode] = /^(\d+) (\d+) ([0-7]+)\n/.exec(textOf(this.#ownerFile)) ?? [];
    return mode === undefined
      ? null
      : { uid: Number(uid), gid: Number(gid), mode: parseInt(mode, 8) };
  }

  /** Only once we have had the line last, and nobody is left on it. */
  #restoreOwner(): void {
    const file = status(this.row.port);
    const isOurs = this.#wasOurs && this.#login === "none";
    if (!this.#owner || !isOurs || file === null || deviceKey(file) !== this.surroundings.key) {
      return;
    }
    attempt(() => setOwner(this.row.port, this.#owner!));
    attempt(() => removeFile(this.#ownerFile));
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
