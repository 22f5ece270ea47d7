import type { Bytes } from "../../text/bytes.ts";
import type { ServedLine } from "../../cli/rows.ts";
import { Banners } from "../banner/banners.ts";
import { lineName } from "../line/description.ts";
import type { Log } from "../log.ts";
import type { Loop } from "../loop.ts";
import { MACHINE } from "../machine.ts";
import type { SharedByLines } from "./context.ts";
import { Station } from "./station.ts";
import { Switchboard } from "./switchboard.ts";
import { uniqueIds } from "./utmp_ids.ts";

/** The lines in service, and those that have left it but still have a login. */
export class Roster {
  readonly #stations = new Map<Bytes, Station>();
  readonly #shared: SharedByLines;

  constructor(loop: Loop, log: Log) {
    const banners = new Banners(loop, log);
    const switchboard = new Switchboard(loop, () => banners.changes);
    this.#shared = { switchboard, banners, idFor: uniqueIds() };
  }

  /** Serves these lines from now on, and no others. Returns how many of them are wanted. */
  assign(lines: readonly ServedLine[]): number {
    const rows = new Map(lines.filter(isWanted).map((row) => [row.port, row]));
    for (const [port, station] of this.#stations) {
      if (!rows.has(port) && station.retire()) this.#stations.delete(port);
    }
    for (const [port, row] of rows) {
      const station = this.#stations.get(port) ?? new Station(row, this.#shared);
      this.#stations.set(port, station);
      station.serve(row);
    }
    return rows.size;
  }
}

function isWanted({ when, port }: ServedLine): boolean {
  if (when !== "onifconsole" || port === "/dev/console") return true;
  const active = MACHINE.readFile("/sys/class/tty/console/active", 4096);
  return active.ok && active.bytes.split(/[ \n]/).includes(lineName(port));
}
