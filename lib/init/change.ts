// What --enable and --disable do to init's configuration, as data that can be shown and reversed.

import { type Bytes, visible } from "../text/bytes.ts";

/** One file's content, or one link's target. Null stands for no file. */
export interface Change {
  readonly path: Bytes;
  readonly before: Bytes | null;
  readonly after: Bytes | null;
  readonly isLink?: boolean;
}

/** What init must then do on a line. It gains a getty, has it replaced, or loses it. */
export type InitAction = "start" | "restart" | "stop";

/** The switch of one line. The files are valid after each change, taken in order. */
export interface LineSwitch {
  readonly line: Bytes;
  readonly action: InitAction;
  readonly changes: readonly Change[];
  /** The program that init will run on the line, if there is one and it is known. */
  readonly program: Bytes | null;
}

export interface Enabling extends LineSwitch {
  /** The arguments that the program will get, as far as they can be told beforehand. */
  readonly arguments: readonly Bytes[];
}

/** The start of every record that --enable writes. The format's version follows. */
export const MARK = "#getty-enable";

export const VERSION = "1";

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
  const rows = text.matchAll(/^(start|restart|stop) (\/\S+)$/gm);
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
