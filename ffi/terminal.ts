// Terminal ioctls other than termios: queues, window size, modem signals, session and identity. An
// ioctl that can block in the driver is returned as a SystemCall, to be run on another thread.

import type { Bytes } from "../lib/text/bytes.ts";
import type { SystemCall } from "./calls.ts";
import { Open } from "./descriptors.ts";
import { checked, declare, pinnedBuffer, readString } from "./libc.ts";

export const TerminalIoctl = {
  TCXONC: 0x540a,
  TCFLSH: 0x540b,
  TIOCNXCL: 0x540d,
  TIOCSCTTY: 0x540e,
  TIOCSPGRP: 0x5410,
  TIOCOUTQ: 0x5411,
  TIOCGWINSZ: 0x5413,
  TIOCSWINSZ: 0x5414,
  TIOCMGET: 0x5415,
  TIOCMBIS: 0x5416,
  FIONREAD: 0x541b,
  TIOCNOTTY: 0x5422,
  TIOCSETD: 0x5423,
  TIOCGETD: 0x5424,
  TIOCGSID: 0x5429,
  TIOCVHANGUP: 0x5437,
  TIOCSERGETLSR: 0x5459,
  TIOCGICOUNT: 0x545d,
  TIOCGDEV: 0x80045432,
} as const;

export const TerminalValue = {
  TCIFLUSH: 0,
  TCOFLUSH: 1,
  TCIOFLUSH: 2,
  TCOOFF: 0,
  TCOON: 1,
} as const;

export const ModemSignal = {
  TIOCM_DTR: 0x2,
  TIOCM_RTS: 0x4,
  TIOCM_CTS: 0x20,
  TIOCM_CD: 0x40,
  TIOCM_RI: 0x80,
  TIOCM_DSR: 0x100,
} as const;

export const SERIAL_ICOUNTER_STRUCT = {
  size: 80,
  rx: 16,
  tx: 20,
  frame: 24,
  overrun: 28,
  parity: 32,
  brk: 36,
  buf_overrun: 40,
} as const;

export const WINSIZE = { size: 8, ws_row: 0, ws_col: 2 } as const;

const QUEUES = {
  input: TerminalValue.TCIFLUSH,
  output: TerminalValue.TCOFLUSH,
  both: TerminalValue.TCIOFLUSH,
} as const;

const c = {
  ttyname: declare("ttyname", ["int"], "pointer"),
  vhangup: declare("vhangup", [], "int"),
  openpt: declare("posix_openpt", ["int"], "int"),
  unlockpt: declare("unlockpt", ["int"], "int"),
  ptsname: declare("ptsname", ["int"], "pointer"),
};

/** For an ioctl whose argument is a pointer. */
export const ioctl = declare("ioctl", ["int", "long", "bytes"], "int");

/** For an ioctl whose argument is a number, or is unused. */
export const ioctlWith = declare("ioctl", ["int", "long", "long"], "int");

const cell = new Uint32Array(new ArrayBuffer(4));

/** Makes an ioctl that fills in an `int` or a `char`, and returns that value, or -1 on failure. */
export function ioctlAnswer(fd: number, request: number): number {
  cell[0] = 0;
  return ioctl(fd, request, cell) === -1 ? -1 : cell[0];
}

export function ioctlCall(
  fd: number,
  request: number,
  argument: SystemCall["args"][number] = 0,
): SystemCall {
  return { name: "SYS_ioctl", args: [fd, request, argument] };
}

/** A call that fills in an `int`, which `answer` reads afterwards. */
export interface Query extends SystemCall {
  answer(): number;
}

function query(fd: number, request: number): Query {
  const view = new DataView(pinnedBuffer(4).buffer);
  return { ...ioctlCall(fd, request, view), answer: () => view.getInt32(0, true) };
}

/** Unlike `isatty`, this is true under any line discipline. */
export function isTerminal(fd: number): boolean {
  return lineDiscipline(fd) !== -1;
}

/** The ordinary one, N_TTY, is 0. */
export function lineDiscipline(fd: number): number {
  return ioctlAnswer(fd, TerminalIoctl.TIOCGETD);
}

/** Goes back to N_TTY. TIOCSETD can block until all output has been sent. */
export function resetDisciplineCall(fd: number): SystemCall {
  return ioctlCall(fd, TerminalIoctl.TIOCSETD, pinnedBuffer(4));
}

/** A new pseudo-terminal: its master (`farEnd`), with O_NONBLOCK, and the path of its slave. */
export function openPseudoTerminal(): { farEnd: number; path: Bytes } {
  const farEnd = checked(c.openpt(Open.O_RDWR | Open.O_NOCTTY | Open.O_NONBLOCK | Open.O_CLOEXEC));
  checked(c.unlockpt(farEnd));
  return { farEnd, path: readString(c.ptsname(farEnd)) };
}

/** ttyname. Empty if the terminal has no name in this mount namespace. */
export function terminalPath(fd: number): Bytes {
  return readString(c.ttyname(fd));
}

/** The major and minor numbers of the real device, even behind `/dev/console` or `/dev/tty0`. */
export function deviceOf(fd: number): readonly [number, number] {
  return deviceNumbers(checked(ioctlAnswer(fd, TerminalIoctl.TIOCGDEV)));
}

/** Unpacks the kernel's 32-bit device number. */
export function deviceNumbers(device: number): readonly [number, number] {
  return [device >>> 8 & 0xfff, device & 0xff | device >>> 12 & 0xfff00];
}

export function discard(fd: number, queues: keyof typeof QUEUES): void {
  checked(ioctlWith(fd, TerminalIoctl.TCFLSH, QUEUES[queues]));
}

export function inputCount(fd: number): number {
  return checked(ioctlAnswer(fd, TerminalIoctl.FIONREAD));
}

/** The bytes that the kernel has yet to send. */
export function outputCount(fd: number): number {
  return checked(ioctlAnswer(fd, TerminalIoctl.TIOCOUTQ));
}

/** TIOCSERGETLSR. Its answer is 0 while the UART's own buffer still holds bytes. */
export function transmitterQuery(fd: number): Query {
  return query(fd, TerminalIoctl.TIOCSERGETLSR);
}

/** Its answer has the `TIOCM_` bits. */
export function modemSignalsQuery(fd: number): Query {
  return query(fd, TerminalIoctl.TIOCMGET);
}

export function raiseDtrAndRtsCall(fd: number): SystemCall {
  const signals = new DataView(pinnedBuffer(4).buffer);
  signals.setInt32(0, ModemSignal.TIOCM_DTR | ModemSignal.TIOCM_RTS, true);
  return ioctlCall(fd, TerminalIoctl.TIOCMBIS, signals);
}

export interface PortCounts {
  readonly traffic: Record<"received" | "sent" | "breaks", number>;
  readonly errors: Record<"framing" | "parity" | "overrun", number>;
}

/** TIOCGICOUNT. Null if the driver does not count. */
export function portCounts(fd: number): PortCounts | null {
  const { size, rx, tx, brk, frame, parity, overrun, buf_overrun } = SERIAL_ICOUNTER_STRUCT;
  const counts = new DataView(new ArrayBuffer(size));
  if (ioctl(fd, TerminalIoctl.TIOCGICOUNT, counts) === -1) return null;
  const at = (offset: number): number => counts.getUint32(offset, true);
  return {
    traffic: { received: at(rx), sent: at(tx), breaks: at(brk) },
    errors: { framing: at(frame), parity: at(parity), overrun: at(overrun) + at(buf_overrun) },
  };
}

export function endExclusiveUse(fd: number): void {
  ioctlWith(fd, TerminalIoctl.TIOCNXCL, 0);
}

/** Restarts stopped output. TCOON alone undoes only TCOOFF, and not an XOFF or Scroll Lock. */
export function restartOutput(fd: number): void {
  ioctlWith(fd, TerminalIoctl.TCXONC, TerminalValue.TCOOFF);
  ioctlWith(fd, TerminalIoctl.TCXONC, TerminalValue.TCOON);
}

/** The terminal's session id (TIOCGSID), or -1 if it is not our controlling terminal. */
export function controlledSession(fd: number): number {
  return ioctlAnswer(fd, TerminalIoctl.TIOCGSID);
}

/** TIOCSCTTY: makes this the controlling terminal, even if another session has it. */
export function takeControlCall(fd: number): SystemCall {
  return ioctlCall(fd, TerminalIoctl.TIOCSCTTY, 1);
}

/** Calls TIOCSCTTY now, and puts this process group in the foreground. */
export function takeControl(fd: number, group: number): void {
  checked(ioctlWith(fd, TerminalIoctl.TIOCSCTTY, 1));
  checked(ioctl(fd, TerminalIoctl.TIOCSPGRP, Int32Array.of(group)));
}

export function giveUpControl(fd: number): void {
  ioctlWith(fd, TerminalIoctl.TIOCNOTTY, 0);
}

/** Disables every descriptor on our controlling terminal, ours too. Needs CAP_SYS_TTY_CONFIG. */
export function hangUpOwnTerminal(): void {
  checked(c.vhangup());
}

/** TIOCVHANGUP: vhangup for any terminal. Needs CAP_SYS_ADMIN. */
export function hangUpCall(fd: number): SystemCall {
  return ioctlCall(fd, TerminalIoctl.TIOCVHANGUP);
}

export function windowSize(fd: number): { rows: number; columns: number } {
  const size = new DataView(new ArrayBuffer(WINSIZE.size));
  ioctl(fd, TerminalIoctl.TIOCGWINSZ, size);
  return {
    rows: size.getUint16(WINSIZE.ws_row, true),
    columns: size.getUint16(WINSIZE.ws_col, true),
  };
}

export function setWindowSize(
  fd: number,
  { rows, columns }: { rows: number; columns: number },
): void {
  const size = new DataView(new ArrayBuffer(WINSIZE.size));
  size.setUint16(WINSIZE.ws_row, rows, true);
  size.setUint16(WINSIZE.ws_col, columns, true);
  ioctl(fd, TerminalIoctl.TIOCSWINSZ, size);
}
