// From the rows of a ttys file to the devices that are there now. Each directory is watched before it
// is read, so no port's coming or going is missed.

import { type FileStatus, listDirectory, status } from "../../../ffi/files.ts";
import { Errno, errno, SystemError } from "../../../ffi/libc.ts";
import { isPattern, matchesName, type ServedLine, type ServedRows } from "../../cli/rows.ts";
import type { Bytes } from "../../text/bytes.ts";
import { finished } from "../../text/in_steps.ts";
import { memoized } from "../../text/memoized.ts";
import {
  type DeviceKey,
  deviceKey,
  isAlias,
  isPseudoTerminal,
  kernelConsoles,
  lineName,
} from "../system/device.ts";
import { attempt } from "../system/failure.ts";
import { terminalTest } from "../system/machine.ts";
import type { Watch } from "../system/watch.ts";

interface Absence {
  readonly cause: string;
  readonly isQuiet: boolean;
}

export interface Devices {
  /** The first row that names each device, with the name that led there as its `port`. */
  readonly served: Map<DeviceKey, ServedLine>;
  /** Why each name that is no pattern leads nowhere; for the first `MOST_ABSENT` of them. */
  readonly absent: Map<Bytes, Absence>;
  absentCount: number;
  /** The names that are no pattern and lead to a device that an earlier row serves. */
  readonly outranked: Map<Bytes, ServedLine>;
  /** Devices that a pattern or a range matches, but that udev may yet give an excluded name. */
  readonly unnamed: Set<DeviceKey>;
}

interface Directory {
  /** Null if it is there but cannot be read, as when we are out of descriptors. */
  readonly names: ReadonlySet<Bytes> | null;
  /** What is looked for in it. */
  readonly wanted: Set<Bytes>;
  readonly patterns: Set<Bytes>;
}

/** So many absent ports are known one by one. Any others are served just as soon when they come. */
const MOST_ABSENT = 65_536;

/** With more in one directory, any new name there starts a search, which can run in slices. */
const MOST_PATTERNS = 64;

/** The times of files lag by up to one tick of the kernel. */
const FILE_CLOCK_MS = 10;

type Watcher = Pick<Watch, "add" | "failure">;

/** Gives the row that would serve a port, under any name. Undefined if the port is not there. */
export function lineFinder(rows: ServedRows): (port: Bytes) => ServedLine | null | undefined {
  const devices = memoized(() => finished(findDevices(rows, { add: () => {}, failure: null })));
  return (port) => {
    const file = status(port);
    return file === null ? undefined : devices().served.get(keyOf(file)) ?? null;
  };
}

export function* findDevices(rows: ServedRows, watch: Watcher): Generator<void, Devices> {
  const finder = new Finder(watch);
  const startedAt = Date.now();
  const devices: Devices = {
    served: new Map(),
    absent: new Map(),
    absentCount: 0,
    outranked: new Map(),
    unnamed: new Set(),
  };
  const consoles = memoized(kernelConsoles);
  const isTerminal = memoized(terminalTest);
  const noSuchFile = new SystemError(Errno.ENOENT).message;
  const noteAbsent = (port: Bytes, absence: Absence): void => {
    if (devices.absentCount++ < MOST_ABSENT) devices.absent.set(port, absence);
  };

  /** For each device, the place in `excluded` of the first name that leads to it. */
  const excluded = new Map<DeviceKey, number>();
  let firstAbsentExclusion = Infinity;
  for (const [index, name] of rows.excluded.entries()) {
    yield;
    const files = finder.paths(name).flatMap((path) => finder.file(path) ?? []);
    if (files.length === 0 || isPattern(name)) {
      firstAbsentExclusion = Math.min(firstAbsentExclusion, index);
    }
    for (const key of files.map(keyOf)) if (!excluded.has(key)) excluded.set(key, index);
  }

  for (const row of rows.lines) {
    yield;
    const isWanted = (path: Bytes): boolean =>
      row.when !== "onifconsole" || path === "/dev/console" || consoles().includes(lineName(path));
    const paths = finder.paths(row.port).filter(isWanted);
    const isQuiet = row.when === "onifexists";
    if (paths.length === 0 && !row.isPattern && isWanted(row.port)) {
      noteAbsent(row.port, { cause: noSuchFile, isQuiet });
    }
    for (const port of paths) {
      const file = finder.file(port);
      if (file === null) {
        const error = new SystemError(errno());
        const absence = { cause: error.message, isQuiet: isQuiet && error.errno === Errno.ENOENT };
        if (!row.isPattern) noteAbsent(port, absence);
        continue;
      }
      const key = keyOf(file);
      const isLine = file.type === "character-device" &&
        (!isAlias(file.device) || port === "/dev/console");
      if (row.isPattern && !(isLine && isTerminal()(file.device))) continue;
      if ((excluded.get(key) ?? Infinity) < row.exclusions) continue;
      const first = devices.served.get(key);
      if (first === undefined) {
        devices.served.set(key, row.isPattern ? { ...row, port } : row);
        const mayBeExcluded = firstAbsentExclusion < row.exclusions;
        if (mayBeExcluded && awaitsUdev(file, startedAt)) devices.unnamed.add(key);
      } else if (!row.isPattern && port !== first.port) devices.outranked.set(port, first);
      yield;
    }
  }
  finder.isFinished = true;
  return devices;
}

/** What is no device gets a key too, so that its row can fail with a clear message. */
function keyOf(file: FileStatus): DeviceKey {
  return file.type === "character-device"
    ? deviceKey(file)
    : `file ${file.fileSystem} ${file.inode}`;
}

/**
 * The kernel makes a port's node, and udev makes its links later. It writes this file after those,
 * so only a file from before the search shows that the search has seen them all.
 */
function awaitsUdev({ device }: FileStatus, searchedAt: number): boolean {
  if (isPseudoTerminal(device) || status("/run/udev/control") === null) return false;
  const writtenAt = status(`/run/udev/data/c${device.join(":")}`)?.modifiedAt;
  return writtenAt === undefined ||
    searchedAt - FILE_CLOCK_MS <= writtenAt && writtenAt <= Date.now();
}

class Finder {
  isFinished = false;
  readonly #directories = new Map<Bytes, Directory>();

  constructor(private readonly watch: Watcher) {}

  /** The paths that exist and fit a full path, which may hold `*` and `?`. */
  paths(path: Bytes): Bytes[] {
    const cut = path.lastIndexOf("/");
    const [parent, name] = [path.slice(0, cut), path.slice(cut + 1)];
    return (isPattern(parent) ? this.paths(parent) : [parent]).flatMap((directory) => {
      const { names, wanted, patterns } = this.#directory(directory);
      if (isPattern(name)) patterns.add(name);
      else if (wanted.size < MOST_ABSENT) wanted.add(name);
      const found = isPattern(name)
        ? [...names ?? []].filter((it) => matchesName(name, it)).sort()
        : names === null || names.has(name) || /^\.{0,2}$/.test(name)
        ? [name]
        : [];
      return found.map((it) => `${directory}/${it}`);
    });
  }

  /** Null, with `errno`, if the path leads nowhere. */
  file(path: Bytes): FileStatus | null {
    const file = status(path, { followLink: false });
    if (file !== null && file.type !== "other") return file;
    this.watch.add(path);
    return status(path);
  }

  #directory(path: Bytes): Directory {
    let directory = this.#directories.get(path);
    if (directory !== undefined) return directory;
    const [wanted, patterns] = [new Set<Bytes>(), new Set<Bytes>()];
    const fits = (name: Bytes): boolean =>
      wanted.has(name) || wanted.size === MOST_ABSENT || patterns.size > MOST_PATTERNS ||
      [...patterns].some((it) => matchesName(it, name));
    // Until the rows are all read, it is not known which names matter.
    this.watch.add(`${path}/`, (name) => !this.isFinished || fits(name));
    let names: Set<Bytes> | null = new Set();
    const error = attempt(() => names = new Set(listDirectory(`${path}/`)));
    if (error?.errno === Errno.EMFILE) [names, this.watch.failure] = [null, error.message];
    this.#directories.set(path, directory = { names, wanted, patterns });
    return directory;
  }
}
