import type { Service } from "../../plan/service.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { Banners } from "../banner/banners.ts";
import type { Log } from "../system/log.ts";
import type { Runner } from "./runner/runner.ts";
import type { LineTracker } from "./state.ts";
import type { Supervisor } from "./supervisor.ts";

/** What a session is given. One line, --ttys and --try differ only in what they put here. */
export interface LineContext
  extends Pick<Service, "claim" | "call" | "callOnVirtualConsole" | "plans"> {
  readonly path: Bytes;
  readonly environment: readonly Bytes[];
  readonly banners: Banners;
  readonly tracker: LineTracker;
  readonly log: Log;
  /** Logs a warning, unless it repeats the previous message to `warnOnce`. */
  warnOnce(message: string): void;
  readonly runner: Runner;
  readonly supervisor: Supervisor;
  /** As in the dialogue's `Line`. */
  readonly abandonMs: number;
}
