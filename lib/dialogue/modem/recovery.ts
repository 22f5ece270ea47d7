// Runs a modem's init script, and retries if the modem has missed a command or is still in a call.

import type { ChatScript } from "../../plan/plan.ts";
import { visible } from "../../text/bytes.ts";
import { after, awaitSilence, type Dialogue, log } from "../requests.ts";
import type { Terminal } from "../terminal.ts";
import { chat } from "./chat.ts";
import { ReportReader } from "./reports.ts";

/** The time limit for each step. A working modem answers in a second or two. */
const STEP_MS = 3000;

const DTR_LOW_MS = 500;

/** A modem accepts `+++` as its escape only with a second of silence on both sides. */
const ESCAPE_GUARD_MS = 1100;

/** The pauses between tries. The last repeats. */
const PAUSES_MS = [0, 15_000, 30_000, 60_000];

/** Returns once the script has succeeded. */
export function* initializeUntilReady(terminal: Terminal, script: ChatScript): Dialogue {
  const { line } = terminal;
  const call = { ...line.call, stepTimeoutMs: Math.min(STEP_MS, line.call.stepTimeoutMs) };
  for (let tries = 0;; tries++) {
    const failure = yield* chat(script, { call, reader: new ReportReader() });
    if (failure === null) return;
    const reason = `modem init problem on ${visible(line.path)}: ${failure.message}; trying again`;
    if (tries < PAUSES_MS.length) yield* log("warning", reason);
    yield* terminal.report("listening", reason);
    yield* hangUp(terminal);

    // A ring shows that the modem is back, so it ends the pause. A shared port is free meanwhile.
    const pauseMs = PAUSES_MS[Math.min(tries, PAUSES_MS.length - 1)];
    if (pauseMs > 0 && !failure.hasRung) {
      yield { kind: "await-caller", until: yield* after(pauseMs) };
    }
    yield { kind: "discard", queues: "both" };
  }
}

/** Drops DTR, and also sends `+++` and `ATH`, since a modem may be set to ignore DTR. */
function* hangUp(terminal: Terminal): Dialogue {
  const { modes, line } = terminal;
  yield { kind: "discard", queues: "both" };
  if (line.kind === "serial") {
    yield* terminal.setModes({ ...modes, ispeed: 0, ospeed: 0 });
    yield { kind: "pause", ms: DTR_LOW_MS };
    yield* terminal.setModes(modes);
  }
  for (const bytes of ["+++", "ATH\r"]) {
    yield { kind: "pause", ms: ESCAPE_GUARD_MS };
    yield { kind: "write", bytes, until: yield* after(ESCAPE_GUARD_MS) };
  }
  yield* awaitSilence(300, { until: yield* after(ESCAPE_GUARD_MS) });
}
