// The directory in which getty keeps its claims and its status. Only root can enter it.

import { Open, open } from "../../../ffi/descriptors.ts";
import { makeDirectory } from "../../../ffi/files.ts";
import { Errno, errno, SystemError } from "../../../ffi/libc.ts";
import type { Bytes } from "../../text/bytes.ts";
import { attempt } from "./failure.ts";

export const RUN_DIRECTORY = "/run/getty";

/** Opens a file under `RUN_DIRECTORY`, making it and its directories where they are missing. */
export function openInRun(path: Bytes, access: number): number {
  let fd = -1;
  const create = (): number => fd = open(path, access | Open.O_CREAT, 0o600);
  if (attempt(create) === null) return fd;
  for (const directory of [RUN_DIRECTORY, path.replace(/\/[^/]*$/, "")]) {
    if (!makeDirectory(directory, 0o700) && errno() !== Errno.EEXIST) {
      throw new SystemError(errno());
    }
  }
  return create();
}
