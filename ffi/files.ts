import type { Bytes } from "../lib/text/bytes.ts";
import { checked, cString, declare, errno, readString, SystemError } from "./libc.ts";

export const FileType = {
  S_IFMT: 0o170000,
  S_IFCHR: 0o020000,
  S_IFDIR: 0o040000,
  S_IFREG: 0o100000,
} as const;

export const At = { AT_FDCWD: -100, AT_EMPTY_PATH: 0x1000, STATX_BASIC_STATS: 0x7ff } as const;

export const Access = { X_OK: 1 } as const;

/** Unlike `struct stat`, this has one layout on every architecture. */
export const STATX = {
  size: 256,
  stx_mode: 28,
  stx_size: 40,
  stx_rdev_major: 128,
  stx_rdev_minor: 132,
  stx_dev_minor: 140,
} as const;

export const DIRENT = { d_name: 19 } as const;

const c = {
  statx: declare("statx", ["int", "bytes", "int", "int", "bytes"], "int"),
  access: declare("access", ["bytes", "int"], "int"),
  mkdir: declare("mkdir", ["bytes", "int"], "int"),
  fchown: declare("fchown", ["int", "int", "int"], "int"),
  fchmod: declare("fchmod", ["int", "int"], "int"),
  futimens: declare("futimens", ["int", "bytes"], "int"),
  opendir: declare("opendir", ["bytes"], "pointer"),
  readdir: declare("readdir", ["pointer"], "pointer"),
  closedir: declare("closedir", ["pointer"], "int"),
};

export interface FileStatus {
  readonly type: "regular" | "directory" | "character-device" | "other";
  readonly size: number;
  /** For a device, its major and minor numbers. */
  readonly device: readonly [number, number];
  /** Tells apart file systems that have no disk, such as two mounts of devpts. */
  readonly fileSystem: number;
}

const TYPE_NAMES: Readonly<Record<number, FileStatus["type"]>> = {
  [FileType.S_IFREG]: "regular",
  [FileType.S_IFDIR]: "directory",
  [FileType.S_IFCHR]: "character-device",
};

const statx = new DataView(new ArrayBuffer(STATX.size));

/** Of a path, following links, or of a descriptor. Null if there is none to be had. */
export function status(file: Bytes | number): FileStatus | null {
  const result = typeof file === "number"
    ? c.statx(file, cString(""), At.AT_EMPTY_PATH, At.STATX_BASIC_STATS, statx)
    : c.statx(At.AT_FDCWD, cString(file), 0, At.STATX_BASIC_STATS, statx);
  if (result === -1) return null;
  const word = (offset: number): number => statx.getUint32(offset, true);
  return {
    type: TYPE_NAMES[statx.getUint16(STATX.stx_mode, true) & FileType.S_IFMT] ?? "other",
    size: Number(statx.getBigUint64(STATX.stx_size, true)),
    device: [word(STATX.stx_rdev_major), word(STATX.stx_rdev_minor)],
    fileSystem: word(STATX.stx_dev_minor),
  };
}

export function isExecutable(path: Bytes): boolean {
  return c.access(cString(path), Access.X_OK) === 0;
}

/** False if it was not made, whether because it exists or because it cannot. */
export function makeDirectory(path: Bytes, mode: number): boolean {
  return c.mkdir(cString(path), mode) === 0;
}

export function setOwner(fd: number, owner: { uid: number; gid: number; mode: number }): void {
  checked(c.fchown(fd, owner.uid, owner.gid));
  checked(c.fchmod(fd, owner.mode));
}

export function touch(fd: number): void {
  checked(c.futimens(fd, null));
}

/** The names in a directory, in no order, without `.` and `..`. */
export function listDirectory(path: Bytes): Bytes[] {
  const directory = c.opendir(cString(path));
  if (directory === null) throw new SystemError(errno());
  const names: Bytes[] = [];
  for (let entry = c.readdir(directory); entry !== null; entry = c.readdir(directory)) {
    names.push(readString(Deno.UnsafePointer.offset(entry, DIRENT.d_name)));
  }
  c.closedir(directory);
  return names.filter((name) => name !== "." && name !== "..");
}
