// --status: a table of all lines, or everything about the lines that are named.

import { type Bytes, visible } from "../text/bytes.ts";
import {
  type Fact,
  factLines,
  page,
  type Paint,
  painter,
  type Report,
  row,
  type Style,
  WIDTH,
} from "./layout.ts";
import { counted, json, word } from "./spelling.ts";

/** What `--status --json` prints. Fields may be added, never changed. Null does not apply. */
export interface LineStatus {
  /** The path as it was named. */
  readonly line: Bytes;
  readonly state: StateName;
  /** When the line entered this state, in Unix seconds. */
  readonly since: number | null;
  readonly pid: number | null;
  /** Who has logged in. Never a name that was only typed. */
  readonly user: Bytes | null;
  readonly class: Bytes | null;
  readonly speed: number | null;
  readonly reason: string | null;
  /** Whether the getty gives back its memory while the line is idle, and if not, why. */
  readonly hibernates: boolean | null;
  readonly whyResident: string | null;
  /** Only with `--all`: whether the kernel prints its messages on the line. */
  readonly console?: boolean;
  /** Only for a line that was named, and is a serial port. */
  readonly uart?: Uart;
}

export type StateName = keyof typeof STATES;

/** Each part is null if the driver does not tell. */
export interface Uart {
  readonly signals: Readonly<Record<typeof SIGNALS[number], boolean>> | null;
  /** Counted by the driver since it found the port. */
  readonly errors: Readonly<Record<keyof typeof ERROR_CAUSES, number>> | null;
  /** Bytes each way, and BREAKs received, over the same time. */
  readonly traffic: Readonly<Record<"received" | "sent" | "breaks", number>> | null;
  /** Whether the port waits for CTS (`CRTSCTS`), and whether it ignores carrier (`CLOCAL`). */
  readonly usesCts?: boolean;
  readonly isLocal?: boolean;
}

export interface StatusOptions {
  /** The lines asked for, as full paths. Any that has no status with that `line` is not served. */
  readonly lines: readonly Bytes[];
  readonly json: boolean;
  readonly colour: boolean;
  /** In Unix seconds. */
  readonly now: number;
  /** Names a program that has a line open, such as another getty. */
  readonly openerOf?: (line: Bytes) => string | null;
}

interface StateText {
  readonly style: Style;
  readonly meaning: string;
  /** For a state in which a caller may wait in vain. */
  readonly advice?: string;
}

/** In the order of the summary. */
const STATES = {
  "login": { style: "good", meaning: "In use." },
  "prompting": {
    style: "good",
    meaning: "At the prompt. If you see none, press Enter, and Ctrl-Q in case output is stopped.",
  },
  "listening": { style: "plain", meaning: "Waiting for a ring, or for Enter." },
  "lent": { style: "note", meaning: "The port is shared, and another program has it." },
  "no-carrier": {
    style: "warning",
    meaning: "Waiting for carrier.",
    advice: "If the cable has no carrier wire, use -L, a 3wire class, nc or CLOCAL.",
  },
  "absent": {
    style: "faint",
    meaning: "The port is not there, or has no hardware.",
    advice: "It gets a prompt when it appears.",
  },
  "held": {
    style: "warning",
    meaning: "Another getty or its login has the line.",
    advice: "Have init start only one getty there. The line may also be the console.",
  },
  "quiet": {
    style: "warning",
    meaning: "The far end echoes or floods.",
    advice: "Look for a modem without ATE0, a loop, noise or another getty.",
  },
  "failing": {
    style: "error",
    meaning: "Getty waits before it tries again.",
    advice: "The system log has every try.",
  },
  "other": {
    style: "plain",
    meaning: "Another getty has it.",
    advice: "To switch it over: getty --enable LINE",
  },
  "unserved": {
    style: "warning",
    meaning: "The console has no getty.",
    advice: "To give it one: getty --enable LINE",
  },
} as const satisfies Record<string, StateText>;

const SIGNALS = ["dtr", "rts", "cts", "dsr", "dcd", "ri"] as const;

const ERROR_CAUSES = {
  framing: "the two ends differ in speed, or the cable was plugged in or is noisy",
  parity: "the two ends differ in parity or in character size",
  overrun: "bytes came faster than they were read; use RTS/CTS or a lower speed",
};

export function statusReport(statuses: readonly LineStatus[], options: StatusOptions): Report {
  const { lines, now } = options;
  const paint = painter(options.colour);
  const shown = lines.length === 0
    ? inNaturalOrder(statuses)
    : lines.flatMap((named) => statuses.filter(({ line }) => line === named));
  const unserved = lines.filter((named) =>
    !shown.some(({ line, state }) => line === named && state !== "unserved")
  );
  const output = options.json
    ? json(shown.map(inFieldOrder))
    : lines.length === 0
    ? overview(shown, { now, paint })
    : page(shown.map((status) => details(status, { now, paint })));
  const errors = unserved.map((line) => {
    const opener = options.openerOf?.(line);
    const hint = opener ? `${opener} has it open` : "getty --status lists the lines that are";
    return `getty: ${word(line)} is not served; ${hint}\n`;
  });
  return { output: [output], errors: errors.join(""), status: unserved.length > 0 ? 1 : 0 };
}

/** Also leaves out whatever else the host keeps in its records. */
function inFieldOrder(status: LineStatus): LineStatus {
  const { line, state, since, pid, user, speed, reason, hibernates, whyResident, uart } = status;
  // deno-fmt-ignore
  const fields = {
    line, state, since, pid, user, class: status.class, speed, reason, hibernates, whyResident,
    ...status.console === undefined ? {} : { console: status.console },
  };
  if (!uart) return fields;
  return { ...fields, uart: { signals: uart.signals, errors: uart.errors, traffic: uart.traffic } };
}

/** ttyS2 comes before ttyS10. `Intl.Collator` would load its tables first. */
function inNaturalOrder(statuses: readonly LineStatus[]): LineStatus[] {
  return statuses
    .map((status) => ({ status, key: status.line.replace(/\d+/g, (run) => run.padStart(12, "0")) }))
    .sort((a, b) => a.key < b.key ? -1 : a.key > b.key ? 1 : 0)
    .map(({ status }) => status);
}

interface StatusContext {
  readonly now: number;
  readonly paint: Paint;
}

const MOST_NAMED = 8;

const HEADS = ["LINE", "STATE", "FOR", "SPEED", "CLASS", "PID", "USER"];

/** With the gaps, these make 80 columns. A longer name gets a line of its own; other text is cut. */
const WIDEST = [14, 10, 7, 7, 13, 7, 10];

function overview(statuses: readonly LineStatus[], { now, paint }: StatusContext): string {
  if (statuses.length === 0) return "No line is served. To switch one over: getty --enable LINE\n";
  const rows = statuses.map((status) => [
    shortName(status.line) + (status.console ? "*" : ""),
    visible(status.state),
    status.since === null ? "-" : elapsed(now - status.since),
    `${status.speed ?? "-"}`,
    status.class === null ? "-" : word(status.class),
    `${status.pid ?? "-"}`,
    status.user === null ? "-" : word(status.user),
  ]);
  const widths = HEADS.map((head, column) =>
    rows.reduce((widest, texts) => {
      const { length } = texts[column];
      const isAlone = column === 0 && length > WIDEST[0];
      return isAlone ? widest : Math.max(widest, Math.min(length, WIDEST[column]));
    }, head.length)
  );
  const last = HEADS.length - 1;
  widths[last] = widths.slice(0, last).reduce((rest, width) => rest - width - 2, WIDTH);
  const lineOf = (texts: readonly string[], styles: readonly Style[]): string =>
    texts.map((text, column) => {
      const width = widths[column];
      const fitted = text.length > width ? `${text.slice(0, width - 3)}...` : text;
      const gap = column === last ? "" : " ".repeat(width + 2 - fitted.length);
      return paint(styles[column] ?? "plain", fitted) + gap;
    }).join("");

  const table = [lineOf(HEADS, HEADS.map(() => "strong"))];
  statuses.forEach(({ line, state, reason }, index) => {
    const texts = rows[index];
    if (texts[0].length > widths[0]) {
      table.push(...row([{ text: texts[0], style: "label" }], paint));
      texts[0] = "";
    }
    table.push(lineOf(texts, ["label", textOf(state).style]));
    if (reason === null) return;
    table.push(
      ...row([{ text: "", width: widths[0] + 2 }, { text: shortened(reason, line) }], paint),
    );
  });
  return page([table, summary(statuses, paint)]);
}

/** How many lines are in each state, and what to do about those that are silent. */
function summary(statuses: readonly LineStatus[], paint: Paint): string[] {
  const counts = (Object.keys(STATES) as StateName[])
    .map((name) => ({ name, count: statuses.filter(({ state }) => state === name).length }))
    .filter(({ count }) => count > 0);
  const parts = counts.map(({ name, count }) => `${count} ${name}`).join(", ");
  return [
    ...row([{ text: `${counted(statuses.length, "line")}${parts && `: ${parts}`}` }], paint),
    ...counts.flatMap(({ name }) => {
      const { style, meaning, advice } = textOf(name);
      const label = [{ text: "", width: 2 }, { text: name, width: 12, style }];
      return advice === undefined ? [] : row([...label, { text: `${meaning} ${advice}` }], paint);
    }),
    ...statuses.some((it) => it.console) ? ["* The kernel prints its messages here."] : [],
    ...hibernationSummary(statuses).flatMap((text) => row([{ text }], paint)),
  ];
}

/** One sentence for the lines that hibernate, and one for each reason to stay resident. */
function hibernationSummary(statuses: readonly LineStatus[]): string[] {
  const groups = new Map<string, string[]>();
  for (const status of statuses) {
    const text = hibernationText(status);
    if (text && !groups.get(text)?.push(shortName(status.line))) {
      groups.set(text, [shortName(status.line)]);
    }
  }
  return [...groups].map(([text, names]) =>
    `${names.length > MOST_NAMED ? counted(names.length, "line") : names.join(", ")}: ${text}`
  );
}

function hibernationText({ line, hibernates, whyResident }: LineStatus): string {
  if (hibernates) return "hibernates when idle";
  return whyResident ? `stays resident, because ${shortened(whyResident, line)}` : "";
}

function details(status: LineStatus, { now, paint }: StatusContext): string[] {
  const { line, state, since, pid, user, speed, reason, uart } = status;
  const { style, meaning, advice } = textOf(state);
  const facts: Fact[] = [
    ["reason", reason === null ? "" : shortened(reason, line)],
    ["console", status.console ? "the kernel prints its messages here" : ""],
    ["user", user === null ? "" : word(user)],
    ["class", status.class === null ? "" : word(status.class)],
    ["speed", speed === null ? "" : `${speed} baud`],
    ["pid", `${pid ?? ""}`],
    ["memory", hibernationText(status)],
    ["signals", uart ? signalText(uart, state) : ""],
    ["traffic", uart?.traffic ? trafficText(uart.traffic) : ""],
    ["errors", uart?.errors ? errorText(uart.errors) : ""],
  ];
  const name = visible(state).slice(0, 20);
  const time = since === null ? "" : ` for ${elapsed(now - since)}`;
  // At a prompt, the reason says what is wrong, and general advice would mislead.
  const about = state === "prompting" && reason !== null ? "" : `\n${meaning} ${advice ?? ""}`;
  const [first, ...rest] = factLines([["state", `${name}${time}${about}`]], paint);
  return [
    ...row([{ text: word(line), style: "strong" }], paint),
    first.replace(` ${name}`, () => ` ${paint(style, name)}`),
    ...rest,
    ...factLines(facts.filter(([, text]) => text !== ""), paint),
  ];
}

function signalText({ signals, usesCts, isLocal }: Uart, state: StateName): string {
  if (signals === null) return "";
  const named = (isOn: boolean): string =>
    SIGNALS.filter((name) => signals[name] === isOn).join(" ").toUpperCase() || "none";
  const { dtr, cts, dsr, dcd } = signals;
  const causes = [
    !cts && !dsr && !dcd && "Nothing comes in: a three-wire cable, or the far end is off.",
    !cts && usesCts && "Output is stopped until CTS rises. If it is not wired, drop -h or hw.",
    !dcd && (cts || dsr) && !isLocal && "The far end is there, but has no call or no DCD wire.",
    !dtr && state !== "lent" && "DTR is off, so a modem will not answer.",
  ];
  return [`on: ${named(true)}; off: ${named(false)}`, ...causes.filter(Boolean)].join("\n");
}

function trafficText({ received, sent, breaks }: NonNullable<Uart["traffic"]>): string {
  const counts = `${counted(received, "byte")} received, ${sent} sent, ${counted(breaks, "BREAK")}`;
  if (received > 0 || breaks > 0) return counts;
  const advice = "Nothing has been received. If keys were pressed, check the cable: " +
    "transmit and receive may be swapped, or ground missing.";
  // cdc-acm and several others answer TIOCGICOUNT, and leave both counts at zero.
  return `${counts}\n${advice}${sent === 0 ? " Some USB drivers count no bytes at all." : ""}`;
}

function errorText(errors: NonNullable<Uart["errors"]>): string {
  const kinds = Object.keys(ERROR_CAUSES) as (keyof typeof ERROR_CAUSES)[];
  const found = kinds.filter((kind) => errors[kind] > 0);
  if (found.length === 0) return "no framing, parity or overrun errors";
  return found.map((kind) => `${errors[kind]} ${kind}: ${ERROR_CAUSES[kind]}`).join("\n");
}

/** What a state means and what to do about it, if a caller may wait in vain there. */
export function whySilent(state: StateName): string | null {
  const { meaning, advice } = textOf(state);
  return advice === undefined ? null : `${meaning} ${advice}`;
}

/** A newer getty may have states that this one does not know. */
function textOf(state: StateName): StateText {
  return Object.hasOwn(STATES, state) ? STATES[state] : { style: "plain", meaning: "" };
}

function shortName(line: Bytes): string {
  return word(line.replace(/^\/dev\/(?=[^/])/, ""));
}

/** Drops the line's name from a logged reason, since the report shows it already. */
function shortened(logged: string, line: Bytes): string {
  const reason = logged.startsWith(`${line} `) ? `It${logged.slice(line.length)}` : logged;
  const text = reason.slice(0, 400).replace(/[^\0-\xff]/g, "?");
  return visible(text) + (reason.length > text.length ? "..." : "");
}

/** In its largest unit. The clock may have been set back. */
function elapsed(seconds: number): string {
  if (seconds < 120) return `${Math.max(0, Math.floor(seconds))} s`;
  if (seconds < 120 * 60) return `${Math.floor(seconds / 60)} min`;
  if (seconds < 48 * 3600) return `${Math.floor(seconds / 3600)} h`;
  return `${Math.floor(seconds / 86400)} d`;
}
