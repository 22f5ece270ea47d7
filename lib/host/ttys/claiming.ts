// Taking a row's line: for a turn, or once more as it leaves service.

import { now } from "../../../ffi/clock.ts";
import { hangUp } from "../../../ffi/session.ts";
import type { Bytes } from "../../text/bytes.ts";
import { withSetting } from "../../plan/environment.ts";
import { memoized } from "../../text/memoized.ts";
import {
  type ClaimedLine,
  claimLine,
  type ClaimOptions,
  letGo,
  type Tenure,
} from "../line/claim.ts";
import { type Task, unless } from "../loop.ts";
import { environment } from "../machine.ts";
import type { TurnContext } from "./context.ts";

/** This process controls no line, so that no line's hang-up or keys can signal it. */
const FROM_OUTSIDE: Tenure = { attach: () => false, hangUp };

/** How long to try for a line that is leaving service. Its last login may be slow to let go. */
const CLEARING_MS = 5000;

export function claimForTurn(context: TurnContext): Task<ClaimedLine> {
  return claimLine(context.row.port, optionsFor(context));
}

/** Shuts out a line's last user, where no next turn will. Leaves it alone if another has it. */
export function* clearLine(context: TurnContext): Task {
  const usual = optionsFor(context);
  const options = { ...usual, claim: { ...usual.claim, delayMs: 0 }, onWaiting: (): void => {} };
  const until = now() + CLEARING_MS;
  const claimed = yield* unless(() => now() > until, claimLine(context.row.port, options));
  if (claimed !== null) letGo(claimed);
}

function optionsFor(context: TurnContext): ClaimOptions {
  const { terminalType, service } = context.row;
  return {
    // There is no init to clear up after a login, so every row cuts off what is left.
    claim: { ...service.plans.first.claim, evict: true },
    tenure: FROM_OUTSIDE,
    environment: environmentFor(terminalType),
    awaitVacancy: () => context.awaitVacancy(),
    onWaiting: ({ message, isMissing }) => {
      if (isMissing && context.row.when === "onifexists") return;
      context.log({ priority: "warning", message });
    },
    warn: (message) => context.warnOnce(message),
  };
}

/** A thousand lines of one type share one environment. */
const environmentFor = memoized((type: Bytes | null): readonly Bytes[] =>
  type === null ? environment() : withSetting(environment(), `TERM=${type}`)
);
