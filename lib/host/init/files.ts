// Init's files, on this machine or in an image. A kill or a power cut leaves each one whole.

import { makeLink, removeIfEmpty, writeToDisk } from "../../../ffi/administration.ts";
import { Open, open, write } from "../../../ffi/descriptors.ts";
import {
  makeDirectory,
  readLink,
  removeFile,
  rename,
  setOwner,
  status,
} from "../../../ffi/files.ts";
import { checked } from "../../../ffi/libc.ts";
import {
  afterChanges,
  baseName,
  type Change,
  directoryOf,
  type InitFiles,
  reversed,
} from "../../init/change.ts";
import { followLinks } from "../../plan/links.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { attempt, Failure, must } from "../system/failure.ts";
import { isDirectory, MACHINE, namesIn, withFile } from "../system/machine.ts";

const LONGEST_FILE = 1024 * 1024;

/** The files below a root. Its links, absolute ones too, lead nowhere outside it. */
export class FileTree implements InitFiles {
  readonly #root: Bytes;

  /** `root` is "" for this machine. */
  constructor(root: Bytes) {
    this.#root = root;
  }

  readonly realPath = (path: Bytes): Bytes =>
    followLinks(path, (step) => readLink(this.#root + step));

  /** The path on this machine of the file that `path` leads to. */
  readonly outside = (path: Bytes): Bytes => this.#root + this.realPath(path);

  /** Like `outside`, but for a link it is the link itself. */
  #entry(path: Bytes): Bytes {
    return `${this.outside(directoryOf(path))}/${baseName(path)}`;
  }

  readonly read = (path: Bytes): Bytes | null => {
    const real = this.realPath(path);
    if (real === "/dev/null") return "";
    const content = MACHINE.readFile(this.#root + real, LONGEST_FILE);
    if (content.ok || content.missing) return content.ok ? content.bytes : null;
    throw new Failure(`Cannot read ${quoted(this.#root + path)}: ${content.cause}`);
  };

  readonly namesIn = (directory: Bytes): Bytes[] => namesIn(this.outside(directory));
  readonly readLink = (path: Bytes): Bytes | null => readLink(this.#entry(path));
  readonly modifiedAt = (path: Bytes): number => status(this.outside(path))?.modifiedAt ?? 0;

  /** Reads each file and directory once. For one plan, during which nothing changes. */
  snapshot(): InitFiles {
    const { read, namesIn, readLink, realPath, modifiedAt } = this;
    return { read: memoized(read), namesIn: memoized(namesIn), readLink, realPath, modifiedAt };
  }

  /** Whether each file is as it was when these changes were worked out. */
  canApply(changes: readonly Change[]): boolean {
    return changes.every(({ path, before, isLink }, index) => {
      const files = afterChanges(this, changes.slice(0, index));
      return (isLink ? files.readLink(path) : files.read(path)) === before;
    });
  }

  /** Makes all the changes. If one fails, those before it are undone. */
  apply(changes: readonly Change[]): void {
    let done = 0;
    try {
      for (; done < changes.length; done++) this.#applyOne(changes[done]);
    } catch (error) {
      for (const change of reversed(changes.slice(0, done))) this.#applyOne(change);
      throw error;
    }
  }

  #applyOne(change: Change): void {
    const { path, after, isLink } = change;
    const name = quoted(this.#root + path);
    if (!this.canApply([change])) throw new Failure(`${name} has just been edited: try again`);
    const target = isLink || after === null ? this.#entry(path) : this.outside(path);
    must(`${after === null ? "remove" : "write"} ${name}`, () => {
      if (after === null) return removeFile(target);
      makeDirectories(directoryOf(target));
      if (isLink) makeLink(target, after);
      else replaceFile(target, after);
    });
    attempt(() => withFile(open(directoryOf(target), Open.O_RDONLY), writeToDisk));
    if (after === null) this.removeLeftovers(path);
  }

  /** Removes what a killed run may have left of a file: its draft, and a directory made for it. */
  removeLeftovers(path: Bytes): void {
    attempt(() => removeFile(draftOf(this.outside(path))));
    const directory = directoryOf(path);
    if (/\.(service\.d|wants)$/.test(directory)) removeIfEmpty(this.#entry(directory));
  }
}

export const OWN_FILES = new FileTree("");

function makeDirectories(path: Bytes): void {
  if (isDirectory(path)) return;
  makeDirectories(directoryOf(path));
  if (!makeDirectory(path, 0o755)) checked(-1);
}

/** Keeps the file's owner and mode. `path` must not be a link. */
export function replaceFile(path: Bytes, text: Bytes): void {
  const draft = draftOf(path);
  attempt(() => removeFile(draft));
  try {
    withFile(open(draft, Open.O_WRONLY | Open.O_CREAT | Open.O_EXCL, 0o644), (fd) => {
      const owner = status(path);
      if (owner !== null) setOwner(fd, owner);
      for (let sent = 0; sent < text.length;) sent += write(fd, text.slice(sent));
      writeToDisk(fd);
    });
    rename(draft, path);
  } catch (error) {
    attempt(() => removeFile(draft));
    throw error;
  }
}

/** No init reads a file with this ending. */
export const DRAFT_ENDING = ".getty-draft";

function draftOf(path: Bytes): Bytes {
  return path + DRAFT_ENDING;
}
