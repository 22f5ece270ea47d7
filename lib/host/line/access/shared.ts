// --share: a port that other programs may use between calls. It is in one of three states.
//
// Offered: the group may open it. We have it open too, hold no lock, and watch for other openers.
//
// Lent: another program has it open or locked, and we have closed it.
//
// In a call: root owns it, we hold the UUCP lock and an flock, and all others have been hung up.

import { makeCall } from "../../../../ffi/calls.ts";
import { now } from "../../../../ffi/clock.ts";
import { close, duplicateCall, Open, open, setCloseOnExec } from "../../../../ffi/descriptors.ts";
import { realPath, setOwner, status } from "../../../../ffi/files.ts";
import { Inotify } from "../../../../ffi/inotify.ts";
import { Errno, SystemError } from "../../../../ffi/libc.ts";
import { setFlock } from "../../../../ffi/locks.ts";
import { raiseDtrAndRtsCall } from "../../../../ffi/terminal.ts";
import { getModes } from "../../../../ffi/termios.ts";
import { Control } from "../../../termios/flags.ts";
import { changed, characterMs } from "../../../termios/modes.ts";
import { quoted, visible } from "../../../text/bytes.ts";
import { findGroup } from "../../system/accounts.ts";
import { deviceKey } from "../../system/device.ts";
import { attempt, attempting } from "../../system/failure.ts";
import { nextTick, sleep, type Task, type Wait } from "../../system/loop.ts";
import { namesIn } from "../../system/machine.ts";
import { type LivingProcess, nameAndPid, sleepOn } from "../../system/processes.ts";
import { canTellConnected, isConnected, type Opener, openersOf } from "../../system/users_of.ts";
import { Watch } from "../../system/watch.ts";
import type { LineContext } from "../context.ts";
import { Cutoff, type Port } from "../port.ts";
import type { Access, AccessState, SharingState } from "./access.ts";
import type { Opening } from "./claim.ts";
import { ExclusiveAccess } from "./exclusive.ts";
import { Hold } from "./lending.ts";
import { UNWRITTEN_MS } from "./lock_file.ts";
import { UucpLock } from "./uucp_lock.ts";

/** How long the port stays closed after any use. A modem needs time to see DTR drop. */
const REST_MS = { modem: 500, cable: 50 };

/** The longest wait for the rest of a first burst, such as RING, before the hang-up. */
const BURST_MS = 200;

/** A name service may come up after us. The pause between tries doubles, within these bounds. */
const GROUP_RETRY = { leastMs: 2000, mostMs: 600_000 };

export class SharedAccess extends ExclusiveAccess {
  override readonly traits: Access["traits"] = { inherited: false, isShared: true };
  readonly #sharing: SharingState;
  readonly #opens = new Watch();
  readonly #locks = new Watch();
  /** Watches for --lend. Unlike `#opens` and `#locks`, it stays active during a call. */
  readonly #holds = new Watch();
  #lockFile: UucpLock | null = null;
  /** The process that our lock file names. */
  #lockedFor: number | null = null;
  #hasLookedUpGroup = false;
  /** `#opens.count` when we hung up all others. Until it changes, /proc need not be searched. */
  #aloneAt: number | null = null;

  /** The port was free when we opened it, so nobody has to be cut off. */
  #wasFree = false;
  #hasMissedOpen = false;

  constructor(context: LineContext, state?: AccessState) {
    super(context, state);
    this.#sharing = this.state.sharing ??= { group: 0, isInCall: false, cutOff: [] };
    if (this.claim.port === null) return;
    if (this.#sharing.isInCall) this.#guardCall();
    else this.#guard();
  }

  /** Offers the port, and waits for input. */
  override *awaitCaller(wait: Wait): Task<boolean> {
    const port = this.claim.port!;
    if (this.#sharing.isInCall) yield* this.#offer();
    else this.#unlock();
    // A lock file may be what ended a hibernation.
    port.guard?.check();
    if (!(yield* this.#awaitInput(wait))) return false;
    // Without inotify, only /proc can tell whether the input is meant for another program.
    if (this.#opens.failure !== null && (yield* this.#user()) !== null) {
      throw new Cutoff({ kind: "lent" });
    }
    return true;
  }

  override *takeCall(): Task {
    const port = this.claim.port!;
    if (this.#sharing.isInCall) return;
    yield* this.beforeOutput();

    // From here on the port is the caller's, and a program that opens it is cut off.
    this.#stopWatching();
    this.#guardCall();
    this.#sharing.isInCall = true;
    attempt(() => setOwner(port.fd, { uid: 0, gid: 0, mode: 0o600 }));
    const modes = getModes(port.fd);
    const until = now() + BURST_MS;
    for (let count = 0; count !== (count = port.inputCount()) && now() < until;) {
      yield* port.pause(port.isPseudo ? 0 : 4 * characterMs(modes.ispeed) + 10);
    }
    // A hang-up drops DTR unless HUPCL is clear, and resets a pseudo-terminal's modes.
    yield* port.setModes(changed(modes, { clear: { cflag: Control.HUPCL } }));
    yield* this.#seize({ keepsInput: true });
    yield* port.setModes(modes);
    setFlock(port.fd, true);
  }

  /** Takes the lock file and the flock. Ends the dialogue if another program has either. */
  override *beforeOutput(): Task {
    const port = this.claim.port!;
    if (this.#lockedFor !== null || this.#sharing.isInCall) return;
    port.guard?.check();
    let isOurs = true;
    const error = attempt(() => isOurs = this.#lockFile!.take());
    if (error !== null) {
      this.context.warnOnce(
        `Cannot make ${visible(this.#lockFile!.path)}: ${error.message}`,
      );
    }
    if (isOurs) this.#lockedFor = Deno.pid;
    // flock can fail because of a descriptor that was hung up, so look for a real user.
    if (isOurs && !setFlock(port.fd, true)) isOurs = (yield* this.#user()) === null;
    if (!isOurs) throw new Cutoff({ kind: "lent" });
  }

  override *passTo(pid: number): Task {
    this.claim.port!.guard = null;
    this.#holds.clear();
    yield* super.passTo(pid);
    this.#lockFile?.passTo(this.#lockedFor = pid);
  }

  override *stepAside(): Task {
    if (this.loginPid === null) this.#unlock();
    // Only --lend takes the port away during a call.
    if (this.loginPid === null && this.#sharing.isInCall && this.claim.port !== null) {
      this.context.runner.detach();
      this.#openToGroup();
      this.#endCall();
    }
    yield* super.stepAside();
  }

  override noteMissedOpen(): void {
    this.#hasMissedOpen = true;
  }

  override *giveBack(): Task {
    const { isInCall } = this.#sharing;
    // After a login, the next session does the hang-up, once the login's output has drained.
    const endsCall = isInCall && this.loginPid === null;
    const { port } = this.claim;
    if (endsCall && port !== null) yield* attempting(this.context.runner.hangUp(port));
    this.#unlock();
    this.#stopWatching();
    this.#holds.clear();
    if (endsCall) this.#endCall();
    // Close without a flush: output queued on an offered port belongs to another program.
    if (!isInCall) yield* this.stepAside();
    yield* super.giveBack();
  }

  override beforeExit(): Task {
    return this.giveBack();
  }

  protected override *open(): Task<Port> {
    const port = yield* super.open();
    this.#wasFree = !this.#isAfterCall;
    if (this.#wasFree) yield* this.#offer();
    return port;
  }

  protected override opening(): Opening {
    return { ...super.opening(), beforeOpen: (hasMoved) => this.#awaitVacancy(hasMoved) };
  }

  protected override *secure(port: Port): Task {
    if (!this.#wasFree) {
      yield* this.#seize();
      yield* this.#offer();
    }
    // TCSETS2 does not raise DTR or RTS again after another program cleared them.
    yield* attempting(port.call(raiseDtrAndRtsCall(port.fd)));
  }

  /** The line has not been hung up since the last call, so any opener is left over from it. */
  get #isAfterCall(): boolean {
    return this.#sharing.isInCall || this.claim.lock!.hasCallMark;
  }

  /** Waits, with the port closed, until no other program has it. */
  *#awaitVacancy(hasMoved: () => boolean): Task {
    const { path, tracker, call: { initScript, answerScript }, runner } = this.context;
    if (runner.controlsLine) this.#dropInheritedUse();
    const restMs = initScript ?? answerScript ? REST_MS.modem : REST_MS.cable;
    this.#hasLookedUpGroup = false;
    // Return now, so that the last caller is hung up before a slow group lookup.
    if (this.#isAfterCall) return;
    yield* this.#lookUpGroup();
    for (;;) {
      this.#watch(Inotify.IN_CLOSE_WRITE | Inotify.IN_CLOSE_NOWRITE | Inotify.IN_OPEN);
      this.#locks.add(path);
      const seen = this.#news();
      if (hasMoved()) {
        this.#stopWatching();
        throw new SystemError(Errno.ENOENT);
      }
      const user = yield* this.#user();
      if (user === null || user === "unwritten") {
        yield* sleep(user === null ? restMs : UNWRITTEN_MS / 10);
        if (user === null && this.#news() === seen) return;
        continue;
      }
      const reason = `${visible(path)} is lent to ${nameAndPid(user)}`;
      tracker.enter({ kind: "lent", reason, device: this.claim.lock!.key });
      const isWatched = (this.#opens.failure ?? this.#locks.failure) === null;
      const wait: Wait = isWatched
        ? { isIdle: true, on: [this.#opens, this.#locks, this.#holds] }
        : { until: nextTick() };
      if (this.#news() === seen) yield* sleepOn(user.pid, wait);
      yield* sleep(REST_MS.cable);
    }
  }

  /** Lets the group open the port. From then on, any other opener ends the dialogue. */
  *#offer(): Task {
    this.context.runner.detach();
    if (!this.#hasLookedUpGroup) yield* this.#lookUpGroup();
    this.#unlock();
    this.#endCall();
    const isAlone = this.#aloneAt === this.#opens.latest() && this.#opens.failure === null;
    this.#aloneAt = null;
    this.#guard();
    this.#lockFile!.removeIfStale();
    this.#openToGroup();
    if (!isAlone && (yield* this.#user()) !== null) throw new Cutoff({ kind: "lent" });
    this.claim.port!.guard?.check();
  }

  /** Makes the port root's, and cuts off everyone else. */
  *#seize({ keepsInput = false } = {}): Task {
    // Without pidfd_getfd we cannot tell later which descriptors were hung up, so list them now.
    const openers = canTellConnected() ? [] : yield* openersOf(this.claim.lock!.key);
    if (!(yield* this.seize({ evicts: true, access: "root", keepsInput }))) return;
    this.#sharing.cutOff = [...this.#sharing.cutOff.slice(-64), ...openers.map(nameOf)];
    this.#watch(Inotify.IN_OPEN);
    this.#locks.clear();
    this.#aloneAt = this.#opens.latest();
  }

  /** Starts to watch for other programs. Call it after our own open, which inotify reports too. */
  #guard(): void {
    this.#hasMissedOpen = false;
    const lockFile = this.#lockFile ??= new UucpLock(this.context.path, this.#sharing.group);
    this.#watch(Inotify.IN_OPEN);
    const opens = this.#opens.latest();
    const checkHold = this.#holdCheck();
    let locks = -1;
    this.claim.port!.guard = {
      isOffered: true,
      on: [this.#opens, this.#locks, this.#holds],
      check: () => {
        checkHold();
        const isOpened = this.#hasMissedOpen || this.#opens.latest() !== opens;
        const isLocked = locks !== (locks = this.#locks.count) && lockFile.holder() !== null;
        if (isOpened || isLocked) throw new Cutoff({ kind: "lent" });
      },
    };
    const failure = this.#opens.failure;
    if (failure === null) return;
    this.context.warnOnce(
      `Cannot watch ${visible(this.context.path)} for other programs: ${failure}`,
    );
  }

  #guardCall(): void {
    this.#watchHold();
    this.claim.port!.guard = { isOffered: false, on: [this.#holds], check: this.#holdCheck() };
  }

  /** Returns a check that ends the dialogue once --lend wants the port. */
  #holdCheck(): () => void {
    let seen = -1;
    return () => {
      if (seen === this.#holds.count) return;
      seen = this.#holds.count;
      if (this.#hold.holder() !== null) throw new Cutoff({ kind: "lent" });
    };
  }

  get #hold(): Hold {
    return new Hold(this.claim.lock!.key);
  }

  #watchHold(): void {
    this.#holds.clear();
    this.#hold.watchWith(this.#holds);
  }

  #unlock(): void {
    const { port } = this.claim;
    if (port !== null) setFlock(port.fd, false);
    const pid = this.#lockedFor ?? (this.#sharing.isInCall ? Deno.pid : null);
    if (pid !== null) {
      (this.#lockFile ?? new UucpLock(this.context.path, this.#sharing.group)).release(pid);
    }
    this.#lockedFor = null;
  }

  *#awaitInput(wait: Wait): Task<boolean> {
    const port = this.claim.port!;
    for (const { until = Infinity } = wait;;) {
      const nextTryAt = this.#sharing.missingGroup?.nextTryAt ?? Infinity;
      if (yield* port.awaitInput({ ...wait, until: Math.min(until, nextTryAt) })) return true;
      if (until <= nextTryAt) return false;
      yield* this.#lookUpGroup();
      port.guard?.check();
      this.#guard();
      this.#openToGroup();
    }
  }

  *#lookUpGroup(): Task {
    const { claim, path, tracker, warnOnce } = this.context;
    const wasMissing = this.#sharing.missingGroup !== undefined;
    const named = claim.share?.group ?? null;
    const since = this.#sharing.missingGroup?.since ?? now();
    const names = named === null ? ["dialout", "uucp"] : [named];
    const group = yield* findGroup(names, () => tracker.enter({ kind: "starting" }));
    this.#hasLookedUpGroup = true;
    this.#sharing.group = group ?? 0;
    this.#lockFile = new UucpLock(path, this.#sharing.group);
    const pauseMs = Math.min(Math.max(now() - since, GROUP_RETRY.leastMs), GROUP_RETRY.mostMs);
    this.#sharing.missingGroup = group === null && named !== null
      ? { since, nextTryAt: now() + pauseMs }
      : undefined;
    if (group !== null || wasMissing) return;
    const message = `There is no group ${quoted(names[0])}, so only root can share`;
    warnOnce(`${message} ${visible(path)}`);
  }

  #openToGroup(): void {
    attempt(() => setOwner(this.claim.port!.fd, { uid: 0, gid: this.#sharing.group, mode: 0o660 }));
  }

  #endCall(): void {
    this.#sharing.isInCall = false;
    this.claim.lock?.unmarkCall();
  }

  *#user(): Task<LivingProcess | "unwritten" | null> {
    const holder = this.#hold.holder() ?? this.#lockFile!.holder();
    if (holder !== null) return holder;
    for (const opener of yield* openersOf(this.claim.lock!.key)) {
      if ((yield* isConnected(opener)) ?? !this.#sharing.cutOff.includes(nameOf(opener))) {
        return opener.process;
      }
    }
    return null;
  }

  #watch(events: number): void {
    const { path } = this.context;
    // Read the queued inotify events now, so that they are not counted for the new watches.
    this.#news();
    this.#stopWatching();
    this.#opens.addEvents(realPath(path) ?? path, events);
    this.#lockFile?.watchWith(this.#locks);
    this.#watchHold();
  }

  #news(): number {
    return this.#opens.latest() + this.#locks.count + this.#holds.count;
  }

  #stopWatching(): void {
    this.#opens.clear();
    this.#locks.clear();
  }

  /**
   * Closes descriptors that init opened on the port. With them open, no other program's close would
   * be the last one, which is the one that drops DTR.
   */
  #dropInheritedUse(): void {
    this.context.runner.detach();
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
