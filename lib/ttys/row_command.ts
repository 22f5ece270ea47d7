// Compiles the command of a ttys row to a Service.

import { actionOf } from "../cli/action.ts";
import { parseArgv } from "../cli/argv.ts";
import { asksToShare } from "../cli/wrong_line.ts";
import { fallbackService } from "../config/fallback.ts";
import type { Machine } from "../config/machine.ts";
import { type Given, lastUse } from "../config/options.ts";
import { portPath } from "../config/ports.ts";
import { type Reading, TABLE_FORMS } from "../config/reading.ts";
import { Refusal } from "../config/refusal.ts";
import { agettySign, namedTable, readServingLine } from "../config/serving.ts";
import { tablesOf } from "../config/table_formats.ts";
import type { Tables } from "../config/tables.ts";
import type { TtysRow } from "../formats/ttys/rows.ts";
import type { Notice, Service } from "../plan/service.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { memoized } from "../text/memoized.ts";

/** What is needed to compile the commands of one ttys file. */
export interface RowContext {
  /** The options given beside `--ttys`, which apply to every row. */
  readonly options: readonly Bytes[];
  readonly machine: Machine;
  /** Warn of programs, users and groups that this machine lacks. Only reports do. */
  readonly checksMachine?: boolean;
}

export interface CheckedCommand {
  /** Null if getty must not open the line: the command is wrong, and asks to share the port. */
  readonly command: RowCommand | null;
  /** Why getty refuses the command, if it does. */
  readonly error: string | null;
  readonly warnings: readonly string[];
}

interface CompiledCommand {
  /** Null if the command is wrong. The service is then a password prompt that shows the error. */
  readonly reading: Reading | null;
  readonly service: Service;
}

type CommandRow = Pick<TtysRow, "name" | "command" | "type">;

/**
 * One command, shared by all the rows that have it. A Service takes several kilobytes and a file may
 * have 500,000 different commands, so the Service is kept only once a line has asked for it.
 */
export class RowCommand {
  /** The command's words as JSON. */
  readonly text: string;
  /** The command is wrong, or its class or label is missing or has an error. */
  readonly isBroken: boolean;
  readonly #compiler: RowCompiler;
  readonly #name: Bytes;
  readonly #type: Bytes | null;
  #service: Service | undefined;

  constructor(row: CommandRow, compiler: RowCompiler, { isBroken }: { isBroken: boolean }) {
    this.text = JSON.stringify(row.command);
    this.isBroken = isBroken;
    this.#compiler = compiler;
    this.#name = row.name;
    this.#type = row.type;
  }

  /** It has no `port`, because many lines share it. */
  get service(): Omit<Service, "port"> {
    return this.#service ??= this.compile().service;
  }

  /** Does not keep the result, so that a report can go through any number of rows. */
  compile(): CompiledCommand {
    const command = JSON.parse(this.text);
    return this.#compiler.compile({ name: this.#name, type: this.#type, command });
  }
}

/** Compiles the commands of one reading of a ttys file. It reads each table once. */
export class RowCompiler {
  readonly #options: readonly Bytes[];
  readonly #common: readonly Given[];
  readonly #machine: Machine;
  readonly #checksMachine: boolean;
  readonly #tables: Tables;
  /** Checking a class is slow, and thousands of different commands may name the same one. */
  readonly #entryErrors = new Map<string, readonly Notice[]>();

  constructor({ options, machine, checksMachine = false }: RowContext) {
    this.#checksMachine = checksMachine;
    this.#options = options;
    const { given } = parseArgv(options);
    // Only --check accepts --gettytab and --gettydefs together. The two files then replace those in
    // /etc, and each row's operands choose between them.
    const [gettytab, gettydefs] = TABLE_FORMS.map((form) => lastUse(given, form)?.value);
    const usual = gettytab && gettydefs ? { gettytab, gettydefs } : undefined;
    this.#common = given.filter(({ option }) => !(usual && option.long in usual));
    // A command is compiled again when its device appears, and must then see the same files.
    const readFile = memoized((path: Bytes, limit: number) => machine.readFile(path, limit));
    this.#machine = { ...machine, readFile };
    this.#tables = tablesOf(this.#machine, usual);
  }

  check(row: CommandRow): CheckedCommand {
    const { reading, service } = this.compile(row);
    if (reading === null) {
      const isShared = asksToShare([...this.#options, ...row.command.slice(1)], this.#tables);
      const command = isShared ? null : new RowCommand(row, this, { isBroken: true });
      return { command, error: service.notices[0].message, warnings: [] };
    }
    const { notices } = service;
    const problems = notices.some(isError) ? notices : [...notices, ...this.#errorsIn(reading)];
    const command = new RowCommand(row, this, { isBroken: problems.some(isError) });
    return { command, error: null, warnings: problems.map(({ message }) => message) };
  }

  compile(row: CommandRow): CompiledCommand {
    try {
      const reading = this.#read(row);
      return { reading, service: reading.service };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { reading: null, service: fallbackService(error.message, null) };
    }
  }

  /** The errors in the class or label that a line starts with. */
  #errorsIn({ form, table, service: { plans } }: Reading): readonly Notice[] {
    const { name } = plans.first;
    const key = JSON.stringify([form, table?.file, name]);
    if (!this.#entryErrors.has(key)) {
      this.#entryErrors.set(key, plans.notices(name).filter(isError));
    }
    return this.#entryErrors.get(key)!;
  }

  /** Appends the line's name to the command, as BSD's init does. System V's form has it first. */
  #read({ name, type, command: [program, ...args] }: CommandRow): Reading {
    const port = portPath(name);
    const machine: Machine = {
      ...this.#machine,
      isCharacterDevice: (path) => path === port || this.#machine.isCharacterDevice(path),
    };
    const own = parseArgv(args);
    const action = actionOf({ ...own, operands: [...own.operands, name] }, machine);
    if (action !== "serve") throw new Refusal(`A row cannot use "--${action}"`);

    // An option beside --ttys, such as -L, does not put a row in agetty's form; only --agetty does.
    // A table named there applies to the rows that are not agetty's and name no table themselves.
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
}

function isError({ priority }: Notice): boolean {
  return priority === "error";
}
