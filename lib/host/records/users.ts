// Who is logged in: from utmp, or from logind if utmp is missing or lists nobody.

import type { Bytes } from "../../text/bytes.ts";
import { namesIn, textOf } from "../system/machine.ts";
import { userRecords } from "./utmp.ts";

const SESSIONS = "/run/systemd/sessions";

export interface LoggedIn {
  readonly user: Bytes;
  /** Without `/dev/`. */
  readonly line: Bytes;
  readonly pid: number;
}

export function loggedInUsers(): LoggedIn[] {
  const recorded = userRecords();
  return recorded.length > 0 ? recorded : logindSessions();
}

export function logindSessions(): LoggedIn[] {
  // Beside each session's file there may be a FIFO called ID.ref.
  return namesIn(SESSIONS).filter((name) => !name.includes(".")).flatMap((name) => {
    const text = textOf(`${SESSIONS}/${name}`);
    const field = (key: string): Bytes => new RegExp(`^${key}=(.*)`, "m").exec(text)?.[1] ?? "";
    // Root's logins have the class user-early. In a closing session the user has logged out.
    if (!/^user(-|$)/.test(field("CLASS")) || field("STATE") === "closing") return [];
    return { user: field("USER"), line: field("TTY"), pid: Number(field("LEADER")) };
  });
}
