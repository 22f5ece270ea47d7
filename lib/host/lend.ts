// --lend: makes the getty of a shared port close it, and then execs the command. The hold file
// names this process, so the hold lasts exactly as long as the command.

import { isRoot } from "../../ffi/administration.ts";
import { now } from "../../ffi/clock.ts";
import { realPath, status } from "../../ffi/files.ts";
import type { Command } from "../cli/command.ts";
import type { LineStatus } from "../reports/status.ts";
import { type Bytes, quoted, visible } from "../text/bytes.ts";
import { Hold } from "./line/access/lending.ts";
import { readStatuses } from "./status/status.ts";
import { type DeviceKey, deviceKey } from "./system/device.ts";
import { Failure } from "./system/failure.ts";
import { runLoop, sleep, type Task } from "./system/loop.ts";
import { environment, MACHINE } from "./system/machine.ts";
import { complain } from "./system/output.ts";
import { nameAndPid } from "./system/processes.ts";
import { executeCommand } from "./system/spawn.ts";

/** Time for a hibernating getty to wake on a slow machine, and to close its port. */
const PATIENCE_MS = 30_000;
const LOOK_MS = 20;

/** Returns only if the command cannot be found, with the status that a shell gives then. */
export function lend({ line, argv, programs }: Command & { kind: "lend" }): number {
  if (!isRoot()) throw new Failure("Only root can lend a port");
  const path = programs.find(MACHINE.isProgram);
  if (path === undefined) {
    complain(`There is no program ${quoted(argv[0])}`);
    return 127;
  }
  const file = status(line);
  if (file?.type !== "character-device") throw new Failure(`${visible(line)} is not a terminal`);
  const key = deviceKey(file);
  sharedStatus(line, key);

  const hold = new Hold(key);
  const holder = runLoop(hold.take());
  if (holder !== null) {
    throw new Failure(`${visible(line)} is lent to ${nameAndPid(holder)} already`);
  }
  try {
    runLoop(awaitClosing(line, key));
    return executeCommand({ path, argv, environment: environment() });
  } finally {
    hold.release();
  }
}

function* awaitClosing(line: Bytes, key: DeviceKey): Task {
  for (const until = now() + PATIENCE_MS; now() < until; yield* sleep(LOOK_MS)) {
    const { state, reason } = sharedStatus(line, key);
    if (state === "lent" && reason?.endsWith(`(pid ${Deno.pid})`)) return;
  }
  throw new Failure(
    `The getty of ${visible(line)} has not closed it within ${PATIENCE_MS / 1000} s`,
  );
}

/** Throws unless a getty shares the port, and nobody is logged in there. */
function sharedStatus(line: Bytes, key: DeviceKey): LineStatus {
  const statuses = readStatuses().filter((it) =>
    it.device === key || it.device === undefined && realPath(it.line) === realPath(line)
  );
  const login = statuses.find(({ state }) => state === "login");
  if (login !== undefined) {
    const who = login.user === null
      ? "Someone is logging in"
      : `${visible(login.user)} is logged in`;
    throw new Failure(`${who} on ${visible(line)} (pid ${login.pid}), and --lend ends no login`);
  }
  const shared = statuses.find(({ isShared }) => isShared);
  if (shared !== undefined) return shared;
  throw new Failure(`No getty shares ${visible(line)}: start its getty with --share`);
}
