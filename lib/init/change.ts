// What --enable and --disable do to init's configuration, as data that can be shown and reversed.

import { Refusal } from "../config/refusal.ts";
import { type Bytes, visible } from "../text/bytes.ts";

/** One file's content, or one link's target. Null stands for no file. */
export interface Change {
  readonly path: Bytes;
  readonly before: Bytes | null;
  readonly after: Bytes | null;
  readonly isLink?: boolean;
}

/** Init's configuration, on this machine or in an image. */
export interface InitFiles {
  /** Null if there is no such file. A link to /dev/null reads as empty. */
  read(path: Bytes): Bytes | null;
  namesIn(directory: Bytes): readonly Bytes[];
  readLink(path: Bytes): Bytes | null;
  realPath(path: Bytes): Bytes;
  modifiedAt(path: Bytes): number;
}

/** The files as they will be once these changes are made. */
export function afterChanges(files: InitFiles, changes: readonly Change[]): InitFiles {
  const last = new Map(changes.map((change) => [change.path, change]));
  const now = (path: Bytes, present: (path: Bytes) => Bytes | null): Bytes | null =>
    last.has(path) ? last.get(path)!.after : present(path);
  return {
    read: (path) => now(path, files.read),
    readLink: (path) => last.get(path)?.isLink ? now(path, files.readLink) : files.readLink(path),
    realPath: files.realPath,
    modifiedAt: (path) => last.has(path) ? Infinity : files.modifiedAt(path),
    namesIn(directory) {
      const added = [...last.keys()].filter((path) => path.startsWith(`${directory}/`))
        .map((path) => path.slice(directory.length + 1).split("/")[0]);
      return [...new Set([...files.namesIn(directory), ...added])]
        .filter((name) => last.get(`${directory}/${name}`)?.after !== null);
    },
  };
}

export function baseName(path: Bytes): Bytes {
  return path.slice(path.lastIndexOf("/") + 1);
}

export function directoryOf(path: Bytes): Bytes {
  return path.slice(0, path.lastIndexOf("/")) || "/";
}

/** What init must then do on a line. It gains a getty, has it replaced, or loses it. */
export type InitAction = "start" | "restart" | "stop";

/** The switch of one line. The files are valid after each change, taken in order. */
export interface LineSwitch {
  /** A full path, or the name of a systemd template, which stands for its later instances. */
  readonly line: Bytes;
  readonly action: InitAction;
  readonly changes: readonly Change[];
  /** The program that init will run on the line, if there is one and it is known. */
  readonly program: Bytes | null;
  /** The whole command, as init's configuration spells it. */
  readonly command: Bytes | null;
  /** The speed to give back to the line. agetty's `--keep-baud` would keep the one that we set. */
  readonly speed?: number | null;
}

export interface Enabling extends LineSwitch {
  /** The arguments that the program will get, as far as they can be told beforehand. */
  readonly arguments: readonly Bytes[];
  /** The command that init has for the line now. */
  readonly was: Bytes | null;
  readonly warnings: readonly string[];
}

/** The start of every record that --enable writes. The format's version follows. */
export const MARK = "#getty-enable";

export const VERSION = "1";

export function unreadableRecord(place: string): Refusal {
  return new Refusal(`${place} was written by a newer getty, or has been edited`, 1);
}

/** A comment beside the record, for a line that was given new arguments: the speed that it had. */
export function speedRecord(line: Bytes, speed: number): Bytes {
  return `#getty-speed 1 ${line} ${speed}`;
}

export function speedIn(text: Bytes, line: Bytes): number | null {
  const row = [...text.matchAll(/^#getty-speed 1 (\S+) (\d+)\s*$/gm)].find((row) =>
    row[1] === line
  );
  return row === undefined ? null : Number(row[2]);
}

export function reversed(changes: readonly Change[]): Change[] {
  return changes.map((change) => ({ ...change, before: change.after, after: change.before }))
    .reverse();
}

/** The path, and then the rows that go and the rows that come. */
export function changeText({ path, before, after, isLink }: Change): string {
  const rows = (text: Bytes | null): Bytes[] =>
    text === null ? [] : isLink ? [`link to ${text}`] : text.replace(/\n$/, "").split("\n");
  const [old, fresh] = [rows(before), rows(after)];
  const only = (sign: string, these: Bytes[], others: Bytes[]): string[] => {
    const known = new Set(others);
    return these.filter((row) => !known.has(row))
      .map((row) => `${sign} ${row.split("\t").map(visible).join("\t")}\n`);
  };
  return [`${visible(path)}\n`, ...only("-", old, fresh), ...only("+", fresh, old)].join("");
}

/** The lines whose files have changed, and whose init has yet to act: one `ACTION LINE` a row. */
export function readPending(text: Bytes): Map<Bytes, InitAction> {
  const rows = text.matchAll(/^(start|restart|stop) (\S+)$/gm);
  return new Map([...rows].map(([, action, line]) => [line, action as InitAction]));
}

export function pendingText(pending: ReadonlyMap<Bytes, InitAction>): Bytes {
  const rows = [...pending].map(([line, action]) => `${action} ${line}\n`);
  return `${MARK} ${VERSION}\n${rows.join("")}`;
}

/** One action for two switches of a line, where init may or may not have seen the first. */
export function combined(first: InitAction | undefined, second: InitAction): InitAction {
  return second === "restart" && first !== undefined && first !== "restart" ? "start" : second;
}
