import type { Bytes } from "../text/bytes.ts";

/** A file's bytes, or why it cannot be read. `missing` is true only for ENOENT. */
export type FileContent =
  | { readonly ok: true; readonly bytes: Bytes }
  | { readonly ok: false; readonly missing: boolean; readonly cause: string };

/** What code outside the host may read from the machine. No method changes anything. */
export interface Machine {
  /** Refuses at once what is not a regular file, or is longer than `limit` bytes. */
  readFile(path: Bytes, limit: number): FileContent;
  isCharacterDevice(path: Bytes): boolean;
  /** Does not open the device, because open(2) raises DTR and RTS. */
  isTerminal(path: Bytes): boolean;
  isProgram(path: Bytes): boolean;
  /** Null for anything but a symbolic link. */
  readLink(path: Bytes): Bytes | null;
  isDirectory?(path: Bytes): boolean;
  /** For reports only, since a name service may take long to answer. */
  hasUser?(name: Bytes): boolean;
  hasGroup?(name: Bytes): boolean;
  variable(name: Bytes): Bytes | null;
  /**
   * Returns `work(machine)`. Hibernation saves only that result, under `name`, and not the files
   * that `work` read.
   */
  derive?<T>(name: string, work: (machine: Machine) => T): T;
}

export function isMissing(file: Bytes, machine: Machine): boolean {
  const content = machine.readFile(file, 0);
  return !content.ok && content.missing;
}
