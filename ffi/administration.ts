// What only --enable and --disable need: links, directories, fsync and the umask.

import type { Bytes } from "../lib/text/bytes.ts";
import { checked, cString, declare } from "./libc.ts";

const c = {
  rmdir: declare("rmdir", ["bytes"], "int"),
  symlink: declare("symlink", ["bytes", "bytes"], "int"),
  fsync: declare("fsync", ["int"], "int"),
  umask: declare("umask", ["int"], "int"),
  geteuid: declare("geteuid", [], "int"),
  usleep: declare("usleep", ["int"], "int"),
};

export function removeIfEmpty(directory: Bytes): void {
  c.rmdir(cString(directory));
}

export function makeLink(path: Bytes, target: Bytes): void {
  checked(c.symlink(cString(target), cString(path)));
}

export function writeToDisk(fd: number): void {
  checked(c.fsync(fd));
}

export function setCreationMask(mask: number): void {
  c.umask(mask);
}

export function isRoot(): boolean {
  return c.geteuid() === 0;
}

export function pause(ms: number): void {
  c.usleep(ms * 1000);
}
