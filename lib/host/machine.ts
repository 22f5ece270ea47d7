import { close, Open, open, read } from "../../ffi/descriptors.ts";
import { isExecutable, status } from "../../ffi/files.ts";
import { Errno, SystemError } from "../../ffi/libc.ts";
import { currentEnvironment } from "../../ffi/process.ts";
import type { Bytes } from "../text/bytes.ts";
import { valueIn } from "../plan/environment.ts";
import type { FileContent, Machine } from "../config/machine.ts";

const MIB = 1024 * 1024;

/** This machine, as it really is. */
export const MACHINE: Machine = {
  readFile,
  isCharacterDevice: (path: Bytes): boolean => status(path)?.type === "character-device",
  isTerminal,
  isProgram: (path: Bytes): boolean => status(path)?.type === "regular" && isExecutable(path),
  variable: (name: Bytes): Bytes | null => valueIn(environment(), name),
};

let startingEnvironment: readonly Bytes[] | undefined;

/** The `NAME=VALUE` items that init gave us. Deno 2 adds to libc's copy, but not to the kernel's. */
export function environment(): readonly Bytes[] {
  if (startingEnvironment === undefined) {
    const original = readFile("/proc/self/environ", 16 * MIB);
    startingEnvironment = original.ok
      ? original.bytes.split("\0").slice(0, -1)
      : currentEnvironment();
  }
  return startingEnvironment;
}

function isTerminal(path: Bytes): boolean {
  const file = status(path);
  if (file?.type !== "character-device") return false;
  const [major, minor] = file.device;
  // Each row of this file has a driver's major number, and its minor number or range.
  const drivers = readFile("/proc/tty/drivers", MIB);
  if (!drivers.ok) return major === 4 || major === 5 || major >= 136 && major <= 143;
  return [...drivers.bytes.matchAll(/ (\d+) +(\d+)(?:-(\d+))? \S+$/gm)]
    .some(([, own, first, last = first]) => +own === major && +first <= minor && minor <= +last);
}

function readFile(path: Bytes, limit: number): FileContent {
  const refusal = (cause: string): FileContent => ({ ok: false, missing: false, cause });
  const tooLong = (): FileContent =>
    refusal(`Larger than the limit of ${limit % MIB ? `${limit} bytes` : `${limit / MIB} MiB`}`);

  // Look before opening: a FIFO would block, and opening a device can change it.
  const found = status(path);
  if (found?.type === "directory") return refusal("Is a directory");
  if (found !== null && found.type !== "regular") return refusal("Not a regular file");
  if (found !== null && found.size > limit) return tooLong();
  try {
    const bytes = readUpTo(path, limit + 1);
    return bytes.length > limit ? tooLong() : { ok: true, bytes };
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    return { ok: false, missing: error.errno === Errno.ENOENT, cause: error.message };
  }
}

function readUpTo(path: Bytes, enough: number): Bytes {
  const fd = open(path, Open.O_RDONLY | Open.O_NONBLOCK);
  try {
    let bytes = "";
    for (let chunk = read(fd); chunk && bytes.length < enough; chunk = read(fd)) bytes += chunk;
    return bytes;
  } finally {
    close(fd);
  }
}
