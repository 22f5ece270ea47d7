// The rows of a ttys file as lines to serve.

import type { Bytes } from "../text/bytes.ts";
import { finished, type Steps } from "../text/in_steps.ts";
import { LargeMap } from "../text/large_map.ts";
import { Collector } from "../diagnostics/collector.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { rowsInSteps, type TtysRow } from "../formats/ttys/rows.ts";
import { portPath } from "../config/ports.ts";
import { type RowCommand, RowCommands, type RowContext } from "./row_command.ts";

export { isPattern, matchesName } from "../formats/ttys/names.ts";

export interface ServedLine extends RowCommand {
  /** A full path, with `*` or `?` in it if `isPattern`. */
  readonly port: Bytes;
  readonly isPattern: boolean;
  /** This many of `excluded`, counted from its start, take their devices out of this row. */
  readonly exclusions: number;
  readonly when: Exclude<TtysRow["status"], "off">;
  /** For `TERM`, as init would have set it. */
  readonly terminalType: Bytes | null;
}

export interface ServedRows {
  /** In file order: the first that names a device serves it. */
  readonly lines: readonly ServedLine[];
  /**
   * The full paths and patterns of the rows that serve nothing. First come the `off` and `none` rows
   * for one line, which apply to every range and pattern. The others follow in file order, and apply
   * to the ranges and patterns below them. None applies to a row for one line.
   */
  readonly excluded: readonly Bytes[];
  readonly diagnostics: readonly Diagnostic[];
}

export interface TtysSource extends RowContext {
  readonly file: Bytes;
  /** Is told of every row, with what its command means if that is to be served. */
  readonly onRow?: (row: TtysRow, command: RowCommand | null) => void;
}

/** Of each severity, about the rows' commands. */
const MOST_NOTED = 10_000;

/** Marks a row for one line, until the number of exclusions for every range is known. */
const NONE = -1;

export function servedRows(bytes: Bytes, source: TtysSource): ServedRows {
  return finished(servedRowsInSteps(bytes, source));
}

export function* servedRowsInSteps(bytes: Bytes, source: TtysSource): Steps<ServedRows> {
  const { file, onRow } = source;
  const collector = new Collector(file);
  const commands = new RowCommands(source);
  const known = [0, 1].map(() => new LargeMap<RowCommand | null>(bytes.length));
  const errors = new Map<string, string>();
  const aboutCommands = { error: [] as Diagnostic[], warning: [] as Diagnostic[] };

  function note({ line, column }: TtysRow, severity: "error" | "warning", message: string): void {
    const noted = aboutCommands[severity];
    const isRepeat = noted.at(-1)?.line === line && noted.at(-1)?.message === message;
    if (isRepeat || noted.length > MOST_NOTED) return;
    if (noted.length === MOST_NOTED) message = `Too many ${severity}s: the rest are left out`;
    noted.push({ file, line, column, severity, message });
  }

  function* commandOf(row: TtysRow): Steps<RowCommand | null> {
    const command = JSON.stringify(row.command);
    const alike = known[row.type === null ? 0 : 1];
    if (alike.get(command) === undefined) {
      const { found, error, warnings } = yield* commands.interpret(row, command);
      for (const message of warnings) note(row, "warning", message);
      if (error !== null) errors.set(command, error);
      alike.set(command, found);
    }
    if (errors.has(command)) note(row, "error", errors.get(command)!);
    return alike.get(command) ?? null;
  }

  const lines: Writable<ServedLine>[] = [];
  const everywhere: Bytes[] = [];
  const isEverywhere = new LargeMap<true>(bytes.length);
  const below: Bytes[] = [];
  function exclude(name: Bytes, isForOneLine: boolean): void {
    const port = portPath(name);
    if (port === null) return;
    if (!isForOneLine) below.push(port);
    else if (!isEverywhere.get(port)) everywhere.push(port);
    if (isForOneLine) isEverywhere.set(port, true);
  }
  for (const row of rowsInSteps(bytes, collector, exclude)) {
    yield;
    if (row === null) continue;
    const { name, namedBy, type: terminalType, status: when } = row;
    const port = portPath(name)!;
    const found = when !== "off" && row.isGetty ? yield* commandOf(row) : null;
    onRow?.(row, found);
    if (found !== null && when !== "off") {
      const { command, service, meaning, isBroken } = found;
      const isPattern = namedBy === "pattern";
      const exclusions = namedBy === "name" ? NONE : row.overridesOff ? 0 : below.length;
      // deno-fmt-ignore
      lines.push({ port, isPattern, exclusions, when, terminalType, command, service, meaning, isBroken });
    } else exclude(name, namedBy === "name" && (when === "off" || row.command.length === 0));
  }

  const served: ServedLine[] = [];
  for (const [index, line] of lines.entries()) {
    if (index % 1024 === 0) yield;
    if (line.exclusions !== NONE && isEverywhere.get(line.port)) continue;
    line.exclusions = line.exclusions === NONE ? 0 : everywhere.length + line.exclusions;
    served.push(line);
  }
  const diagnostics = collector.list().concat(aboutCommands.error, aboutCommands.warning)
    .sort((a, b) => a.line - b.line);
  return { lines: served, excluded: everywhere.concat(below), diagnostics };
}

type Writable<T> = { -readonly [Key in keyof T]: T[Key] };
