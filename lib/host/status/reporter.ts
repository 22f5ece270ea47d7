// Tells the log and --status what one line is doing.

import { type Bytes, visible } from "../../text/bytes.ts";
import type { Notice } from "../../plan/service.ts";
import type { LineState } from "../../reports/status.ts";
import type { Log } from "../log.ts";
import { type Entry, publish } from "./status_file.ts";

type Details = Omit<Entry, "slot" | "line" | "state" | "since">;

/** All that a reporter knows, as plain data. */
export interface Report {
  entry: Entry;
  /** The log has been told that the line is served. */
  isServed: boolean;
  lastWarning?: string;
  /** Of the line's own configuration or modem, which explains an odd prompt or none. */
  lastError?: string;
}

const SERVED: readonly LineState[] = ["no-carrier", "listening", "prompting", "lent"];

export const OUTPUT_STOPPED = "Output is stopped, by XOFF or a low CTS";

let slots = 0;

export class Reporter {
  readonly report: Report;

  /** A `sink` alone gets the messages, and nothing is published, if `isPublished` is false. */
  constructor(
    line: Bytes,
    private readonly sink: Log,
    private readonly options: { isPublished?: boolean; saved?: Report } = {},
  ) {
    const entry = { slot: slots++, line, state: null, since: 0 };
    this.report = options.saved ?? { entry, isServed: false };
  }

  readonly log: Log = (notice: Notice): void => {
    const { priority, message } = notice;
    this.sink(notice);
    if (priority === "error") this.report.lastError = message;
    if (priority === "warning") this.report.lastWarning = message;
    const { state } = this.report.entry;
    if (priority === "warning" ? state === "quiet" : priority === "error" && isWaiting(state)) {
      this.update({ reason: message });
    }
  };

  /** Logs a warning, unless it is the same as the last. */
  warnOnce(message: string): void {
    if (message !== this.report.lastWarning) this.log({ priority: "warning", message });
  }

  enter(state: LineState | null, details: Details = {}): void {
    const { report } = this;
    const { slot, line, state: old, since: oldSince } = report.entry;
    const since = state === old ? oldSince : Math.floor(Date.now() / 1000);
    const reason = state === "quiet"
      ? report.lastWarning
      : isWaiting(state)
      ? report.lastError
      : undefined;
    this.#set({ slot, line, state, since, reason, ...details });
    if (report.isServed || this.options.isPublished === false || !SERVED.includes(state!)) return;
    report.isServed = true;
    this.sink({ priority: "info", message: `Serving ${visible(line)}` });
  }

  update(details: Details): void {
    if (this.report.entry.state !== null) this.#set({ ...this.report.entry, ...details });
  }

  /** Enters a state in which the line cannot be served, and logs each new reason once. */
  obstructed(state: LineState, notice: Notice | null, details: Details): void {
    const { entry } = this.report;
    if (entry.state === state && entry.reason === details.reason) return;
    if (notice !== null) this.sink(notice);
    this.enter(state, details);
    if (state === "absent") this.report.isServed = false;
  }

  /** The port is not there, for this cause. With `isQuiet`, only its going is logged. */
  absent(cause: string, { isQuiet }: { isQuiet: boolean }): void {
    const line = visible(this.report.entry.line);
    const notice: Notice | null = this.report.isServed
      ? { priority: "notice", message: `${line} has gone: ${cause}; waiting for it` }
      : isQuiet
      ? null
      : { priority: "warning", message: `open ${line}: ${cause}; waiting for it` };
    this.obstructed("absent", notice, { reason: cause });
  }

  #set(entry: Entry): void {
    const old = this.report.entry;
    this.report.entry = entry;
    const keys = ["state", "device", "class", "speed", "reason", "login"] as const;
    const isNew = keys.some((key) => entry[key] !== old[key]);
    if (isNew && this.options.isPublished !== false) publish(entry);
  }
}

function isWaiting(state: LineState | null): boolean {
  return state === "listening" || state === "prompting";
}
