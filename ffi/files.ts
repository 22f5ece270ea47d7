import { type Bytes, fromArray } from "../lib/text/bytes.ts";
import type { SystemCall } from "./calls.ts";
import {
  cArgument,
  checked,
  cString,
  declare,
  errno,
  pinnedCopy,
  readString,
  stringIn,
  SystemError,
} from "./libc.ts";

export const FileType = {
  S_IFMT: 0o170000,
  S_IFCHR: 0o020000,
  S_IFDIR: 0o040000,
  S_IFREG: 0o100000,
} as const;

export const At = {
  AT_FDCWD: -100,
  AT_SYMLINK_NOFOLLOW: 0x100,
  AT_EMPTY_PATH: 0x1000,
  AT_STATX_DONT_SYNC: 0x4000,
  STATX_BASIC_STATS: 0x7ff,
} as const;

export const Path = { PATH_MAX: 4096 } as const;

export const Access = { X_OK: 1 } as const;

/** Unlike `struct stat`, this has one layout on every architecture. */
export const STATX = {
  size: 256,
  stx_uid: 20,
  stx_gid: 24,
  stx_mode: 28,
  stx_ino: 32,
  stx_size: 40,
  stx_mtime: 112,
  stx_rdev_major: 128,
  stx_rdev_minor: 132,
  stx_dev_minor: 140,
} as const;

export const DIRENT = { d_name: 19 } as const;

const c = {
  statx: declare("statx", ["int", "bytes", "int", "int", "bytes"], "int"),
  access: declare("access", ["bytes", "int"], "int"),
  mkdir: declare("mkdir", ["bytes", "int"], "int"),
  unlink: declare("unlink", ["bytes"], "int"),
  rename: declare("rename", ["bytes", "bytes"], "int"),
  link: declare("link", ["bytes", "bytes"], "int"),
  readlink: declare("readlink", ["bytes", "bytes", "long"], "long"),
  realpath: declare("realpath", ["bytes", "bytes"], "pointer"),
  strverscmp: declare("strverscmp", ["bytes", "bytes"], "int"),
  chown: declare("chown", ["bytes", "int", "int"], "int"),
  chmod: declare("chmod", ["bytes", "int"], "int"),
  fchown: declare("fchown", ["int", "int", "int"], "int"),
  fchmod: declare("fchmod", ["int", "int"], "int"),
  futimens: declare("futimens", ["int", "bytes"], "int"),
  opendir: declare("opendir", ["bytes"], "pointer"),
  readdir: declare("readdir", ["pointer"], "pointer"),
  closedir: declare("closedir", ["pointer"], "int"),
};

export interface Owner {
  readonly uid: number;
  readonly gid: number;
  readonly mode: number;
}

export interface FileStatus extends Owner {
  readonly type: "regular" | "directory" | "character-device" | "other";
  readonly size: number;
  readonly inode: number;
  /** Milliseconds since 1970, like `Date.now`. */
  readonly modifiedAt: number;
  /** For a device, its major and minor numbers. */
  readonly device: readonly [number, number];
  /** The minor number of `st_dev`. It tells two mounts of devpts apart. */
  readonly fileSystem: number;
}

const TYPE_NAMES: Readonly<Record<number, FileStatus["type"]>> = {
  [FileType.S_IFREG]: "regular",
  [FileType.S_IFDIR]: "directory",
  [FileType.S_IFCHR]: "character-device",
};

const statx = new DataView(new ArrayBuffer(STATX.size));
const pathBuffer = new Uint8Array(Path.PATH_MAX);

/** Of a path or a descriptor. Null if statx fails. Uses cached data, so NFS cannot block it. */
export function status(file: Bytes | number, { followLink = true } = {}): FileStatus | null {
  const flags = At.AT_STATX_DONT_SYNC | (followLink ? 0 : At.AT_SYMLINK_NOFOLLOW);
  const result = typeof file === "number"
    ? c.statx(file, cArgument(""), At.AT_EMPTY_PATH, At.STATX_BASIC_STATS, statx)
    : c.statx(At.AT_FDCWD, cArgument(file), flags, At.STATX_BASIC_STATS, statx);
  if (result === -1) return null;
  const mode = statx.getUint16(STATX.stx_mode, true);
  return {
    type: TYPE_NAMES[mode & FileType.S_IFMT] ?? "other",
    uid: word(STATX.stx_uid),
    gid: word(STATX.stx_gid),
    mode: mode & ~FileType.S_IFMT,
    size: word(STATX.stx_size) + word(STATX.stx_size + 4) * 2 ** 32,
    inode: word(STATX.stx_ino),
    modifiedAt: word(STATX.stx_mtime) * 1000 + word(STATX.stx_mtime + 8) / 1e6,
    device: [word(STATX.stx_rdev_major), word(STATX.stx_rdev_minor)],
    fileSystem: word(STATX.stx_dev_minor),
  };
}

function word(offset: number): number {
  return statx.getUint32(offset, true);
}

/** Where a symbolic link leads; null for anything else. */
export function readLink(path: Bytes): Bytes | null {
  const length = c.readlink(cArgument(path), pathBuffer, pathBuffer.length);
  return length === -1 ? null : fromArray(pathBuffer.subarray(0, length));
}

/** The path without links; null if it leads nowhere. */
export function realPath(path: Bytes): Bytes | null {
  return c.realpath(cString(path), pathBuffer) === null ? null : stringIn(pathBuffer);
}

/** Orders names by the numbers in them: `9` before `10`. */
export function compareVersions(a: Bytes, b: Bytes): number {
  return c.strverscmp(cString(a), cString(b));
}

export function isExecutable(path: Bytes): boolean {
  return c.access(cArgument(path), Access.X_OK) === 0;
}

/** `isExecutable` as a call that can run on another thread. */
export function accessCall(path: Bytes): SystemCall {
  return { name: "SYS_faccessat", args: [At.AT_FDCWD, pinnedCopy(cString(path)), Access.X_OK] };
}

/** False if mkdir fails for any reason, EEXIST included. */
export function makeDirectory(path: Bytes, mode: number): boolean {
  return c.mkdir(cString(path), mode) === 0;
}

export function removeFile(path: Bytes): void {
  checked(c.unlink(cString(path)));
}

export function rename(from: Bytes, to: Bytes): void {
  checked(c.rename(cString(from), cString(to)));
}

/** Gives a file a second name, which must not exist yet. */
export function link(from: Bytes, to: Bytes): void {
  checked(c.link(cString(from), cString(to)));
}

export function setOwner(file: Bytes | number, { uid, gid, mode }: Owner): void {
  checked(typeof file === "number" ? c.fchown(file, uid, gid) : c.chown(cString(file), uid, gid));
  checked(typeof file === "number" ? c.fchmod(file, mode) : c.chmod(cString(file), mode));
}

export function touch(fd: number): void {
  checked(c.futimens(fd, null));
}

/** The names in a directory, in no order, without `.` and `..`. */
export function listDirectory(path: Bytes): Bytes[] {
  return [...directoryEntries(path)];
}

/** Like `listDirectory`, but one name at a time, for a directory that may be huge. */
export function* directoryEntries(path: Bytes): Generator<Bytes, void> {
  const directory = c.opendir(cString(path));
  if (directory === null) throw new SystemError(errno());
  try {
    for (let entry = c.readdir(directory); entry !== null; entry = c.readdir(directory)) {
      const name = readString(Deno.UnsafePointer.offset(entry, DIRENT.d_name));
      if (name !== "." && name !== "..") yield name;
    }
  } finally {
    c.closedir(directory);
  }
}
