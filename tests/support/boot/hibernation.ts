import assert from "node:assert/strict";
import { logIn } from "./scenes.ts";
import { USER } from "./system.ts";

/** For `GETTY_HIBERNATE_MS`, in place of ten seconds. */
export const HIBERNATE_MS = 1000;

/** Waits until the getty that holds this line runs from a memfd, and returns its pid. */
export async function awaitHibernation(guest, { name }) {
  const look = `pid=$(pgrep -x -t ${name} getty) && echo $pid $(readlink /proc/$pid/exe)`;
  return Number((await guest.until(look, /^(\d+) \/memfd:/m))[1]);
}

/** From a prompt to the next. The caller sees the echo of the name and nothing else. */
export async function assertLogsInFromHibernation(guest, line) {
  const pid = await awaitHibernation(guest, line);
  const isScreen = "text" in line;
  const before = isScreen ? `${await line.text()} ` : line.unread;
  await line.send(USER);
  assert.equal(await line.expect(USER), before + USER);
  await logIn(line, "\r");
  assert.equal(await guest.run(`cat /proc/${pid}/comm`), "login\n");
  await line.send("exit\r");
  await line.expect("login: ");
}
