// Reads a command line that serves a line, in whichever of the three forms it is written.

import type { OptionSettings } from "../formats/agetty/settings.ts";
import { runsLogin } from "../plan/password.ts";
import { wholeLine } from "../plan/service.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { agettyService } from "./agetty_service.ts";
import { readCredentials } from "./credentials.ts";
import { chooseForm, type FormChoice, maySurprise, SURE_SIGNS } from "./forms.ts";
import { granted } from "./granted.ts";
import type { Machine } from "./machine.ts";
import { missingFor } from "./missing.ts";
import { agettyOperands, bsdOperands, type Purpose, systemVOperands } from "./operands.ts";
import { type Given, lastUse, writtenName } from "./options.ts";
import { mayBeLine, namesTerminal, portPath } from "./ports.ts";
import { type Reading, TABLE_FORMS, type TableForm } from "./reading.ts";
import { Refusal } from "./refusal.ts";
import { settingsOf } from "./settings.ts";
import { slipsIn } from "./slips.ts";
import { requireEntry, tableService } from "./table_service.ts";
import type { Tables } from "./tables.ts";

/** System V has these letters too, so they say nothing about the form. */
const SHARED_LETTERS = ["h", "t", "c"];

export interface ServingLine {
  readonly given: readonly Given[];
  readonly operands: readonly Bytes[];
  /** The result of `agettySign`: why this looks like agetty's command line, or null. */
  readonly sign: string | null;
  /** For a row of a ttys file: whether it gives a terminal type. */
  readonly isTyped?: boolean;
}

export interface ServingContext {
  readonly machine: Machine;
  readonly tables: Tables;
  readonly purpose: Purpose;
  /** Warn of programs, users and groups that this machine lacks. Only reports do. */
  readonly checksMachine?: boolean;
}

/** Throws a Refusal if the command line is wrong. */
export function readServingLine(line: ServingLine, context: ServingContext): Reading {
  const { machine, tables, purpose, checksMachine = purpose === "dump-flags" } = context;
  const { given, sign, isTyped } = line;
  // A variable that is unset in a systemd unit leaves an empty word behind.
  const words = line.operands.filter((word) => word !== "");
  const isReport = purpose !== "serve";
  const named = namedTable(given);
  const formContext = { machine, tables, agettySign: sign, isReport };
  const { form, why }: FormChoice = named
    ? { form: named.form, why: `--${named.form} was given` }
    : chooseForm(words, formContext);

  const source = form === "agetty" ? null : tables(form, named?.path);
  const operands = source === null
    ? agettyOperands(words, sign !== null)
    : (form === "gettytab" ? bsdOperands : systemVOperands)(words, { source, machine, purpose });
  const { name, speeds = [], terminalType, warning } = operands;
  const port = portPath(operands.port ?? "-");
  if (!mayBeLine(operands.port ?? "-", machine)) refuseTakenLine(given, machine);

  const credentials = readCredentials(machine);
  const settings = { ...credentials.settings, ...settingsFor(form, given, machine), terminalType };
  // In System V the first entry replaces an unknown label, so a report must not refuse one.
  const hasFallback = form === "gettydefs" && operands.port !== undefined;
  if (source !== null && isReport) {
    requireEntry(source, hasFallback && source.names.length > 0 ? undefined : name);
  }

  const isSurprising = !named && (isReport || checksMachine) &&
    maySurprise(form, words, formContext);

  const served = source === null
    ? agettyService(settings, { port, speeds, machine, tables, isTyped })
    : tableService(source, { name, settings, machine });
  const { plans, notices: aboutPassword } = granted(served.plans, { settings, source, name });
  const notices = [...served.notices, ...credentials.notices];
  if (warning) notices.push({ priority: "warning", message: warning });
  for (const message of slipsIn(operands, source)) notices.push({ priority: "warning", message });
  if (isReport && form === "agetty" && sign === null && words.length > 1) {
    // With its entry mended, the word would be a class or a label, and no speed or terminal type.
    const message = tables("gettytab").whyBroken(words[0]) ??
      tables("gettydefs").whyBroken(words[1]);
    if (message !== null) notices.push({ priority: "warning", message });
  }
  notices.push(...aboutPassword);
  if (settings.user !== undefined && settings.user !== "root" && runsLogin(plans.first)) {
    const message = `Login needs root, and --user runs it as ${quoted(settings.user)}: add -l`;
    notices.push({ priority: "warning", message });
  }
  const missing = checksMachine ? missingFor(plans.first, { settings, machine }) : [];
  for (const message of missing) notices.push({ priority: "warning", message });
  return {
    form,
    why,
    isSurprising,
    table: source?.table ?? null,
    service: { ...served, ...wholeLine(plans.first), plans, port, notices },
  };
}

/**
 * Refuses an option that has taken the line as its value. In `-r ttyS0 1200 vt100` the port would
 * be "vt100", and getty would wait for it for ever.
 */
function refuseTakenLine(given: readonly Given[], machine: Machine): void {
  const use = given.find(({ value }) => value !== null && namesTerminal(value, machine));
  if (use === undefined) return;
  const taken = `takes the line ${quoted(use.value!)} as its value`;
  throw new Refusal(
    `Option "${writtenName(use)}" ${taken}: write its ${use.option.argument} first`,
  );
}

/** What shows that a command line was written for agetty, or null if nothing does. */
export function agettySign(invokedAs: Bytes, given: readonly Given[]): string | null {
  if (/(^|\/)agetty$/.test(invokedAs)) return SURE_SIGNS.name;
  if (lastUse(given, "agetty")) return SURE_SIGNS.option;
  const use = given.find(({ option, isShort }) =>
    !option.isOwn && !(isShort && SHARED_LETTERS.includes(option.short ?? ""))
  );
  return use ? `${writtenName(use)} is one of agetty's options` : null;
}

/** The table that `--gettytab` or `--gettydefs` names. */
export function namedTable(given: readonly Given[]): { form: TableForm; path: Bytes } | null {
  const named = TABLE_FORMS.flatMap((form) => {
    const path = lastUse(given, form)?.value ?? null;
    return path === null ? [] : [{ form, path }];
  });
  if (named.length > 1) {
    throw new Refusal('Options "--gettytab" and "--gettydefs" exclude each other');
  }
  return named[0] ?? null;
}

/** In System V's form `-h` means "do not hang up first". `--flow-control` keeps its meaning. */
function settingsFor(
  form: Reading["form"],
  given: readonly Given[],
  machine: Machine,
): OptionSettings {
  const rest = given.filter(({ option, isShort }) =>
    !(form === "gettydefs" && isShort && option.short === "h")
  );
  return { ...settingsOf(rest, machine), noHangUpFirst: rest.length < given.length };
}
