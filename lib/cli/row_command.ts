// What the command of a ttys row means. Rows with the same command share the answer.

import { type Bytes, quoted } from "../text/bytes.ts";
import { Digest } from "../text/digest.ts";
import type { Steps } from "../text/in_steps.ts";
import { memoized } from "../text/memoized.ts";
import type { Plan } from "../plan/plan.ts";
import type { Notice, Plans, Service } from "../plan/service.ts";
import type { TtysRow } from "../formats/ttys/rows.ts";
import { fallbackService } from "../config/fallback.ts";
import type { Machine } from "../config/machine.ts";
import { type Given, lastUse } from "../config/options.ts";
import { portPath } from "../config/ports.ts";
import { type Reading, TABLE_FORMS } from "../config/reading.ts";
import { Refusal } from "../config/refusal.ts";
import { agettySign, namedTable, readServingLine } from "../config/serving.ts";
import { type Source, type Tables, tablesOf } from "../config/tables.ts";
import { actionOf } from "./action.ts";
import { parseArgv } from "./argv.ts";
import { asksToShare } from "./wrong_line.ts";

/** What a command means on any line. */
export interface RowCommand {
  /** The command as written, to tell whether an edit has changed it. */
  readonly command: string;
  readonly service: Omit<Service, "port"> & { readonly plans: RowPlans };
  /** A hash of the plans that the line can reach, to tell whether an edit has changed them. */
  readonly meaning: string;
  /** The command is wrong, or the entry that it asks for is missing or has an error. */
  readonly isBroken: boolean;
}

export interface CommandResult {
  /** Null if the line must be left alone. */
  readonly found: RowCommand | null;
  /** Why getty refuses the command, if it does. */
  readonly error: string | null;
  readonly warnings: readonly string[];
}

export interface RowSurroundings {
  /** The words given beside `--ttys`. */
  readonly options: readonly Bytes[];
  readonly machine: Machine;
  /** Warn of programs, users and groups that this machine lacks. Only reports do. */
  readonly checksMachine?: boolean;
}

type Row = Pick<TtysRow, "name" | "command" | "type">;

/** The plans of further commands are compiled again when a line needs them, to save memory. */
const MOST_KEPT = 2048;

/** For a longer ring, the hash of the whole table stands for the plans. */
const LONGEST_RING = 16;

/** The commands of one reading of a ttys file. */
export class RowCommands {
  readonly #options: readonly Bytes[];
  readonly #common: readonly Given[];
  readonly #machine: Machine;
  readonly #checksMachine: boolean;
  readonly #tables: Tables;
  readonly #tableDigests = new Map<Source, string>();
  #count = 0;

  constructor({ options, machine, checksMachine = false }: RowSurroundings) {
    this.#checksMachine = checksMachine;
    this.#options = options;
    const { given } = parseArgv(options);
    // Only --check takes both tables. They then stand in for the usual two, and force no form.
    const [gettytab, gettydefs] = TABLE_FORMS.map((form) => lastUse(given, form)?.value);
    const usual = gettytab && gettydefs ? { gettytab, gettydefs } : undefined;
    this.#common = given.filter(({ option }) => !(usual && option.long in usual));
    // A command that is compiled again must find the same files.
    const readFile = memoized((path: Bytes, limit: number) => machine.readFile(path, limit));
    this.#machine = { ...machine, readFile };
    this.#tables = tablesOf(this.#machine, usual);
  }

  /** `command` is the row's command as JSON. */
  *interpret(row: Row, command: string): Steps<CommandResult> {
    const args = [...this.#options, ...row.command.slice(1)];
    const { given, operands: [name] } = parseArgv(args);
    for (const form of TABLE_FORMS) {
      const table = yield* this.#tables(form, lastUse(given, form)?.value ?? undefined).load();
      if (name !== undefined) yield* table.prepare?.(name) ?? [];
    }
    const { reading, service, error } = this.compile(row);
    if (error !== null && asksToShare(args, this.#tables)) {
      return { found: null, error, warnings: [] };
    }
    const problems = error === null ? problemsOf(service) : [];
    const kept = this.#count++ < MOST_KEPT ? { reading, service, error } : null;
    const plans = new RowPlans(this, { name: row.name, type: row.type, command }, kept);
    const found: RowCommand = {
      command,
      service: {
        plans,
        notices: service.notices.length > 0 ? service.notices : NO_NOTICES,
        facility: service.facility,
      },
      meaning: yield* this.#meaningOf(service.plans, reading),
      isBroken: error !== null || problems.some(isError),
    };
    return { found, error, warnings: problems.map(({ message }) => message) };
  }

  compile(row: Row): Compiled {
    try {
      const reading = this.#read(row);
      return { reading, service: reading.service, error: null };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { reading: null, service: fallbackService(error.message, null), error: error.message };
    }
  }

  /** As if init ran the command with the line appended; or first, where System V has it. */
  #read({ name, type, command: [program, ...args] }: Row): Reading {
    const port = portPath(name);
    const machine: Machine = {
      ...this.#machine,
      isCharacterDevice: (path) => path === port || this.#machine.isCharacterDevice(path),
    };
    const own = parseArgv(args);
    const action = actionOf({ ...own, operands: [...own.operands, name] }, machine);
    if (action !== "serve") throw new Refusal(`A row cannot use "--${action}"`);

    // Options for every row change no row's form, and their table is for rows that want one.
    const asAgetty = [...this.#common, ...own.given].filter(({ option }) =>
      option.long === "agetty"
    );
    const wantsTable = agettySign(program, asAgetty) === null && namedTable(own.given) === null;
    const common = this.#common.filter(({ option }) => wantsTable || option.group !== "table");
    const given = [...common, ...own.given];
    const lineLeads = namedTable(given)?.form === "gettydefs";
    const reading = readServingLine({
      given,
      operands: lineLeads ? [name, ...own.operands] : [...own.operands, name],
      sign: agettySign(program, [...asAgetty, ...own.given]),
      isTyped: type !== null,
    }, { machine, tables: this.#tables, purpose: "serve", checksMachine: this.#checksMachine });
    if (reading.service.port === port) return reading;
    const served = quoted(reading.service.port ?? "-");
    throw new Refusal(
      `The command would serve ${served}: leave the line out, since it is appended`,
    );
  }

  *#meaningOf(plans: Plans, reading: Reading | null): Steps<string> {
    const digest = new Digest();
    const seen = new Set<Bytes>();
    const source = reading?.table && reading.form !== "agetty"
      ? this.#tables(reading.form, reading.table.file ?? undefined)
      : null;
    for (let plan: Plan | null = plans.first; plan !== null && !seen.has(plan.name);) {
      seen.add(plan.name);
      digest.add(JSON.stringify(plan));
      // A selection can lead to any class.
      if (source !== null && (plan.selection !== null || seen.size > LONGEST_RING)) {
        return digest.add(yield* this.#digestOf(source)).toString();
      }
      if (plan.next !== null) yield* source?.table.prepare?.(plan.next) ?? [];
      plan = plan.next === null ? null : plans.find(plan.next);
      yield;
    }
    return digest.toString();
  }

  *#digestOf(source: Source): Steps<string> {
    if (!this.#tableDigests.has(source)) {
      const bytes = source.content.ok ? source.content.bytes : "";
      const digest = new Digest();
      for (let start = 0; start < bytes.length; start += 65536) {
        digest.add(bytes.slice(start, start + 65536));
        yield;
      }
      this.#tableDigests.set(source, digest.toString());
    }
    return this.#tableDigests.get(source)!;
  }
}

interface Compiled {
  /** Null if the command is wrong. The service is then the fallback. */
  readonly reading: Reading | null;
  readonly service: Service;
  readonly error: string | null;
}

const NO_NOTICES: readonly Notice[] = [];

/** A row's plans, compiled when they are first needed. */
export class RowPlans implements Plans {
  readonly #commands: RowCommands;
  readonly #name: Bytes;
  readonly #type: Bytes | null;
  readonly #command: string;
  #compiled: Compiled | null;

  constructor(
    commands: RowCommands,
    { name, type, command }: Omit<Row, "command"> & { command: string },
    compiled: Compiled | null,
  ) {
    this.#commands = commands;
    this.#name = name;
    this.#type = type;
    this.#command = command;
    this.#compiled = compiled;
  }

  /** Does not keep the result, so that a report can go through any number of rows. */
  compiled(): Compiled {
    const row = { name: this.#name, type: this.#type, command: JSON.parse(this.#command) };
    return this.#compiled ?? this.#commands.compile(row);
  }

  get #plans(): Plans {
    return (this.#compiled ??= this.compiled()).service.plans;
  }

  get first(): Plan {
    return this.#plans.first;
  }

  find(name: Bytes): Plan | null {
    return this.#plans.find(name);
  }

  notices(name: Bytes): readonly Notice[] {
    return this.#plans.notices(name);
  }
}

/** What is wrong with a command, or else any error in the entry that it starts with. */
function problemsOf({ notices, plans }: Service): readonly Notice[] {
  if (notices.some(isError)) return notices;
  return [...notices, ...plans.notices(plans.first.name).filter(isError)];
}

function isError({ priority }: Notice): boolean {
  return priority === "error";
}
