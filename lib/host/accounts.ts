// Users and groups, from this machine's own files first. A name service such as LDAP may take minutes
// to fail, and every line would wait for it. libc asks it for the groups even of a local user.

import * as nameService from "../../ffi/accounts.ts";
import type { User } from "../../ffi/accounts.ts";
import type { Bytes } from "../text/bytes.ts";
import { MACHINE } from "./machine.ts";

const FILE_LIMIT = 16 * 1024 * 1024;

/** By name or by uid. It never asks a name service. */
export function localUser(key: Bytes | number): User | null {
  const row = rowsWith("/etc/passwd", `${key}`).find(([name, , uid, gid]) =>
    isId(gid) && (typeof key === "number" ? Number(uid) : name) === key
  );
  if (row === undefined) return null;
  const [name, , uid, gid, , home = "", shell = ""] = row;
  const groups = rowsWith("/etc/group", name)
    .filter(([, , , members = ""]) => members.split(",").some((it) => it.trim() === name))
    .map(([, , id]) => Number(id));
  return { name, uid: +uid, gid: +gid, groups: [...new Set([+gid, ...groups])], home, shell };
}

export function findUser(key: Bytes | number): User | null {
  return localUser(key) ?? nameService.findUser(key);
}

export function groupId(name: Bytes): number | null {
  const row = rowsWith("/etc/group", name).find(([own]) => own === name);
  return row === undefined ? nameService.groupId(name) : Number(row[2]);
}

/** The fields of the rows that hold this text. Comments and NIS's `+` and `-` rows are left out. */
function rowsWith(path: Bytes, text: Bytes): Bytes[][] {
  const file = MACHINE.readFile(path, FILE_LIMIT);
  return (file.ok ? file.bytes : "").split("\n")
    .filter((row) => row.includes(text) && /^[^\s#+-]/.test(row))
    .map((row) => row.split(":"))
    .filter(([, , id]) => isId(id));
}

/** An empty field must not pass for root's 0. */
function isId(field = ""): boolean {
  return /^[0-9]+$/.test(field) && Number(field) < 2 ** 32 - 1;
}
