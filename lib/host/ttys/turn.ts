// One turn of a line under --ttys: from claiming it to the end of its login.

import { now } from "../../../ffi/clock.ts";
import { close, setBlocking } from "../../../ffi/descriptors.ts";
import { terminalPath } from "../../../ffi/terminal.ts";
import type { Outcome } from "../../dialogue/outcome.ts";
import type { Line } from "../../dialogue/terminal.ts";
import type { Plans } from "../../plan/service.ts";
import { type Account, handOver, markDead, markWaiting } from "../accounting.ts";
import { awaitExit } from "../child.ts";
import { explain, Failure } from "../failure.ts";
import { type ClaimedLine, letGo } from "../line/claim.ts";
import { lineName } from "../line/description.ts";
import { drive } from "../line/driver.ts";
import { Wire } from "../line/wire.ts";
import { sleep, type Task } from "../loop.ts";
import { claimForTurn } from "./claiming.ts";
import type { TurnContext } from "./context.ts";
import { spawnLogin } from "./spawning.ts";

export interface RunningLogin extends Omit<ClaimedLine, "fd"> {
  readonly pid: number;
  /** Whether a caller gave a name for it. */
  readonly wasAsked: boolean;
}

/** How long a line has to take the news of a failure. */
const LAST_WORDS_MS = 1000;

const DELIVERY_MS = 50;

/** The part of a turn that may be cancelled. Null if it ends without a login. */
export function* offerLogin(context: TurnContext): Task<RunningLogin | null> {
  const claimed = yield* claimForTurn(context);
  const { fd, line, hold } = claimed;
  const { log, shared: { banners, idFor } } = context;
  const account: Account = {
    ...claimed.account,
    id: idFor(claimed.account.line),
    realLine: lineName(terminalPath(fd)) || undefined,
  };
  const plans = latestPlans(context);
  let pid: number | null = null;
  try {
    markWaiting(account, Deno.pid);
    const outcome = yield* drive(plans, { fd, line, log, banners });
    pid = yield* startLogin(outcome, { ...claimed, account });
  } finally {
    if (pid === null) {
      markDead(account, Deno.pid);
      letGo(claimed);
    }
  }
  if (pid === null) return null;
  // Login's close must be the last, or the kernel would not wait for its farewell to leave.
  close(fd);
  hold.passTo(pid);
  return { line, hold, account, pid, wasAsked: plans.first.admission.kind === "ask" };
}

/** Returns whether the login ended well. */
export function* awaitLogout({ pid, line, account, hold }: RunningLogin): Task<boolean> {
  try {
    const status = yield* awaitExit(pid);
    yield* awaitDelivery(line);
    return status === 0;
  } finally {
    markDead(account, pid);
    hold.release();
  }
}

/** An edit to a class that is yet to be reached takes effect without disturbing the line. */
function latestPlans(context: TurnContext): Plans {
  return {
    first: context.row.service.plans.first,
    find: (name) => context.row.service.plans.find(name),
    notices: (name) => context.row.service.plans.notices(name),
  };
}

/** Returns login's pid, or null if the dialogue ended without a caller. */
function* startLogin(outcome: Outcome, claimed: ClaimedLine): Task<number | null> {
  if (outcome.kind === "failure") {
    if (outcome.tellCaller) yield* tellCaller(outcome.message, claimed);
    throw new Failure(outcome.message);
  }
  if (outcome.kind !== "launch") return null;
  try {
    const { account, fd, line: { path } } = claimed;
    return handOver(account, () => spawnLogin(outcome.launch, { fd, path }));
  } catch (error) {
    yield* tellCaller(explain(error), claimed);
    throw error;
  }
}

function* tellCaller(message: string, { fd, line }: ClaimedLine): Task {
  const wire = new Wire(fd);
  try {
    setBlocking(fd, false);
    yield* wire.write(`getty: ${message}\r\n`, now() + LAST_WORDS_MS);
    yield* wire.drain(line.found.ospeed);
    yield* awaitDelivery(line);
  } catch {
    // The caller has gone, and the log still needs the first error.
  }
}

/**
 * A kernel thread carries a pseudo-terminal's output to the far end. Nothing tells when it has run,
 * and a hang-up or a flush drops whatever it has yet to carry.
 */
function* awaitDelivery({ kind }: Line): Task {
  if (kind === "pseudo-terminal") yield* sleep(DELIVERY_MS);
}
