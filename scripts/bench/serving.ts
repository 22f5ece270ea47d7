// How a contender is made to serve a set of lines.

import { TaskFailure } from "../task.ts";
import type { Contender, Settings } from "./contenders.ts";
import { close, killAndReap, spawn } from "./libc.ts";
import { Line, PROMPT } from "./line.ts";

/** All of them take these. `echo` stands in for login: it shows the name that it was given. */
const ARGUMENTS = ["-L", "-l", "/bin/echo", "38400"];

/** Lines that have all prompted, and the processes behind them. */
export interface Serving extends Disposable {
  readonly lines: readonly Line[];
  readonly pids: readonly number[];
  /** From the first exec to the last prompt. */
  readonly startUpMs: number;
}

/** Serves new lines until the result is disposed of. Ours serves more than one with `--ttys`. */
export function serve(
  { name, path, kind }: Contender,
  { count = 1, env = [] }: { count?: number; env?: string[] } = {},
): Serving {
  for (const records of ["/run/utmp", "/var/log/wtmp"]) Deno.writeTextFileSync(records, "");
  using stack = new DisposableStack();
  const lines = Array.from({ length: count }, () => stack.adopt(new Line(), ({ fd }) => close(fd)));
  const commands = kind === "ours" && count > 1
    ? [["--ttys", writeTtys(lines)]]
    : lines.map((line) => [...ARGUMENTS, line.name, "vt100"]);
  const pids = stack.adopt<number[]>([], killAndReap);

  const startedAt = performance.now();
  // BusyBox knows from `argv[0]` what to be.
  for (const words of commands) pids.push(spawn(path, { argv: ["getty", ...words], env }));
  try {
    for (const line of lines) line.expect(PROMPT);
  } catch (error) {
    throw error instanceof TaskFailure ? new TaskFailure(`${name}: ${error.message}`) : error;
  }
  const startUpMs = performance.now() - startedAt;
  const owned = stack.move();
  return { lines, pids, startUpMs, [Symbol.dispose]: () => owned.dispose() };
}

function writeTtys(lines: readonly Line[]): string {
  const rows = lines.map(({ name }) => `${name} "agetty ${ARGUMENTS.join(" ")}" vt100 on secure\n`);
  const path = `/etc/ttys.${lines[0].fd}`;
  Deno.writeTextFileSync(path, rows.join(""));
  return path;
}

/** Takes turns, so that a change in the machine's load falls on all alike. A list for each. */
export function interleaved<T>(
  { contenders, rounds }: Settings,
  usualRounds: number,
  measure: (contender: Contender) => T,
): T[][] {
  const results = contenders.map((): T[] => []);
  for (let round = 0; round < (rounds ?? usualRounds); round++) {
    contenders.forEach((contender, index) => results[index].push(measure(contender)));
  }
  return results;
}
