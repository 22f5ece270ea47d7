// Classes that let a caller in without a password, and the ways that lead to them.

import { quoted } from "../../../text/bytes.ts";
import { deedOf, isOpen } from "../../../plan/password.ts";
import type { Classes } from "../classes.ts";
import { passwordOfClass } from "../compile.ts";
import type { Field } from "../fields.ts";
import { nameOf, type TableRecord } from "../records.ts";
import type { Settings } from "../settings.ts";
import { type Finding, spanOf, spanOfClass, warning } from "./inspection.ts";

/** The field that lets a caller in unasked, and what it does. */
function openDoor(settings: Settings): { field: Field; deed: string } | null {
  const password = passwordOfClass(settings);
  if (!isOpen(password)) return null;
  const isPpp = settings.flag("pl") && settings.string("pp");
  const name = isPpp ? "pl" : settings.string("al") ? "al" : "nn";
  return { field: settings.fields.get(name)!, deed: deedOf(password) };
}

export function* checkAdmission(record: TableRecord, settings: Settings): Generator<Finding> {
  const door = openDoor(settings);
  if (door === null) return;
  const { field, deed } = door;
  const isOwn = field.record === record;
  const source = isOwn ? "" : `, by the ${quoted(field.name)} of ${quoted(nameOf(field.record))}`;
  yield {
    severity: "note",
    at: isOwn ? spanOf(field) : spanOfClass(record),
    message: `Class ${quoted(nameOf(record))} ${deed} without a password${source}`,
  };
}

export function* checkNextAdmission(settings: Settings, classes: Classes): Generator<Finding> {
  const next = settings.fields.get("nx");
  if (!next || openDoor(settings)) return;
  const target = classes.settings(classes.find(String(next.value)));
  const door = target && openDoor(target);
  if (!door) return;
  yield warning(
    spanOf(next),
    `A BREAK skips the password: "nx" leads to ${quoted(String(next.value))}, ` +
      `which ${door.deed} without one`,
    `Lead to a class that has no ${quoted(door.field.name)}`,
  );
}
