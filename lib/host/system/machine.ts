import { close, Open, open, read } from "../../../ffi/descriptors.ts";
import { isExecutable, listDirectory, readLink, status } from "../../../ffi/files.ts";
import { Errno, SystemError } from "../../../ffi/libc.ts";
import { currentEnvironment } from "../../../ffi/process.ts";
import type { FileContent, Machine } from "../../config/machine.ts";
import { valueIn } from "../../plan/environment.ts";
import type { Bytes } from "../../text/bytes.ts";
import { finished, type Steps } from "../../text/in_steps.ts";
import { memoized } from "../../text/memoized.ts";
import { attempt, orNull } from "./failure.ts";

const MIB = 1024 * 1024;

/** The Machine that uses the real file system and environment. */
export const MACHINE: Machine = {
  readFile,
  isCharacterDevice: (path: Bytes): boolean => status(path)?.type === "character-device",
  isTerminal,
  isProgram: (path: Bytes): boolean => status(path)?.type === "regular" && isExecutable(path),
  readLink,
  variable: (name: Bytes): Bytes | null => valueIn(environment(), name),
};

/** A getty that wakes from hibernation finds its state in this variable. */
export const STATE_VARIABLE = "GETTY_STATE";

/** Read from /proc, because Deno 2 adds variables of its own to libc's `environ`. */
export const startingEnvironment = memoized((): readonly Bytes[] => {
  const original = readFile("/proc/self/environ", 16 * MIB);
  return original.ok ? original.bytes.split("\0").slice(0, -1) : currentEnvironment();
});

/** The `NAME=VALUE` items that init gave us. */
export const environment = memoized((): readonly Bytes[] =>
  startingEnvironment().filter((item) => !item.startsWith(`${STATE_VARIABLE}=`))
);

/** The text of a small file, such as one in /proc. Empty after any error. */
export function textOf(path: Bytes): Bytes {
  return orNull(() => readText(path)) ?? "";
}

/** As `textOf`, but it throws after an error. */
export function readText(path: Bytes): Bytes {
  return finished(readUpTo(path, MIB));
}

const lastRead = new Map<Bytes, Bytes>();

/** A file that seldom changes. After an error, its text at the last reading, or null if none. */
export function lastTextOf(path: Bytes): Bytes | null {
  attempt(() => lastRead.set(path, readText(path)));
  return lastRead.get(path) ?? null;
}

export function isDirectory(path: Bytes): boolean {
  return status(path)?.type === "directory";
}

/** The names in a directory; none if it cannot be read. */
export function namesIn(directory: Bytes): Bytes[] {
  return orNull(() => listDirectory(directory)) ?? [];
}

/** Closes a descriptor after one step. */
export function withFile<T>(fd: number, use: (fd: number) => T): T {
  try {
    return use(fd);
  } finally {
    close(fd);
  }
}

function isTerminal(path: Bytes): boolean {
  const file = status(path);
  return file?.type === "character-device" && terminalTest()(file.device);
}

/** Tells by its numbers whether a device is a terminal, for the drivers that are loaded now. */
export function terminalTest(): (device: readonly [number, number]) => boolean {
  // Each row of this file has a driver's major number, and its minor number or range.
  const text = lastTextOf("/proc/tty/drivers") ?? "";
  const drivers = [...text.matchAll(/ (\d+) +(\d+)(?:-(\d+))? \S+$/gm)];
  return ([major, minor]) =>
    drivers.length === 0
      ? major === 4 || major === 5 || major >= 136 && major <= 143
      : drivers.some(([, own, first, last = first]) =>
        +own === major && +first <= minor && minor <= +last
      );
}

function readFile(path: Bytes, limit: number): FileContent {
  return finished(readInSteps(path, limit));
}

export function* readInSteps(path: Bytes, limit: number): Steps<FileContent> {
  const refusal = (cause: string): FileContent => ({ ok: false, missing: false, cause });

  // Look before opening: a FIFO would block, and opening a device can change it.
  const found = status(path);
  if (found?.type === "directory") return refusal("Is a directory");
  if (found !== null && found.type !== "regular") return refusal("Not a regular file");
  if (found !== null && found.size > limit) return tooLong(limit);
  try {
    const bytes = yield* readUpTo(path, limit + 1);
    return bytes.length > limit ? tooLong(limit) : { ok: true, bytes };
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    return { ok: false, missing: error.errno === Errno.ENOENT, cause: error.message };
  }
}

export function tooLong(limit: number): FileContent {
  const size = limit % MIB ? `${limit} bytes` : `${limit / MIB} MiB`;
  return { ok: false, missing: false, cause: `Larger than the limit of ${size}` };
}

function* readUpTo(path: Bytes, enough: number): Steps<Bytes> {
  const fd = open(path, Open.O_RDONLY | Open.O_NONBLOCK);
  try {
    let bytes = "";
    for (let chunk; bytes.length < enough && (chunk = read(fd)); yield) bytes += chunk;
    return bytes;
  } finally {
    close(fd);
  }
}
