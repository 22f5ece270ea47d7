// Sorts a command line into options and operands, by the rules of GNU getopt_long.
// It is done here because Deno 1.41's `parseArgs` gives no tokens, so it loses the options' order.

import {
  type Given,
  lastUse,
  type Option,
  type OptionName,
  OPTIONS,
  writtenName,
} from "../config/options.ts";
import { suggestion } from "../config/refusal.ts";
import { type Bytes, quoted } from "../text/bytes.ts";

export interface ParsedArgv {
  readonly given: readonly Given[];
  readonly operands: readonly Bytes[];
  /** The words after the line of `--enable`, which are for that line's getty. */
  readonly passedOn: readonly Bytes[];
  /** The message about the first wrong word. The words after it are still parsed. */
  readonly error: string | null;
}

/** What may follow `-L` as its mode. Any other letters are more options, as in BusyBox. */
const ATTACHED_MODE = /^(?:=[^]*|always|never|auto)$/;

export function parseArgv(args: readonly Bytes[]): ParsedArgv {
  const rest = args.toReversed();
  const given: Given[] = [];
  const operands: Bytes[] = [];
  const passedOn: Bytes[] = [];
  let error: string | null = null;
  let takesOptions = true;
  for (let word = rest.pop(); word !== undefined; word = rest.pop()) {
    const isAfterLine = operands.length === 1 && lastUse(given, "enable") !== undefined;
    const isCommand = operands.length === 1 && lastUse(given, "lend") !== undefined;
    if (isCommand || isAfterLine && !isForEnable(word)) passedOn.push(word);
    else if (!takesOptions && !isAfterLine || !/^-./s.test(word)) operands.push(word);
    else if (word === "--") takesOptions = false;
    else {
      for (const use of word.startsWith("--") ? [longUse(word)] : letterUses(word)) {
        if (typeof use === "string") error ??= use;
        else {
          const takesNext = use.value === null && needsValue(use.option);
          given.push(takesNext ? { ...use, value: rest.pop() ?? null } : use);
          error ??= valueError(given.at(-1)!);
        }
      }
    }
  }
  return { given, operands, passedOn, error };
}

/**
 * These options belong to `--enable` even after the line. Otherwise `--enable ttyS0 --dry-run`
 * would change the system.
 */
function isForEnable(word: Bytes): boolean {
  const own = ["dry-run", "help", "json", "root", "all"] as const;
  return own.some((name) => isLongOption(word, name));
}

/** Whether a word is this option's long name or an abbreviation of it, with or without a value. */
export function isLongOption(word: Bytes, name: OptionName): boolean {
  const options = word.startsWith("--") ? meanings(nameIn(word)) : [];
  return options.length === 1 && options[0].long === name;
}

/** Turns one parsed option back into command-line words. */
export function spelled(use: Given): Bytes[] {
  const { option, value } = use;
  if (value !== null && option.isOptional) return [`--${option.long}=${value}`];
  return [writtenName(use), ...value === null ? [] : [value]];
}

/** Parses `--name` or `--name=value`. Returns an error message if the name is unknown. */
function longUse(word: Bytes): Given | string {
  const name = nameIn(word);
  const options = meanings(name);
  if (options.length !== 1) return unknownName(word);
  const value = name === word ? null : word.slice(name.length + 1);
  return { option: options[0], isShort: false, value };
}

function* letterUses(word: Bytes): Generator<Given | string> {
  for (let index = 1; index < word.length; index++) {
    const option = OPTIONS.find(({ short }) => short === word[index]);
    const after = word.slice(index + 1);
    if (option === undefined) yield unknownLetter(word[index], word);
    else if (option.isOptional ? ATTACHED_MODE.test(after) : option.argument && after) {
      return yield { option, isShort: true, value: after };
    } else yield { option, isShort: true, value: null };
  }
}

function needsValue({ argument, isOptional }: Option): boolean {
  return argument !== undefined && !isOptional;
}

function valueError(use: Given): string | null {
  const { option, value } = use;
  const name = quoted(writtenName(use));
  if (value !== null) return option.argument ? null : `Option ${name} takes no value`;
  return needsValue(option) ? `Option ${name} needs a value: ${option.argument}` : null;
}

function nameIn(word: Bytes): Bytes {
  return word.split("=", 1)[0];
}

function longNames({ long, spellings = [] }: Option): string[] {
  return [long, ...spellings].map((name) => `--${name}`);
}

/**
 * The options that a name or an abbreviation may stand for. agetty's options win over ours, and
 * older ones over newer, so that adding an option never changes an abbreviation.
 */
function meanings(name: Bytes): Option[] {
  if (name === "--") return [];
  const begun = OPTIONS.filter((option) => longNames(option).some((long) => long.startsWith(name)));
  const exact = begun.filter((option) => longNames(option).includes(name));
  const agettys = begun.filter(({ isOwn }) => !isOwn);
  const earlier = begun.filter(({ isLater }) => !isLater);
  return [exact, agettys, earlier].find((options) => options.length === 1) ?? begun;
}

function unknownName(word: Bytes): string {
  const name = nameIn(word);
  const possible = meanings(name).map(({ long }) => `--${long}`);
  if (possible.length > 0) return `Option ${quoted(name)} could be any of ${possible.join(", ")}`;
  return `Unknown option ${quoted(name === "--" ? word : name)}` +
    suggestion(name, OPTIONS.flatMap(longNames));
}

function unknownLetter(letter: Bytes, word: Bytes): string {
  const isAlone = word.length === 2 || letter === "-";
  return `Unknown option ${isAlone ? "" : `${quoted(`-${letter}`)} in `}${quoted(word)}`;
}
