// Which row of an inittab serves which line.

import { Refusal } from "../config/refusal.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { type Installation, shortName } from "./arguments.ts";
import type { Change } from "./change.ts";
import {
  ignoredRows,
  type Inittab,
  type InittabReader,
  type InittabRow,
  isActive,
  placeOf,
  rowsOf,
  type Use,
  usesOf,
} from "./inittab.ts";

export interface InittabSetup extends InittabReader {
  readonly installation: Installation;
  /** /etc/inittab, and then any more files that init reads. */
  readonly files: readonly Inittab[];
  /** sysvinit's present runlevel, where it is known. */
  readonly runlevel: Bytes | null;
}

export function withChanges(setting: InittabSetup, changes: readonly Change[]): InittabSetup {
  const files = setting.files.map(({ path, text }) => ({
    path,
    text: changes.find((change) => change.path === path)?.after ?? text,
  }));
  return { ...setting, files };
}

/** The rows that init keeps running now, or would in another runlevel for many users. */
export function rowsToRun(setting: InittabSetup): InittabRow[] {
  return rowsRead(setting).filter((row) =>
    isActive(row) && (isInRunlevel(row, setting) || /[2-5]/.test(row.runlevels))
  );
}

/** The row that serves a line now, or would in another runlevel. */
export function rowFor(line: Bytes, setting: InittabSetup): InittabRow | null {
  const all = rowsToRun(setting).filter((row) => usesOn(line, row, setting).length > 0);
  const present = all.filter((row) => isInRunlevel(row, setting));
  const rows = present.length > 0 ? present : all;
  if (rows.length > 1) {
    const places = rows.slice(0, 2).map(placeOf).join(" and ");
    throw new Refusal(`Both ${places} use ${shortName(line)}: remove one`, 1);
  }
  const [row = null] = rows;
  if (row?.isContinued) throw new Refusal(`${placeOf(row)} goes on in the next line: join them`, 1);
  if (row === null || usesOn(line, row, setting)[0].isLogin) return row;
  const program = quoted(row.words[0].value);
  throw new Refusal(`${placeOf(row)} runs ${program} on ${shortName(line)}: remove it first`, 1);
}

function isInRunlevel({ runlevels }: InittabRow, { dialect, runlevel }: InittabSetup): boolean {
  if (dialect === "busybox" || runlevel === null) return true;
  return (runlevels.toUpperCase() || "0123456789").includes(runlevel);
}

/** Why init starts nothing on this line yet, though it has a row; or null. */
export function whyDormant(line: Bytes, setting: InittabSetup): string | null {
  const rows = rowsRead(setting).filter((row) =>
    isActive(row) && usesOn(line, row, setting).length
  );
  const present = rows.find((row) => isInRunlevel(row, setting));
  if (present?.action === "askfirst") {
    return `${shortName(line)} starts when Enter is pressed there`;
  }
  if (present !== undefined || rows.length === 0) return null;
  return `${shortName(line)} is not served in runlevel ${setting.runlevel}, only in its row's own`;
}

/** Whether init keeps a process on this line once it has read the files. */
export function keepsProcess(line: Bytes, setting: InittabSetup): boolean {
  const rows = rowsRead(setting).filter((row) => isInRunlevel(row, setting));
  return hasRow(line, setting, rows) || rows.some((row) => isActive(row) && !usesOf(row, setting));
}

export function hasRow(
  line: Bytes,
  setting: InittabSetup,
  rows: InittabRow[] = allRows(setting),
): boolean {
  return rows.some((row) => row.action !== "off" && usesOn(line, row, setting).length);
}

export function allRows({ files, dialect }: InittabSetup): InittabRow[] {
  return files.flatMap((file) => rowsOf(file, dialect));
}

function rowsRead(setting: InittabSetup): InittabRow[] {
  const rows = allRows(setting);
  const ignored = ignoredRows(rows, setting);
  return rows.filter((row) => !ignored.has(row));
}

/** The commands that init waits for before it starts any getty, such as `/etc/init.d/rc 2`. */
export function bootCommands(setting: InittabSetup): Bytes[][] {
  return rowsRead(setting).filter(({ action }) => /^(sysinit|bootwait|wait)$/.test(action))
    .map(({ words }) => words.map(({ value }) => value)).filter((words) => words.length > 0);
}

export function usesOn(line: Bytes, row: InittabRow, setting: InittabSetup): Use[] {
  return (usesOf(row, setting) ?? []).filter((use) =>
    setting.installation.isSameLine(use.line, line)
  );
}

export function isAt(a: InittabRow | null, b: InittabRow): boolean {
  return a?.file === b.file && a.index === b.index;
}
