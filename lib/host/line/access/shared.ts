// --share: a port that other programs may use between calls. It is in one of three states.
//
// Offered: the group may open it. We have it open too, hold no lock, and watch for other openers.
// Lent: another program has it open or locked, and we have closed it.
// In a call: it is root's, under both kinds of lock, and everyone else has been cut off.

import { makeCall } from "../../../../ffi/calls.ts";
import { now } from "../../../../ffi/clock.ts";
import { close, duplicateCall, Open, open, setCloseOnExec } from "../../../../ffi/descriptors.ts";
import { realPath, setOwner, status } from "../../../../ffi/files.ts";
import { Inotify } from "../../../../ffi/inotify.ts";
import { setFlock } from "../../../../ffi/locks.ts";
import { getModes } from "../../../../ffi/termios.ts";
import { Control } from "../../../termios/flags.ts";
import { changed, characterMs } from "../../../termios/modes.ts";
import { quoted, visible } from "../../../text/bytes.ts";
import { findGroup } from "../../system/accounts.ts";
import { deviceKey } from "../../system/device.ts";
import { attempt } from "../../system/failure.ts";
import { nextTick, sleep, type Task, type Wait } from "../../system/loop.ts";
import { namesIn } from "../../system/machine.ts";
import { type LivingProcess, nameAndPid, sleepOn } from "../../system/processes.ts";
import { canTellConnected, isConnected, type Opener, openersOf } from "../../system/users_of.ts";
import { Watch } from "../../system/watch.ts";
import { IDLE, type LineClaim } from "../claim.ts";
import type { LineContext } from "../context.ts";
import { Cutoff } from "../port.ts";
import { UNWRITTEN_MS, UucpLock } from "./uucp_lock.ts";

/** As plain data, for hibernation. */
export interface SharingState {
  /** The group that may open the port. */
  group: number;
  /** Given while the group that was named cannot be found. */
  missingGroup?: { readonly since: number; readonly nextTryAt: number };
  isInCall: boolean;
  /** The descriptors that we cut off, for a kernel that cannot tell us so later. */
  cutOff: string[];
}

/** How long the port stays closed after any use. A modem needs time to see DTR drop. */
const REST_MS = { modem: 500, cable: 50 };

/** The longest wait for the rest of a first burst, such as RING, before the hang-up. */
const BURST_MS = 200;

/** A name service may come up after us. The pause between tries doubles, within these bounds. */
const GROUP_RETRY = { leastMs: 2000, mostMs: 600_000 };

export class Sharing {
  readonly #opens = new Watch();
  readonly #locks = new Watch();
  #lockFile: UucpLock | null = null;
  /** The process that our lock file names. */
  #lockedFor: number | null = null;
  #hasLookedUpGroup = false;
  /** The count of `#opens` when we cut everyone off. While it stays, /proc need not be searched. */
  #aloneAt: number | null = null;

  constructor(
    private readonly context: LineContext,
    private readonly claim: LineClaim,
    readonly state: SharingState,
  ) {}

  /** The last call has not been cleared away, so whoever has the port open is left over from it. */
  get isAfterCall(): boolean {
    return this.state.isInCall || this.claim.hasCallMark;
  }

  /** Waits, with the port closed, until no other program has it. */
  *awaitVacancy(hasMoved: () => boolean): Task {
    const { path, reporter, call, control } = this.context;
    if (control !== undefined) this.#dropInheritedUse();
    const { initScript, answerScript } = call;
    const restMs = initScript ?? answerScript ? REST_MS.modem : REST_MS.cable;
    this.#hasLookedUpGroup = false;
    // The last caller is cut off first, since a name service may take long.
    if (this.isAfterCall) return;
    yield* this.#lookUpGroup();
    for (;;) {
      this.#watch(Inotify.IN_CLOSE_WRITE | Inotify.IN_CLOSE_NOWRITE | Inotify.IN_OPEN);
      this.#locks.add(path);
      const seen = this.#news();
      if (hasMoved()) return this.#stopWatching();
      const user = yield* this.#user();
      if (user === null || user === "unwritten") {
        yield* sleep(user === null ? restMs : UNWRITTEN_MS / 10);
        if (user === null && this.#news() === seen) return;
        continue;
      }
      const reason = `${visible(path)} is lent to ${nameAndPid(user)}`;
      const device = this.claim.lock!.key;
      reporter.obstructed("lent", { priority: "info", message: reason }, { reason, device });
      const isWatched = (this.#opens.failure ?? this.#locks.failure) === null;
      const wait: Wait = isWatched
        ? { ...IDLE, on: [this.#opens, this.#locks] }
        : { until: nextTick() };
      if (this.#news() === seen) yield* sleepOn(user.pid, wait);
      yield* sleep(REST_MS.cable);
    }
  }

  /** Lets the group open the port. From then on, any other opener ends the dialogue. */
  *offer(): Task {
    this.context.control?.detach();
    if (!this.#hasLookedUpGroup) yield* this.#lookUpGroup();
    this.unlock();
    this.#endCall();
    const isAlone = this.#aloneAt === this.#opens.latest() && this.#opens.failure === null;
    this.#aloneAt = null;
    this.guard();
    this.#lockFile!.removeIfStale();
    this.#openToGroup();
    if (!isAlone && (yield* this.#user()) !== null) throw new Cutoff({ kind: "lent" });
    this.claim.port!.guard?.check();
  }

  /** Makes the port root's, and cuts off everyone else. */
  *seize({ keepsInput = false } = {}): Task {
    // An old kernel cannot tell us later which descriptors were cut off, so they are listed now.
    const openers = canTellConnected() ? [] : yield* openersOf(this.claim.lock!.key);
    if (!(yield* this.claim.seize({ evicts: true, keepsInput }))) return;
    this.state.cutOff = [...this.state.cutOff.slice(-64), ...openers.map(nameOf)];
    this.#watch(Inotify.IN_OPEN);
    this.#locks.clear();
    this.#aloneAt = this.#opens.latest();
  }

  /** Starts to watch for other programs. Our own open must lie behind us. */
  guard(): void {
    const lockFile = this.#lockFile ??= new UucpLock(this.context.path, this.state.group);
    this.#watch(Inotify.IN_OPEN);
    const opens = this.#opens.latest();
    let locks = -1;
    this.claim.port!.guard = {
      on: [this.#opens, this.#locks],
      check: () => {
        const isOpened = this.#opens.latest() !== opens;
        const isLocked = locks !== (locks = this.#locks.count) && lockFile.holder() !== null;
        if (isOpened || isLocked) throw new Cutoff({ kind: "lent" });
      },
    };
    const failure = this.#opens.failure;
    if (failure === null) return;
    this.context.reporter.warnOnce(
      `Cannot watch ${visible(this.context.path)} for other programs: ${failure}`,
    );
  }

  /** Waits for a ring or a key, and then takes the port for that call. */
  *awaitCaller(wait: Wait): Task<boolean> {
    const port = this.claim.port!;
    if (this.state.isInCall) yield* this.offer();
    else this.unlock();
    // A lock file may be what ended a hibernation.
    port.guard?.check();
    if (!(yield* this.#awaitInput(wait))) return false;
    yield* this.lock();

    // From here on the caller has won, whoever opens the port.
    port.guard = null;
    this.#stopWatching();
    this.state.isInCall = true;
    this.claim.markCall();
    attempt(() => setOwner(port.fd, { uid: 0, gid: 0, mode: 0o600 }));
    const modes = getModes(port.fd);
    const until = now() + BURST_MS;
    for (let count = 0; count !== (count = port.inputCount()) && now() < until;) {
      yield* port.pause(port.isPseudo ? 0 : 4 * characterMs(modes.ispeed) + 10);
    }
    // A hang-up drops DTR unless HUPCL is clear, and resets a pseudo-terminal's modes.
    yield* port.setModes(changed(modes, { clear: { cflag: Control.HUPCL } }));
    yield* this.seize({ keepsInput: true });
    yield* port.setModes(modes);
    setFlock(port.fd, true);
    return true;
  }

  /** Takes both locks, as before anything is written. Ends the dialogue if another has either. */
  *lock(): Task {
    const port = this.claim.port!;
    if (this.#lockedFor !== null || this.state.isInCall) return;
    port.guard?.check();
    let isOurs = true;
    const error = attempt(() => isOurs = this.#lockFile!.take());
    if (error !== null) {
      this.context.reporter.warnOnce(
        `Cannot make ${visible(this.#lockFile!.path)}: ${error.message}`,
      );
    }
    if (isOurs) this.#lockedFor = Deno.pid;
    // A descriptor that has been cut off keeps its flock.
    if (isOurs && !setFlock(port.fd, true)) isOurs = (yield* this.#user()) === null;
    if (!isOurs) throw new Cutoff({ kind: "lent" });
  }

  unlock(): void {
    const { port } = this.claim;
    if (port !== null) setFlock(port.fd, false);
    const pid = this.#lockedFor ?? (this.state.isInCall ? Deno.pid : null);
    if (pid !== null) {
      (this.#lockFile ?? new UucpLock(this.context.path, this.state.group)).release(pid);
    }
    this.#lockedFor = null;
  }

  passTo(pid: number): void {
    this.#lockFile?.passTo(this.#lockedFor = pid);
  }

  /** With `isClear`, nothing from the last call can be left on the port. */
  end({ isClear }: { isClear: boolean }): void {
    this.unlock();
    this.#stopWatching();
    if (isClear) this.#endCall();
  }

  *#awaitInput(wait: Wait): Task<boolean> {
    const port = this.claim.port!;
    for (const { until = Infinity } = wait;;) {
      const nextTryAt = this.state.missingGroup?.nextTryAt ?? Infinity;
      if (yield* port.awaitInput({ ...wait, until: Math.min(until, nextTryAt) })) return true;
      if (until <= nextTryAt) return false;
      yield* this.#lookUpGroup();
      port.guard?.check();
      this.guard();
      this.#openToGroup();
    }
  }

  *#lookUpGroup(): Task {
    const { claim, path, reporter } = this.context;
    const named = claim.share?.group ?? null;
    const since = this.state.missingGroup?.since ?? now();
    const names = named === null ? ["dialout", "uucp"] : [named];
    const group = yield* findGroup(names, () => reporter.noteWait());
    this.#hasLookedUpGroup = true;
    this.state.group = group ?? 0;
    this.#lockFile = new UucpLock(path, this.state.group);
    const pauseMs = Math.min(Math.max(now() - since, GROUP_RETRY.leastMs), GROUP_RETRY.mostMs);
    this.state.missingGroup = group === null && named !== null
      ? { since, nextTryAt: now() + pauseMs }
      : undefined;
    if (group !== null) return;
    const message = `There is no group ${quoted(names[0])}, so only root can share`;
    reporter.warnOnce(`${message} ${visible(path)}`);
  }

  #openToGroup(): void {
    attempt(() => setOwner(this.claim.port!.fd, { uid: 0, gid: this.state.group, mode: 0o660 }));
  }

  #endCall(): void {
    this.state.isInCall = false;
    this.claim.unmarkCall();
  }

  *#user(): Task<LivingProcess | "unwritten" | null> {
    const holder = this.#lockFile!.holder();
    if (holder !== null) return holder;
    for (const opener of yield* openersOf(this.claim.lock!.key)) {
      if ((yield* isConnected(opener)) ?? !this.state.cutOff.includes(nameOf(opener))) {
        return opener.process;
      }
    }
    return null;
  }

  #watch(events: number): void {
    const { path } = this.context;
    // Events that are still queued belong to the earlier watches.
    this.#news();
    this.#stopWatching();
    this.#opens.addEvents(realPath(path) ?? path, events);
    this.#lockFile?.watchWith(this.#locks);
  }

  #news(): number {
    return this.#opens.latest() + this.#locks.count;
  }

  #stopWatching(): void {
    this.#opens.clear();
    this.#locks.clear();
  }

  /** Init may have opened the port for us, and then no other program's close would be the last. */
  #dropInheritedUse(): void {
    this.context.control?.detach();
    for (const fd of namesIn("/proc/self/fd").map(Number)) {
      const file = fd === this.claim.port?.fd ? null : status(fd);
      if (file?.type !== "character-device" || deviceKey(file) !== this.claim.lock!.key) continue;
      attempt(() => {
        const nothing = open("/dev/null", Open.O_RDWR);
        makeCall(duplicateCall(nothing, fd));
        setCloseOnExec(fd, fd > 2);
        close(nothing);
      });
    }
  }
}

function nameOf({ process, fd }: Opener): string {
  return `${process.identity} ${fd}`;
}
