// Standard output and standard error, and error messages on a line.

import { write } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { Errno, type SystemError } from "../../../ffi/libc.ts";
import { awaitOne, Poll } from "../../../ffi/poll.ts";
import { isTerminal } from "../../../ffi/terminal.ts";
import { getModes } from "../../../ffi/termios.ts";
import { Output } from "../../termios/flags.ts";
import type { Bytes } from "../../text/bytes.ts";
import { attempt, Failure, orNull } from "./failure.ts";
import { MACHINE } from "./machine.ts";

export const STANDARD_OUTPUT = 1;
export const STANDARD_ERROR = 2;

/**
 * The longest wait for standard error. It may be a stopped terminal, and the wait blocks the loop.
 */
const PATIENCE_MS = 20;

/** Descriptors that were not writable for the last message. The next one does not wait for them. */
const stuck = new Set<number>();

/** Writes all of it, however long the reader takes. Returns the error that stopped it, if any. */
export function print(fd: number, bytes: Bytes): SystemError | null {
  return attempt(() => {
    for (let sent = 0; sent < bytes.length; sent += write(fd, bytes.slice(sent))) {
      awaitOne(fd, { events: Poll.POLLOUT, ms: Infinity });
    }
  });
}

/** Writes to standard output. EPIPE, as from `| head`, is ignored. Any other error throws. */
export function printResult(bytes: Bytes): void {
  const error = print(STANDARD_OUTPUT, bytes);
  if (error === null || error.errno === Errno.EPIPE) return;
  throw new Failure(`Cannot write to standard output: ${error.message}`);
}

/** Writes `getty: MESSAGE`, unless the descriptor stays unwritable for `PATIENCE_MS`. */
export function complain(message: string, fd = STANDARD_ERROR): void {
  const ms = stuck.delete(fd) ? 0 : PATIENCE_MS;
  if ((awaitOne(fd, { events: Poll.POLLOUT, ms }) & Poll.POLLOUT) === 0) return void stuck.add(fd);
  attempt(() => write(fd, `getty: ${message}${lineEnd(fd)}`));
}

/** For a message that was logged. Skips it if standard error is the journal, to avoid a repeat. */
export function complainToo(message: string): void {
  const journal = MACHINE.variable("JOURNAL_STREAM");
  if (!journal?.endsWith(`:${status(STANDARD_ERROR)?.inode}`)) complain(message);
}

/** LF, or CR LF for a terminal on which the kernel does not add the CR (OPOST and ONLCR). */
export function lineEnd(fd: number): Bytes {
  const modes = orNull(() => getModes(fd));
  const addsReturn = Output.OPOST | Output.ONLCR;
  return modes === null || (modes.oflag & addsReturn) === addsReturn ? "\n" : "\r\n";
}

export function wantsColour(): boolean {
  return isTerminal(STANDARD_OUTPUT) && !MACHINE.variable("NO_COLOR") &&
    MACHINE.variable("TERM") !== "dumb";
}
