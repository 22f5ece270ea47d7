import { deviceNumbers } from "../../ffi/terminal.ts";
import { type Bytes, visible } from "../text/bytes.ts";
import { MACHINE } from "./machine.ts";

export interface LivingProcess {
  readonly command: string;
  /** The major and minor numbers of its controlling terminal. */
  readonly terminal: readonly [number, number] | null;
  /** Ticks since boot. With the pid, this fits no other process. */
  readonly startTime: Bytes;
}

/** Of proc(5)'s fields: the name, which may hold anything, the terminal and the start time. */
const STAT = /^[0-9]+ \(([^]*)\) [^Z] (?:\S+ ){3}(-?[0-9]+) (?:\S+ ){14}([0-9]+) /;

/** Null once it has ended. */
export function livingProcess(pid: number): LivingProcess | null {
  const stat = MACHINE.readFile(`/proc/${pid}/stat`, 4096);
  const fields = stat.ok && STAT.exec(stat.bytes);
  if (!fields) return null;
  const [, command, device, startTime] = fields;
  const terminal = device === "0" ? null : deviceNumbers(Number(device));
  return { command: visible(command), terminal, startTime };
}
