// Users and groups, through libc's name service.

import type { Bytes } from "../lib/text/bytes.ts";
import { cString, declare, readString } from "./libc.ts";

export const PASSWD = { pw_name: 0, pw_uid: 16, pw_gid: 20, pw_dir: 32, pw_shell: 40 } as const;

export const GROUP = { gr_gid: 16 } as const;

const c = {
  getpwnam: declare("getpwnam", ["bytes"], "pointer"),
  getpwuid: declare("getpwuid", ["int"], "pointer"),
  getgrnam: declare("getgrnam", ["bytes"], "pointer"),
  getgrouplist: declare("getgrouplist", ["bytes", "int", "bytes", "bytes"], "int"),
};

const NGROUPS_MAX = 65536;

export interface User {
  readonly name: Bytes;
  readonly uid: number;
  readonly gid: number;
  readonly groups: readonly number[];
  readonly home: Bytes;
  readonly shell: Bytes;
}

/** By name or by uid. */
export function findUser(key: Bytes | number): User | null {
  const entry = typeof key === "number" ? c.getpwuid(key | 0) : c.getpwnam(cString(key));
  if (entry === null) return null;
  const fields = new Deno.UnsafePointerView(entry);
  const [name, home, shell] = [PASSWD.pw_name, PASSWD.pw_dir, PASSWD.pw_shell]
    .map((offset) => readString(fields.getPointer(offset)));
  const [uid, gid] = [fields.getUint32(PASSWD.pw_uid), fields.getUint32(PASSWD.pw_gid)];
  const [groups, count] = [new Uint32Array(NGROUPS_MAX), Int32Array.of(NGROUPS_MAX)];
  c.getgrouplist(cString(name), gid | 0, groups, count);
  return { name, uid, gid, groups: [...groups.subarray(0, count[0])], home, shell };
}

export function groupId(name: Bytes): number | null {
  const group = c.getgrnam(cString(name));
  return group === null ? null : new Deno.UnsafePointerView(group).getUint32(GROUP.gr_gid);
}
