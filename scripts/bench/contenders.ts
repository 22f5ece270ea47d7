// The three gettys, and how each is made to serve a set of lines.

import { close, Open, open } from "../../ffi/descriptors.ts";
import { now } from "../../ffi/clock.ts";
import { Signal, signalGroup } from "../../ffi/signals.ts";
import { reap, spawn } from "../../ffi/spawn.ts";
import { fromText } from "../../lib/text/bytes.ts";
import { ROOT } from "../files.ts";
import { TaskFailure } from "../task.ts";
import { Line, PROMPT } from "./line.ts";

export interface Contender {
  readonly name: string;
  readonly path: string;
  /** Its `argv[0]`, which is how BusyBox knows what to be. */
  readonly title: string;
}

export const OURS: Contender = { name: "getty", path: `${ROOT}/dist/getty`, title: "getty" };
export const AGETTY: Contender = { name: "agetty", path: "/sbin/agetty", title: "agetty" };
export const BUSYBOX: Contender = {
  name: "BusyBox",
  path: Deno.env.get("BUSYBOX") ?? "/bin/busybox",
  title: "getty",
};

export const CONTENDERS = [OURS, AGETTY, BUSYBOX];

/** All three take these. `echo` stands in for login: it shows the name that it was given. */
const ARGUMENTS = ["-L", "-l", "/bin/echo", "38400"];

/** Lines that have all prompted, and the processes behind them. */
export interface Serving {
  readonly lines: readonly Line[];
  readonly pids: readonly number[];
  /** From the first exec to the last prompt. */
  readonly startUpMs: number;
}

/** Serves fresh lines for as long as `measure` takes. Ours serves more than one with `--ttys`. */
export function whileServing<T>(
  contender: Contender,
  count: number,
  measure: (serving: Serving) => T,
): T {
  for (const records of ["/run/utmp", "/var/log/wtmp"]) Deno.writeTextFileSync(records, "");
  const lines = Array.from({ length: count }, () => new Line());
  const commands = contender === OURS && count > 1
    ? [["--ttys", writeTtys(lines)]]
    : lines.map(({ name }) => [...ARGUMENTS, name, "vt100"]);
  const nowhere = open("/dev/null", Open.O_RDWR);
  const path = fromText(contender.path);

  const startedAt = now();
  const pids = commands.map((words) =>
    spawn({ path, argv: [contender.title, ...words], environment: [] }, {
      fd: nowhere,
      around: (start) => start(),
    })
  );
  try {
    for (const line of lines) line.expect(PROMPT);
    return measure({ lines, pids, startUpMs: now() - startedAt });
  } catch (error) {
    throw error instanceof TaskFailure
      ? new TaskFailure(`${contender.name}: ${error.message}`)
      : error;
  } finally {
    for (const pid of pids) signalGroup(pid, Signal.SIGKILL);
    for (const pid of pids) reap(pid, { wait: true });
    for (const fd of [nowhere, ...lines.map((line) => line.fd)]) close(fd);
  }
}

function writeTtys(lines: readonly Line[]): string {
  const rows = lines.map(({ name }) => `${name} "agetty ${ARGUMENTS.join(" ")}" vt100 on secure\n`);
  Deno.writeTextFileSync("/etc/ttys", rows.join(""));
  return "/etc/ttys";
}

/** Takes turns, so that a change in the machine's load falls on all alike. A list for each. */
export function interleaved<T>(rounds: number, measure: (contender: Contender) => T): T[][] {
  const results = CONTENDERS.map((): T[] => []);
  for (let round = 0; round < rounds; round++) {
    CONTENDERS.forEach((contender, index) => results[index].push(measure(contender)));
  }
  return results;
}
