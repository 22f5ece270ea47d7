// What --enable stores under systemd, and how that is undone. Each switched unit has a drop-in of
// ours, whose first line is the record:
//
//   #getty-enable 1 LINE kept     the unit was there already
//   #getty-enable 1 LINE new      --enable also linked it into getty.target
//
// Where the command is changed in the administrator's own file, a comment above it holds the old
// and the new setting, as JSON:
//
//   #getty-enable 1 LINE changed ["ExecStart=...","ExecStart=..."]
//
// For a template, LINE is its name.

import { type Bytes, quoted } from "../text/bytes.ts";
import { lineSeparator, savedLines } from "../text/saved_text.ts";
import { isLinuxGetty } from "./arguments.ts";
import {
  baseName,
  type Change,
  directoryOf,
  type InitFiles,
  MARK,
  speedIn,
  unreadableRecord,
  VERSION,
} from "./change.ts";
import { assignmentsIn, dropInsIn, programIn, UNIT_DIRECTORY, type UnitFile } from "./unit.ts";

/** Ends the name of our drop-in. Alone, it sorts before any name that a person would choose. */
export const DROP_IN = "+getty.conf";

/** An earlier release's name for it, which sorts after the administrator's drop-ins. */
export const LAST_DROP_IN = "zz-getty.conf";

/** Units in these directories are the administrator's. Any other is a vendor's, or generated. */
const ADMINISTERED = [UNIT_DIRECTORY, "/run/systemd/system"];

const EDIT_RECORD = /(?<=^|[\r\n])#getty-enable (\d+) (\S+) changed ([^\r\n]*)(?:\r\n?|\n)/;

export interface DropInRecord {
  readonly line: Bytes;
  readonly isNew: boolean;
}

export function linkPath(unit: Bytes): Bytes {
  return `${UNIT_DIRECTORY}/getty.target.wants/${unit}`;
}

export function dropInFolder(unit: Bytes): Bytes {
  return `${UNIT_DIRECTORY}/${unit}.d`;
}

export function isAdministered({ path }: UnitFile, files: InitFiles): boolean {
  return /^\/(etc|run\/systemd\/system)\//.test(files.realPath(path));
}

/** Null for a file that is not a drop-in of ours. */
export function recordOf({ path, text }: UnitFile): DropInRecord | null {
  if (!path.endsWith(DROP_IN) && baseName(path) !== LAST_DROP_IN) return null;
  const row = [...savedLines(text)].find(({ text }) => text.startsWith(`${MARK} `));
  if (row === undefined || / changed \[/.test(row.text)) return null;
  const [, version, line, origin] = /^\S+ (\d+) (\S+) (new|kept)\s*$/.exec(row.text) ?? [];
  if (version === VERSION) return { line, isNew: origin === "new" };
  throw unreadableRecord(quoted(path));
}

/** The administrator's file with this command in place of its last one, and a record of that. */
export function withCommand(
  file: UnitFile,
  { command, line }: { command: Bytes; line: Bytes },
): Bytes {
  const text = withoutEdit(file)?.text ?? file.text;
  const { start, end } = assignmentsIn(text, "ExecStart").at(-1)!;
  const [was, now] = [text.slice(start, end), `ExecStart=${command}`];
  const record = `${MARK} ${VERSION} ${line} changed ${JSON.stringify([was, now])}`;
  return text.slice(0, start) + record + lineSeparator(text) + now + text.slice(end);
}

/** Undoes `withCommand`. Null for a file that has no such record. */
function withoutEdit({ path, text: edited }: UnitFile): { line: Bytes; text: Bytes } | null {
  const [record, version, line, settings] = EDIT_RECORD.exec(edited) ?? [];
  if (record === undefined) return null;
  const [was, now] = version === VERSION ? parsedPair(settings) : [];
  if (was === undefined || now === undefined) throw unreadableRecord(quoted(path));
  const [old, ours] = [was, now]
    .map((setting) => assignmentsIn(`[Service]\n${setting}`, "ExecStart")[0]?.value ?? "")
    .map(programIn);
  const text = edited.replace(EDIT_RECORD, "");
  const present = assignmentsIn(text, "ExecStart").findLast(({ value }) =>
    programIn(value) === ours
  );
  if (present === undefined) return { line, text };

  // Keep an edit of agetty's arguments: the old ones might bring an automatic login back.
  const setting = text.slice(present.start, present.end);
  const sign = `${ours} --agetty `;
  const isEdited = setting !== now && setting.includes(sign) && isLinuxGetty(old);
  const restored = isEdited ? setting.replace(sign, () => `${old} `) : was;
  return { line, text: text.slice(0, present.start) + restored + text.slice(present.end) };
}

function parsedPair(json: Bytes): Bytes[] {
  try {
    return JSON.parse(json).map(String);
  } catch {
    return [];
  }
}

/** What one record says, and the changes that undo it. */
export interface UnitUndoing extends DropInRecord {
  readonly unit: Bytes;
  readonly speed: number | null;
  readonly changes: readonly Change[];
}

/** Every switched unit. A drop-in goes after the other changes, since it is the record of them. */
export function switchedUnits(files: InitFiles): UnitUndoing[] {
  const entries = ADMINISTERED.flatMap((directory) => files.namesIn(directory)).sort();
  const units = new Set(entries.flatMap((entry) => /^(.*\.service)(\.d)?$/.exec(entry)?.[1] ?? []));
  return [...units].flatMap((unit) => {
    const own = ADMINISTERED
      .flatMap((
        directory,
      ) => [`${directory}/${unit}`, ...dropInsIn(`${directory}/${unit}.d`, files)])
      .map((path) => ({ path, text: files.read(path) ?? "" }));
    const edits = own.flatMap((file) => {
      const undone = isOnlyFor(unit, { path: file.path, files }) ? withoutEdit(file) : null;
      return undone === null ? [] : { ...file, line: undone.line, after: undone.text };
    });
    const dropIns = own.filter(recordOf);
    const record = dropIns.length > 0 ? recordOf(dropIns[0]) : edits[0];
    if (!record) return [];
    const isNew = dropIns.some((file) => recordOf(file)!.isNew);
    const link = isNew ? files.readLink(linkPath(unit)) : null;
    const changes: Change[] = [
      ...link === null ? [] : [{ path: linkPath(unit), before: link, after: null, isLink: true }],
      ...edits.map(({ path, text, after }) => ({ path, before: text, after })),
      ...dropIns.map(({ path, text }) => ({ path, before: text, after: null })),
    ];
    const speed = speedIn(dropIns[0]?.text ?? "", record.line);
    return { unit, line: record.line, isNew, speed, changes };
  });
}

/** Whether a file is this unit's alone, and not a template's or a link to a common file. */
export function isOnlyFor(
  unit: Bytes,
  { path, files }: { path: Bytes; files: InitFiles },
): boolean {
  const real = files.realPath(path);
  return baseName(real) === unit || baseName(directoryOf(real)) === `${unit}.d`;
}
