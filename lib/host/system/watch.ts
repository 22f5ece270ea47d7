// Uses inotify to notice when a path's target changes, through any links, even if it does not exist
// yet. Directories are watched only for names that come and go, so writes to other files in /etc or
// /run cause no wake-up. All watches share one inotify descriptor.

import { closeCall } from "../../../ffi/descriptors.ts";
import { readLink, status } from "../../../ffi/files.ts";
import { addWatch, Inotify, openInotify, readEvents, removeWatch } from "../../../ffi/inotify.ts";
import { Errno, type SystemError } from "../../../ffi/libc.ts";
import { Poll } from "../../../ffi/poll.ts";
import { followLinks } from "../../plan/links.ts";
import type { Bytes } from "../../text/bytes.ts";
import { attempt } from "./failure.ts";
import { Notifier, offLoop, sleep, startTask, type Task } from "./loop.ts";

/**
 * Which names in a directory count: a test, or a list in which `*` at the start stands for any text.
 * The waiter of a hibernating getty can apply only a list.
 */
type NameFilter = readonly Bytes[] | ((name: Bytes) => boolean);

interface Interest {
  readonly events: number;
  readonly matters: NameFilter;
}

const LEAVING = Inotify.IN_DELETE_SELF | Inotify.IN_MOVE_SELF;
const ARRIVING = Inotify.IN_CREATE | Inotify.IN_MOVED_TO;
const CHANGING = Inotify.IN_MODIFY | Inotify.IN_CLOSE_WRITE | Inotify.IN_ATTRIB;
export const COMING_OR_GOING = ARRIVING | Inotify.IN_DELETE | Inotify.IN_MOVED_FROM;

const ALWAYS_SENT = Inotify.IN_IGNORED | Inotify.IN_Q_OVERFLOW;

/** Enough to empty the kernel's queue. */
const MOST_READS = 64;

/** Between reads, so that a busy directory cannot keep the loop busy. */
const READ_PAUSE_MS = 5;

const NOTHING_TO_WATCH: readonly number[] = [Errno.ENOENT, Errno.ENOTDIR];

/** strerror would say "Too many open files" or "No space left on device", which misleads here. */
const LIMITS: Partial<Record<number, string>> = {
  [Errno.EMFILE]: "Too many open files, or fs.inotify.max_user_instances is too low",
  [Errno.ENOSPC]: "fs.inotify.max_user_watches is too low",
};

/** For each inotify watch descriptor, the Watches that use it and the events that each wants. */
const interests = new Map<number, Map<Watch, Interest[]>>();
const emptied = new Notifier();
let inotify: number | null = null;

export class Watch extends Notifier {
  /** Why some path could not be watched since the last `clear`. The caller must then poll. */
  failure: string | null = null;
  readonly #watches = new Set<number>();

  /** If the path is a directory, `matters` picks the names in it that count. */
  add(path: Bytes, matters: NameFilter = []): void {
    let isMissing = false;
    const reached = followLinks(path, (step) => {
      isMissing ||= !this.#addStep(step);
      return isMissing ? null : readLink(step);
    });
    if (isMissing) return;
    const type = status(reached)?.type;
    if (type === "directory") this.addEvents(reached, COMING_OR_GOING, matters);
    if (type === "regular") this.addEvents(reached, CHANGING);
  }

  /** Watches for a file to go away. If it is missing, watches for it to come and returns false. */
  #addStep(path: Bytes): boolean {
    if (this.addEvents(path, LEAVING)) return true;
    const start = path.lastIndexOf("/") + 1;
    this.addEvents(path.slice(0, start), ARRIVING, [path.slice(start)]);
    // It may have been created just before the directory was watched.
    return status(path, { followLink: false }) !== null && this.addEvents(path, LEAVING);
  }

  /** Watches one file, without following a final symbolic link. False if that fails. */
  addEvents(path: Bytes, events: number, matters: NameFilter = []): boolean {
    const error: SystemError | null = attempt(() => {
      if (inotify === null) startTask(follow(inotify = openInotify()));
      const watch = addWatch(inotify, path, events);
      const watchers = interests.get(watch) ?? new Map<Watch, Interest[]>();
      const wanted = watchers.get(this) ?? [];
      wanted.push({ events, matters });
      interests.set(watch, watchers.set(this, wanted));
      this.#watches.add(watch);
    });
    if (error === null) return true;
    if (!NOTHING_TO_WATCH.includes(error.errno)) {
      this.failure = LIMITS[error.errno] ?? error.message;
    }
    return false;
  }

  clear(): void {
    for (const watch of this.#watches) {
      const watchers = interests.get(watch)!;
      watchers.delete(this);
      if (watchers.size === 0 && interests.delete(watch)) removeWatch(inotify!, watch);
    }
    this.#watches.clear();
    this.failure = null;
    if (interests.size === 0) emptied.notify();
  }

  override latest(): number {
    for (let reads = 0; reads < MOST_READS && inotify !== null && dispatch(inotify); reads++);
    return this.count;
  }
}

/** The descriptor behind every watch, and the events and names that some watch is waiting for. */
export function watchedNow(): { fd: number; masks: number[]; names: Bytes[] } | null {
  if (inotify === null) return null;
  const all = [...interests.values()].flatMap((watchers) => [...watchers.values()].flat());
  const asked = all.reduce((sum, { events }) => sum | events, ALWAYS_SENT) & ~COMING_OR_GOING;
  const masks = Array.from({ length: 16 }, (_, bit) => asked & 1 << bit).filter(Boolean);
  const names = all.flatMap(({ matters }) => typeof matters === "function" ? "*" : matters);
  return { fd: inotify, masks, names: [...new Set(names)] };
}

function isAmong(name: Bytes, names: NameFilter): boolean {
  if (typeof names === "function") return names(name);
  return names.some((it) => it.startsWith("*") ? name.endsWith(it.slice(1)) : name === it);
}

function* follow(fd: number): Task {
  while (interests.size > 0) {
    if (!(yield { fd, events: Poll.POLLIN, on: [emptied] })) continue;
    dispatch(fd);
    yield* sleep(READ_PAUSE_MS);
  }
  inotify = null;
  // Closing inotify blocks for about 10 ms. Do it on a thread now, or it would delay login's exec.
  yield* offLoop(closeCall(fd));
}

/** False if no event was waiting. */
function dispatch(fd: number): boolean {
  const events = readEvents(fd);
  for (const { watch, mask, name } of events) {
    const hasLostSome = (mask & Inotify.IN_Q_OVERFLOW) !== 0;
    const isWanted = ({ events, matters }: Interest): boolean =>
      hasLostSome ||
      (mask & (events | Inotify.IN_IGNORED)) !== 0 && (name === "" || isAmong(name, matters));
    for (const watchers of hasLostSome ? interests.values() : [interests.get(watch) ?? []]) {
      for (const [watcher, wanted] of watchers) if (wanted.some(isWanted)) watcher.notify();
    }
  }
  return events.length > 0;
}
