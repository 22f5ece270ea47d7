// Changing init's files so that a kill or a power cut leaves each one whole, old or new.

import { makeLink, removeIfEmpty, writeToDisk } from "../../../ffi/administration.ts";
import { Open, open, write } from "../../../ffi/descriptors.ts";
import {
  makeDirectory,
  readLink,
  realPath,
  removeFile,
  rename,
  setOwner,
  status,
} from "../../../ffi/files.ts";
import type { Change } from "../../init/change.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { attempt, Failure, must } from "../system/failure.ts";
import { MACHINE, withFile } from "../system/machine.ts";

const LONGEST_FILE = 1024 * 1024;

/** Null if there is no such file. */
export function readText(path: Bytes): Bytes | null {
  const content = MACHINE.readFile(path, LONGEST_FILE);
  if (content.ok || content.missing) return content.ok ? content.bytes : null;
  throw new Failure(`Cannot read ${quoted(path)}: ${content.cause}`);
}

export function directoryOf(path: Bytes): Bytes {
  return path.slice(0, path.lastIndexOf("/")) || "/";
}

/** Whether the file is as it was when the change was worked out. */
export function canApply({ path, before, isLink }: Change): boolean {
  return (isLink ? readLink(path) : readText(path)) === before;
}

export function apply(change: Change): void {
  const { path, after, isLink } = change;
  if (!canApply(change)) throw new Failure(`${quoted(path)} has just been edited: try again`);
  must(`${after === null ? "remove" : "write"} ${quoted(path)}`, () => {
    if (after === null) removeFile(path);
    else {
      makeDirectory(directoryOf(path), 0o755);
      if (isLink) makeLink(path, after);
      else replaceFile(path, after);
    }
  });
  attempt(() => withFile(open(directoryOf(path), Open.O_RDONLY), writeToDisk));
  if (after === null) removeLeftovers(path);
}

/** Keeps the file's owner and mode, and any link that leads to it. */
export function replaceFile(path: Bytes, text: Bytes): void {
  const target = realPath(path) ?? path;
  const draft = draftOf(target);
  attempt(() => removeFile(draft));
  try {
    withFile(open(draft, Open.O_WRONLY | Open.O_CREAT, 0o644), (fd) => {
      const owner = status(target);
      if (owner !== null) setOwner(fd, owner);
      for (let sent = 0; sent < text.length;) sent += write(fd, text.slice(sent));
      writeToDisk(fd);
    });
    rename(draft, target);
  } catch (error) {
    attempt(() => removeFile(draft));
    throw error;
  }
}

/** Removes what a killed run may have left of this file: its draft, and a directory made for it. */
export function removeLeftovers(path: Bytes): void {
  attempt(() => removeFile(draftOf(realPath(path) ?? path)));
  if (/\.(service\.d|wants)$/.test(directoryOf(path))) removeIfEmpty(directoryOf(path));
}

/** No init reads a file with this ending. */
function draftOf(path: Bytes): Bytes {
  return `${path}.getty-draft`;
}
