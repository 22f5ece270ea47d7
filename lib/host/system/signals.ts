// Sets up getty's own signal handling, and keeps inherited descriptors from reaching login.

import { openEvent, read, setCloseOnExec } from "../../../ffi/descriptors.ts";
import { Poll } from "../../../ffi/poll.ts";
import { closeOnExecFrom } from "../../../ffi/process.ts";
import {
  blockSignals,
  catchSignal,
  defaultSignal,
  ignoreSignal,
  Signal,
} from "../../../ffi/signals.ts";
import { Notifier, startTask, type Task } from "./loop.ts";
import { namesIn } from "./machine.ts";

const FIRST_PRIVATE_DESCRIPTOR = 3;

/** Counts a signal. Its handler writes to an eventfd, so none is missed just before a sleep. */
class SignalNotifier extends Notifier {
  /** Null until the signal is caught. */
  fd: number | null = null;

  constructor(readonly signal: number) {
    super();
  }

  /** `fd` is the eventfd from before a hibernation, which may have counted a signal already. */
  catch(fd?: number): this {
    if (this.fd === null) startTask(this.#follow(this.fd = fd ?? openEvent()));
    catchSignal(this.signal, this.fd);
    return this;
  }

  override latest(): number {
    if (this.fd !== null && read(this.fd, 8) !== null) this.notify();
    return this.count;
  }

  *#follow(fd: number): Task {
    for (;;) if (yield { fd, events: Poll.POLLIN }) this.latest();
  }
}

export const SIGHUP = new SignalNotifier(Signal.SIGHUP);
export const SIGINT = new SignalNotifier(Signal.SIGINT);
export const SIGUSR1 = new SignalNotifier(Signal.SIGUSR1);
export const SIGTERM = new SignalNotifier(Signal.SIGTERM);

/** Overrides inherited signal settings, so that SIGTERM kills us and SIGHUP is caught. */
export function prepareToServe(): void {
  // SIGUSR1 would open Deno's inspector. SIGXFSZ comes if wtmp grows past RLIMIT_FSIZE.
  if (SIGUSR1.fd === null) ignoreSignal(Signal.SIGUSR1);
  for (const signal of [Signal.SIGPIPE, Signal.SIGXFSZ]) ignoreSignal(signal);
  for (const signal of [Signal.SIGTERM, Signal.SIGCHLD]) defaultSignal(signal);
  SIGHUP.catch();
  blockSignals([]);
  if (closeOnExecFrom(FIRST_PRIVATE_DESCRIPTOR)) return;
  for (const fd of namesIn("/proc/self/fd").map(Number)) {
    if (fd >= FIRST_PRIVATE_DESCRIPTOR) setCloseOnExec(fd, true);
  }
}

/** On a controlling terminal, Ctrl-C, Ctrl-\ and Ctrl-Z send signals, which must not stop getty. */
export function shieldFromKeys(): void {
  if (SIGINT.fd !== null) return;
  for (const signal of [Signal.SIGQUIT, Signal.SIGTSTP, Signal.SIGTTIN, Signal.SIGTTOU]) {
    ignoreSignal(signal);
  }
  SIGINT.catch();
}
