// The real file system, for one search of --ttys for its devices. Each directory is watched with
// inotify before it is listed, so a port that appears or disappears in between is not missed.

import { type FileStatus, listDirectory, status } from "../../../ffi/files.ts";
import { Errno, errno, SystemError } from "../../../ffi/libc.ts";
import type { Bytes } from "../../text/bytes.ts";
import { finished } from "../../text/in_steps.ts";
import { memoized } from "../../text/memoized.ts";
import { type DeviceFiles, findDevices } from "../../ttys/devices.ts";
import type { ServedLine, ServedRows } from "../../ttys/served_rows.ts";
import {
  type DeviceKey,
  deviceKey,
  isAlias,
  isPseudoTerminal,
  lineName,
  readConsoles,
} from "../system/device.ts";
import { attempt } from "../system/failure.ts";
import { terminalTest } from "../system/machine.ts";
import type { Watch } from "../system/watch.ts";

/** A file's modification time can be earlier than `Date.now` by up to one tick of the kernel. */
const FILE_CLOCK_MS = 10;

/** The errors that mean that a path leads to no directory. */
const NOT_THERE: readonly number[] = [Errno.ENOENT, Errno.ENOTDIR, Errno.ELOOP, Errno.ENAMETOOLONG];

/** After an error it sets `watch.failure`, so that the search is repeated. */
export function deviceFiles(watch: Pick<Watch, "add" | "failure">): DeviceFiles {
  const startedAt = Date.now();
  const consoles = memoized(readConsoles);
  const isTerminal = memoized(terminalTest);
  return {
    list(directory, matters) {
      watch.add(directory, matters);
      let names = new Set<Bytes>();
      const error = attempt(() => names = new Set(listDirectory(directory)));
      if (error === null || NOT_THERE.includes(error.errno)) return names;
      watch.failure = error.message;
      return null;
    },
    find(path) {
      let file = status(path, { followLink: false });
      if (file === null || file.type === "other") {
        // It may be a symbolic link, whose target can appear or disappear in another directory.
        watch.add(path);
        file = status(path);
      }
      if (file === null) {
        const error = new SystemError(errno());
        return { key: null, cause: error.message, isMissing: error.errno === Errno.ENOENT };
      }
      const { type, device } = file;
      return {
        key: keyOf(file),
        isTerminal: () =>
          type === "character-device" && (!isAlias(device) || path === "/dev/console") &&
          isTerminal()(device),
        awaitsUdev: () => awaitsUdev(device, startedAt),
      };
    },
    isConsole(path) {
      if (consoles() === null) watch.failure = "The kernel's consoles cannot be read";
      return path === "/dev/console" || (consoles() ?? []).includes(lineName(path));
    },
  };
}

/** Gives the row that would serve a port, under any name. Undefined if the port does not exist. */
export function lineFinder(rows: ServedRows): (port: Bytes) => ServedLine | null | undefined {
  const unwatched = { add: (): void => {}, failure: null };
  const devices = memoized(() => finished(findDevices(rows, deviceFiles(unwatched))));
  return (port) => {
    const file = status(port);
    return file === null ? undefined : devices().served.get(keyOf(file)) ?? null;
  };
}

/** A file that is not a device gets a key too, so that its row can fail with a clear message. */
function keyOf(file: FileStatus): DeviceKey {
  return file.type === "character-device"
    ? deviceKey(file)
    : `file ${file.fileSystem} ${file.inode}`;
}

/**
 * The kernel creates a port's node, and udev adds its symbolic links later. udev writes its file in
 * /run/udev/data last, so the search has seen every link only if that file is older than the search.
 */
function awaitsUdev(device: FileStatus["device"], searchedAt: number): boolean {
  if (isPseudoTerminal(device) || status("/run/udev/control") === null) return false;
  const writtenAt = status(`/run/udev/data/c${device.join(":")}`)?.modifiedAt;
  return writtenAt === undefined ||
    searchedAt - FILE_CLOCK_MS <= writtenAt && writtenAt <= Date.now();
}
