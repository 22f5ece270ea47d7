// Notices when what a path leads to changes, through any links, and whether or not it exists yet.
// A directory is asked only about new names, and only when a name is awaited there: writing to
// other files in /etc or /run wakes nobody.

import { status } from "../../ffi/files.ts";
import { addWatch, Inotify, openInotify, readEvents, removeWatch } from "../../ffi/inotify.ts";
import { Errno, SystemError } from "../../ffi/libc.ts";
import { readLink } from "../../ffi/paths.ts";
import type { Bytes } from "../text/bytes.ts";

type NameTest = (name: Bytes) => boolean;

const LEAVING = Inotify.IN_DELETE_SELF | Inotify.IN_MOVE_SELF;
const ARRIVING = Inotify.IN_CREATE | Inotify.IN_MOVED_TO;
const CHANGING = Inotify.IN_MODIFY | Inotify.IN_CLOSE_WRITE | Inotify.IN_ATTRIB;

/** As many as the kernel follows. */
const MOST_LINKS = 40;

const NOTHING_TO_WATCH: readonly number[] = [Errno.ENOENT, Errno.ENOTDIR];

export class PathWatch {
  /** Closing this makes the kernel wait until its watches are freed, so it is left to exec. */
  readonly fd: number = openInotify();
  /** The names that matter, for each watch. */
  readonly #watches = new Map<number, NameTest[]>();

  /** If the path is a directory, `matters` picks the new names that count. Throws at a limit. */
  add(path: Bytes, matters: NameTest): void {
    let reached = path.startsWith("/") ? "" : ".";
    const rest = namesOf(path);
    for (let links = 0; rest.length > 0 && links <= MOST_LINKS;) {
      const name = rest.shift()!;
      const next = `${reached}/${name}`;
      if (!this.#watch(next, LEAVING)) {
        this.#watch(`${reached}/`, ARRIVING, (arrived) => arrived === name);
        if (status(next) === null || !this.#watch(next, LEAVING)) return;
      }
      const target = readLink(next);
      if (target === null) reached = next;
      else {
        links++;
        rest.unshift(...namesOf(target));
        if (target.startsWith("/")) reached = "";
      }
    }
    const type = status(reached)?.type;
    if (type === "directory") this.#watch(reached, ARRIVING, matters);
    if (type === "regular") this.#watch(reached, CHANGING);
  }

  clear(): void {
    for (const watch of this.#watches.keys()) removeWatch(this.fd, watch);
    this.#watches.clear();
  }

  /** Reads the waiting events, and tells whether any of them matters. */
  hasNews(): boolean {
    return readEvents(this.fd).some(({ watch, mask, name }) => {
      const tests = this.#watches.get(watch);
      if (tests === undefined) return (mask & Inotify.IN_Q_OVERFLOW) !== 0;
      return name === "" || tests.some((matters) => matters(name));
    });
  }

  #watch(path: Bytes, events: number, matters?: NameTest): boolean {
    try {
      const watch = addWatch(this.fd, path, events);
      if (!this.#watches.has(watch)) this.#watches.set(watch, []);
      if (matters !== undefined) this.#watches.get(watch)!.push(matters);
      return true;
    } catch (error) {
      if (error instanceof SystemError && NOTHING_TO_WATCH.includes(error.errno)) return false;
      throw error;
    }
  }
}

function namesOf(path: Bytes): Bytes[] {
  return path.split("/").filter((name) => name !== "");
}
