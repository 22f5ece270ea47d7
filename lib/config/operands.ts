// What each operand stands for, once the form is known.

import { parseSpeed, type Speed, speedWords } from "../formats/agetty/speed_list.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { isSpeedList } from "./forms.ts";
import type { Machine } from "./machine.ts";
import { isLine, mayBeLine } from "./ports.ts";
import { Refusal } from "./refusal.ts";
import { searchHint } from "./slips.ts";
import type { TableSource } from "./tables.ts";

/** A typo such as `96k` or `9600n9`. Some terminal types start with a digit too, like `9term`. */
const NEARLY_A_SPEED = /^\d[\d.]*([a-z](\d+[a-z]*)?|bps|baud)?$/i;

export interface Operands {
  /** As written. If absent, the line is descriptor 0. */
  readonly port?: Bytes;
  /** A class or a label. */
  readonly name?: Bytes;
  readonly speeds?: readonly Speed[];
  readonly terminalType?: Bytes;
  /** What to log about a word that was ignored. */
  readonly warning?: string;
}

export interface OperandContext {
  readonly source: TableSource;
  readonly machine: Machine;
  readonly purpose: Purpose;
}

export type Purpose = "serve" | "try" | "dump-flags";

/** `[CLASS [TTY]]` */
export function bsdOperands(words: readonly Bytes[], context: OperandContext): Operands {
  const { source, machine, purpose } = context;
  const [name, port, surplus] = words;
  if (surplus !== undefined) {
    throw /^\d/.test(name) && !source.has(name) ? badSpeed(name) : unexpected(surplus);
  }
  if (name === undefined || port !== undefined || !isLine(name, machine)) return { name, port };
  const isClass = source.has(name) && (name !== "-" || purpose === "dump-flags");
  const isBroken = purpose !== "serve" && source.whyBroken(name) !== null;
  return isClass || isBroken ? { name } : { port: name };
}

/** `LINE [LABEL [TYPE [DISCIPLINE]]]`; or, for a report, `[LABEL]`. */
export function systemVOperands(words: readonly Bytes[], context: OperandContext): Operands {
  const { source, machine, purpose } = context;
  const [port, name, type, discipline, surplus] = words;
  if (surplus !== undefined) throw unexpected(surplus);
  if (purpose !== "serve" && name === undefined) {
    if (port === undefined || source.has(port) || !mayBeLine(port, machine)) return { name: port };
    if (source.whyBroken(port) !== null) return { name: port };
  }
  if (port === undefined) throw new Refusal("A gettydefs needs a line to serve, as in: ttyS0 9600");
  return {
    port,
    name,
    terminalType: type === "none" ? undefined : type,
    warning: discipline === undefined || discipline.startsWith("LDISC")
      ? undefined
      : `Ignoring the unknown line discipline ${quoted(discipline)}`,
  };
}

/**
 * `PORT [SPEEDS] [TERM]` or `SPEEDS PORT [TERM]`. agetty ignores further operands, so a command line
 * that `isSurelyAgettys` may have them.
 */
export function agettyOperands(words: readonly Bytes[], isSurelyAgettys: boolean): Operands {
  const [first, second] = words;
  const speedsLead = isSpeedList(first);
  if (speedsLead && second === undefined) {
    throw new Refusal(`The speed ${quoted(first)} needs a line to serve, as in: ttyS0 9600`);
  }
  const speedsFollow = second !== undefined && (
    isSpeedList(second) || NEARLY_A_SPEED.test(second) ||
    words.length > 2 && (!isSurelyAgettys || /^\d/.test(second))
  );
  const [list, port, terminalType, surplus] = speedsLead
    ? words
    : speedsFollow
    ? [second, first, ...words.slice(2)]
    : [undefined, ...words];
  const speeds = list === undefined ? [] : speedWords(list).map(checkedSpeed);
  if (surplus !== undefined && !isSurelyAgettys) throw unexpected(surplus);
  const warning = surplus && `Ignoring the operand ${quoted(surplus)}`;
  return { port, speeds, terminalType, warning };
}

function checkedSpeed(word: Bytes): Speed {
  const speed = parseSpeed(word);
  if (speed === null) throw badSpeed(word);
  return speed;
}

function badSpeed(word: Bytes): Refusal {
  const advice = `write one like 115200, 9600n8 or 1200e7${searchHint(word)}`;
  return new Refusal(`Bad speed ${quoted(word)}: ${advice}`);
}

export function unexpected(operand: Bytes): Refusal {
  return new Refusal(`Unexpected operand ${quoted(operand)}`);
}
