// What may hold the prompt back: a wait for a key, and a missing login program.

import { type Bytes, quoted, visible } from "../text/bytes.ts";
import type { Login } from "../plan/plan.ts";
import type { Plans } from "../plan/service.ts";
import { NUL } from "./ascii.ts";
import type { SaveAt, Shown } from "./checkpoint.ts";
import { hasChanged, restoreOutput, showPrompt } from "./greeting.ts";
import { PppWatch } from "./name/protocols.ts";
import { after, ask, type Dialogue, log, nextByte } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** A line that echoes would ask for the notice again for ever, so quick repeats are limited. */
const QUICK_NOTICES = { most: 5, withinMs: 3000 };

type Result = "ready" | "banner-changed" | "ppp" | "break";

/** When the notice was last shown, and how many quick repeats led up to that. Null is never. */
export type SavedNotices = { readonly at: number; readonly quick: number } | null;

/** What the parts of one dialogue have in common. */
export interface DialogueContext {
  readonly terminal: Terminal;
  readonly plans: Plans;
  readonly saveAt: SaveAt;
}

export class Readiness {
  constructor(private readonly context: DialogueContext, public notices: SavedNotices) {}

  *await(shown: Shown, resumedAt?: "key" | "login-program"): Dialogue<Result> {
    const { terminal } = this.context;
    const { admission, greeting, login } = terminal.plan;
    const showsPrompt = admission.kind === "automatic"
      ? admission.announce
      : admission.kind === "ask";
    let result: Result = "ready";
    if (resumedAt !== undefined) {
      if (yield* hasChanged(terminal.plan, shown)) return "banner-changed";
      result = yield* this.#awaitKey(shown, resumedAt);
    } else if (greeting.awaitKey && showsPrompt) {
      yield* terminal.print("[press ENTER to login]\n");
      result = yield* this.#awaitKey(shown, "key");
    }
    while (result === "ready" && !(yield* hasProgram(login))) {
      yield* this.#showNotice();
      result = yield* this.#awaitKey(shown, "login-program");
    }
    return result;
  }

  *#showNotice(): Dialogue {
    const { context: { terminal, plans }, notices } = this;
    const { greeting, login } = terminal.plan;
    const path = (login.root ?? "").replace(/\/$/, "") + pathsOf(login)[0];
    // The check of a table reports a missing program too.
    const isLogged = plans.notices(terminal.plan.name).some(({ message }) =>
      message.includes(quoted(path))
    );
    if (notices === null && !isLogged) {
      const cause = `The login program ${quoted(path)} is missing or not executable`;
      yield* log(
        "error",
        `${cause}; ${visible(terminal.line.path)} has no prompt until it is there`,
      );
    }
    const at = yield* after(0);
    const quick = notices && at - notices.at < QUICK_NOTICES.withinMs ? notices.quick + 1 : 0;
    this.notices = { at, quick };
    // A script would take any text with "login:" in it for the prompt.
    const notice = greeting.noLoginMessage ??
      `Cannot log in: ${visible(path)} is missing or not executable. Press a key to try again.`;
    const returns = terminal.addsReturns ? "" : "\r";
    yield* showPrompt(terminal, quick < QUICK_NOTICES.most ? `${notice}${returns}\n` : "");
  }

  *#awaitKey(shown: Shown, at: "key" | "login-program"): Dialogue<Result> {
    const { terminal } = this.context;
    const checkpoint = this.context.saveAt({ at, shown });
    for (;;) {
      const arrival = yield* ask({ kind: "read", until: Infinity, watchBanner: true, checkpoint });
      if (arrival === "banner-changed" && (yield* hasChanged(terminal.plan, shown))) return arrival;
      // The next plan may have another program, or a speed at which the notice can be read.
      const { next, editing } = terminal.plan;
      const isBreak = arrival === "break" || (arrival === NUL && editing.nulIsBreak);
      if (isBreak && at === "login-program" && next !== null) return "break";
      if (typeof arrival !== "number") continue;
      // A line for PPP needs no login program.
      if (at === "login-program" && (yield* this.#startsPpp(arrival))) return "ppp";
      // A key may send several bytes, and none of them belongs to the name.
      yield { kind: "pause", ms: terminal.keyMs };
      yield { kind: "discard", queues: "input" };
      yield* restoreOutput(terminal);
      return "ready";
    }
  }

  *#startsPpp(first: number): Dialogue<boolean> {
    const { terminal } = this.context;
    if (terminal.plan.ppp === null) return false;
    const watch = new PppWatch();
    for (let byte: number | null = first; byte !== null;) {
      if (watch.feed(byte) === "complete") return true;
      if (!watch.hasBegun) break;
      byte = yield* nextByte(yield* after(terminal.keyMs));
    }
    return false;
  }
}

function hasProgram(login: Login): Dialogue<boolean> {
  return ask({ kind: "has-program", paths: pathsOf(login), root: login.root });
}

/** The program is started after the change of directory. */
function pathsOf({ programs, directory, root }: Login): Bytes[] {
  const start = directory !== null ? `${directory}/` : root !== null ? "/" : "";
  return programs.map((path) => path.startsWith("/") ? path : start + path);
}
