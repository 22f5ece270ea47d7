// Locates the tables. Each is read only when something asks for it, and only once.

import { type Table, TABLE_LIMIT } from "../plan/table.ts";
import { type Bytes, quoted, visible } from "../text/bytes.ts";
import { memoized } from "../text/memoized.ts";
import type { FileContent, Machine } from "./machine.ts";
import type { TableForm } from "./reading.ts";

/** Where each kind of file is, unless the command line says otherwise. */
export const USUAL_FILES = {
  gettytab: "/etc/gettytab",
  gettydefs: "/etc/gettydefs",
  ttys: "/etc/ttys",
} as const;

export interface TableFormat {
  /** A null file is the built-in table. */
  read(bytes: Bytes, file: Bytes | null): Table;
  readonly builtIn: Bytes;
}

type FormatOf = (form: TableForm) => TableFormat;

export interface TableParsers {
  readonly formatOf: FormatOf;
  /** The terminal type that /etc/ttys gives a port. */
  readonly listedType: (port: Bytes, machine: Machine) => Bytes | null;
}

/** For a command line that needs no parser. Its tables can only tell whether their files exist. */
const NO_PARSERS: TableParsers = {
  formatOf(form) {
    throw new Error(`The ${form} parser is not loaded`);
  },
  listedType: () => null,
};

/** A table, and the result of reading its file. */
export class TableSource {
  readonly content: FileContent;
  readonly #formatOf: FormatOf;
  #table: Table | undefined;

  constructor(
    readonly form: TableForm,
    readonly path: Bytes,
    { machine, formatOf }: { machine: Machine; formatOf: FormatOf },
  ) {
    this.content = machine.readFile(path, TABLE_LIMIT);
    this.#formatOf = formatOf;
  }

  get exists(): boolean {
    return this.content.ok || !this.content.missing;
  }

  /**
   * Whether the built-in table replaces the file. It does for any missing gettydefs, as in System
   * V, and for a missing /etc/gettytab, but not for a missing file named by `--gettytab`.
   */
  get isBuiltIn(): boolean {
    return !this.exists && (this.form === "gettydefs" || this.path === USUAL_FILES.gettytab);
  }

  /**
   * Why the file could not be read. Null if it was read, or if it is the usual file and is absent.
   */
  get failure(): string | null {
    if (this.content.ok || !this.exists && this.path === USUAL_FILES[this.form]) return null;
    return `Cannot read ${quoted(this.path)}: ${this.content.cause}`;
  }

  /** A file that cannot be read counts as empty, so that its lines get the fallback plan. */
  get table(): Table {
    const { read, builtIn } = this.#formatOf(this.form);
    return this.#table ??= this.isBuiltIn
      ? read(builtIn, null)
      : read(this.content.ok ? this.content.bytes : "", this.path);
  }

  get names(): Bytes[] {
    return this.table.entries.flatMap(({ names }) => names);
  }

  has(name: Bytes): boolean {
    return this.table.has(name);
  }

  /** Why `has` denies an entry that is in the file, or null. It is slow, so only reports ask. */
  whyBroken(name: Bytes): string | null {
    const mistake = this.content.ok && !this.has(name) && this.table.mistakeHiding(name);
    if (!mistake) return null;
    const place = `${visible(this.path)}:${mistake.at.line}`;
    const what = this.form === "gettytab" ? "Class" : "Label";
    return `${what} ${quoted(name)} is unusable (${place}: ${mistake.message})`;
  }
}

export interface Tables extends Pick<TableParsers, "listedType"> {
  (form: TableForm, path?: Bytes): TableSource;
}

/** `usual` says where the tables are when a command line names none. */
export function tablesIn(
  machine: Machine,
  { parsers = NO_PARSERS, usual = USUAL_FILES }: {
    parsers?: TableParsers;
    usual?: Record<TableForm, Bytes>;
  } = {},
): Tables {
  const { formatOf, listedType } = parsers;
  const sourceOf = memoized((form: TableForm, path: Bytes) =>
    new TableSource(form, path, { machine, formatOf })
  );
  const find = (form: TableForm, path: Bytes = usual[form]): TableSource => sourceOf(form, path);
  return Object.assign(find, { listedType });
}
