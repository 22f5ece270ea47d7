// Decides which row of a ttys file serves each device that exists now.

import { isPattern, matchesName, matchesPath } from "../formats/ttys/names.ts";
import type { Bytes } from "../text/bytes.ts";
import type { Steps } from "../text/in_steps.ts";
import type { ServedLine, ServedRows } from "./served_rows.ts";

/** What the search needs to know of the file system. */
export interface DeviceFiles {
  /**
   * The names in a directory: none if it is missing, and null if it cannot be listed just now.
   * `matters` tells whether a name that appears or disappears later calls for a new search.
   */
  list(directory: Bytes, matters: (name: Bytes) => boolean): ReadonlySet<Bytes> | null;
  /** Follows symbolic links. */
  find(path: Bytes): DeviceFile | NoDeviceFile;
  /** Whether the kernel prints its messages on this line. */
  isConsole(path: Bytes): boolean;
}

export interface DeviceFile {
  /** The same for all the names of one device. */
  readonly key: string;
  /** Whether the device is a terminal. A pattern serves no other kind. */
  isTerminal(): boolean;
  /** Whether udev may still add symbolic links to it, such as those in /dev/serial/by-id. */
  awaitsUdev(): boolean;
}

interface NoDeviceFile {
  readonly key: null;
  readonly cause: string;
  /** The error was ENOENT. */
  readonly isMissing: boolean;
}

interface Absence {
  readonly cause: string;
  /** The row says `onifexists`, so a missing device is no mistake. */
  readonly isQuiet: boolean;
}

export interface Devices {
  /** By device key: the first row that names the device, with the matching path as its `port`. */
  readonly served: Map<string, ServedLine>;
  /** The first `MOST_ABSENT` ports that a row names and that do not exist. */
  readonly absent: Map<Bytes, Absence>;
  /** Unplugged ports of patterns are in `absent`, but are not counted here. */
  absentCount: number;
  /** The ports that a pattern serves, or served until they were unplugged. */
  readonly matched: Set<Bytes>;
  /** The ports whose device an earlier row serves under another name, each with that row. */
  readonly outranked: Map<Bytes, ServedLine>;
  /** The keys of served devices to which udev may still give a name that an `off` row has. */
  readonly unnamed: Set<string>;
  /** The names in each directory that was searched, as of its last successful listing. */
  readonly listings: ReadonlyMap<Bytes, ReadonlySet<Bytes>>;
}

interface SearchedDirectory {
  readonly names: ReadonlySet<Bytes>;
  /** The listing failed, so `names` is from an earlier search. */
  readonly isStale: boolean;
  /** The plain names and the patterns that rows look for in it. */
  readonly wanted: Set<Bytes>;
  readonly patterns: Set<Bytes>;
}

/** Limits memory. Further absent ports are not reported, but are still served when they appear. */
const MOST_ABSENT = 65_536;

/** With more patterns in one directory, any new name starts a search: matching would be too slow. */
const MOST_PATTERNS = 64;

/** Limits the time of each search. Further unplugged ports of patterns are forgotten. */
const MOST_UNPLUGGED = 4096;

const UNLISTED = "An off row may name it, in a directory that cannot be listed";

/**
 * Yields once for each row and device, so that the caller can serve lines meanwhile. Where a
 * directory cannot be listed, the lines stay as the `earlier` search found them.
 */
export function* findDevices(
  rows: ServedRows,
  files: DeviceFiles,
  earlier?: Devices,
): Steps<Devices> {
  const finder = new PathFinder(files, earlier?.listings);
  const devices: Devices = {
    served: new Map(),
    absent: new Map(),
    absentCount: 0,
    matched: new Set(),
    outranked: new Map(),
    unnamed: new Set(),
    listings: finder.listings,
  };
  const noteAbsent = (port: Bytes, absence: Absence): void => {
    if (devices.absentCount++ < MOST_ABSENT) devices.absent.set(port, absence);
  };

  /** By device key: the index in `rows.excluded` of the first name that leads to the device. */
  const excluded = new Map<string, number>();
  let firstAbsentExclusion = Infinity;
  let firstUnlistedExclusion = Infinity;
  for (const [index, name] of rows.excluded.entries()) {
    yield;
    const keys = finder.paths(name).flatMap((path) => files.find(path).key ?? []);
    if (keys.length === 0 || isPattern(name)) {
      firstAbsentExclusion = Math.min(firstAbsentExclusion, index);
    }
    if (finder.mayHaveMissed) firstUnlistedExclusion = Math.min(firstUnlistedExclusion, index);
    for (const key of keys) if (!excluded.has(key)) excluded.set(key, index);
  }

  for (const row of rows.lines) {
    yield;
    const isWanted = (path: Bytes): boolean => row.when !== "onifconsole" || files.isConsole(path);
    const paths = finder.paths(row.port).filter(isWanted);
    const isQuiet = row.when === "onifexists";
    if (paths.length === 0 && !row.isPattern && isWanted(row.port)) {
      noteAbsent(row.port, { cause: "No such file or directory", isQuiet });
    }
    for (const port of paths) {
      const file = files.find(port);
      if (file.key === null) {
        const absence = { cause: file.cause, isQuiet: isQuiet && file.isMissing };
        if (!row.isPattern) noteAbsent(port, absence);
        continue;
      }
      if (row.isPattern && !file.isTerminal()) continue;
      if ((excluded.get(file.key) ?? Infinity) < row.exclusions) continue;
      if (firstUnlistedExclusion < row.exclusions && !earlier?.served.has(file.key)) {
        noteAbsent(port, { cause: UNLISTED, isQuiet: false });
        continue;
      }
      const first = devices.served.get(file.key);
      if (first === undefined) {
        devices.served.set(file.key, row.isPattern ? { ...row, port } : row);
        if (row.isPattern) devices.matched.add(port);
        const mayBeExcluded = firstAbsentExclusion < row.exclusions;
        if (mayBeExcluded && file.awaitsUdev()) devices.unnamed.add(file.key);
      } else if (!row.isPattern && port !== first.port) devices.outranked.set(port, first);
      yield;
    }
  }
  const lost = [...earlier?.matched ?? []].filter((port) => !devices.matched.has(port));
  for (const port of lost.slice(0, MOST_UNPLUGGED)) {
    const file = files.find(port);
    if (file.key !== null || !(yield* patternWants(port, rows))) continue;
    devices.matched.add(port);
    if (!devices.absent.has(port)) devices.absent.set(port, { cause: file.cause, isQuiet: true });
  }
  finder.finish();
  return devices;
}

/** Whether a pattern would serve this port if it came back. The file may have been edited since. */
function* patternWants(port: Bytes, { lines, excluded }: ServedRows): Steps<boolean> {
  const exclusion = excluded.findIndex((name) => matchesPath(name, port));
  for (const row of lines) {
    if (!row.isPattern) continue;
    yield;
    if (matchesPath(row.port, port)) return exclusion === -1 || exclusion >= row.exclusions;
  }
  return false;
}

/** Expands patterns. It lists each directory once, however many rows look there. */
class PathFinder {
  /** A pattern has been matched against a directory that could not be listed. */
  mayHaveMissed = false;
  readonly listings = new Map<Bytes, ReadonlySet<Bytes>>();
  #isFinished = false;
  readonly #directories = new Map<Bytes, SearchedDirectory>();

  constructor(private readonly files: DeviceFiles, private earlier?: Devices["listings"]) {}

  finish(): void {
    this.#isFinished = true;
    this.earlier = undefined;
  }

  /** The paths that exist and match a full path, which may hold `*` and `?`. */
  paths(path: Bytes): Bytes[] {
    const cut = path.lastIndexOf("/");
    const [parent, name] = [path.slice(0, cut), path.slice(cut + 1)];
    return (isPattern(parent) ? this.paths(parent) : [parent]).flatMap((directory) => {
      const { names, isStale, wanted, patterns } = this.#directory(directory);
      this.mayHaveMissed ||= isStale && isPattern(name);
      if (isPattern(name)) patterns.add(name);
      else if (wanted.size < MOST_ABSENT) wanted.add(name);
      const found = isPattern(name)
        ? [...names].filter((it) => matchesName(name, it)).sort()
        : isStale || names.has(name) || /^\.{0,2}$/.test(name)
        ? [name]
        : [];
      return found.map((it) => `${directory}/${it}`);
    });
  }

  #directory(path: Bytes): SearchedDirectory {
    let directory = this.#directories.get(path);
    if (directory !== undefined) return directory;
    const [wanted, patterns] = [new Set<Bytes>(), new Set<Bytes>()];
    const fits = (name: Bytes): boolean =>
      wanted.has(name) || wanted.size === MOST_ABSENT || patterns.size > MOST_PATTERNS ||
      [...patterns].some((it) => matchesName(it, name));
    // Until the search has seen every row, any new name may be one that a row wants.
    const listed = this.files.list(`${path}/`, (name) => !this.#isFinished || fits(name));
    const names = listed ?? this.earlier?.get(path) ?? new Set();
    this.listings.set(path, names);
    this.#directories.set(path, directory = { names, isStale: listed === null, wanted, patterns });
    return directory;
  }
}
