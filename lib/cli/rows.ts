// The rows of a ttys file as lines to serve. Rows with the same command share all that it means.

import { type Bytes, quoted } from "../text/bytes.ts";
import type { Diagnostic, Severity } from "../diagnostics/diagnostic.ts";
import type { Machine } from "../config/machine.ts";
import type { Notice, Service } from "../plan/service.ts";
import { readTtys, type TtysRow } from "../formats/ttys/rows.ts";
import { actionOf } from "./action.ts";
import { portPath } from "../config/ports.ts";
import { Refusal } from "../config/refusal.ts";
import { agettySign, namedTable, readServingLine } from "../config/serving.ts";
import { type Tables, tablesOf } from "../config/tables.ts";
import type { Given } from "../config/options.ts";
import { parseArgv } from "./argv.ts";

export interface ServedLine {
  readonly port: Bytes;
  readonly when: Exclude<TtysRow["status"], "off">;
  /** For `TERM`, as init would have set it. */
  readonly terminalType: Bytes | null;
  /** The command as written, to tell whether an edit has changed it. */
  readonly command: string;
  /** Shared by the rows that have the same command. */
  readonly service: Omit<Service, "port">;
  /** The plan that it starts with, as text: to tell whether an edit has changed that. */
  readonly meaning: string;
  /** Its table lacks the entry that the command asks for, or that entry has an error. */
  readonly isBroken: boolean;
}

export interface ServedRows {
  readonly lines: readonly ServedLine[];
  readonly diagnostics: readonly Diagnostic[];
}

interface TtysSource {
  readonly file: Bytes;
  /** The words given beside `--ttys`. */
  readonly options: readonly Bytes[];
  readonly machine: Machine;
}

/** What a command means on any line. */
type Meaning = Pick<ServedLine, "command" | "service" | "meaning" | "isBroken">;

interface RowContext {
  readonly given: readonly Given[];
  readonly machine: Machine;
  readonly tables: Tables;
}

export function servedRows(bytes: Bytes, source: TtysSource): ServedRows {
  for (const steps = servedRowsInSteps(bytes, source);;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Yields often, so that lines can be served while a large file is read. */
export function* servedRowsInSteps(
  bytes: Bytes,
  { file, options, machine }: TtysSource,
): Generator<void, ServedRows> {
  const { rows, diagnostics: found } = readTtys(bytes, file);
  const diagnostics = [...found];
  const context = { given: parseArgv(options).given, machine, tables: tablesOf(machine) };
  const meanings = new Map<string, Meaning>();

  function note({ line, column }: TtysRow, severity: Severity, message: string): void {
    diagnostics.push({ file, line, column, severity, message });
  }

  function meaningOf(row: TtysRow, port: Bytes): Meaning {
    const command = JSON.stringify(row.command);
    const key = `${row.type !== null} ${command}`;
    const known = meanings.get(key);
    if (known !== undefined) return known;
    const service = rowService(row, port, context);
    const troubles = troublesOf(service);
    for (const { message } of troubles) note(row, "warning", message);
    const isBroken = troubles.some(isError);
    const meaning = { command, service, meaning: JSON.stringify(service.plans.first), isBroken };
    meanings.set(key, meaning);
    return meaning;
  }

  const lines: ServedLine[] = [];
  for (const row of rows) {
    yield;
    const { name, type: terminalType, status: when } = row;
    if (when === "off" || !row.isGetty) continue;
    try {
      const port = portPath(name);
      if (port === null) throw new Refusal('A row needs the name of a device, not "-"');
      lines.push({ port, when, terminalType, ...meaningOf(row, port) });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      note(row, "error", error.message);
    }
  }
  diagnostics.sort((a, b) => a.line - b.line);
  return { lines, diagnostics };
}

/** What is wrong with a command, or else any error in the entry that it starts with. */
function troublesOf({ notices, plans }: Service): readonly Notice[] {
  if (notices.some(isError)) return notices;
  return [...notices, ...plans.notices(plans.first.name).filter(isError)];
}

function isError({ priority }: Notice): boolean {
  return priority === "error";
}

/** As if init ran the row's command with the line appended; or first, where System V has it. */
function rowService(row: TtysRow, port: Bytes, context: RowContext): Service {
  const { tables } = context;
  const machine: Machine = {
    ...context.machine,
    isCharacterDevice: (path) => path === port || context.machine.isCharacterDevice(path),
  };
  const [program, ...args] = row.command;
  const own = parseArgv(args);
  const action = actionOf({ ...own, operands: [...own.operands, row.name] }, machine);
  if (action !== "serve") throw new Refusal(`A row cannot use "--${action}"`);

  // Options for every row change no row's form, and their table is for rows that want one.
  const wantsTable = agettySign(program, []) === null && namedTable(own.given) === null;
  const common = context.given.filter(({ option }) => wantsTable || option.group !== "table");
  const given = [...common, ...own.given];
  const lineLeads = namedTable(given)?.form === "gettydefs";
  const { service } = readServingLine({
    given,
    operands: lineLeads ? [row.name, ...own.operands] : [...own.operands, row.name],
    sign: agettySign(program, own.given),
    isTyped: row.type !== null,
  }, { machine, tables, purpose: "serve" });
  if (service.port === port) return service;
  const served = quoted(service.port ?? "-");
  throw new Refusal(`The command would serve ${served}: leave the line out, since it is appended`);
}
