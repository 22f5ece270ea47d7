// Whether a getty that init has just been told to start really serves its line.

import { pause } from "../../../ffi/administration.ts";
import { now } from "../../../ffi/clock.ts";
import { Refusal } from "../../config/refusal.ts";
import {
  checkArguments,
  type Installation,
  isNamedGetty,
  shortName,
} from "../../init/arguments.ts";
import { type LineStatus, whySilent } from "../../reports/status.ts";
import type { Bytes } from "../../text/bytes.ts";
import { STARTING } from "../status/publishing.ts";
import { complain } from "../system/output.ts";
import type { Init } from "./init.ts";
import { argumentsOf, type Process, statusOf } from "./occupants.ts";
import { say } from "./report.ts";
import { lacksHardware, LOOK_MS } from "./switching.ts";

/** How long a new getty may take to serve its line, on a slow machine that is also busy. */
const PATIENCE_MS = 60_000;

/** How long a getty must have served for that to count, since it may prompt and then fail. */
const STEADY_MS = 500;

/** How long a fault must last to count, since the last getty may not have left yet. */
const LASTING_MS = 3000;

/** After this long, print a message that we are still waiting. */
const SILENT_MS = 10_000;

const ABSENT = "The device is not there, or has no hardware behind it";

/** Waits for a new getty to serve the line, and returns a sentence that says so. */
export function awaitService(
  line: Bytes,
  { init, installation, old, delayMs }: {
    init: Init;
    installation: Installation;
    old: readonly Process[];
    delayMs: number;
  },
): string {
  let fault = `No getty came; see ${init.log}`;
  let seen = { key: "", since: 0 };
  let silentUntil = now() + SILENT_MS;
  for (const until = now() + PATIENCE_MS + delayMs; now() < until; pause(LOOK_MS)) {
    if (now() > silentUntil) {
      say(`Waiting for ${shortName(line)}. If you interrupt this, --disable undoes the change`);
      silentUntil = Infinity;
    }
    const status = statusOf(line);
    if (status?.reason === STARTING) {
      if (seen.key === "") {
        fault = `Its getty never got ready: does a modem answer? See ${init.log}`;
      }
      continue;
    }
    const isNew = status !== null && old.every(({ pid }) => pid !== status.pid);
    // systemd starts nothing on a port with no hardware, so no getty is there to say so.
    const why = isNew ? whyUnserved(status) : lacksHardware(line) ? ABSENT : null;
    if (!isNew && why === null) continue;
    fault = why ?? `Its getty keeps ending; see ${init.log}`;
    // A getty shows as held from its claim to its first report, which is long on a busy machine.
    if (isNew && status.state === "held") continue;
    const key = why ?? `${status?.pid}`;
    if (key !== seen.key) seen = { key, since: now() };
    if (now() - seen.since < (why === null ? STEADY_MS : LASTING_MS)) continue;
    if (why !== null || status === null) break;
    // Only now can the arguments be seen with init's variables filled in.
    const [program = "", ...args] = argumentsOf(status.pid ?? 0);
    if (isNamedGetty(program)) checkArguments(args, { line, installation });
    const silence = whySilent(status.state);
    if (silence !== null) complain(`warning: ${shortName(line)} shows no prompt. ${silence}`);
    return `${shortName(line)} is served by ${installation.program}: ${status.state}`;
  }
  throw new Refusal(fault, 1);
}

export function whyUnserved({ state, reason }: LineStatus): string | null {
  if (state === "absent") return ABSENT;
  if (state === "held") return "Another getty has the line";
  return state === "failing" ? reason ?? "Its getty keeps failing" : null;
}
