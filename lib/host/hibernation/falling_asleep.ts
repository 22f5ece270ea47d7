// Saves a getty's state, and replaces the process with the waiter.

import { now } from "../../../ffi/clock.ts";
import { setCloseOnExec } from "../../../ffi/descriptors.ts";
import { readLink } from "../../../ffi/files.ts";
import { bytesOfEvent, bytesOfName } from "../../../ffi/inotify.ts";
import { Errno, type SystemError } from "../../../ffi/libc.ts";
import { Poll } from "../../../ffi/poll.ts";
import { signalDescriptor } from "../../../ffi/signals.ts";
import { kernelNames } from "../../../ffi/system.ts";
import { becomeWaiter, sealedFile } from "../../../ffi/waiter.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { LineContext } from "../line/context.ts";
import type { Session } from "../line/session.ts";
import { attempt } from "../system/failure.ts";
import { isLogPending } from "../system/log.ts";
import { otherWaits, type Wait } from "../system/loop.ts";
import { environment, MACHINE, STATE_VARIABLE, textOf, withFile } from "../system/machine.ts";
import { watchedNow } from "../system/watch.ts";
import {
  CARRIED_SIGNALS,
  fingerprint,
  type History,
  MAY_BE_OPENED,
  openingsOf,
  type Saved,
} from "./saved.ts";

/** The waiter wakes this long before a deadline, so that the runtime has started by then. */
const EARLY_MS = 250;

/** How soon to try again if another task is busy. */
const BUSY_MS = 100;

/** How soon to try again after a failure that may pass, such as ENOMEM. */
const LATER_MS = 10_000;

/** The kernel or a security module does not allow the waiter, and will not next time either. */
const REFUSALS: readonly number[] = [Errno.EACCES, Errno.EPERM];

/**
 * Returns only if getty stays resident: with the time of the next try, or with the error that rules
 * out any further try. `own` is the session's current wait.
 */
export function hibernate(
  own: Wait,
  { session, context, ...history }: History & { session: Session; context: LineContext },
): number | SystemError {
  const others = otherWaits();
  if (others === null || context.banners.isLookingUp) return now() + BUSY_MS;
  // The exec would lose log messages that are still queued.
  if (isLogPending()) return now() + LATER_MS;
  const waits = [own, ...others];
  const deadline = Math.min(...waits.map(({ until }) => until ?? Infinity));
  if (deadline < now() + 2 * EARLY_MS) return deadline + BUSY_MS;
  const path = readLink("/proc/self/exe")?.replace(/ \(deleted\)$/, "") ?? "";
  // The executable is being replaced.
  if (!MACHINE.isProgram(path)) return now() + LATER_MS;

  const { access, dialogue } = session.save();
  const signals = CARRIED_SIGNALS.map(({ fd }) => fd);
  const saved: Saved = {
    ...history,
    name: textOf("/proc/self/comm").replace(/\n$/, ""),
    fingerprint: fingerprint(),
    openings: openingsOf(context.plans),
    path: context.path,
    isShared: context.claim.share !== null,
    session: access,
    progress: context.tracker.progress,
    lookups: context.banners.savedLookups(),
    checkpoint: dialogue,
    signals,
    inotify: watchedNow()?.fd ?? null,
    watched: waits.flatMap(({ fd }) =>
      fd === undefined || fd === access.claimed?.fd || signals.includes(fd) ? [] : fd
    ),
  };
  const error = attempt(() => execWaiter(saved, { path, waits, ms: deadline - EARLY_MS - now() }));
  return error !== null && REFUSALS.includes(error.errno) ? error : now() + LATER_MS;
}

/** Writes the state to a sealed memfd, and returns its descriptor. */
function save(saved: Saved): number {
  return sealedFile(new TextEncoder().encode(JSON.stringify(saved)));
}

function stateVariable(fd: number, { wasOpened = false } = {}): Bytes {
  return `${STATE_VARIABLE}=${JSON.stringify({ version: 2, pid: Deno.pid, fd, wasOpened })}`;
}

/** Returns only if /proc/self/cmdline cannot be read. Throws if the exec fails. */
function execWaiter(
  saved: Saved,
  { path, waits, ms }: { path: Bytes; waits: readonly Wait[]; ms: number },
): void {
  const argv = textOf("/proc/self/cmdline").split("\0").slice(0, -1);
  if (argv.length === 0) return;
  const signals = CARRIED_SIGNALS.filter(({ fd }) => fd !== null).map(({ signal }) => signal);
  const polled = waits.flatMap(({ fd, events = Poll.POLLIN }) =>
    fd === undefined ? [] : { fd, events }
  );
  const watches = watchedNow();
  // Only /proc/sys/kernel/hostname and domainname are polled for POLLPRI.
  const nameFiles = polled.filter(({ events }) => events === Poll.POLLPRI).map(({ fd }) => fd);
  const others = polled.filter(({ fd }) => fd !== watches?.fd && !nameFiles.includes(fd));

  withFile(
    signalDescriptor(signals),
    (pending) =>
      withFile(save({ ...saved, watched: [...saved.watched, pending] }), (state) => {
        const opened = [...environment(), stateVariable(state, { wasOpened: true })];
        const kept = [...polled.map(({ fd }) => fd), pending, state].filter((fd) => fd > 2);
        try {
          for (const fd of kept) setCloseOnExec(fd, false);
          becomeWaiter({
            name: saved.name,
            argv,
            environment: environment(),
            signals,
            ms,
            polled: [...others, { fd: pending, events: Poll.POLLIN }],
            hostNames: nameFiles.length > 0 ? { ...kernelNames(), fds: nameFiles } : undefined,
            files: watches === null ? undefined : {
              fd: watches.fd,
              wanted: [
                // These come first: one read may hold several events, and the first match decides.
                ...watches.masks.filter((mask) => mask & MAY_BE_OPENED)
                  .map((mask) => ({ bytes: bytesOfEvent(mask), environment: opened })),
                ...watches.masks.filter((mask) => !(mask & MAY_BE_OPENED))
                  .map((mask) => ({ bytes: bytesOfEvent(mask) })),
                ...watches.names.map((name) => ({ bytes: bytesOfName(name) })),
              ],
            },
            next: { path, argv, environment: [...environment(), stateVariable(state)] },
          });
        } finally {
          for (const fd of kept) setCloseOnExec(fd, true);
        }
      }),
  );
}
