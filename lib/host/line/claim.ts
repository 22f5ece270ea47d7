// Taking a line. The order matters: make sure that no other getty has it, shut the door on the last
// user, cut off whatever that user left running, and only then open it for the next.

import { now } from "../../../ffi/clock.ts";
import { close } from "../../../ffi/descriptors.ts";
import { setOwner } from "../../../ffi/files.ts";
import { Errno, type SystemError } from "../../../ffi/libc.ts";
import { groupId } from "../../../ffi/process.ts";
import { discard, terminalPath } from "../../../ffi/terminal.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import type { Line } from "../../dialogue/terminal.ts";
import type { Claim } from "../../plan/plan.ts";
import { type Account, usualId } from "../accounting.ts";
import { attempt, must } from "../failure.ts";
import { sleep, type Task } from "../loop.ts";
import { ensureWindowSize, lineName } from "./description.ts";
import { drainWaits } from "./drain.ts";
import type { Hold } from "./holder.ts";
import { awaitLine, openLine, type Patience } from "./opening.ts";

/** How a process stands to its line: as its controller, or as one that serves many from outside. */
export interface Tenure {
  /** Returns whether the line now controls this process. Throws if it should and cannot. */
  attach(fd: number): boolean;
  /** Disables every descriptor on the line, this one too. */
  hangUp(fd: number): void;
}

export interface ClaimOptions extends Patience {
  readonly claim: Claim;
  readonly tenure: Tenure;
  readonly environment: readonly Bytes[];
  /** Told, in one message, what could not be done for want of privilege. */
  readonly warn: (message: string) => void;
}

export interface ClaimedLine {
  readonly fd: number;
  readonly line: Line;
  readonly hold: Hold;
  readonly account: Account;
}

/** The last user's farewell may take this long to leave. */
const FAREWELL_MS = 3000;

let ttyGroup: number | null | undefined;

export function* claimLine(port: Bytes | null, options: ClaimOptions): Task<ClaimedLine> {
  const { claim, tenure, environment } = options;
  yield* sleep(claim.delayMs);
  const { fd: firstFd, path, kind, found, hold } = yield* awaitLine(port, options);
  let fd = firstFd;
  let isClaimed = false;
  try {
    const farewellEnds = now() + FAREWELL_MS;
    for (const wait of drainWaits(fd, found.ospeed)) {
      if (now() > farewellEnds) break;
      yield wait;
    }

    const troubles = new Map<string, SystemError | null>();
    let controlling = false;
    const attach = (): void => {
      troubles.set("control it", attempt(() => controlling = tenure.attach(fd)));
    };
    if (port !== null) troubles.set("change its owner", attempt(() => shutDoor(fd, claim.access)));
    attach();
    if (port !== null && claim.evict) {
      troubles.set("cut off its earlier users", attempt(() => tenure.hangUp(fd)));
      const dead = fd;
      fd = must(`open ${visible(path)} again`, () => openLine(path));
      close(dead);
      attach();
    }
    report(troubles, { path, warn: options.warn });

    ensureWindowSize(fd);
    const line = { path, kind, found, inherited: port === null, controlling, environment };
    isClaimed = true;
    return { fd, line, hold, account: accountFor(fd, { path, claim }) };
  } finally {
    if (!isClaimed) letGo({ fd, hold });
  }
}

/** The last close of a port waits for its output, so none may be left. */
export function letGo({ fd, hold }: Pick<ClaimedLine, "fd" | "hold">): void {
  hold.release();
  attempt(() => discard(fd, "output"));
  close(fd);
}

function shutDoor(fd: number, access: Claim["access"]): void {
  if (access === "tty-group" && ttyGroup === undefined) ttyGroup = groupId("tty");
  const gid = access === "tty-group" ? ttyGroup ?? null : null;
  setOwner(fd, { uid: 0, gid: gid ?? 0, mode: gid === null ? 0o600 : 0o620 });
}

function report(
  troubles: ReadonlyMap<string, SystemError | null>,
  { path, warn }: { path: Bytes; warn: ClaimOptions["warn"] },
): void {
  const failed = [...troubles]
    .filter(([, error]) => error !== null && error.errno !== Errno.EROFS)
    .map(([doing, error]) => `${doing} (${error?.message})`);
  if (failed.length > 0) warn(`Serving ${visible(path)}, but cannot ${failed.join(" or ")}`);
}

function accountFor(fd: number, { path, claim }: { path: Bytes; claim: Claim }): Account {
  // Links such as serial/by-id/... are too long for utmp, and all end alike.
  const isLink = /^(?!pts\/).*\//.test(lineName(path));
  const line = lineName(isLink ? terminalPath(fd) || path : path);
  return { line, id: usualId(line), host: claim.remoteHost ?? "" };
}
