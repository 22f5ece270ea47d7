import { withoutServiceVariables, withSetting } from "../plan/environment.ts";
import { loginArguments } from "../plan/login_arguments.ts";
import { type DetectedTerminal, loginModes } from "../plan/login_modes.ts";
import type { Plan } from "../plan/plan.ts";
import { type Bytes, quoted, visible } from "../text/bytes.ts";
import type { Outcome } from "./outcome.ts";
import { PIECES } from "./pieces.ts";
import type { Probed } from "./probe.ts";
import { type Dialogue, load, log } from "./requests.ts";
import type { CallerId } from "./state.ts";
import type { Terminal } from "./terminal.ts";

/** A name that has passed every check, and what its typing showed. */
export interface TypedName {
  readonly name: Bytes;
  readonly detected: DetectedTerminal;
}

const UNPROBED: Probed = { size: null, type: null };

/** Sets the line up for login. `typed` is null when the plan asks for no name. */
export function* toLogin(
  terminal: Terminal,
  plan: Plan,
  typed: TypedName | null,
): Dialogue<Outcome> {
  const { login } = plan;
  const probes = login.probeTerminal && terminal.line.kind !== "virtual-console";
  const probed = probes ? yield* (yield* load(PIECES.probe)).probeTerminal(terminal) : UNPROBED;
  yield* terminal.drain();
  yield* terminal.setModes(terminal.resolve(loginModes(plan, typed?.detected ?? null)));

  const type = login.terminalType ?? probed.type ?? login.defaultTerminalType;
  const known = [...type ? [`TERM=${type}`] : [], ...callerVariables(terminal)];
  const { environment } = terminal.line;
  const inherited = login.hidesService ? withoutServiceVariables(environment) : environment;
  return {
    kind: "launch",
    launch: {
      programs: login.programs,
      title: login.title,
      arguments: loginArguments(plan, typed?.name ?? null),
      environment: [...known, ...login.environment].reduce(withSetting, inherited),
      modes: terminal.modes,
      size: probed.size,
      root: login.root,
      directory: login.directory,
      niceness: login.niceness,
      user: login.user,
      caller: hostField(terminal),
    },
  };
}

/** The PPP program gets the line's present modes. Its environment has only the caller's details. */
export function* toPpp(program: Bytes, terminal: Terminal): Dialogue<Outcome> {
  const { line, modes } = terminal;
  yield* terminal.print("");
  const { caller } = terminal.state.terminal;
  yield* log(
    "info",
    `Starting ${visible(program)} for ${describeCall(caller)} on ${visible(line.path)}`,
  );
  return {
    kind: "launch",
    launch: {
      programs: [program],
      title: "ppplogin",
      arguments: [line.path],
      environment: callerVariables(terminal),
      modes,
      size: null,
      root: null,
      directory: null,
      niceness: 0,
      user: terminal.plan.login.user,
      caller: hostField(terminal),
    },
  };
}

export function describeCall({ number, name }: CallerId): string {
  const who = [number, name].filter(Boolean).map(quoted).join(" ");
  return who ? `a call from ${who}` : "a call";
}

function callerVariables({ state }: Terminal): Bytes[] {
  const { number, name, connect } = state.terminal.caller;
  return Object.entries({ CALLER_ID: number, CALLER_NAME: name, CONNECT: connect })
    .flatMap(([variable, value]) => value ? `${variable}=${value}` : []);
}

function hostField({ state }: Terminal): Bytes | null {
  const { number, name, connect } = state.terminal.caller;
  return [number, name, connect].filter(Boolean).join(" ") || null;
}
