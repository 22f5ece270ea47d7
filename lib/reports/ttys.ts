// --list, --dump-flags and --check for a ttys file.

import type { Command } from "../cli/command.ts";
import type { KernelConsole } from "../config/kernel_consoles.ts";
import type { Machine } from "../config/machine.ts";
import { portPath } from "../config/ports.ts";
import { Collector } from "../diagnostics/collector.ts";
import { type Diagnostic, headline } from "../diagnostics/diagnostic.ts";
import { matchesPath } from "../formats/ttys/names.ts";
import type { TtysRow } from "../formats/ttys/rows.ts";
import { framingOf } from "../termios/modes.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import type { RowCommand } from "../ttys/row_command.ts";
import { type ServedLine, type ServedRows, servedRows } from "../ttys/served_rows.ts";
import { dumpData, dumpText } from "./dump_flags.ts";
import { consoleOn, framedConsoles } from "./kernel_framing.ts";
import { page, type Paint, type Report, row, widthFor } from "./layout.ts";
import { jsonArray, speedText, word } from "./spelling.ts";

export type TtysReport = Extract<Command, { kind: "list-ttys" | "dump-ttys" }>;

/** Gives the row that would serve a port, under any name. Undefined if the port is not there. */
export type LineFinder = (rows: ServedRows) => (port: Bytes) => ServedLine | null | undefined;

interface ReportedRow extends TtysRow {
  readonly port: Bytes;
  /** Null unless the row is served. */
  readonly served: RowCommand | null;
}

const MOST_ERRORS = 20;
const MOST_NAMED = 12;

/** Fails if a row has an error, or a line that was named is not served. */
export function ttysReport(
  command: TtysReport,
  { machine, paint, lineFinder }: { machine: Machine; paint: Paint; lineFinder?: LineFinder },
): Report {
  const { kind, file, bytes, options, lines: named } = command;
  const all: ReportedRow[] = [];
  const table = servedRows(bytes, {
    file,
    options,
    machine,
    checksMachine: true,
    onRow: (row, served) => all.push({ ...row, port: portPath(row.name)!, served }),
  });
  const { lines, diagnostics } = table;
  const ports = new Set(lines.map(({ port }) => port));
  const rows = all.filter(({ port, served }) => served === null || ports.has(port));
  const errors = diagnostics.filter(({ severity }) => severity === "error")
    .slice(0, MOST_ERRORS).map(headline);

  const lineAt = lineFinder?.(table);
  const chosen = named.length === 0 ? rows : named.flatMap((port) => {
    const line = lineAt?.(port);
    const row = line === undefined ? rowByName(port, rows) : line && rowOf(line, rows);
    if (row === null) errors.push(`No row of ${quoted(file)} serves ${quoted(port)}`);
    return row ? { ...row, port } : [];
  });
  const consoles = framedConsoles(machine);
  const output = kind === "list-ttys"
    ? command.json ? jsonArray(chosen, listed) : [listText(chosen, paint)]
    : command.json
    ? jsonArray(chosen.filter(({ served }) => served !== null), (row) => dumped(row, consoles))
    : dumpTexts(chosen, { consoles, paint });
  const status = errors.length > 0 ? 1 : 0;
  return { output, errors: errors.map((error) => `getty: ${error}\n`).join(""), status };
}

function rowOf({ port, command }: ServedLine, rows: readonly ReportedRow[]): ReportedRow | null {
  return rows.find((row) => row.served === command && matchesPath(row.port, port)) ?? null;
}

/** Matches by name alone, for a port that does not exist and so has no known links. */
function rowByName(port: Bytes, rows: readonly ReportedRow[]): ReportedRow | null {
  const matching = rows.filter((row) => matchesPath(row.port, port));
  const isOff = matching.some(({ served, namedBy }) => served === null && namedBy === "name");
  const own = matching.find(({ served, namedBy }) => served !== null && namedBy === "name");
  return (!isOff && matching[0]?.served ? matching[0] : own) ?? null;
}

interface ListedRow {
  readonly name: Bytes;
  readonly port: Bytes;
  readonly line: number;
  readonly status: TtysRow["status"];
  readonly served: boolean;
  readonly type: Bytes | null;
  readonly command: readonly Bytes[];
  readonly class: Bytes | null;
  readonly ispeed: number | null;
  readonly ospeed: number | null;
  readonly framing: string | null;
}

function listed({ name, port, line, status, type, command, served }: ReportedRow): ListedRow {
  const { reading, service } = served?.compile() ?? {};
  const plan = service?.plans.first;
  return {
    name,
    port,
    line,
    status,
    served: served !== null,
    type,
    command,
    class: reading?.table && plan ? plan.name : null,
    ispeed: plan?.modes.login.ispeed ?? null,
    ospeed: plan?.modes.login.ospeed ?? null,
    framing: plan ? framingOf(plan.modes.login.cflag) : null,
  };
}

const HEADS = ["LINE", "STATUS", "TYPE", "SPEED", "FRAMING", "CLASS"];
const WIDEST = [18, 13, 12, 10, 9];

function listText(rows: readonly ReportedRow[], paint: Paint): string {
  const table = rows.map((each) => {
    const entry = listed(each);
    const isSkipped = !entry.served && entry.status !== "off";
    const name = entry.class === null ? "-" : word(entry.class);
    return [
      word(entry.name),
      isSkipped ? "skipped" : entry.status,
      entry.type === null ? "-" : word(entry.type),
      entry.served ? speedText(entry) : "-",
      entry.framing ?? "-",
      each.served?.isBroken ? "(fallback)" : name,
    ];
  });
  const fitting = (column: number): string[] =>
    [HEADS, ...table].map((texts) => texts[column])
      .filter(({ length }) => column > 0 || length + 2 <= WIDEST[0]);
  const widths = WIDEST.map((widest, column) => Math.min(widest, widthFor(fitting(column))));
  return page([[HEADS, ...table].flatMap((texts) => {
    const isLong = texts[0].length + 2 > widths[0];
    const cells = texts.map((text, column) => ({
      text: column === 0 && isLong ? "" : text,
      width: widths[column],
      style: texts === HEADS ? "strong" : column === 0 ? "label" : "plain",
    } as const));
    return [
      ...isLong ? row([{ text: texts[0], style: "label" }], paint) : [],
      ...row(cells, paint),
    ];
  })]);
}

function dumped(
  { name, port, line, status, type, served }: ReportedRow,
  consoles: readonly KernelConsole[],
): unknown {
  const { reading, service } = served!.compile();
  return {
    row: { name, line, status, type },
    ...dumpData({ ...service, port }, { reading, consoles }),
  };
}

/** One dump for each group of lines that share a command, a type and a kernel framing. */
function* dumpTexts(
  rows: readonly ReportedRow[],
  { consoles, paint }: { consoles: readonly KernelConsole[]; paint: Paint },
): Generator<Bytes, void> {
  const groups = new Map<string, ReportedRow[]>();
  for (const each of rows) {
    const key = JSON.stringify([each.command, each.type, consoleOn(each.port, consoles)]);
    if (each.served === null) continue;
    if (groups.has(key)) groups.get(key)!.push(each);
    else groups.set(key, [each]);
  }
  if (groups.size === 0) yield "No line is served\n";
  let lead = "";
  for (const group of groups.values()) {
    const [{ port, type, served }] = group;
    const { reading, service } = served!.compile();
    const names = group.slice(0, MOST_NAMED).map(({ port }) => word(port.replace(/^\/dev\//, "")));
    const more = group.length > MOST_NAMED ? ` and ${group.length - MOST_NAMED} more` : "";
    const heading = `== ${names.join(", ")}${more}${
      type === null ? "" : `, with TERM=${word(type)}`
    }`;
    yield `${lead}${page([row([{ text: heading, style: "label" }], paint)])}`;
    yield dumpText({ ...service, port }, { reading, consoles, paint });
    lead = "\n";
  }
}

/** What the BSDs call their lines, and what Linux calls the same. */
const BSD_DEVICES: readonly (readonly [RegExp, string])[] = [
  [/^tty[vEC][\da-f]$/, `Linux's virtual consoles are "tty1", "tty2" and so on`],
  [/^(tty[ud]|cua[uad]|dty0|tty0|cua0)[\da-f]$/, `Linux's serial ports are "ttyS0" and so on`],
  [/^(ttyU|cuaU|dtyU)\d+$/, `Linux's USB ports are "ttyUSB0", "ttyACM0" and so on`],
  [/^(constty|dcons|xc0|rcons)$/, `Write "console", or remove the row`],
];

/** Checks a ttys file, and also this machine for missing programs, users, groups and devices. */
export function checkTtys(
  bytes: Bytes,
  { file, options, machine }: { file: Bytes; options: readonly Bytes[]; machine: Machine },
): Diagnostic[] {
  const collector = new Collector(file);
  const firstOfKind = new Map<string, Bytes>();
  function onRow({ name, line, column }: TtysRow, served: RowCommand | null): void {
    const [, fix] = BSD_DEVICES.find(([names]) => names.test(name.replace(/^\/dev\//, ""))) ?? [];
    if (fix === undefined || served === null || machine.isCharacterDevice(portPath(name)!)) return;
    if (!firstOfKind.has(fix)) firstOfKind.set(fix, name);
    const message = `Linux has no such device: ${quoted(firstOfKind.get(fix)!)} is a BSD name`;
    collector.add({ severity: "warning", at: { line, column, text: name }, message, fix });
  }
  const { diagnostics } = servedRows(bytes, { file, options, machine, checksMachine: true, onRow });
  return diagnostics.concat(collector.list());
}
