// Decides whether the operands are in BSD's, System V's or agetty's form. The first test that
// matches wins, so reordering the tests changes the meaning of command lines.

import { parseSpeed } from "../formats/agetty/speed_list.ts";
import { STANDARD_SPEEDS } from "../termios/speeds.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import type { Machine } from "./machine.ts";
import { isLine, mayBeLine } from "./ports.ts";
import type { Reading } from "./reading.ts";
import type { Tables } from "./tables.ts";
import { hasTerminfo } from "./terminfo.ts";

export type FormChoice = Pick<Reading, "form" | "why">;

export interface FormContext {
  readonly machine: Machine;
  readonly tables: Tables;
  /** Why this looks like agetty's command line, or null. See `agettySign`. */
  readonly agettySign: string | null;
  /** A lone operand may be a label, as in `--dump-flags 9600`. */
  readonly isReport: boolean;
}

/** The values of `TERM` that inits pass. They count as terminal types even without terminfo. */
const COMMON_TYPES = /^(linux|vt(52|100|102|220|320)|xterm(-256color)?|ansi|dumb)$/;

/** With either sign, an operand that is also a gettydefs label is still read as agetty reads it. */
export const SURE_SIGNS = {
  name: "it was started under the name agetty",
  option: "--agetty was given",
};

/** A comma always means speeds, even where one of them is wrong. */
export function isSpeedList(word: Bytes): boolean {
  return word.includes(",") || /^\d+$/.test(word) || parseSpeed(word) !== null;
}

export function chooseForm(operands: readonly Bytes[], context: FormContext): FormChoice {
  const { machine, tables, agettySign, isReport } = context;
  const [first, second] = operands;
  if (first === undefined) return bsd("no operand was given");
  const isLoneWord = isReport && second === undefined && first !== "-" && agettySign === null;
  if (isLoneWord && tables("gettytab").has(first)) return bsd(`${quoted(first)} is a class`);
  // The report then names the entry's mistake, and does not take the word for something else.
  if (isLoneWord && !tables("gettydefs").has(first)) {
    if (tables("gettydefs").whyBroken(first)) return systemV(`${quoted(first)} is a label`);
    if (tables("gettytab").whyBroken(first)) return bsd(`${quoted(first)} is a class`);
  }
  if (isLine(first, machine)) return afterLine(operands, context);

  const isLoneLabel = isReport && second === undefined && tables("gettydefs").exists &&
    tables("gettydefs").has(first) && !tables("gettytab").has(first);
  if (isLoneLabel) return systemV(`${quoted(first)} is a label`);
  if (isSpeedList(first)) return afterSpeeds(operands, context);

  if (startsWithAbsentLine(operands, context)) return afterLine(operands, context);
  if (tables("gettytab").has(first)) return bsd(`${quoted(first)} is a class`);
  if (second === undefined) {
    return mayBePort(first, machine)
      ? afterLine(operands, context)
      : bsd(`${quoted(first)} is no line`);
  }
  return mayBeLine(second, machine)
    ? bsd(`${quoted(first)} is no line, and ${quoted(second)} is one`)
    : afterLine(operands, context);
}

/**
 * Whether `chooseForm`, for a login, gives agetty's form without parsing any table. False is always
 * safe: it only makes start-up load the parsers.
 */
export function isAgettyWithoutTables(operands: readonly Bytes[], context: FormContext): boolean {
  const { machine, tables, agettySign } = context;
  const [first, second, , fourth] = operands;
  if (first === undefined || fourth !== undefined) return false;
  if (!isLine(first, machine)) {
    if (isSpeedList(first)) return surelySpeeds(operands, context) !== null;
    if (!startsWithAbsentLine(operands, context)) return false;
  }
  if (mayBeClassAndLine(operands, context)) return false;
  if (agettySign !== null) return fitsAgetty(operands) && !mayBeLabelBesideOption(second, context);
  return !tables("gettydefs").exists && (second === undefined || !mayBeLine(second, machine));
}

function mayBePort(word: Bytes, machine: Machine): boolean {
  return mayBeLine(word, machine) || word.includes("/");
}

/** Whether a first operand that is not a device names one that is not plugged in yet. */
function startsWithAbsentLine([first, second]: readonly Bytes[], context: FormContext): boolean {
  const { machine, agettySign } = context;
  const isFollowedByOther = second !== undefined && !isLine(second, machine);
  return mayBePort(first, machine) && (agettySign !== null || isFollowedByOther);
}

/** Two operands of which the second is a line, and no sure sign of agetty's form. */
function mayBeClassAndLine(operands: readonly Bytes[], context: FormContext): boolean {
  const [first, second] = operands;
  return operands.length === 2 && first !== "-" && !hasSureSign(context) &&
    mayBeLine(second, context.machine);
}

/** A class may be named like a device, as tty33 is. In `console console`, a label wins. */
function isClassAndLine(operands: readonly Bytes[], context: FormContext): boolean {
  const { tables } = context;
  const [first, second] = operands;
  return mayBeClassAndLine(operands, context) && tables("gettytab").has(first) &&
    !(tables("gettydefs").exists && tables("gettydefs").has(second));
}

function hasSureSign({ agettySign }: FormContext): boolean {
  return Object.values(SURE_SIGNS).includes(agettySign ?? "");
}

/** `PORT [SPEEDS] [TERM]` */
function fitsAgetty(operands: readonly Bytes[]): boolean {
  return operands.length <= 2 || operands.length === 3 && isSpeedList(operands[1]);
}

/** Whether a word could have been read another way, so that reports should say why it was not. */
export function maySurprise(
  form: FormChoice["form"],
  operands: readonly Bytes[],
  context: FormContext,
): boolean {
  const { machine, tables, agettySign } = context;
  const [first, second] = operands;
  if (first === undefined) return false;
  const isLabel = second !== undefined && tables("gettydefs").exists &&
    tables("gettydefs").has(second);
  switch (form) {
    case "gettytab":
      return isSpeedList(first) || mayBeLine(first, machine);
    case "gettydefs":
      return !isLabel || isSpeedList(second) || agettySign !== null;
    case "agetty":
      return isLabel || first !== "-" && tables("gettytab").has(first) ||
        agettySign === null && !operands.some(isSpeedList);
  }
}

/** The first operand looks like a speed. It may be a class: BSD's gettytabs have 0 to 9. */
function afterSpeeds(operands: readonly Bytes[], context: FormContext): FormChoice {
  const sure = surelySpeeds(operands, context);
  if (sure !== null) return sure;
  const [first] = operands;
  const gettytab = context.tables("gettytab");
  if (gettytab.has(first)) return bsd(`${quoted(first)} is a class`);
  return isTooSlow(first) && gettytab.names.length === 0
    ? bsd(`${quoted(first)} may be a class of a table that cannot be read`)
    : agetty(`${quoted(first)} gives the speed`);
}

/** Null if the answer depends on the classes in the gettytab. */
function surelySpeeds(operands: readonly Bytes[], context: FormContext): FormChoice | null {
  const { tables, agettySign } = context;
  const [first, second] = operands;
  const speeds = agetty(`${quoted(first)} gives the speed`);
  if (operands.length > 2 || first.includes(",")) return speeds;
  if (agettySign !== null && second !== undefined && !isTooSlow(first)) return agetty(agettySign);
  return tables("gettytab").isBuiltIn ? speeds : null;
}

/** No line runs below 50 baud, so no distribution's command line means such a number as a speed. */
function isTooSlow(word: Bytes): boolean {
  return Number(word) > 0 && Number(word) < STANDARD_SPEEDS[0];
}

/** The first operand is a line, or is assumed to be one that is not plugged in yet. */
function afterLine(operands: readonly Bytes[], context: FormContext): FormChoice {
  const { tables, agettySign } = context;
  const [first, second, , fourth] = operands;
  const hasSpeeds = second !== undefined && isSpeedList(second);
  if (isClassAndLine(operands, context)) {
    return bsd(`${quoted(first)} is a class, and ${quoted(second)} a line`);
  }
  if (agettySign !== null && fitsAgetty(operands) && !isLabelBesideOption(second, context)) {
    return agetty(agettySign);
  }

  if (fourth !== undefined && (agettySign === null || fourth.startsWith("LDISC"))) {
    return systemV("only that form has a fourth operand");
  }
  if (second?.includes(",")) return agetty(`${quoted(second)} is a list of speeds`);
  const gettydefs = tables("gettydefs");
  if (second !== undefined && gettydefs.exists && gettydefs.has(second)) {
    return systemV(`${quoted(second)} is a label`);
  }
  if (agettySign !== null) return agetty(agettySign);
  if (hasSpeeds) return agetty(`${quoted(second)} is a speed, and no label`);
  if (mayBeClassAndLine(operands, context)) {
    return agetty(`${quoted(second)} is no label, and ${quoted(first)} no class`);
  }
  return gettydefs.exists
    ? systemV(`a line comes first, and ${gettydefs.path} exists`)
    : agetty(`a line comes first, and there is no ${gettydefs.path}`);
}

/** A gettydefs label together with one of agetty's options, as in IRIX's `-N ttyS0 co_9600`. */
function isLabelBesideOption(word: Bytes | undefined, context: FormContext): boolean {
  return word !== undefined && mayBeLabelBesideOption(word, context) &&
    context.tables("gettydefs").has(word) && !hasTerminfo(word, context.machine);
}

/** Never a speed or a common type: a gettydefs must not change a distribution's command line. */
function mayBeLabelBesideOption(word: Bytes | undefined, context: FormContext): boolean {
  const { tables } = context;
  if (word === undefined || hasSureSign(context)) return false;
  return !/^\d+$|,/.test(word) && !COMMON_TYPES.test(word) && tables("gettydefs").exists;
}

function bsd(why: string): FormChoice {
  return { form: "gettytab", why };
}

function systemV(why: string): FormChoice {
  return { form: "gettydefs", why };
}

function agetty(why: string): FormChoice {
  return { form: "agetty", why };
}
