// What the command of a ttys row means. Rows with the same command share the answer.

import { fallbackService } from "../config/fallback.ts";
import type { Machine } from "../config/machine.ts";
import { type Given, lastUse } from "../config/options.ts";
import { portPath } from "../config/ports.ts";
import { type Reading, TABLE_FORMS } from "../config/reading.ts";
import { Refusal } from "../config/refusal.ts";
import {
  agettySign,
  namedTable,
  type ParsedLine,
  parseServingLine,
  readingOf,
} from "../config/serving.ts";
import { tablesOf } from "../config/table_formats.ts";
import { type Source, type Tables, USUAL_FILES } from "../config/tables.ts";
import type { TtysRow } from "../formats/ttys/rows.ts";
import type { Call, Claim, Plan } from "../plan/plan.ts";
import type { Notice, Plans, Service } from "../plan/service.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { Digest } from "../text/digest.ts";
import type { Steps } from "../text/in_steps.ts";
import { memoized } from "../text/memoized.ts";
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

export interface RowContext {
  /** The words given beside `--ttys`. */
  readonly options: readonly Bytes[];
  readonly machine: Machine;
  /** Warn of programs, users and groups that this machine lacks. Only reports do. */
  readonly checksMachine?: boolean;
  /** Reads a table ahead, in steps, so that `machine` then has it at once. */
  readonly fetch?: (path: Bytes) => Steps<void>;
}

type Row = Pick<TtysRow, "name" | "command" | "type">;

/** What a service is like, without its plans. */
interface Summary {
  readonly notices: readonly Notice[];
  readonly facility: Service["facility"];
  /** What is wrong with the command, or else any error in the entry that it starts with. */
  readonly problems: readonly Notice[];
  readonly digest: string;
}

/** For a longer ring, the hash of the whole table stands for the plans. */
const LONGEST_RING = 16;

const MOST_SUMMARIES = 4096;

/** The commands of one reading of a ttys file. */
export class RowCommands {
  readonly #options: readonly Bytes[];
  readonly #common: readonly Given[];
  readonly #machine: Machine;
  readonly #checksMachine: boolean;
  readonly #fetch: RowContext["fetch"];
  readonly #tables: Tables;
  readonly #tableDigests = new Map<Source, string>();
  /** For each entry that a row starts with, under no option. */
  readonly #plainSummaries = new Map<string, Summary>();

  constructor({ options, machine, checksMachine = false, fetch }: RowContext) {
    this.#fetch = fetch;
    this.#checksMachine = checksMachine;
    this.#options = options;
    const { given } = parseArgv(options);
    // Only --check takes both tables. They then replace the usual two, and force no form.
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
      const path = lastUse(given, form)?.value ?? undefined;
      if (path === undefined && agettySign(row.command[0], []) !== null) continue;
      yield* this.#fetch?.(path ?? USUAL_FILES[form]) ?? [];
      const table = yield* this.#tables(form, path).load();
      if (name !== undefined) yield* table.prepare?.(name) ?? [];
    }
    const parsed = this.#parse(row);
    const error = parsed instanceof Refusal ? parsed.message : null;
    if (error !== null && asksToShare(args, this.#tables)) {
      return { found: null, error, warnings: [] };
    }
    const { notices, facility, problems, digest } = parsed instanceof Refusal
      ? yield* this.#summaryOf(fallbackService(parsed.message, null), null)
      : yield* this.#quickSummary(parsed);
    const plans = new RowPlans(this, { name: row.name, type: row.type, command });
    const service = new RowService(plans, { notices, facility });
    const found = { command, service, meaning: digest, isBroken: problems.some(isError) };
    return { found, error, warnings: error === null ? problems.map(({ message }) => message) : [] };
  }

  compile(row: Row): Compiled {
    const parsed = this.#parse(row);
    if (parsed instanceof Refusal) {
      return { reading: null, service: fallbackService(parsed.message, null) };
    }
    const reading = readingOf(parsed, this.#machine);
    return { reading, service: reading.service };
  }

  #parse(row: Row): ParsedLine | Refusal {
    try {
      return this.#parseOrThrow(row);
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  }

  /** As if init ran the command with the line appended; or first, where System V has it. */
  #parseOrThrow({ name, type, command: [program, ...args] }: Row): ParsedLine {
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
    const parsed = parseServingLine({
      given,
      operands: lineLeads ? [name, ...own.operands] : [...own.operands, name],
      sign: agettySign(program, [...asAgetty, ...own.given]),
      isTyped: type !== null,
    }, { machine, tables: this.#tables, purpose: "serve", checksMachine: this.#checksMachine });
    if (parsed.port === port) return parsed;
    const served = quoted(parsed.port ?? "-");
    throw new Refusal(
      `The command would serve ${served}: leave the line out, since it is appended`,
    );
  }

  /** Plans follow from an entry and the options, so thousands of rows need not be compiled. */
  *#quickSummary(parsed: ParsedLine): Steps<Summary> {
    const { form, source, name, speeds, settings, isTyped, notices } = parsed;
    // The warnings about these depend on the options and the entry together.
    if (settings.customArguments ?? settings.programs ?? settings.user ?? parsed.checksMachine) {
      return yield* this.#summaryOf(readingOf(parsed, this.#machine).service, source);
    }
    const key = JSON.stringify([form, source?.path, name, isTyped]);
    let plain = this.#plainSummaries.get(key);
    if (plain === undefined) {
      const bare = { ...parsed, speeds: [], settings: {}, notices: [] };
      plain = yield* this.#summaryOf(readingOf(bare, this.#machine).service, source);
      if (this.#plainSummaries.size < MOST_SUMMARIES) this.#plainSummaries.set(key, plain);
    }
    const options = Object.entries(settings).sort(([a], [b]) => a < b ? -1 : 1);
    return {
      notices: notices.length === 0 ? plain.notices : [...plain.notices, ...notices],
      facility: plain.facility,
      problems: [...plain.problems, ...notices],
      digest: new Digest().add(plain.digest).add(JSON.stringify([speeds, options])).toString(),
    };
  }

  *#summaryOf({ plans, notices, facility }: Service, source: Source | null): Steps<Summary> {
    const problems = notices.some(isError)
      ? notices
      : [...notices, ...plans.notices(plans.first.name).filter(isError)];
    return { notices, facility, problems, digest: yield* this.#digestOfPlans(plans, source) };
  }

  *#digestOfPlans(plans: Plans, source: Source | null): Steps<string> {
    const digest = new Digest();
    const seen = new Set<Bytes>();
    for (let plan: Plan | null = plans.first; plan !== null && !seen.has(plan.name);) {
      seen.add(plan.name);
      digest.add(JSON.stringify(plan));
      // A selection can lead to any class.
      if (source !== null && (plan.selection !== null || seen.size > LONGEST_RING)) {
        return digest.add(yield* this.#digestOfTable(source)).toString();
      }
      if (plan.next !== null) yield* source?.table.prepare?.(plan.next) ?? [];
      plan = plan.next === null ? null : plans.find(plan.next);
      yield;
    }
    return digest.toString();
  }

  *#digestOfTable(source: Source): Steps<string> {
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
}

/** A row's plans, compiled when they are first needed. */
class RowPlans implements Plans {
  readonly #commands: RowCommands;
  readonly #name: Bytes;
  readonly #type: Bytes | null;
  readonly #command: string;
  #compiled: Compiled | null = null;

  constructor(
    commands: RowCommands,
    { name, type, command }: Omit<Row, "command"> & { command: string },
  ) {
    this.#commands = commands;
    this.#name = name;
    this.#type = type;
    this.#command = command;
  }

  /** Does not keep the result, so that a report can go through any number of rows. */
  compiled(): Compiled {
    const row = { name: this.#name, type: this.#type, command: JSON.parse(this.#command) };
    return this.#compiled ?? this.#commands.compile(row);
  }

  get service(): Service {
    return (this.#compiled ??= this.compiled()).service;
  }

  get first(): Plan {
    return this.service.plans.first;
  }

  find(name: Bytes): Plan | null {
    return this.service.plans.find(name);
  }

  notices(name: Bytes): readonly Notice[] {
    return this.service.plans.notices(name);
  }
}

class RowService {
  readonly notices: readonly Notice[];
  readonly facility: Service["facility"];

  constructor(readonly plans: RowPlans, known: Pick<Service, "notices" | "facility">) {
    this.notices = known.notices;
    this.facility = known.facility;
  }

  get claim(): Claim {
    return this.plans.service.claim;
  }

  get call(): Call {
    return this.plans.service.call;
  }

  get callOnVirtualConsole(): Call {
    return this.plans.service.callOnVirtualConsole;
  }
}

function isError({ priority }: Notice): boolean {
  return priority === "error";
}
