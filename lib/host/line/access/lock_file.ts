// One lock file, as cu, minicom, pppd and mgetty make them. Anyone can put anything in its
// directory, so no link is followed, nothing blocks, and little is read.

import { ARCHITECTURE } from "../../../../ffi/architecture.ts";
import { Open, open, read, writeAt } from "../../../../ffi/descriptors.ts";
import {
  type FileStatus,
  link,
  removeFile,
  rename,
  setOwner,
  status,
} from "../../../../ffi/files.ts";
import { Inotify } from "../../../../ffi/inotify.ts";
import { Errno, type SystemError } from "../../../../ffi/libc.ts";
import { type Bytes, toArray } from "../../../text/bytes.ts";
import { localUser } from "../../system/accounts.ts";
import { attempt, orNull } from "../../system/failure.ts";
import { textOf, withFile } from "../../system/machine.ts";
import { type LivingProcess, livingProcess } from "../../system/processes.ts";
import { COMING_OR_GOING, type Watch } from "../../system/watch.ts";

/**
 * Some programs create the file first and write their pid later. An empty file counts this long.
 */
export const UNWRITTEN_MS = 1000;

const LONGEST = 32;

export class LockFile {
  readonly #directory: Bytes;
  readonly #name: Bytes;

  /** The lock is honoured only if it was made by root, `uucp` or a member of `group`. */
  constructor(private readonly path: Bytes, private readonly group: number) {
    const cut = path.lastIndexOf("/");
    [this.#directory, this.#name] = [path.slice(0, cut), path.slice(cut + 1)];
  }

  watchWith(watch: Watch): void {
    const events = COMING_OR_GOING | Inotify.IN_CLOSE_WRITE;
    watch.addEvents(this.#directory, events, [this.#name]);
  }

  /** The other process that holds the lock, if there is one. */
  holder(): LivingProcess | "unwritten" | null {
    const found = this.#read();
    if (found === null || found.pid === Deno.pid || !this.#isTrusted(found)) return null;
    if (found.file.size > 0) return livingProcess(found.pid);
    return Math.abs(Date.now() - found.file.modifiedAt) < UNWRITTEN_MS ? "unwritten" : null;
  }

  /** False if another process holds the lock. Throws if it cannot be made. Replaces a stale one. */
  take(): boolean {
    return this.#withDraft(Deno.pid, (draft) => {
      const error: SystemError | null = attempt(() => link(draft, this.path));
      if (error === null) return true;
      if (error.errno !== Errno.EEXIST) throw error;
      if (this.holder() !== null) return false;
      rename(draft, this.path);
      return true;
    });
  }

  passTo(pid: number): void {
    attempt(() => this.#withDraft(pid, (draft) => rename(draft, this.path)));
  }

  /** A new process could get the pid in a stale lock, which would then block the port. */
  removeIfStale(): void {
    const found = this.#read();
    if (found?.pid && this.#isTrusted(found) && !livingProcess(found.pid)) {
      this.release(found.pid);
    }
  }

  /** Removes the file if it names `pid`. */
  release(pid: number): void {
    if (this.#read()?.pid === pid) attempt(() => removeFile(this.path));
  }

  #withDraft<T>(pid: number, use: (draft: Bytes) => T): T {
    const draft = `${this.#directory}/LTMP.${Deno.pid}.${Math.random().toString(36).slice(2)}`;
    const fd = open(draft, Open.O_WRONLY | Open.O_CREAT | Open.O_EXCL, 0o644);
    try {
      withFile(fd, () => {
        writeAt(fd, toArray(`${String(pid).padStart(10)}\n`), 0);
        // Whatever the umask, other programs must be able to read the pid.
        attempt(() => setOwner(fd, { uid: -1, gid: -1, mode: 0o644 }));
      });
      return use(draft);
    } finally {
      attempt(() => removeFile(draft));
    }
  }

  #read(): { file: FileStatus; pid: number } | null {
    if (status(this.path, { followLink: false })?.type !== "regular") return null;
    const access = Open.O_RDONLY | Open.O_NONBLOCK | ARCHITECTURE.Open.O_NOFOLLOW;
    return orNull(() =>
      withFile(open(this.path, access), (fd) => {
        const file = status(fd);
        if (file?.type !== "regular") return null;
        return { file, pid: Number(/^\s*(\d{1,10})\b/.exec(read(fd, LONGEST) ?? "")?.[1] ?? 0) };
      })
    );
  }

  /** Any user can trigger this by creating a lock file, so it must not wait for a name service. */
  #isTrusted({ file: { uid, gid }, pid }: { file: FileStatus; pid: number }): boolean {
    // The file's group shows that its maker had that group, unless the directory passed it on.
    if (uid === 0 || gid === this.group && gid !== status(this.#directory)?.gid) return true;
    const user = localUser(uid);
    if (user?.name === "uucp" || user?.groups.includes(this.group)) return true;
    // For a member that /etc/group does not list, as with LDAP, look at the process's own groups.
    const process = textOf(`/proc/${pid}/status`);
    const [, owner, groups = ""] = /^Uid:\t(\d+)[^]*^Groups:(.*)/m.exec(process) ?? [];
    return owner === `${uid}` && groups.split(/\s/).includes(`${this.group}`);
  }
}
