// The two things that can delay the prompt: a wait for a key, and a missing login program.

import { pathOnMachine } from "../plan/login_program.ts";
import type { Plans } from "../plan/service.ts";
import { quoted, visible } from "../text/bytes.ts";
import { NUL } from "./ascii.ts";
import { hasChanged, restoreOutput, showPrompt } from "./greeting.ts";
import { legible } from "./legible.ts";
import { PppWatch } from "./name/protocols.ts";
import { after, ask, type Dialogue, log, nextByte } from "./requests.ts";
import type { Shown } from "./state.ts";
import type { Terminal } from "./terminal.ts";

/** On a line that echoes, each notice would trigger the next, so quick repeats are limited. */
const QUICK_NOTICES = { most: 5, withinMs: 3000 };

type Readiness = "ready" | "banner-changed" | "ppp" | "break";
type Obstacle = "key" | "login-program";

export function* awaitReadiness(
  terminal: Terminal,
  { plans, shown, resumedAt }: { plans: Plans; shown: Shown; resumedAt?: Obstacle },
): Dialogue<Readiness> {
  const { state, plan: { admission, greeting, login } } = terminal;
  const showsPrompt = admission.kind === "automatic"
    ? admission.announce
    : admission.kind === "ask";
  let result: Readiness = "ready";
  if (resumedAt !== undefined) {
    if (yield* hasChanged(terminal.plan, shown)) return "banner-changed";
    result = yield* awaitKey(terminal, { at: resumedAt, shown });
  } else if (greeting.awaitKey && showsPrompt) {
    yield* terminal.print("[press ENTER to login]\n");
    result = yield* awaitKey(terminal, { at: "key", shown });
  }
  while (result === "ready" && !(yield* ask({ kind: "has-program", login }))) {
    yield* tellOfMissingLogin(terminal, plans);
    result = yield* awaitKey(terminal, { at: "login-program", shown });
  }
  if (result === "ready" && state.loginNotice !== null) {
    state.loginNotice = state.fault = null;
    yield* terminal.report("prompting");
  }
  return result;
}

function* tellOfMissingLogin(terminal: Terminal, plans: Plans): Dialogue {
  const { state, plan: { name, greeting, login } } = terminal;
  const last = state.loginNotice;
  const path = pathOnMachine(login.programs[0], login);
  // Do not log it twice: the table's checker reports a missing program too.
  const isLogged = plans.notices(name).some(({ message }) => message.includes(quoted(path)));
  if (last === null && !isLogged) {
    const cause = `The login program ${quoted(path)} is missing or not executable`;
    state.fault = `${cause}; ${visible(terminal.line.path)} has no prompt until it is there`;
    yield* log("error", state.fault);
    yield* terminal.report("prompting");
  }
  const at = yield* after(0);
  const quick = last && at - last.at < QUICK_NOTICES.withinMs ? last.quick + 1 : 0;
  state.loginNotice = { at, quick };
  // The notice must not contain "login:", which a script would take for the prompt.
  const notice = greeting.noLoginMessage ??
    `Cannot log in: ${visible(path)} is missing or not executable. Press a key to try again.`;
  const returns = terminal.addsReturns ? "" : "\r";
  const text = `${yield* legible(terminal, notice)}${returns}\n`;
  yield* showPrompt(terminal, quick < QUICK_NOTICES.most ? text : "");
}

function* awaitKey(terminal: Terminal, place: { at: Obstacle; shown: Shown }): Dialogue<Readiness> {
  const { plan, plan: { next, editing } } = terminal;
  const lacksLogin = place.at === "login-program";
  for (;;) {
    const arrival = yield* ask({ kind: "read", until: Infinity, watchBanner: true, place });
    if (arrival === "banner-changed" && (yield* hasChanged(plan, place.shown))) return arrival;
    // The next plan may have another program, or a speed at which the notice can be read.
    const isBreak = arrival === "break" || (arrival === NUL && editing.nulIsBreak);
    if (isBreak && lacksLogin && next !== null) return "break";
    if (typeof arrival !== "number") continue;
    // A line for PPP needs no login program.
    if (lacksLogin && (yield* startsPpp(terminal, arrival))) return "ppp";
    // A key may send several bytes, and none of them belongs to the name.
    yield { kind: "pause", ms: terminal.keyMs };
    yield { kind: "discard", queues: "input" };
    yield* restoreOutput(terminal);
    return "ready";
  }
}

function* startsPpp(terminal: Terminal, first: number): Dialogue<boolean> {
  if (terminal.plan.ppp === null) return false;
  const watch = new PppWatch();
  for (let byte: number | null = first; byte !== null;) {
    if (watch.feed(byte) === "complete") return true;
    if (!watch.hasBegun) break;
    byte = yield* nextByte(yield* after(terminal.keyMs));
  }
  return false;
}
