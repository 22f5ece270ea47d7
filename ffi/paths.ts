import { type Bytes, fromArray } from "../lib/text/bytes.ts";
import { cString, declare } from "./libc.ts";

export const Path = { PATH_MAX: 4096 } as const;

const c = {
  readlink: declare("readlink", ["bytes", "bytes", "long"], "long"),
  strverscmp: declare("strverscmp", ["bytes", "bytes"], "int"),
};

const target = new Uint8Array(Path.PATH_MAX);

/** Where a symbolic link leads; null for anything else. */
export function readLink(path: Bytes): Bytes | null {
  const length = c.readlink(cString(path), target, target.length);
  return length === -1 ? null : fromArray(target.subarray(0, length));
}

/** Orders names by the numbers in them: `9` before `10`. */
export function compareVersions(a: Bytes, b: Bytes): number {
  return c.strverscmp(cString(a), cString(b));
}
