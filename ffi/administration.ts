// What only --enable and --disable need: links, directories, fsync, the umask and SELinux labels.

import type { Bytes } from "../lib/text/bytes.ts";
import { checked, cString, declare, stringIn } from "./libc.ts";

const c = {
  rmdir: declare("rmdir", ["bytes"], "int"),
  symlink: declare("symlink", ["bytes", "bytes"], "int"),
  fsync: declare("fsync", ["int"], "int"),
  umask: declare("umask", ["int"], "int"),
  geteuid: declare("geteuid", [], "int"),
  usleep: declare("usleep", ["int"], "int"),
  getxattr: declare("getxattr", ["bytes", "bytes", "bytes", "long"], "int"),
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

/** Such as `system_u:object_r:getty_exec_t:s0`. Null if the file has none. */
export function securityLabel(path: Bytes): Bytes | null {
  const label = new Uint8Array(1024);
  const length = c.getxattr(cString(path), cString("security.selinux"), label, label.length - 1);
  return length > 0 ? stringIn(label) : null;
}

export function pause(ms: number): void {
  c.usleep(ms * 1000);
}
