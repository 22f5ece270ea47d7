// JavaScript cannot handle a signal while it is blocked in a call, and signalfd fails because the
// runtime's other threads leave signals unblocked. So the handler is a list of one system call,
// which makes a descriptor readable. That works on whichever thread the kernel picks.

import { signalHandler, type SystemCall } from "./calls.ts";
import { Open, signalEventCall } from "./descriptors.ts";
import { baseOf, checked, declare, Errno, errno, pinnedBuffer } from "./libc.ts";

export const Signal = {
  SIGHUP: 1,
  SIGINT: 2,
  SIGQUIT: 3,
  SIGKILL: 9,
  SIGUSR1: 10,
  SIGPIPE: 13,
  SIGTERM: 15,
  SIGCHLD: 17,
  SIGTSTP: 20,
  SIGTTIN: 21,
  SIGTTOU: 22,
  SIGXFSZ: 25,
} as const;

export const SignalValue = { SIG_SETMASK: 2, SA_RESTART: 0x10000000, NSIG: 65 } as const;

export const SIGACTION = { size: 152, sa_handler: 0, sa_flags: 136 } as const;

export const SIGSET_T = { size: 128 } as const;

const [DEFAULT, IGNORED] = [0, 1];
/** The kernel's `sigset_t` is shorter than libc's. */
export const KERNEL_SIGSET_T = { size: 8 } as const;

const c = {
  sigaction: declare("sigaction", ["int", "bytes", "bytes"], "int"),
  sigprocmask: declare("sigprocmask", ["int", "bytes", "bytes"], "int"),
  signalfd: declare("signalfd", ["int", "bytes", "int"], "int"),
  kill: declare("kill", ["int", "int"], "int"),
};

const DEFAULT_ACTION = pinnedBuffer(SIGACTION.size);
const action = new DataView(new ArrayBuffer(SIGACTION.size));

function setHandler(signal: number, handler: number): void {
  action.setBigUint64(SIGACTION.sa_handler, BigInt(handler), true);
  action.setInt32(SIGACTION.sa_flags, SignalValue.SA_RESTART, true);
  c.sigaction(signal, action, null);
}

export function ignoreSignal(signal: number): void {
  setHandler(signal, IGNORED);
}

export function defaultSignal(signal: number): void {
  setHandler(signal, DEFAULT);
}

/** From now on the signal makes the eventfd `event` readable. */
export function catchSignal(signal: number, event: number): void {
  setHandler(signal, signalHandler(signal, signalEventCall(event)));
}

/** Sets this thread's signal mask to exactly these signals. */
export function blockSignals(signals: readonly number[]): void {
  c.sigprocmask(SignalValue.SIG_SETMASK, signalSet(signals), null);
}

/** Readable while one of these signals is blocked and pending. Needs a single-threaded process. */
export function signalDescriptor(signals: readonly number[]): number {
  return checked(c.signalfd(-1, signalSet(signals), Open.O_CLOEXEC));
}

export function signalSet(signals: readonly number[]): Uint8Array {
  const set = new Uint8Array(SIGSET_T.size);
  for (const signal of signals) set[signal - 1 >> 3] |= 1 << (signal - 1 & 7);
  return set;
}

/** Resets every signal with raw rt_sigaction: libc refuses the two that it keeps for threads. */
export function defaultSignalCalls(): SystemCall[] {
  const zeros = baseOf(DEFAULT_ACTION);
  return Array.from({ length: SignalValue.NSIG - 1 }, (_, index): SystemCall => ({
    name: "SYS_rt_sigaction",
    args: [index + 1, zeros, 0, KERNEL_SIGSET_T.size],
  }));
}

/** A negative pid names a process group. */
export function sendSignal(pid: number, signal: number): void {
  c.kill(pid, signal);
}

export function processExists(pid: number): boolean {
  return pid > 0 && (c.kill(pid, 0) === 0 || errno() !== Errno.ESRCH);
}
