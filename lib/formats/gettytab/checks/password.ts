// Classes that let a caller in without a password, and the ways that lead to them.

import type { Problem } from "../../../diagnostics/collector.ts";
import { effectOf, isOpen } from "../../../plan/password.ts";
import { quoted } from "../../../text/bytes.ts";
import type { Classes } from "../classes.ts";
import { passwordOfClass, programOfRootIn } from "../compile.ts";
import type { Field } from "../fields.ts";
import type { LostUsers } from "../lost_user.ts";
import { nameOf, type TableRecord } from "../records.ts";
import type { ClassSettings } from "../settings.ts";
import { spanOf, spanOfClass, warning } from "./context.ts";

/** The field that lets a caller in without a password, and its effect in words. */
function passwordSkip(settings: ClassSettings): { field: Field; effect: string } | null {
  const password = passwordOfClass(settings);
  if (!isOpen(password)) return null;
  const isPpp = settings.flag("pl") && settings.string("pp");
  const name = isPpp ? "pl" : settings.string("al") ? "al" : "nn";
  return { field: settings.fields.get(name)!, effect: effectOf(password) };
}

export function* checkPassword(record: TableRecord, settings: ClassSettings): Generator<Problem> {
  const skip = passwordSkip(settings);
  if (skip === null) return;
  const { field, effect } = skip;
  const isOwn = field.record === record;
  const source = isOwn ? "" : `, by the ${quoted(field.name)} of ${quoted(nameOf(field.record))}`;
  yield {
    severity: "note",
    at: isOwn ? spanOf(field) : spanOfClass(record),
    message: `Class ${quoted(nameOf(record))} ${effect} without a password${source}`,
  };
}

export function* checkUser(
  record: TableRecord,
  { settings, lostUsers }: { settings: ClassSettings; lostUsers: LostUsers },
): Generator<Problem> {
  const program = programOfRootIn(settings);
  const lost = program && lostUsers.in(record);
  if (!program || !lost) return;
  yield warning(
    lost.at,
    `Class ${quoted(nameOf(record))} may have lost its "user": ${lost.cause}`,
    `Until this is corrected, getty runs login, and not ${quoted(program)} as root`,
  );
}

export function* checkNextPassword(settings: ClassSettings, classes: Classes): Generator<Problem> {
  const next = settings.fields.get("nx");
  if (!next || passwordSkip(settings)) return;
  const target = classes.settings(classes.find(String(next.value)));
  const skip = target && passwordSkip(target);
  if (!skip) return;
  yield warning(
    spanOf(next),
    `A BREAK skips the password: "nx" leads to ${quoted(String(next.value))}, ` +
      `which ${skip.effect} without one`,
    `Lead to a class that has no ${quoted(skip.field.name)}`,
  );
}
