// The lines of --ttys: one LineSupervisor for each existing device that a row names.

import { now } from "../../../ffi/clock.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import { type Devices, findDevices } from "../../ttys/devices.ts";
import type { ServedRows } from "../../ttys/served_rows.ts";
import { Banners } from "../banner/banners.ts";
import { LineTracker } from "../line/state.ts";
import { logChanges } from "../line/state_log.ts";
import { publishChanges } from "../status/publishing.ts";
import type { DeviceKey } from "../system/device.ts";
import { systemLog } from "../system/log.ts";
import {
  inSlices,
  nextTick,
  Notifier,
  sleep,
  startTask,
  type Task,
  unless,
} from "../system/loop.ts";
import { Watch } from "../system/watch.ts";
import { deviceFiles } from "./device_files.ts";
import { LineSupervisor } from "./line_supervisor.ts";

/** udev creates a port's symbolic links one by one. Wait this long after a change for the rest. */
const SETTLE_MS = 100;

/** How long udev may take to give a port its names. */
const UDEV_MS = 5000;

/** Time limit for closing removed lines, before an edit is logged as done or the process exits. */
const LEAVING_MS = 500;

/** A key on one line must not remove the inotify watches that the other lines need. */
class SharedBanners extends Banners {
  override stopWatching(): void {}
}

export class LineSet {
  /** Also has the lines that have left service but still have a login. */
  readonly #supervisors = new Map<DeviceKey, LineSupervisor>();
  readonly #absent = new Map<Bytes, LineTracker>();
  readonly #log = systemLog("auth");
  /** Notified whenever the search for devices must be repeated. */
  readonly #ports = new Watch();
  readonly #found = new Notifier();
  readonly #left = new Notifier();
  readonly #shutDown = new Notifier();
  readonly #shared = {
    banners: new SharedBanners(this.#log),
    onLeft: (): void => this.#left.notify(),
    awaitDevices: (): Task => (this.#ports.notify(), this.#found.next()),
  };
  #rows: ServedRows | null = null;
  #devices: { of: ServedRows; count: number; outranked: ReadonlyMap<Bytes, unknown> } | null = null;
  /** When each port that udev has yet to name was first seen. */
  #unnamedSince = new Map<DeviceKey, number>();

  /** Serves these rows from now on, and no others. Returns how many lines they name. */
  *assign(rows: ServedRows): Task<number> {
    if (this.#rows === null) startTask(unless(this.#shutDown, this.#followPorts()));
    this.#rows = rows;
    this.#ports.notify();
    while (this.#devices?.of !== rows) yield* this.#found.next();
    yield* this.#awaitLeaving();
    return this.#devices.count;
  }

  /** Releases every line. Logins keep running. */
  *shutDown(): Task {
    this.#shutDown.notify();
    for (const supervisor of this.#supervisors.values()) supervisor.retire({ isShutdown: true });
    yield* this.#awaitLeaving();
  }

  *#awaitLeaving(): Task {
    const isLeaving = (): boolean => [...this.#supervisors.values()].some((it) => it.isLeaving);
    for (const until = now() + LEAVING_MS; isLeaving() && now() < until;) {
      yield { on: [this.#left], until };
    }
  }

  *#followPorts(): Task {
    let devices: Devices | undefined;
    for (const ports = this.#ports;;) {
      const [rows, seen] = [this.#rows!, ports.count];
      ports.clear();
      devices = yield* inSlices(findDevices(rows, deviceFiles(ports), devices));
      const isComplete = this.#dropUnnamed(devices);
      yield* inSlices(this.#apply(devices));
      const { served, absentCount, outranked } = devices;
      this.#devices = { of: rows, count: served.size + absentCount + outranked.size, outranked };
      this.#found.notify();
      if (isComplete && ports.failure === null) yield* ports.next(seen);
      else if (ports.count === seen) {
        yield { on: [ports], until: nextTick(isComplete ? 1000 : SETTLE_MS) };
      }
      if (this.#rows === rows) yield* sleep(SETTLE_MS);
    }
  }

  /**
   * Leaves a new port unserved while udev may still give it a name that an `off` row has, for at
   * most `UDEV_MS`. Returns true if no port was left out.
   */
  #dropUnnamed({ served, unnamed }: Devices): boolean {
    const { size } = served;
    this.#unnamedSince = new Map(
      [...unnamed].map((key) => [key, this.#unnamedSince.get(key) ?? now()]),
    );
    for (const [key, since] of this.#unnamedSince) {
      if (now() < since + UDEV_MS && !this.#supervisors.get(key)?.isInService) served.delete(key);
    }
    return served.size === size;
  }

  *#apply({ served, absent, outranked }: Devices): Generator<void> {
    const gone = new Set<Bytes>();
    for (const [key, supervisor] of this.#supervisors) {
      if (served.has(key)) continue;
      if (supervisor.hasGone()) gone.add(supervisor.row.port);
      supervisor.retire({ isShutdown: false });
      if (supervisor.hasEnded) this.#supervisors.delete(key);
      yield;
    }
    for (const [key, row] of served) {
      const old = this.#supervisors.get(key);
      if (old !== undefined && !old.hasEnded) old.serve(row);
      else this.#supervisors.set(key, new LineSupervisor(row, { key, ...this.#shared }));
      yield;
    }
    for (const [port, tracker] of this.#absent) {
      if (!absent.has(port) && this.#absent.delete(port)) tracker.enter({ kind: "ended" });
      yield;
    }
    for (const [port, { cause, isQuiet }] of absent) {
      const tracker = this.#absent.get(port) ??
        new LineTracker([
          logChanges(port, this.#log),
          publishChanges(port, { whyResident: () => undefined, isShared: () => false }),
        ]);
      this.#absent.set(port, tracker);
      tracker.enter({ kind: "absent", reason: cause, isExpected: isQuiet || gone.has(port) });
      yield;
    }
    for (const [port, first] of outranked) {
      if (this.#devices?.outranked.has(port)) continue;
      const message = `${visible(port)} is held by getty already, as ${visible(first.port)}`;
      this.#log({ priority: "warning", message });
    }
  }
}
