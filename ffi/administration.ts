// What only --enable and --disable need: links, directories, and running systemctl.

import type { Bytes } from "../lib/text/bytes.ts";
import { checked, cString, declare, errno, stringIn, SystemError } from "./libc.ts";

const c = {
  rmdir: declare("rmdir", ["bytes"], "int"),
  symlink: declare("symlink", ["bytes", "bytes"], "int"),
  fsync: declare("fsync", ["int"], "int"),
  umask: declare("umask", ["int"], "int"),
  geteuid: declare("geteuid", [], "int"),
  usleep: declare("usleep", ["int"], "int"),
  popen: declare("popen", ["bytes", "bytes"], "pointer"),
  fread: declare("fread", ["bytes", "long", "long", "pointer"], "long"),
  pclose: declare("pclose", ["pointer"], "int"),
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

/** Runs a shell command to its end, and returns what it wrote to standard output. */
export function runCommand(command: Bytes): { output: Bytes; isSuccess: boolean } {
  const stream = c.popen(cString(command), cString("re"));
  if (stream === null) throw new SystemError(errno());
  const chunk = new Uint8Array(4096);
  let output = "";
  for (let count; (count = c.fread(chunk, 1, chunk.length, stream)) > 0;) {
    output += stringIn(chunk.subarray(0, count));
  }
  return { output, isSuccess: c.pclose(stream) === 0 };
}
