// Tells the log and --status what one line is doing.

import type { Notice, Priority } from "../../plan/service.ts";
import type { LineState } from "../../reports/status.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import type { Log } from "../system/log.ts";
import { type Entry, publish } from "./status_file.ts";

export type Details = Omit<Entry, "slot" | "line" | "state" | "since">;

/** All that a reporter knows, as plain data. */
export interface Report {
  entry: Entry;
  /** The log has been told that the line is served. */
  isServed: boolean;
  lastWarning?: string;
  /** Of the line's own configuration or modem, which explains an odd prompt or none. */
  lastError?: string;
  /** That error is the want of a login program. */
  lacksLogin?: boolean;
  /** As in `Entry`. */
  resident?: string;
}

const SERVED: readonly LineState[] = ["no-carrier", "listening", "prompting", "lent"];

/** Which messages, when logged in a state, are its reason. A call may be refused, or fail. */
const EXPLAINED_BY: Partial<Record<LineState, readonly Priority[]>> = {
  quiet: ["warning"],
  prompting: ["error"],
  listening: ["error", "warning", "notice"],
};

export const OUTPUT_STOPPED = "Output is stopped, by XOFF or a low CTS";

export const STARTING = "Not ready yet: a delay or a modem's set-up comes first";

/** In these states the status is up to date during any wait. */
const SETTLED: readonly LineState[] = ["listening", "prompting", "quiet", "failing"];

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
    if (EXPLAINED_BY[this.report.entry.state!]?.includes(priority)) {
      this.update({ reason: message });
    }
  };

  /** Forgets the error about a missing login program, once that is there. */
  noteLoginProgram(isThere: boolean): void {
    const { report } = this;
    if (isThere && report.lacksLogin) this.update({ reason: report.lastError = undefined });
    report.lacksLogin = !isThere;
  }

  /** Null if the line's getty hibernates. */
  noteResident(reason: string | null): void {
    this.report.resident = reason ?? "";
    this.update({});
  }

  /** Logs a warning, unless it is the same as the last. */
  warnOnce(message: string): void {
    if (message !== this.report.lastWarning) this.log({ priority: "warning", message });
  }

  enter(state: LineState | null, details: Details = {}): void {
    const { report } = this;
    const { slot, line, state: old, since: oldSince } = report.entry;
    const since = state === old ? oldSince : unixTime();
    const reason = state === "quiet"
      ? report.lastWarning
      : state === "listening" || state === "prompting"
      ? report.lastError
      : undefined;
    this.#set({ slot, line, state, since, reason, ...details });
    if (report.isServed || this.options.isPublished === false || !SERVED.includes(state!)) return;
    report.isServed = true;
    this.sink({ priority: "info", message: `Serving ${visible(line)}` });
  }

  /** Call it before a wait that may come before the dialogue has told its state. */
  noteWait(): void {
    const { slot, line, state } = this.report.entry;
    if (SETTLED.includes(state!)) return;
    this.#set({ slot, line, state: "listening", since: unixTime(), reason: STARTING });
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
  }

  /** The port is not there, for this cause. With `isQuiet`, only its going is logged. */
  absent(cause: string, { isQuiet }: { isQuiet: boolean }): void {
    const message = `open ${visible(this.report.entry.line)}: ${cause}; waiting for it`;
    const notice = isQuiet || this.report.isServed
      ? null
      : { priority: "warning", message } as const;
    this.gone();
    this.obstructed("absent", notice, { reason: cause });
  }

  /** Logs that a port that was served has gone. */
  gone(): void {
    const message = `${visible(this.report.entry.line)} has gone; waiting for it`;
    if (this.report.isServed) this.sink({ priority: "notice", message });
    this.report.isServed = false;
  }

  #set(changed: Entry): void {
    const entry = { ...changed, resident: this.report.resident };
    const old = this.report.entry;
    this.report.entry = entry;
    const keys = [
      "state",
      "device",
      "class",
      "speed",
      "reason",
      "login",
      "fd",
      "resident",
    ] as const;
    const isNew = keys.some((key) => entry[key] !== old[key]);
    if (isNew && this.options.isPublished !== false) publish(entry);
  }
}

function unixTime(): number {
  return Math.floor(Date.now() / 1000);
}
