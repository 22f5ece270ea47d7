// A getty for one line: hold one session, and become login under the same pid.

import { isReadWrite, setBlocking } from "../../ffi/descriptors.ts";
import { readLink } from "../../ffi/files.ts";
import { deviceOf, isTerminal, terminalPath } from "../../ffi/terminal.ts";
import { setModes } from "../../ffi/termios.ts";
import type { Outcome } from "../dialogue/outcome.ts";
import type { Notice, Service } from "../plan/service.ts";
import type { Bytes } from "../text/bytes.ts";
import { Banners } from "./banner/banners.ts";
import { Hibernation, Restart } from "./hibernation/hibernation.ts";
import { abandonMs } from "./hibernation/policy.ts";
import type { LineContext } from "./line/context.ts";
import { TTY_CONTROL } from "./line/runner/in_place.ts";
import { Session } from "./line/session.ts";
import { giveUp, type Invocation } from "./start_up.ts";
import { Reporter } from "./status/reporter.ts";
import { flushStatus } from "./status/status_file.ts";
import { attempt, explain, Failure } from "./system/failure.ts";
import { flushLog, type Log, systemLog } from "./system/log.ts";
import { runLoop, type Task, unless } from "./system/loop.ts";
import { environment } from "./system/machine.ts";
import { complain, complainToo, STANDARD_ERROR } from "./system/output.ts";
import { prepareToServe, SIGHUP, SIGINT } from "./system/signals.ts";
import { ExecFailure } from "./system/spawn.ts";

/** Returns an exit status, unless all goes well. */
export function serve(service: Service, invocation: Invocation): number {
  const { port, plans, notices, facility, claim } = service;
  const hibernation = new Hibernation(invocation, plans);
  const { saved, byHand } = invocation;
  const log = systemLog(facility);
  prepareToServe();
  let reporter: Reporter | undefined;
  let session: Session | undefined;

  function* attend(context: LineContext): Task<Outcome> {
    const resumed = hibernation.resume(context);
    session = new Session(context, resumed.state);
    const isLent = hibernation.finishWaking();
    if (isLent) yield* session.lend();
    for (let checkpoint = isLent ? undefined : resumed.checkpoint;; checkpoint = undefined) {
      const outcome: Outcome = yield* hibernation.whenIdle(session.run(checkpoint), {
        session,
        context,
      });
      if (outcome.kind === "launch") yield* session.launch(outcome.launch);
      // A shared port is not left closed to its group until init has started another getty. But a
      // port that hangs up may do so again at once, and only init can pace that.
      const isOver = outcome.kind === "failure" || outcome.kind === "hang-up";
      if (context.claim.share === null || isOver) return outcome;
      yield* session.end();
      session = new Session(context);
    }
  }

  function fail(message: string, tellsCaller: boolean): number {
    const fd = session?.claim.port?.fd;
    // Standard error gets the message in any case.
    if (tellsCaller && fd !== undefined && !isStandardError(fd)) runLoop(session!.tell(message));
    if (session && claim.share !== null) runLoop(session.end());
    reporter?.enter("failing", { reason: message });
    flushStatus();
    return giveUp(message, { log, byHand, status: 1 });
  }

  try {
    if (saved?.answers === undefined) notices.forEach(log);
    const path = port ?? saved?.path ?? inheritedPath();

    reporter = new Reporter(path, (notice) => alsoComplain(notice, log, session), {
      saved: saved?.report,
    });
    if (saved?.answers === undefined) {
      reporter.report.lastError = notices.findLast(isError)?.message;
    }
    const whyResident = hibernation.whyResident(path, claim);
    reporter.noteResident(whyResident);
    const context = {
      ...service,
      path,
      isInherited: port === null && claim.share === null,
      claim,
      plans,
      environment: environment(),
      banners: new Banners(log, saved?.lookups),
      reporter,
      control: TTY_CONTROL,
      breaks: SIGINT,
      abandonMs: whyResident === null ? abandonMs() : Infinity,
    };
    const outcome = runLoop(
      unless(SIGHUP, attend(context), 0),
      (error) => log({ priority: "error", message: explain(error) }),
    );
    const { fd } = session?.claim.port ?? {};
    if (context.isInherited && byHand && fd !== undefined) handBack(fd, session!);
    if (outcome?.kind === "failure") return fail(outcome.message, outcome.tellCaller);
    if (session && claim.share !== null) runLoop(session.end());
    flushLog();
    return outcome?.kind === "timeout" ? 1 : 0;
  } catch (error) {
    if (error instanceof ExecFailure) {
      const fd = session!.claim.port!.fd;
      if (!isStandardError(fd)) complain(error.message, fd);
      return giveUp(error.message, { log, byHand, status: 1 });
    }
    if (!(error instanceof Restart)) return fail(explain(error), true);
    log({
      priority: "notice",
      message: "The configuration has changed; leaving the line to a new getty",
    });
    flushLog();
    return 0;
  }
}

function isError({ priority }: Notice): boolean {
  return priority === "error";
}

/** Until the line is ours, whoever started getty is told too why it waits. */
function alsoComplain(notice: Notice, log: Log, session?: Session): void {
  log(notice);
  if (notice.priority === "warning" && !session?.isClaimed) complainToo(notice.message);
}

function inheritedPath(): Bytes {
  if (!isTerminal(0)) throw new Failure("Standard input is not a terminal, and no line was named");
  if (!isReadWrite(0)) throw new Failure("Standard input is not open for reading and writing");
  // libc finds no name for a terminal that has a foreign line discipline.
  return terminalPath(0) || /^\/dev\/\S+$/.exec(readLink("/proc/self/fd/0") ?? "")?.[0] ||
    "/dev/tty";
}

/** A line that came from a shell goes back to it in working order. */
function handBack(fd: number, session: Session): void {
  const { line } = session.save({ isInDialogue: false });
  if (line !== null) attempt(() => setModes(fd, line.found));
  attempt(() => setBlocking(fd, true));
}

function isStandardError(fd: number): boolean {
  let isSame = false;
  attempt(() => isSame = deviceOf(STANDARD_ERROR).join() === deviceOf(fd).join());
  return isSame;
}
