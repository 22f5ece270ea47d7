import type { Bytes } from "../text/bytes.ts";
import { withSetting } from "../plan/environment.ts";
import { loginArguments } from "../plan/login_arguments.ts";
import { type DetectedTerminal, loginModes } from "../plan/login_modes.ts";
import type { Plan } from "../plan/plan.ts";
import type { Outcome } from "./outcome.ts";
import { type Probed, probeTerminal } from "./probe.ts";
import type { Dialogue } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** A name that has passed every check, and what its typing showed. */
export interface Caller {
  readonly name: Bytes;
  readonly habits: DetectedTerminal;
}

const UNPROBED: Probed = { size: null, type: null };

/** Sets the line up for login. `caller` is null when the plan asks for no name. */
export function* toLogin(terminal: Terminal, plan: Plan, caller: Caller | null): Dialogue<Outcome> {
  const { login } = plan;
  const probes = login.probeTerminal && terminal.line.kind !== "virtual-console";
  const probed = probes ? yield* probeTerminal(terminal) : UNPROBED;
  yield { kind: "drain" };
  yield* terminal.setModes(terminal.resolve(loginModes(plan, caller?.habits ?? null)));

  const type = login.terminalType ?? probed.type ?? login.defaultTerminalType;
  const settings = [...(type ? [`TERM=${type}`] : []), ...login.environment];
  return {
    kind: "launch",
    launch: {
      programs: login.programs,
      title: login.title,
      arguments: loginArguments(plan, caller?.name ?? null),
      environment: settings.reduce(withSetting, terminal.line.environment),
      modes: terminal.modes,
      size: probed.size,
      root: login.root,
      directory: login.directory,
      niceness: login.niceness,
      user: login.user,
      caller: null,
    },
  };
}

/** The PPP program takes the line as it stands, and an empty environment. */
export function toPpp(program: Bytes, { line, modes }: Terminal): Outcome {
  return {
    kind: "launch",
    launch: {
      programs: [program],
      title: "ppplogin",
      arguments: [line.path],
      environment: [],
      modes,
      size: null,
      root: null,
      directory: null,
      niceness: 0,
      user: null,
      caller: null,
    },
  };
}
