// The rows of a ttys file as lines to serve.

import { portPath } from "../config/ports.ts";
import { Collector } from "../diagnostics/collector.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { rowsOf, type TtysRow } from "../formats/ttys/rows.ts";
import type { Bytes } from "../text/bytes.ts";
import { finished, type Steps } from "../text/in_steps.ts";
import { type RowCommand, RowCompiler, type RowContext } from "./row_command.ts";

export interface ServedLine {
  readonly command: RowCommand;
  /** A full path, with `*` or `?` in it if `isPattern`. */
  readonly port: Bytes;
  readonly isPattern: boolean;
  /** This row does not serve the devices of the first `exclusions` names in `excluded`. */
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
  /** Called for every row. `command` is null if the row is not served. */
  readonly onRow?: (row: TtysRow, command: RowCommand | null) => void;
}

/** The most diagnostics about the rows' commands, for each severity. */
const MOST_NOTED = 10_000;

/** A temporary value of `exclusions` for a row that names one line. No exclusion applies to it. */
const NONE = -1;

export function servedRows(bytes: Bytes, source: TtysSource): ServedRows {
  return finished(servedRowsInSteps(bytes, source));
}

/** Yields before each row, so that the caller can serve lines meanwhile. */
export function* servedRowsInSteps(bytes: Bytes, source: TtysSource): Steps<ServedRows> {
  const { file, onRow } = source;
  const collector = new Collector(file);
  const compiler = new RowCompiler(source);
  const known = new Map<string, RowCommand | null>();
  const errors = new Map<string, string>();
  const aboutCommands = { error: [] as Diagnostic[], warning: [] as Diagnostic[] };

  function note({ line, column }: TtysRow, severity: "error" | "warning", message: string): void {
    const noted = aboutCommands[severity];
    const isRepeat = noted.at(-1)?.line === line && noted.at(-1)?.message === message;
    if (isRepeat || noted.length > MOST_NOTED) return;
    if (noted.length === MOST_NOTED) message = `Too many ${severity}s: the rest are left out`;
    noted.push({ file, line, column, severity, message });
  }

  function commandOf(row: TtysRow): RowCommand | null {
    const key = JSON.stringify([row.command, row.type === null]);
    if (!known.has(key)) {
      const { command, error, warnings } = compiler.check(row);
      for (const message of warnings) note(row, "warning", message);
      if (error !== null) errors.set(key, error);
      known.set(key, command);
    }
    if (errors.has(key)) note(row, "error", errors.get(key)!);
    return known.get(key) ?? null;
  }

  const lines: Writable<ServedLine>[] = [];
  const everywhere = new Set<Bytes>();
  const below: Bytes[] = [];
  function exclude(name: Bytes, isForOneLine: boolean): void {
    const port = portPath(name);
    if (port === null) return;
    if (isForOneLine) everywhere.add(port);
    else below.push(port);
  }
  for (const row of rowsOf(bytes, collector, exclude)) {
    yield;
    const { name, namedBy, type: terminalType, status: when } = row;
    const port = portPath(name)!;
    const command = when !== "off" && row.isGetty ? commandOf(row) : null;
    onRow?.(row, command);
    if (command !== null && when !== "off") {
      const isPattern = namedBy === "pattern";
      const exclusions = namedBy === "name" ? NONE : row.overridesOff ? 0 : below.length;
      lines.push({ port, isPattern, exclusions, when, terminalType, command });
    } else exclude(name, namedBy === "name" && (when === "off" || row.command.length === 0));
  }

  const served: ServedLine[] = [];
  for (const line of lines) {
    if (line.exclusions !== NONE && everywhere.has(line.port)) continue;
    line.exclusions = line.exclusions === NONE ? 0 : everywhere.size + line.exclusions;
    served.push(line);
  }
  const diagnostics = collector.list().concat(aboutCommands.error, aboutCommands.warning)
    .sort((a, b) => a.line - b.line);
  return { lines: served, excluded: [...everywhere, ...below], diagnostics };
}

type Writable<T> = { -readonly [Key in keyof T]: T[Key] };
