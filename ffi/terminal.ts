// A terminal apart from its modes: its queues, its window, its modem signals and what it is.

import type { Bytes } from "../lib/text/bytes.ts";
import { ioctl, ioctlAnswer, ioctlWith } from "./ioctl.ts";
import { checked, declare, readString } from "./libc.ts";

export const TerminalIoctl = {
  TCXONC: 0x540a,
  TCFLSH: 0x540b,
  TIOCNXCL: 0x540d,
  TIOCOUTQ: 0x5411,
  TIOCGWINSZ: 0x5413,
  TIOCSWINSZ: 0x5414,
  TIOCMGET: 0x5415,
  FIONREAD: 0x541b,
  TIOCSETD: 0x5423,
  TIOCGETD: 0x5424,
  TIOCSERGETLSR: 0x5459,
  TIOCGDEV: 0x80045432,
} as const;

export const TerminalValue = {
  TCIFLUSH: 0,
  TCOFLUSH: 1,
  TCIOFLUSH: 2,
  TCOON: 1,
  TIOCM_CD: 0x40,
} as const;

export const WINSIZE = { size: 8, ws_row: 0, ws_col: 2 } as const;

const QUEUES = {
  input: TerminalValue.TCIFLUSH,
  output: TerminalValue.TCOFLUSH,
  both: TerminalValue.TCIOFLUSH,
} as const;

const c = {
  isatty: declare("isatty", ["int"], "int"),
  ttyname: declare("ttyname", ["int"], "pointer"),
};

export function isTerminal(fd: number): boolean {
  return c.isatty(fd) === 1;
}

/** Nothing if it has no name in this mount namespace. */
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

/** The bytes that have yet to leave. Whatever a UART itself still holds counts as one. */
export function outputCount(fd: number): number {
  const queued = checked(ioctlAnswer(fd, TerminalIoctl.TIOCOUTQ));
  return queued || Number(ioctlAnswer(fd, TerminalIoctl.TIOCSERGETLSR) === 0);
}

/** True too for a line that has no carrier signal at all. */
export function hasCarrier(fd: number): boolean {
  return (ioctlAnswer(fd, TerminalIoctl.TIOCMGET) & TerminalValue.TIOCM_CD) !== 0;
}

/** Undoes what any user may have left behind: a foreign discipline, exclusive use, stopped output. */
export function restoreService(fd: number): void {
  if (ioctlAnswer(fd, TerminalIoctl.TIOCGETD) > 0) {
    ioctl(fd, TerminalIoctl.TIOCSETD, new Int32Array(1));
  }
  ioctlWith(fd, TerminalIoctl.TIOCNXCL, 0);
  ioctlWith(fd, TerminalIoctl.TCXONC, TerminalValue.TCOON);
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
