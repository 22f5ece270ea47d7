// Users and groups, from /etc/passwd and /etc/group first, and then from getent(1) in a child. A
// name service such as LDAP may take minutes to fail, and libc's calls would block every line.

import { type Owner, status } from "../../../ffi/files.ts";
import type { Machine } from "../../config/machine.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { capture } from "./capture.ts";
import { explain, Failure } from "./failure.ts";
import { systemLog } from "./log.ts";
import { Batch, runLoop, type Task } from "./loop.ts";
import { environment, isDirectory, MACHINE } from "./machine.ts";

export interface User {
  readonly name: Bytes;
  readonly uid: number;
  readonly gid: number;
  readonly groups: readonly number[];
  readonly home: Bytes;
  readonly shell: Bytes;
}

const GETENT = ["/usr/bin/getent", "/bin/getent"];

const PATIENCE_MS = 10_000;

const FILE_LIMIT = 16 * 1024 * 1024;
const LARGE_FILE = 16 * 1024;

const largeFiles = new Map<Bytes, { version: string; bytes: Bytes }>();

/** For reports, which may wait for the name service. */
export const REPORTING_MACHINE: Machine = {
  ...MACHINE,
  isDirectory,
  hasUser: memoized((name: Bytes): boolean => runLoop(findUser(name)) !== null),
  hasGroup: memoized((name: Bytes): boolean => runLoop(findGroup([name])) !== null),
};

/** By name or by uid. It never asks a name service. */
export function localUser(key: Bytes | number): User | null {
  const row = localRows("/etc/passwd", typeof key === "number" ? `:${key}:` : `${key}:`).find((
    [name, , uid, gid],
  ) => isId(gid) && (typeof key === "number" ? Number(uid) : name) === key);
  if (row === undefined) return null;
  const groups = localRows("/etc/group", row[0])
    .filter(([, , , members = ""]) => `,${members.replace(/\s/g, "")},`.includes(`,${row[0]},`))
    .map(([, , id]) => id);
  return userOf(row, groups);
}

export function* findUser(name: Bytes): Task<User | null> {
  const local = localUser(name);
  if (local !== null) return local;
  const row = rowsIn(yield* ask("passwd", name)).find(([, , , gid]) => isId(gid));
  if (row === undefined) return null;
  // The answer is the name, and then the ids of its groups.
  const answer = (yield* ask("initgroups", row[0])).split("\n").find((it) => it.startsWith(row[0]));
  return answer === undefined ? null : userOf(row, answer.slice(row[0].length).split(" "));
}

/** The id of the first of these groups that exists. `onWait` is called before running getent. */
export function* findGroup(names: readonly Bytes[], onWait?: () => void): Task<number | null> {
  for (const name of names) {
    const local = localGroup(name);
    if (local !== null) return local;
    onWait?.();
    const row = rowsIn(yield* ask("group", name)).at(0);
    if (row !== undefined) return Number(row[2]);
  }
  return null;
}

function localGroup(name: Bytes): number | null {
  const row = localRows("/etc/group", `${name}:`).find(([own]) => own === name);
  return row === undefined ? null : Number(row[2]);
}

export const localTtyGroup = memoized((): number | null => localGroup("tty"));

let ttyGroupId: number | null | undefined;

/**
 * The gid of `tty`. A failure is cached too, so that no later prompt waits for the name service.
 */
export function* ttyGroup(): Task<number | null> {
  return ttyGroupId === undefined ? ttyGroupId = yield* findGroup(["tty"]) : ttyGroupId;
}

/** The owner and mode of a line. Group `tty`, if there is one, may write to it, for write(1). */
export function ttyOwner(uid: number, ttyGid: number | null, fallbackGid: number): Owner {
  return { uid, gid: ttyGid ?? fallbackGid, mode: ttyGid === null ? 0o600 : 0o620 };
}

/** Lines that look up the same name at the same time share one getent. */
const askers = memoized((database: string, name: Bytes) =>
  new Batch(() => getent(database, name), { takesLateComers: true })
);

/** getent's output. Empty if the name is unknown, or if getent fails. */
function* ask(database: "passwd" | "group" | "initgroups", name: Bytes): Task<Bytes> {
  // getent would treat a numeric name as a uid or gid.
  if (/^\s*[+-]?\d+$/.test(name)) return "";
  try {
    return yield* askers(database, name).join(null);
  } catch (error) {
    const message = `Cannot look up ${quoted(name)}: ${explain(error)}`;
    systemLog("auth")({ priority: "warning", message });
    return "";
  }
}

function* getent(database: string, name: Bytes): Task<Bytes> {
  const path = GETENT.find(MACHINE.isProgram) ?? GETENT[0];
  const program = { path, argv: ["getent", "--", database, name], environment: environment() };
  const result = yield* capture(program, PATIENCE_MS);
  if (result !== null) return result.output;
  throw new Failure(`The name service did not answer within ${PATIENCE_MS / 1000} s`);
}

function userOf([name, , uid, gid, , home = "", shell = ""]: Bytes[], groups: Bytes[]): User {
  const ids = new Set([gid, ...groups].filter(isId).map(Number));
  return { name, uid: Number(uid), gid: Number(gid), groups: [...ids], home, shell };
}

/** The rows of a file that hold this text. Any user can trigger this, so a large file is cached. */
function localRows(path: Bytes, text: Bytes): Bytes[][] {
  const { inode, size = 0, modifiedAt } = status(path) ?? {};
  const version = `${inode} ${size} ${modifiedAt}`;
  let table = largeFiles.get(path);
  if (table?.version !== version) {
    const file = MACHINE.readFile(path, FILE_LIMIT);
    table = { version, bytes: file.ok ? file.bytes : "" };
    if (file.ok && size > LARGE_FILE) largeFiles.set(path, table);
    else largeFiles.delete(path);
  }
  const { bytes } = table;
  const rows: Bytes[] = [];
  for (let at = bytes.indexOf(text); at !== -1;) {
    const end = bytes.indexOf("\n", at + 1) + 1 || bytes.length + 1;
    rows.push(bytes.slice(bytes.lastIndexOf("\n", at) + 1, end - 1));
    at = bytes.indexOf(text, end);
  }
  return rowsIn(rows.join("\n"));
}

/** Each row as its fields. Comments and NIS's `+` and `-` rows are left out. */
function rowsIn(table: Bytes): Bytes[][] {
  return table.split("\n")
    .filter((row) => /^[^\s#+-]/.test(row))
    .map((row) => row.split(":"))
    .filter(([, , id]) => isId(id));
}

/** `Number("")` is 0, so an empty field must be refused or it would mean root. */
function isId(field = ""): boolean {
  return /^[0-9]+$/.test(field) && Number(field) < 2 ** 32 - 1;
}
