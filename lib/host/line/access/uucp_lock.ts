// A port's UUCP lock, under every name that other programs give it. They differ in two ways.
//
// Most use the lock directory itself, but lockdev and some builds of pppd have a folder in it. And
// pppd and minicom name the lock after the path that they were given, without following a link.

import { readLink, realPath, status } from "../../../../ffi/files.ts";
import type { Bytes } from "../../../text/bytes.ts";
import { lineName } from "../../system/device.ts";
import { orNull } from "../../system/failure.ts";
import { isDirectory, namesIn } from "../../system/machine.ts";
import type { LivingProcess } from "../../system/processes.ts";
import type { Watch } from "../../system/watch.ts";
import { LockFile } from "./lock_file.ts";

/** Each folder, and the character that replaces a `/` of the device's name in that folder. */
const FOLDERS = [["", "_"], ["/ppp", "_"], ["/lockdev", ":"]];

/** Where udev and administrators put links to a port. */
const LINK_DIRECTORIES = ["/dev", "/dev/serial/by-id", "/dev/serial/by-path"];

export class UucpLock {
  /** The usual lock file, which is the first of `#files`. */
  readonly path: Bytes;
  readonly #files: LockFile[];

  /** A lock is honoured only if it was made by root, `uucp` or a member of `group`. */
  constructor(device: Bytes, group: number) {
    const real = realPath(device) ?? device;
    const top = realPath(isDirectory("/run/lock") ? "/run/lock" : "/var/lock") ?? "/var/lock";
    const links = LINK_DIRECTORIES.flatMap((directory) =>
      namesIn(directory).map((name) => `${directory}/${name}`)
    )
      .filter((path) =>
        !/^\/dev\/(std|fd$)/.test(path) && readLink(path) !== null && realPath(path) === real
      );
    const names = [real, device, ...links].map(lineName);
    const paths = FOLDERS.filter(([folder]) => folder === "" || isRootsFolder(top + folder))
      .flatMap(([folder, slash]) =>
        names.flatMap((name) => [name.replace(/.*\//, ""), name.replaceAll("/", slash)]).map((
          name,
        ) => `${top}${folder}/LCK..${name}`)
      );
    this.#files = [...new Set(paths)].map((path) => new LockFile(path, group));
    this.path = paths[0];
  }

  watchWith(watch: Watch): void {
    for (const file of this.#files) file.watchWith(watch);
  }

  /** The other process that holds the lock, if there is one. */
  holder(): LivingProcess | "unwritten" | null {
    return this.#files.map((file) => file.holder()).find(Boolean) ?? null;
  }

  /** False if another process holds it. Throws if the usual file cannot be made. */
  take(): boolean {
    const [usual, ...others] = this.#files;
    if (this.holder() !== null || !usual.take()) return false;
    if (others.every((file) => orNull(() => file.take()) !== false)) return true;
    this.release(Deno.pid);
    return false;
  }

  passTo(pid: number): void {
    for (const file of this.#files) file.passTo(pid);
  }

  removeIfStale(): void {
    for (const file of this.#files) file.removeIfStale();
  }

  release(pid: number): void {
    for (const file of this.#files) file.release(pid);
  }
}

/** Anyone can make a folder or a link in the lock directory, and root must not write through one. */
function isRootsFolder(path: Bytes): boolean {
  const folder = status(path, { followLink: false });
  return folder?.type === "directory" && folder.uid === 0;
}
