// A getty for one line: claim it, hold the dialogue, and become login under the same pid.

import { duplicate, setBlocking } from "../../ffi/descriptors.ts";
import { addNiceness, changeDirectory, changeRoot, execute } from "../../ffi/process.ts";
import { defaultAllSignals, Signal, takeSignal } from "../../ffi/signals.ts";
import { deviceOf, setWindowSize } from "../../ffi/terminal.ts";
import { setModes } from "../../ffi/termios.ts";
import { visible } from "../text/bytes.ts";
import type { Launch, Outcome } from "../dialogue/outcome.ts";
import type { Service } from "../plan/service.ts";
import { idFromInit, markWaiting } from "./accounting.ts";
import { Banners } from "./banner/banners.ts";
import { attempt, explain, must } from "./failure.ts";
import { giveUp, isRunByHand } from "./giving_up.ts";
import { prepareToServe, withUsualFileLimit } from "./inheritance.ts";
import { type ClaimedLine, claimLine } from "./line/claim.ts";
import { AS_CONTROLLER } from "./line/control.ts";
import { drive } from "./line/driver.ts";
import { programOf, running } from "./line/programs.ts";
import { type Log, systemLog } from "./log.ts";
import { Loop, type Task, unless } from "./loop.ts";
import { environment } from "./machine.ts";
import { complain, STANDARD_ERROR } from "./output.ts";

/** Returns an exit status, unless all goes well. */
export function serve(service: Service): number {
  const byHand = isRunByHand();
  prepareToServe();
  const log = systemLog(service.facility);
  service.notices.forEach(log);

  const loop = new Loop();
  const banners = new Banners(loop, log);
  let claimed: ClaimedLine | undefined;
  const fail = (message: string, tellCaller: boolean): number => {
    if (tellCaller && claimed) tellOnLine(message, claimed.fd);
    return giveUp(message, { log, byHand, status: 1 });
  };

  function* attend(): Task<Outcome> {
    const { fd, line } = claimed = yield* claim(service, log);
    return yield* drive(service.plans, {
      fd,
      line,
      log,
      banners,
      takeBreak: () => takeSignal(Signal.SIGINT),
      onTyping: () => banners.stopWatching(),
    });
  }

  try {
    const outcome = loop.run(unless(() => takeSignal(Signal.SIGHUP), attend()));
    banners.stopWatching();
    if (outcome === null || claimed === undefined) return 0;
    if (outcome.kind === "launch") become(outcome.launch, claimed.fd);
    if (claimed.line.inherited && byHand) handBack(claimed);
    if (outcome.kind === "failure") return fail(outcome.message, outcome.tellCaller);
    return outcome.kind === "timeout" ? 1 : 0;
  } catch (error) {
    return fail(explain(error), true);
  }
}

function* claim({ port, plans }: Service, log: Log): Task<ClaimedLine> {
  const warn = (message: string): void => {
    log({ priority: "warning", message });
    complain(message);
  };
  const claimed = yield* claimLine(port, {
    claim: plans.first.claim,
    tenure: AS_CONTROLLER,
    environment: environment(),
    onWaiting: ({ message }) => warn(message),
    warn,
  });
  markWaiting({ ...claimed.account, id: idFromInit() ?? claimed.account.id }, Deno.pid);
  return claimed;
}

function become(launch: Launch, fd: number): never {
  const { size, root, directory, niceness } = launch;
  const program = programOf(launch);
  if (size !== null) setWindowSize(fd, size);
  if (root !== null) must(`change the root to ${visible(root)}`, () => changeRoot(root));
  const start = directory ?? (root && "/");
  if (start) must(`change to the directory ${visible(start)}`, () => changeDirectory(start));
  if (niceness !== 0) attempt(() => addNiceness(Deno.pid, niceness));

  setBlocking(fd, true);
  for (const target of [0, 1, 2]) duplicate(fd, target);
  defaultAllSignals();
  return withUsualFileLimit(() => must(running(program), () => execute(program)));
}

/** A line that came from a shell goes back to it in working order. */
function handBack({ fd, line }: ClaimedLine): void {
  attempt(() => setModes(fd, line.found));
  attempt(() => setBlocking(fd, true));
}

/** Unless standard error, where it goes in any case, is that same line. */
function tellOnLine(message: string, fd: number): void {
  let isSame = false;
  attempt(() => isSame = deviceOf(STANDARD_ERROR).join() === deviceOf(fd).join());
  if (!isSame) complain(message, fd);
}
