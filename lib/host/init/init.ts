// What --enable and --disable need of an init, and which init is running.

import { readLink, status } from "../../../ffi/files.ts";
import { OTHER_INITS, type OtherInit } from "../../init/advice.ts";
import type { EnableRequest } from "../../init/arguments.ts";
import type { Enabling, InitAction, LineSwitch } from "../../init/change.ts";
import { baseName } from "../../init/drop_in.ts";
import type { Dialect } from "../../init/inittab.ts";
import type { Bytes } from "../../text/bytes.ts";
import { MACHINE, textOf } from "../system/machine.ts";
import { argumentsOf } from "./occupants.ts";

export interface Init {
  /** Neither of these two changes anything. With no lines, `disabling` is for all. */
  enabling(request: EnableRequest): Enabling;
  disabling(lines: readonly Bytes[]): LineSwitch[];
  /** Why a reload of init is unsafe now, and the command to run later. Null if it is safe. */
  whyNotReload(pending: ReadonlyMap<Bytes, InitAction>): { reason: string; command: string } | null;
  reload(): void;
  /** Acts on a line after a reload. Returns why that must wait, as a sentence, or null. */
  act(line: Bytes, action: InitAction): string | null;
  /** Removes what a killed run may have left in the configuration of these lines. */
  tidy(lines: readonly Bytes[]): void;
  /** Where to read why a line's getty did not start. */
  readonly log: string;
}

export type InitName = "systemd" | Dialect | OtherInit;

const LARGEST_INIT = 8 * 1024 * 1024;

/** Null for an unknown one, and where process 1 reads another /etc, as it does from a chroot. */
export function runningInit(): InitName | null {
  const [its, ours] = ["/proc/1/root/etc", "/etc"].map((path) => status(path));
  if (its && (its.inode !== ours?.inode || its.fileSystem !== ours.fileSystem)) return null;
  if (status("/run/systemd/system")?.type === "directory") return "systemd";

  const executable = readLink("/proc/1/exe");
  const name = textOf("/proc/1/comm").trimEnd();
  const other = OTHER_INITS.get(baseName(executable ?? "")) ?? OTHER_INITS.get(name);
  if (other !== undefined) return other;

  // SIGHUP may mean anything to a program that is only named init, so look inside it.
  if (!/^(init|linuxrc)\b/.test(baseName(argumentsOf(1)[0] ?? ""))) return null;
  const file = MACHINE.readFile(executable === null ? "/sbin/init" : "/proc/1/exe", LARGEST_INIT);
  if (!file.ok) return null;
  if (file.bytes.includes("INIT_VERSION=sysvinit")) return "sysvinit";
  return file.bytes.includes("BusyBox v") ? "busybox" : null;
}
