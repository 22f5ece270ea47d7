// A getty for one line: hold one session, and become login under the same pid.

import { isReadWrite } from "../../ffi/descriptors.ts";
import { readLink } from "../../ffi/files.ts";
import { deviceOf, isTerminal, terminalPath } from "../../ffi/terminal.ts";
import type { Outcome } from "../dialogue/outcome.ts";
import { faultOf, type Notice, type Service } from "../plan/service.ts";
import type { Bytes } from "../text/bytes.ts";
import { Banners } from "./banner/banners.ts";
import { Hibernation, type Occasion } from "./hibernation/hibernation.ts";
import { abandonMs } from "./hibernation/policy.ts";
import { Restart } from "./hibernation/saved.ts";
import { accessKindOf } from "./line/access/kinds.ts";
import type { LineContext } from "./line/context.ts";
import { inPlace } from "./line/runner/in_place.ts";
import { Session } from "./line/session.ts";
import { LineTracker } from "./line/state.ts";
import { logChanges } from "./line/state_log.ts";
import { INIT } from "./line/supervisor.ts";
import { giveUp } from "./start_up.ts";
import { publishChanges } from "./status/publishing.ts";
import { flushStatus } from "./status/status_file.ts";
import { explain, Failure, orNull } from "./system/failure.ts";
import { flushLog, type Log, systemLog, warningOnce } from "./system/log.ts";
import { runLoop, runLoopWithImports, type Task, unless } from "./system/loop.ts";
import { environment } from "./system/machine.ts";
import { complain, complainToo, STANDARD_ERROR } from "./system/output.ts";
import { prepareToServe, SIGHUP, SIGUSR1 } from "./system/signals.ts";
import { ExecFailure } from "./system/spawn.ts";

/** Returns an exit status. It does not return if login starts. */
export async function serve(service: Service, { byHand, memory }: Occasion): Promise<number> {
  const log = systemLog(service.facility);
  const hibernation = new Hibernation(service, { byHand, memory });
  if (service.call.answerScript !== null) SIGUSR1.catch();
  prepareToServe();
  let context: LineContext | undefined;
  let session: Session | undefined;

  function* attend(context: LineContext): Task<Outcome> {
    const Kind = yield* accessKindOf(service);
    const fault = faultOf(service);
    const resumed = yield* hibernation.resume(context, Kind);
    session = new Session(context, resumed.access, fault);
    for (let { dialogue } = resumed;; dialogue = null) {
      const outcome: Outcome = yield* hibernation.whenIdle(session.run(dialogue), {
        session,
        context,
      });
      if (outcome.kind === "launch") yield* session.launch(outcome.launch);
      // On a shared port, start over here: until init restarted us, the group could not open it.
      // But exit after a hang-up or a failure, which may repeat at once: init limits the rate.
      const isOver = outcome.kind === "failure" || outcome.kind === "hang-up";
      if (isOver || !session.access.traits.isShared) return outcome;
      yield* session.access.giveBack();
      session = new Session(context, new Kind(context), fault);
    }
  }

  function fail(message: string, tellsCaller: boolean): number {
    // Standard error gets the message in any case.
    if (tellsCaller && session && !isOnStandardError(session)) runLoop(session.tell(message));
    if (session) runLoop(session.access.beforeExit());
    context?.tracker.enter({ kind: "failing", reason: message });
    flushStatus();
    return giveUp(message, { log, byHand, status: 1 });
  }

  try {
    if (memory.saved?.answers === undefined) service.notices.forEach(log);
    // Until the line is served, warnings also go to standard error, to explain the wait.
    context = contextFor(service, {
      byHand,
      hibernation,
      log(notice: Notice): void {
        log(notice);
        if (notice.priority === "warning" && !context?.tracker.progress.isServed) {
          complainToo(notice.message);
        }
      },
    });
    const outcome = await runLoopWithImports(
      unless(SIGHUP, attend(context), 0),
      (error) => log({ priority: "error", message: explain(error) }),
    );
    if (outcome?.kind === "failure") return fail(outcome.message, outcome.tellCaller);
    if (session) runLoop(session.access.beforeExit());
    flushLog();
    return outcome?.kind === "timeout" ? 1 : 0;
  } catch (error) {
    if (error instanceof ExecFailure) {
      if (!isOnStandardError(session!)) complain(error.message, session!.access.line!.port.fd);
      return giveUp(error.message, { log, byHand, status: 1 });
    }
    if (!(error instanceof Restart)) return fail(explain(error), true);
    log({ priority: "notice", message: error.message });
    flushLog();
    return 0;
  }
}

function contextFor(
  service: Service,
  { byHand, hibernation, log }: { byHand: boolean; hibernation: Hibernation; log: Log },
): LineContext {
  const { saved } = hibernation;
  const path = service.port ?? saved?.path ?? inheritedPath();
  hibernation.decide(path);
  const observers = [
    logChanges(path, log),
    publishChanges(path, {
      whyResident: () => hibernation.whyResident,
      isShared: () => service.claim.share !== null,
    }),
  ];
  return {
    ...service,
    path,
    environment: environment(),
    banners: new Banners(systemLog(service.facility), saved?.lookups),
    tracker: new LineTracker(observers, hibernation.progress),
    log,
    warnOnce: warningOnce(log),
    runner: inPlace({ beforeExec: flushStatus }),
    supervisor: { ...INIT, isShell: byHand },
    abandonMs: hibernation.whyResident === null ? abandonMs() : Infinity,
  };
}

function inheritedPath(): Bytes {
  if (!isTerminal(0)) throw new Failure("Standard input is not a terminal, and no line was named");
  if (!isReadWrite(0)) throw new Failure("Standard input is not open for reading and writing");
  // ttyname finds no name for a terminal that has a foreign line discipline.
  return terminalPath(0) || /^\/dev\/\S+$/.exec(readLink("/proc/self/fd/0") ?? "")?.[0] ||
    "/dev/tty";
}

function isOnStandardError({ access: { line } }: Session): boolean {
  return line !== null &&
    orNull(() => deviceOf(STANDARD_ERROR).join() === deviceOf(line.port.fd).join()) === true;
}
