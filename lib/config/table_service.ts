// A table's entries as the plans of one line, with their messages for the log.

import { headline } from "../diagnostics/diagnostic.ts";
import { overTable, type TimeoutEffect } from "../formats/agetty/overlay.ts";
import type { OptionSettings } from "../formats/agetty/settings.ts";
import { findLoginProgram } from "../plan/login_program.ts";
import type { Definition } from "../plan/plan.ts";
import type { Notice, Offer, Plans } from "../plan/service.ts";
import type { ProgramTest } from "../plan/table.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { memoized } from "../text/memoized.ts";
import type { Machine } from "./machine.ts";
import type { TableForm } from "./reading.ts";
import { Refusal, suggestion } from "./refusal.ts";
import type { TableSource } from "./tables.ts";

/** A getty starts for every login, so a bad table must not fill the log. */
const MOST_NOTICES = 8;

const TIMEOUTS: Readonly<Record<TableForm, TimeoutEffect>> = {
  gettytab: { restarts: false, hangsUp: true },
  gettydefs: { restarts: true, hangsUp: false },
};

interface TableServiceOptions {
  /** The class or label. If undefined, the table's default entry is used. */
  readonly name: Bytes | undefined;
  readonly settings: OptionSettings;
  readonly machine: Machine;
}

export function tableService(source: TableSource, options: TableServiceOptions): Offer {
  const { table, failure } = source;
  const { name, settings, machine } = options;
  const { plan, trouble } = table.start(name ?? null);
  const overridden = (entry: Definition): Definition =>
    overTable(entry, settings, TIMEOUTS[source.form]);
  const { root = null, directory = null } = settings;
  const isProgram = (path: Bytes): boolean =>
    findLoginProgram({ programs: [path], root, directory }, machine) !== null;
  const noticesOn = memoized((entry: Bytes): Notice[] =>
    checkNotices(entry, { source, isProgram })
  );
  const plans: Plans<Definition> = {
    first: overridden(plan),
    find: memoized((entry: Bytes): Definition | null => {
      const found = table.plan(entry);
      return found && overridden(found);
    }),
    notices: noticesOn,
  };
  // If the file cannot be read, log only that, and not also that the entry is missing.
  const cause = failure ?? trouble;
  const notices: Notice[] = cause === null ? [] : [{ priority: "error", message: cause }];
  if (trouble !== null && name !== undefined && name !== plan.name) {
    notices.push(...noticesOn(name));
  }
  return { plans, notices, facility: "auth" };
}

/**
 * Throws a Refusal if the entry is missing or broken. For reports: a login gets the fallback plan.
 */
export function requireEntry(source: TableSource, name?: Bytes): void {
  const { table, failure, form, path } = source;
  if (failure !== null && !source.isBuiltIn) throw new Refusal(failure, 1);
  const { trouble } = table.start(name ?? null);
  if (trouble === null) return;
  const broken = name === undefined ? null : source.whyBroken(name);
  if (broken !== null) throw new Refusal(broken, 1);
  if (name !== undefined && source.has(name) || table.entries.length === 0) {
    throw new Refusal(trouble, 1);
  }
  if (name === undefined) return;
  const what = form === "gettytab" ? "class" : "label";
  const where = source.isBuiltIn ? `the built-in ${form}` : quoted(path);
  throw new Refusal(`No ${what} ${quoted(name)} in ${where}${suggestion(name, source.names)}`, 1);
}

function checkNotices(
  name: Bytes,
  { source, isProgram }: { source: TableSource; isProgram: ProgramTest },
): Notice[] {
  if (!source.content.ok) return [];
  const found = source.table.diagnose(name, isProgram);
  const notices = (["error", "warning"] as const).flatMap((priority) =>
    found
      .filter(({ severity }) => severity === priority)
      .map((diagnostic): Notice => ({ priority, message: headline(diagnostic) }))
  );
  if (notices.length <= MOST_NOTICES) return notices;
  const more = notices.length - MOST_NOTICES;
  const message = `And ${more} more: see getty --check ${quoted(source.path)}`;
  return [...notices.slice(0, MOST_NOTICES), { priority: "warning", message }];
}
