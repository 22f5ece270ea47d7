// Which login program can be run. Getty calls chroot (-r), then chdir (-C), then execve, and the
// paths here are resolved in the same order.

import type { Bytes } from "../text/bytes.ts";
import { followLinks } from "./links.ts";
import type { Login } from "./plan.ts";

type LoginPlace = Pick<Login, "root" | "directory">;

export interface ProgramFiles {
  isProgram(path: Bytes): boolean;
  /** Null for anything but a symbolic link. */
  readLink(path: Bytes): Bytes | null;
}

/**
 * The first entry of `programs` that can be run. `start` is getty's working directory. Reports use
 * `/`, where init starts getty, and a running getty passes `.`.
 */
export function findLoginProgram(
  login: LoginPlace & Pick<Login, "programs">,
  files: ProgramFiles,
  start: Bytes = "/",
): Bytes | null {
  const canRun = (program: Bytes): boolean =>
    files.isProgram(resolvedOnMachine(program, login, files, start));
  return login.programs.find(canRun) ?? null;
}

/** The path of a program as seen from outside the new root, for messages. Links stay as they are. */
export function pathOnMachine(program: Bytes, login: LoginPlace, start: Bytes = "/"): Bytes {
  return rootOf(login, start) + pathInRoot(program, login, start);
}

/** Like `pathOnMachine`, but an absolute link leads to the new root, as it will after chroot. */
export function resolvedOnMachine(
  path: Bytes,
  login: LoginPlace,
  files: Pick<ProgramFiles, "readLink">,
  start: Bytes = "/",
): Bytes {
  const [root, inside] = [rootOf(login, start), pathInRoot(path, login, start)];
  return root === "" ? inside : root + followLinks(inside, (step) => files.readLink(root + step));
}

function rootOf({ root }: LoginPlace, start: Bytes): Bytes {
  return root === null ? "" : joined(start, root).replace(/\/+$/, "");
}

function pathInRoot(path: Bytes, { root, directory }: LoginPlace, start: Bytes): Bytes {
  return joined(joined(root === null ? start : "/", directory ?? ""), path);
}

function joined(directory: Bytes, path: Bytes): Bytes {
  if (path === "") return directory;
  if (path.startsWith("/") || directory === ".") return path;
  return `${directory.replace(/\/+$/, "")}/${path}`;
}
