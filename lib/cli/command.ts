import { fallbackService } from "../config/fallback.ts";
import { type Format, formatOf } from "../config/file_format.ts";
import { isMissing, type Machine } from "../config/machine.ts";
import { unexpected } from "../config/operands.ts";
import { lastUse, type OptionName, writtenName } from "../config/options.ts";
import { portPath } from "../config/ports.ts";
import { type Reading, TABLE_FORMS, type TableForm } from "../config/reading.ts";
import { Refusal } from "../config/refusal.ts";
import { agettySign, namedTable, readServingLine } from "../config/serving.ts";
import { candidates, settingsOf } from "../config/settings.ts";
import { requireEntry } from "../config/table_service.ts";
import { type Tables, USUAL_FILES } from "../config/tables.ts";
import { parseSpeed } from "../formats/agetty/speed_list.ts";
import type { Parity } from "../plan/plan.ts";
import type { Service } from "../plan/service.ts";
import { type Table, TABLE_LIMIT } from "../plan/table.ts";
import type { Issue } from "../plan/template.ts";
import { type Bytes, quoted, visible } from "../text/bytes.ts";
import { actionOf, type CommandAction, mayBeServing } from "./action.ts";
import { parseArgv, type ParsedArgv, spelled } from "./argv.ts";
import { asksToShare, intendedPort } from "./wrong_line.ts";

/** What a command line asks for. */
export type Command =
  | { readonly kind: "serve"; readonly reading: Reading }
  | { readonly kind: "try"; readonly reading: Reading; readonly farEnd: FarTerminal | null }
  | { readonly kind: "dump-flags"; readonly reading: Reading; readonly json: boolean }
  | {
    readonly kind: "list";
    readonly table: Table;
    readonly form: TableForm;
    readonly json: boolean;
  }
  | {
    readonly kind: "check";
    /** If empty, the usual files in /etc are checked. */
    readonly files: readonly Bytes[];
    /** Null if the format is to be guessed from each file's content. */
    readonly form: Format | null;
    /** The words that apply to every row of a ttys file. */
    readonly options: readonly Bytes[];
    readonly json: boolean;
    readonly strict: boolean;
    /** System V's `-c` prints each entry too. */
    readonly showEntries: boolean;
  }
  /** `options` are the words that apply to every row. */
  | { readonly kind: "ttys"; readonly file: Bytes; readonly options: readonly Bytes[] }
  | {
    readonly kind: "list-ttys" | "dump-ttys";
    readonly file: Bytes;
    readonly bytes: Bytes;
    readonly options: readonly Bytes[];
    /** Full paths. Empty means every line. */
    readonly lines: readonly Bytes[];
    readonly json: boolean;
  }
  /** `lines` holds full paths. Empty means every line. */
  | {
    readonly kind: "status";
    readonly lines: readonly Bytes[];
    /** Also the lines of other gettys, and the kernel's consoles. */
    readonly all: boolean;
    readonly json: boolean;
  }
  | SwitchOptions & { readonly kind: "disable"; readonly lines: readonly Bytes[] }
  | SwitchOptions & {
    readonly kind: "enable";
    /** Null for `--all`. */
    readonly line: Bytes | null;
    /** The arguments for the line's getty. Null keeps those that init gives it now. */
    readonly arguments: readonly Bytes[] | null;
  }
  | { readonly kind: "show-issue"; readonly issue: Issue }
  /** `programs` are the places where the command may be. */
  | {
    readonly kind: "lend";
    readonly line: Bytes;
    readonly argv: readonly Bytes[];
    readonly programs: readonly Bytes[];
  }
  | { readonly kind: "reload" }
  | { readonly kind: "help" | "version" | "print-gettytab" | "list-speeds" }
  | {
    readonly kind: "refusal";
    readonly message: string;
    readonly status: 1 | 2;
    /** Init may have started this, so the message belongs in the log and a pause should follow. */
    readonly serving: boolean;
    /** A password prompt that shows the message, to serve if init did start this. */
    readonly fallback?: Service;
  };

export interface SwitchOptions {
  readonly dryRun: boolean;
  readonly json: boolean;
  /** The directory of an image. Null for this machine. */
  readonly root: Bytes | null;
}

export interface CommandContext {
  /** `argv[0]`. */
  readonly invokedAs: Bytes;
  readonly machine: Machine;
  readonly tables: Tables;
}

/** Reads the tables that it needs, and changes nothing. A wrong command line is a Command too. */
export function parseCommand(args: readonly Bytes[], invocation: CommandContext): Command {
  const command = commandOf(parseArgv(args), invocation);
  return command.kind === "refusal" ? withFallback(command, args, invocation) : command;
}

/** Like `parseCommand`, but a refusal does not have its `fallback` yet. */
export function commandOf(words: ParsedArgv, invocation: CommandContext): Command {
  try {
    return commandFor(actionOf(words, invocation.machine), words, invocation);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { message, status } = error;
    return { kind: "refusal", message, status, serving: mayBeServing(words) };
  }
}

/** Needs the parsers in every form, because a class may say that the port is shared. */
export function withFallback(
  refusal: Extract<Command, { kind: "refusal" }>,
  args: readonly Bytes[],
  { invokedAs, machine, tables }: CommandContext,
): Command {
  const words = parseArgv(args);
  const isForOneLine = refusal.serving && lastUse(words.given, "ttys") === undefined;
  if (!isForOneLine || asksToShare(args, tables)) return refusal;
  const port = invokedAs === "+" ? null : intendedPort(words, { machine, tables });
  return { ...refusal, fallback: fallbackService(refusal.message, port) };
}

function commandFor(
  kind: CommandAction,
  words: ParsedArgv,
  { invokedAs, machine, tables }: CommandContext,
): Command {
  const { given, operands } = words;
  const json = lastUse(given, "json") !== undefined;
  const all = lastUse(given, "all") !== undefined;
  if (lastUse(given, "ttys") && (kind === "list" || kind === "dump-flags")) {
    return ttysCommand(kind === "list" ? "list-ttys" : "dump-ttys", words, machine);
  }
  switch (kind) {
    case "serve":
    case "try":
    case "dump-flags": {
      const line = { given, operands, sign: agettySign(invokedAs, given) };
      const found = readServingLine(line, { machine, tables, purpose: kind });
      // In BSD, an argv[0] of "+" means that the parent has opened the line on descriptor 0.
      const isOpen = invokedAs === "+";
      const reading = isOpen ? { ...found, service: { ...found.service, port: null } } : found;
      if (kind === "try") return { kind, reading, farEnd: farTerminal(words) };
      return kind === "dump-flags" ? { kind, reading, json } : { kind, reading };
    }
    case "list": {
      const named = namedTable(given);
      allowOperands(words, named ? 0 : 1);
      const [path = named?.path] = operands;
      const form = named?.form ?? (path === undefined ? "gettytab" : formatOfFile(path, machine));
      if (form === "ttys") return ttysCommand("list-ttys", words, machine);
      const source = tables(form, path);
      if (source.failure !== null) throw new Refusal(source.failure, 1);
      if (source.names.length === 0) requireEntry(source);
      return { kind, table: source.table, form: source.form, json };
    }
    case "check":
      return checkCommand(words, machine);
    case "ttys": {
      allowOperands(words, 1);
      return { kind, file: operands[0] ?? USUAL_FILES.ttys, options: rowOptions(words, machine) };
    }
    case "status":
      return { kind, lines: namedLines(kind, words), all, json };
    case "disable":
      return { kind, ...switchOptions(words), lines: namedLines(kind, words) };
    case "enable": {
      allowOperands(words, 1);
      const [line = null] = namedLines(kind, words);
      if (line === null && !all) {
        throw new Refusal('Option "--enable" needs a line, as in: ttyS0; or "--all"');
      }
      // Drop a leading "--". If it were passed on, the line's getty would take its options for
      // operands.
      const rest = words.passedOn.slice(words.passedOn[0] === "--" ? 1 : 0);
      return { kind, line, arguments: rest.length > 0 ? rest : null, ...switchOptions(words) };
    }
    case "lend": {
      const [line] = namedLines(kind, words);
      const argv = words.passedOn.slice(words.passedOn[0] === "--" ? 1 : 0);
      if (line === undefined || !/^[^-]/.test(argv[0] ?? "")) {
        throw new Refusal(
          'Option "--lend" needs a line and a command, as in: ttyS0 gpsd -N /dev/ttyS0',
        );
      }
      return { kind, line, argv, programs: candidates(argv[0], machine) };
    }
    case "show-issue": {
      const { noIssue, issuePaths = "standard" } = settingsOf(given, machine);
      return { kind, issue: { paths: noIssue ? [] : issuePaths, percent: null } };
    }
    case "print-gettytab":
      allowOperands(words, 0);
      return { kind };
    default:
      return { kind };
  }
}

function switchOptions({ given, operands }: ParsedArgv): SwitchOptions {
  const has = (name: OptionName): boolean => lastUse(given, name) !== undefined;
  if (has("all") && operands.length > 0) {
    throw new Refusal(`Option "--all" takes no line here, so not ${quoted(operands[0])}`);
  }
  const root = lastUse(given, "root")?.value ?? null;
  // An unset variable in a build script must not turn the command on this machine.
  if (root === "") throw new Refusal('Option "--root" needs a directory');
  return { dryRun: has("dry-run"), json: has("json"), root };
}

/** The terminal that --try acts as. */
export interface FarTerminal {
  readonly speed: number;
  readonly parity: Parity;
}

function farTerminal({ given }: ParsedArgv): FarTerminal | null {
  const value = lastUse(given, "far-end")?.value ?? null;
  if (value === null) return null;
  const { baud = null, framing = null } = parseSpeed(value) ?? {};
  const { parity = "none", size = 8 } = framing ?? {};
  if (baud !== null && (parity === "none") === (size === 8)) return { speed: baud, parity };
  throw new Refusal(
    `Option "--far-end" needs a speed like 9600, 1200e7 or 300o7, not ${quoted(value)}`,
  );
}

function checkCommand(words: ParsedArgv, machine: Machine): Command {
  const { given, operands } = words;
  const isTtys = lastUse(given, "ttys") !== undefined;
  const named = TABLE_FORMS.filter((form) => !isTtys && lastUse(given, form));
  const files = [...named.map((form) => lastUse(given, form)!.value!), ...operands];
  const showEntries = lastUse(given, "noreset") !== undefined;
  const forRows = given.filter(({ option }) => option.long !== "noreset");
  return {
    kind: "check",
    files: isTtys && files.length === 0 ? [USUAL_FILES.ttys] : files,
    form: isTtys ? "ttys" : named.length === 1 ? named[0] : null,
    options: rowOptions({ ...words, given: forRows }, machine),
    json: lastUse(given, "json") !== undefined,
    strict: lastUse(given, "strict") !== undefined,
    showEntries,
  };
}

/** `[FILE [LINE...]]` */
function ttysCommand(
  kind: "list-ttys" | "dump-ttys",
  words: ParsedArgv,
  machine: Machine,
): Command {
  const [file = USUAL_FILES.ttys, ...names] = words.operands;
  if (
    !file.includes("/") && machine.isCharacterDevice(`/dev/${file}`) && isMissing(file, machine)
  ) {
    const example = `--ttys ${USUAL_FILES.ttys} ${visible(file)}`;
    throw new Refusal(`Cannot read ${quoted(file)}: the file comes first, as in: ${example}`, 1);
  }
  const options = rowOptions(words, machine);
  const lines = names.map((name) => portPath(name) ?? name);
  const json = lastUse(words.given, "json") !== undefined;
  return { kind, file, bytes: contentOf(file, machine), options, lines, json };
}

/** The options that apply to every row. A wrong one is refused here, once, and not in each row. */
function rowOptions({ given }: ParsedArgv, machine: Machine): Bytes[] {
  settingsOf(given, machine);
  if (!lastUse(given, "check")) namedTable(given);
  return given.filter(({ option }) => option.group !== "look" && option.long !== "ttys")
    .flatMap(spelled);
}

function contentOf(file: Bytes, machine: Machine): Bytes {
  const content = machine.readFile(file, TABLE_LIMIT);
  if (!content.ok) throw new Refusal(`Cannot read ${quoted(file)}: ${content.cause}`, 1);
  return content.bytes;
}

function formatOfFile(file: Bytes, machine: Machine): Format {
  return formatOf(contentOf(file, machine), file) ?? "gettytab";
}

/** The full paths of the lines named after `--status`, `--enable` or `--disable`. */
function namedLines(action: CommandAction, { given, operands }: ParsedArgv): Bytes[] {
  const stray = given.find(({ option }) => option.group !== "manage" && option.long !== "json");
  if (stray !== undefined) {
    const rule = action === "enable" ? "goes after the line of" : "does not go with";
    throw new Refusal(`Option "${writtenName(stray)}" ${rule} --${action}`);
  }
  const paths = operands.map((word) => {
    const path = word === "" ? null : portPath(word);
    if (path !== null) return path;
    throw new Refusal(`Option "--${action}" needs the name of a device, not ${quoted(word)}`);
  });
  return [...new Set(paths)];
}

function allowOperands({ operands }: ParsedArgv, count: number): void {
  if (operands.length > count) throw unexpected(operands[count]);
}
