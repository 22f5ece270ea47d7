// Sorts a command line into options and operands, by the rules of GNU getopt_long.
// It is done here because Deno 1.41's `parseArgs` gives no tokens, so it loses the options' order.

import { type Bytes, quoted } from "../text/bytes.ts";
import { type Given, type Option, OPTIONS, writtenName } from "../config/options.ts";
import { suggestion } from "../config/refusal.ts";

export interface Words {
  readonly given: readonly Given[];
  readonly operands: readonly Bytes[];
  /** What is wrong with the first word that is wrong. The others are sorted all the same. */
  readonly fault: string | null;
}

/** What may follow `-L` as its mode. Any other letters are more options, as in BusyBox. */
const ATTACHED_MODE = /^(?:=[^]*|always|never|auto)$/;

export function parseArgv(args: readonly Bytes[]): Words {
  const rest = args.toReversed();
  const given: Given[] = [];
  const operands: Bytes[] = [];
  let fault: string | null = null;
  for (let word = rest.pop(); word !== undefined; word = rest.pop()) {
    if (word === "--") operands.push(...rest.splice(0).reverse());
    else if (word === "-" || !word.startsWith("-")) operands.push(word);
    else {
      for (const use of word.startsWith("--") ? [longUse(word)] : letterUses(word)) {
        if (typeof use === "string") fault ??= use;
        else {
          const takesNext = use.value === null && needsValue(use.option);
          given.push(takesNext ? { ...use, value: rest.pop() ?? null } : use);
          fault ??= valueFault(given.at(-1)!);
        }
      }
    }
  }
  return { given, operands, fault };
}

/** Words that `parseArgv` reads as this use again. */
export function spelled(use: Given): Bytes[] {
  const { option, value } = use;
  if (value !== null && option.isOptional) return [`--${option.long}=${value}`];
  return [writtenName(use), ...value === null ? [] : [value]];
}

/** A use, or what is wrong with the word. */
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

function valueFault(use: Given): string | null {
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

/** Our own options yield, so that every abbreviation that agetty takes keeps its meaning. */
function meanings(name: Bytes): Option[] {
  if (name === "--") return [];
  const begun = OPTIONS.filter((option) => longNames(option).some((long) => long.startsWith(name)));
  const exact = begun.filter((option) => longNames(option).includes(name));
  const agettys = begun.filter(({ isOwn }) => !isOwn);
  return exact.length > 0 ? exact : agettys.length === 1 ? agettys : begun;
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
