// systemd's units, read from their files as systemd.unit(5) describes.

import { namesVirtualConsole } from "../config/ports.ts";
import type { Bytes } from "../text/bytes.ts";
import { shortName } from "./arguments.ts";
import { baseName, directoryOf, type InitFiles } from "./change.ts";
import { environmentFileItems, expandedForUnit, unitWords } from "./words.ts";

/** Where the administrator's units are, and where --enable writes. */
export const UNIT_DIRECTORY = "/etc/systemd/system";

/** Of two files with one name, the one in the earlier directory counts. */
const SEARCH_PATH = [
  ...["/etc/systemd/system.control", "/run/systemd/system.control", "/run/systemd/transient"],
  ...["/run/systemd/generator.early", UNIT_DIRECTORY, "/run/systemd/system"],
  ...["/run/systemd/generator", "/usr/local/lib/systemd/system", "/usr/lib/systemd/system"],
  ...["/lib/systemd/system", "/run/systemd/generator.late"],
];

export interface UnitFile {
  readonly path: Bytes;
  readonly text: Bytes;
}

export interface Unit {
  readonly name: Bytes;
  /** The unit's own file, and then its drop-ins in the order in which they apply. */
  readonly files: readonly UnitFile[];
  readonly isMasked: boolean;
}

/** A setting of the `[Service]` section. `start` and `end` span its rows, less the last line end. */
export interface Assignment {
  readonly value: Bytes;
  readonly start: number;
  readonly end: number;
}

export function readUnit(name: Bytes, files: InitFiles): Unit {
  const names = withTemplate(name);
  const path = names.flatMap((name) => pathsOf(name, files))[0];
  const text = path === undefined ? null : files.read(path);
  if (!text) return { name, files: [], isMasked: text === "" };

  const prefixes = [...name.split("@")[0].matchAll(/-/g)]
    .map(({ index }) => `${name.slice(0, index + 1)}.service`).reverse();
  const folders = [[...names, ...prefixes], ...aliasesOf(name, files).map(withTemplate), [
    "service",
  ]]
    .flatMap((group) =>
      SEARCH_PATH.flatMap((directory) => group.map((it) => `${directory}/${it}.d`))
    );
  const found = folders.flatMap((folder) => dropInsIn(folder, files));
  const dropIns = [...new Map(found.reverse().map((path) => [baseName(path), path]))]
    .sort(([a], [b]) => a < b ? -1 : 1)
    .map(([, path]) => ({ path, text: files.read(path) ?? "" }));
  return { name, files: [{ path, text }, ...dropIns], isMasked: false };
}

export function dropInsIn(folder: Bytes, files: InitFiles): Bytes[] {
  return files.namesIn(folder).filter((name) => /^[^.].*\.conf$/.test(name))
    .map((name) => `${folder}/${name}`);
}

function pathsOf(name: Bytes, files: InitFiles): Bytes[] {
  return SEARCH_PATH.filter((directory) => files.namesIn(directory).includes(name))
    .map((directory) => `${directory}/${name}`);
}

/** logind starts getty@ under the name autovt@, and the drop-ins of both names apply. */
function aliasesOf(name: Bytes, files: InitFiles): Bytes[] {
  const [link] = pathsOf("autovt@.service", files);
  const isAlias = link !== undefined && baseName(files.realPath(link)) === templateOf(name);
  return isAlias ? [name.replace(/^[^@]*/, "autovt")] : [];
}

/** `getty@.service` for `getty@tty1.service`. A unit that is no instance is its own. */
export function templateOf(name: Bytes): Bytes {
  return name.replace(/@.*\.service$/, "@.service");
}

function withTemplate(name: Bytes): Bytes[] {
  return [...new Set([name, templateOf(name)])];
}

export function isTemplate(name: Bytes): boolean {
  return name.endsWith("@.service");
}

/** The services that have a link in a `.wants` or `.requires` directory, and so start at boot. */
export function wantedServices(files: InitFiles): Bytes[] {
  return SEARCH_PATH.flatMap((directory) =>
    files.namesIn(directory).filter((name) => /\.(wants|requires)$/.test(name))
      .flatMap((name) => files.namesIn(`${directory}/${name}`))
  ).filter((name) => name.endsWith(".service"));
}

/** The instances of templates that have a file or drop-ins of their own. */
export function configuredInstances(files: InitFiles): Bytes[] {
  return SEARCH_PATH.flatMap((directory) => files.namesIn(directory))
    .flatMap((name) => /^(.*@.+\.service)(\.d)?$/.exec(name)?.[1] ?? []);
}

/** The units that may serve a line. The first is the one that systemd itself would choose. */
export function unitNames(line: Bytes): Bytes[] {
  const name = shortName(line);
  const instance = name
    .replace(/[^\w:./]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`)
    .replaceAll("/", "-");
  const usual = [`serial-getty@${instance}.service`, `getty@${instance}.service`];
  if (name === "console") return ["console-getty.service", ...usual];
  if (/^pts\/\d+$/.test(name)) return [`container-getty@${name.slice(4)}.service`, ...usual];
  return namesVirtualConsole(line) ? usual.reverse() : usual;
}

export function assignmentsIn(text: Bytes, key: string): Assignment[] {
  const assignments: Assignment[] = [];
  let [section, row, start] = ["", "", 0];
  for (const { 1: part, index } of text.matchAll(/(?:^\xef\xbb\xbf)?([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    if (/^\s*[#;]/.test(part)) continue;
    if (row === "") start = index;
    row += part;
    if (/(?<!\\)(\\\\)*\\$/.test(part)) {
      row = `${row.slice(0, -1)} `;
      continue;
    }
    section = /^\s*\[(.*)\]\s*$/.exec(row)?.[1] ?? section;
    const [, name, value] = /^\s*(\w+)[ \t]*=[ \t]*(.*?)[ \t]*$/s.exec(row) ?? [];
    if (section === "Service" && name === key) {
      assignments.push({ value, start, end: index + part.length });
    }
    row = "";
  }
  return assignments;
}

/** The values of a setting that count. An empty one drops those before it. */
export function valuesOf(files: readonly UnitFile[], key: string): Bytes[] {
  const all = files.flatMap(({ text }) => assignmentsIn(text, key)).map(({ value }) => value);
  return all.slice(all.lastIndexOf("") + 1);
}

/** The program of an `ExecStart=` value, less the prefixes that say how to run it. */
export function programIn(command: Bytes): Bytes {
  return unitWords(command)[0]?.value.replace(/^[-@:+!|]*/, "") ?? "";
}

/** The arguments that a command gets in this unit. `inherited` is systemd's own environment. */
export function argumentsIn(
  command: Bytes,
  { unit, files, inherited }: { unit: Unit; files: InitFiles; inherited: readonly Bytes[] },
): Bytes[] {
  const [first, ...words] = unitWords(command).map(({ value }) => filledIn(value, unit.name));
  const flags = /^[-@:+!|]*/.exec(first ?? "")![0];
  // After `@` comes the name to run under, which is no argument. `:` turns variables off.
  const args = words.slice(flags.includes("@") ? 1 : 0);
  if (flags.includes(":") || !command.includes("$")) return args;
  const variables = variablesOf(unit, { files, inherited });
  return args.flatMap((word) => expandedForUnit(word, variables));
}

function variablesOf(
  unit: Unit,
  { files, inherited }: { files: InitFiles; inherited: readonly Bytes[] },
): Map<Bytes, Bytes> {
  const words = (key: string): Bytes[] =>
    valuesOf(unit.files, key).flatMap(unitWords).map(({ value }) => filledIn(value, unit.name));
  const fromFiles = valuesOf(unit.files, "EnvironmentFile")
    .flatMap((pattern) => matchingPaths(filledIn(pattern.replace(/^-/, ""), unit.name), files))
    .flatMap((path) => environmentFileItems(files.read(path) ?? ""));
  const variables = new Map<Bytes, Bytes>();
  for (const item of [...inherited, ...words("Environment"), ...fromFiles]) {
    const [, name, value] = /^(\w+)=(.*)$/s.exec(item) ?? [];
    if (name !== undefined) variables.set(name, value);
  }
  const unset = words("UnsetEnvironment");
  return new Map(
    [...variables].filter(([name, value]) =>
      !unset.includes(name) && !unset.includes(`${name}=${value}`)
    ),
  );
}

/** The last name in the path may have `*` and `?`. */
function matchingPaths(pattern: Bytes, files: InitFiles): Bytes[] {
  if (!/[*?]/.test(baseName(pattern))) return [pattern];
  const source = baseName(pattern).replace(/[^\w*?]/g, "\\$&").replace(/\?/g, ".").replace(
    /\*/g,
    ".*",
  );
  const directory = directoryOf(pattern);
  return files.namesIn(directory).filter((name) => new RegExp(`^(?!\\.)${source}$`).test(name))
    .sort().map((name) => `${directory}/${name}`);
}

/** Replaces the specifiers that name the unit. Others stay as they are. */
export function filledIn(text: Bytes, unit: Bytes): Bytes {
  const [, prefix, instance = ""] = /^([^@]*?)(?:@(.*))?\.service$/.exec(unit) ?? [];
  const values: Record<Bytes, Bytes> = {
    "%": "%",
    i: instance,
    I: instance.replaceAll("-", "/")
      .replace(/\\x(..)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16))),
    n: unit,
    N: unit.replace(/\.service$/, ""),
    p: prefix,
  };
  return text.replace(/%(.)/g, (specifier, letter) => values[letter] ?? specifier);
}
