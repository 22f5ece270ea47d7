// libc's syslog blocks for as long as the log daemon does, and a stuck daemon must not keep anyone
// from logging in. So messages wait in a queue, and a task writes them to its socket.

import { formatTime } from "../../../ffi/calendar.ts";
import { now } from "../../../ffi/clock.ts";
import { close, write } from "../../../ffi/descriptors.ts";
import { connectTo } from "../../../ffi/local_socket.ts";
import { awaitOne, Poll } from "../../../ffi/poll.ts";
import type { Notice, Priority, Service } from "../../plan/service.ts";
import { visible } from "../../text/bytes.ts";
import { orNull } from "./failure.ts";
import { AT_ONCE, startTask, type Task } from "./loop.ts";

export type Log = (notice: Notice) => void;

const SEVERITIES: Readonly<Record<Priority, number>> = {
  error: 3,
  warning: 4,
  notice: 5,
  info: 6,
  debug: 7,
};

const FACILITIES: Readonly<Record<Service["facility"], number>> = { auth: 4, authpriv: 10 };

const LONGEST_MESSAGE = 900;

const LONGEST_QUEUE = 4096;
const MESSAGES_PER_SLICE = 64;

/** How long a busy daemon can hold up an exec or an exit. */
const PATIENCE_MS = 50;

/**
 * The rate limit: a burst large enough for a chat script's debugging, then one message per 10 s.
 */
const BURST = 500;
const MS_PER_MESSAGE = 10_000;

const queue: { code: number; message: string }[] = [];
/** Open only while there are messages, since the daemon may start or restart after us. */
let daemon: ReturnType<typeof connectTo> = null;
let isSending = false;

/** A log with its own rate limit, so that one noisy line cannot silence the rest. */
export function systemLog(facility: Service["facility"]): Log {
  let allowance = BURST;
  let lastAt = 0;
  return ({ priority, message }: Notice): void => {
    const time = now();
    allowance = Math.min(BURST, allowance + (time - lastAt) / MS_PER_MESSAGE);
    lastAt = time;
    if (allowance < 1 || queue.length >= LONGEST_QUEUE) return;
    allowance--;
    queue.push({ code: FACILITIES[facility] * 8 + SEVERITIES[priority], message });
    if (!isSending) startTask(sendAll());
    isSending = true;
  };
}

/** Returns a function that logs a warning, unless it repeats the previous one. */
export function warningOnce(log: Log): (message: string) => void {
  let last = "";
  return (message) => {
    if (message !== last) log({ priority: "warning", message });
    last = message;
  };
}

/** Connects now, since /dev/log cannot be reached after a chroot, and maybe not as another user. */
export function connectLog(): void {
  daemon ??= connectTo("/dev/log");
}

export function isLogPending(): boolean {
  return queue.length > 0;
}

/** Sends what is queued. Call it before the process execs or exits. */
export function flushLog(): void {
  for (const until = now() + PATIENCE_MS; queue.length > 0;) {
    if (sendSome()) continue;
    if (now() >= until) return;
    awaitOne(daemon!.fd, { events: Poll.POLLOUT, ms: until - now() });
  }
}

function* sendAll(): Task {
  while (queue.length > 0) {
    if (!sendSome()) yield { fd: daemon!.fd, events: Poll.POLLOUT };
    else if (queue.length > 0) yield AT_ONCE;
  }
  isSending = false;
}

/** False if the socket is full. If nothing listens on /dev/log, the messages are dropped. */
function sendSome(): boolean {
  const socket = daemon ??= connectTo("/dev/log");
  if (socket === null) {
    queue.length = 0;
    return true;
  }
  const heading = `${formatTime("%b %e %T", "C")} getty[${Deno.pid}]: `;
  let count: number | null = 1;
  for (let sent = 0; sent < MESSAGES_PER_SLICE && queue.length > 0 && count !== null; sent++) {
    const { code, message } = queue[0];
    const text = `<${code}>${heading}${visible(message).slice(0, LONGEST_MESSAGE)}`;
    count = orNull(() => write(socket.fd, socket.isStream ? `${text}\0` : text));
    if (count === 0) return false;
    queue.shift();
  }
  if (count === null || queue.length === 0) {
    close(socket.fd);
    daemon = null;
  }
  return true;
}
