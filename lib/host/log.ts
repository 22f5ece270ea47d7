// libc's syslog blocks for as long as the log daemon does, and a stuck daemon must not keep anyone
// from logging in. So messages go to its socket directly, and are dropped if it will not take them.

import { now } from "../../ffi/clock.ts";
import { close, write } from "../../ffi/descriptors.ts";
import { connectTo } from "../../ffi/local_socket.ts";
import { awaitOne, Poll } from "../../ffi/poll.ts";
import { visible } from "../text/bytes.ts";
import type { Notice, Priority, Service } from "../plan/service.ts";
import { attempt } from "./failure.ts";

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

/** How long a busy daemon is waited for, once; after that it must catch up by itself. */
const PATIENCE_MS = 50;

/** Room for a chat script's debugging, and then one message every ten seconds. */
const BURST = 500;
const MS_PER_MESSAGE = 10_000;

let daemonIsStuck = false;

/** A log with an allowance of its own, so that one noisy line cannot silence the rest. */
export function systemLog(facility: Service["facility"]): Log {
  let allowance = BURST;
  let lastAt = 0;
  return ({ priority, message }: Notice): void => {
    const time = now();
    allowance = Math.min(BURST, allowance + (time - lastAt) / MS_PER_MESSAGE);
    lastAt = time;
    if (allowance < 1) return;
    allowance--;
    const code = FACILITIES[facility] * 8 + SEVERITIES[priority];
    send(
      `<${code}>${timestamp()} getty[${Deno.pid}]: ${visible(message).slice(0, LONGEST_MESSAGE)}`,
    );
  };
}

/** Connects afresh each time: messages are few, and the daemon may start or restart after us. */
function send(text: string): void {
  const daemon = connectTo("/dev/log");
  if (daemon === null) return;
  const ms = daemonIsStuck ? 0 : PATIENCE_MS;
  daemonIsStuck = awaitOne(daemon.fd, { events: Poll.POLLOUT, ms }) === 0;
  attempt(() => write(daemon.fd, daemon.isStream ? `${text}\0` : text));
  close(daemon.fd);
}

/** Local time as syslog has it: `Dec  4 22:04:54`. */
function timestamp(): string {
  const date = new Date();
  const month = "JanFebMarAprMayJunJulAugSepOctNovDec".substr(date.getMonth() * 3, 3);
  const clock = [date.getHours(), date.getMinutes(), date.getSeconds()]
    .map((part) => String(part).padStart(2, "0"));
  return `${month} ${String(date.getDate()).padStart(2)} ${clock.join(":")}`;
}
