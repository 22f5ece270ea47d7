// --try: the real dialogue on a fresh pseudo-terminal, which ends by showing what would be run.

import { Open, open } from "../../../ffi/descriptors.ts";
import { ignoreSignal, Signal } from "../../../ffi/signals.ts";
import { openPseudoTerminal, setWindowSize, windowSize } from "../../../ffi/terminal.ts";
import { getModes } from "../../../ffi/termios.ts";
import type { Command } from "../../cli/command.ts";
import { namesVirtualConsole } from "../../config/ports.ts";
import type { Launch, Outcome } from "../../dialogue/outcome.ts";
import { findLoginProgram } from "../../plan/login_program.ts";
import type { Plan } from "../../plan/plan.ts";
import type { Notice, Plans, Service } from "../../plan/service.ts";
import { describeLaunch, trialOpening } from "../../reports/launch.ts";
import { type Bytes, quoted, visible } from "../../text/bytes.ts";
import { Banners } from "../banner/banners.ts";
import { TrialAccess } from "../line/access/trial.ts";
import type { LineContext } from "../line/context.ts";
import { AS_CHILD } from "../line/runner/child.ts";
import { hasProgram, programOf } from "../line/runner/launch.ts";
import { Session } from "../line/session.ts";
import { type LineObserver, type LineProgress, LineTracker } from "../line/state.ts";
import { INIT } from "../line/supervisor.ts";
import { must } from "../system/failure.ts";
import { warningOnce } from "../system/log.ts";
import { done, runLoopWithImports, unless } from "../system/loop.ts";
import { environment, MACHINE } from "../system/machine.ts";
import { complain, print, STANDARD_ERROR, STANDARD_OUTPUT, wantsColour } from "../system/output.ts";
import { wireTo } from "./far_end.ts";
import { Relay } from "./relay.ts";

const ENDINGS = {
  "hang-up": "The line hung up, and getty would exit",
  "end-of-file": "End of file was typed, and getty would exit",
  "no-ring": "No call came, and getty would exit",
  "timeout": "No name came in time, and getty would exit",
} as const;

/** Returns the exit status. */
export async function runTrial(
  { reading, farEnd: terminal }: Command & { kind: "try" },
): Promise<number> {
  const { service, service: { port, plans } } = reading;
  ignoreSignal(Signal.SIGUSR1);
  const { farEnd, path } = must("open a pseudo-terminal", openPseudoTerminal);
  const fd = must(`open ${path}`, () => open(path, Open.O_RDWR | Open.O_NONBLOCK));
  setWindowSize(fd, windowSize(0));

  const relay = new Relay(
    farEnd,
    terminal ? wireTo(terminal, () => getModes(fd).ospeed) : undefined,
  );
  const log = ({ message }: Notice): void => relay.interject(message);
  const { isInteractive } = relay;
  print(STANDARD_ERROR, trialOpening(reading, { isInteractive, colour: wantsColour() }));
  service.notices.forEach(log);
  hintsFor(service).forEach((hint) => complain(hint));

  const context: LineContext = {
    ...service,
    path: port ?? path,
    plans: terminal ? plans : withoutParity(plans),
    environment: environment(),
    banners: new Banners(log),
    tracker: new LineTracker([tellOfMoves(relay)]),
    log,
    warnOnce: warningOnce(log),
    runner: {
      ...AS_CHILD,
      breaks: relay.breaks,
      // Unless the plan has a `noLoginMessage` to show, go on, so as to print what would be run.
      hasProgram: (login) =>
        plans.first.greeting.noLoginMessage === null ? done(true) : hasProgram(login),
    },
    supervisor: INIT,
    abandonMs: Infinity,
  };
  const access = new TrialAccess(context, {
    fd,
    isVirtualConsole: namesVirtualConsole(port),
    onListening: (ms) => relay.listen(ms),
  });
  const session = new Session(context, access);
  return conclude(
    await relay.during(() => runLoopWithImports(unless(relay.ended, session.run()))),
    fd,
  );
}

function tellOfMoves(relay: Relay): LineObserver {
  const nameOf = ({ state }: LineProgress): Bytes | null =>
    "setting" in state ? state.setting.plan : null;
  return (latest, before) => {
    const [name, old] = [nameOf(latest), nameOf(before)];
    if (name !== null && old !== null && name !== old) {
      relay.interject(`The line has moved on to ${quoted(name)}`);
    }
  };
}

/** Turns off the parity that getty computes, which the user's terminal would show as garbage. */
function withoutParity(plans: Plans): Plans {
  const legible = (plan: Plan): Plan => ({
    ...plan,
    printing: { ...plan.printing, parity: "none" },
    greeting: { ...plan.greeting, isAscii: plan.printing.parity !== "none" },
  });
  return {
    first: legible(plans.first),
    find(name: Bytes): Plan | null {
      const plan = plans.find(name);
      return plan && legible(plan);
    },
    notices: (name: Bytes): readonly Notice[] => plans.notices(name),
  };
}

function hintsFor({ plans: { first: { printing } }, call }: Service): string[] {
  const hints: string[] = [];
  if (printing.parity !== "none") {
    hints.push(`On the line this has ${printing.parity} parity, which an 8-bit terminal garbles`);
  }
  if (call.initScript ?? call.answerScript) {
    hints.push("This line talks to a modem: answer as one, in whole lines");
  }
  return hints;
}

function conclude(outcome: Outcome | null, fd: number): number {
  print(STANDARD_OUTPUT, "\n");
  if (outcome?.kind === "launch") return showLaunch(outcome.launch, fd);
  if (outcome === null) complain("The trial ended before a name was entered");
  else complain(outcome.kind === "failure" ? outcome.message : ENDINGS[outcome.kind]);
  return outcome?.kind === "failure" || outcome?.kind === "timeout" ? 1 : 0;
}

function showLaunch(launch: Launch, fd: number): number {
  const { path: program, argv } = programOf(launch);
  const size = launch.size ?? windowSize(fd);
  const described = { ...launch, program, argv, size, inherited: environment() };
  print(STANDARD_OUTPUT, describeLaunch(described, { colour: wantsColour() }));
  if (findLoginProgram(launch, MACHINE, ".") === null) {
    complain(`On this machine that would fail: there is no program ${visible(program)}`);
  }
  return 0;
}
