import type { Bytes } from "../../text/bytes.ts";
import type { ServedLine } from "../../cli/rows.ts";
import type { Banners } from "../banner/banners.ts";
import type { Log } from "../log.ts";
import type { Task } from "../loop.ts";
import type { Switchboard } from "./switchboard.ts";

export interface SharedByLines {
  readonly switchboard: Switchboard;
  readonly banners: Banners;
  readonly idFor: (line: Bytes) => Bytes;
}

/** What outlasts a turn. An edit may replace the row whenever the turn waits. */
export interface TurnContext {
  readonly row: ServedLine;
  readonly shared: SharedByLines;
  readonly log: Log;
  warnOnce(message: string): void;
  awaitVacancy(): Task;
}
