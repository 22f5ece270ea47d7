// What --enable and --disable need of an init, and which init a machine or an image has.

import { readLink, status } from "../../../ffi/files.ts";
import { OTHER_INITS, type OtherInit } from "../../init/advice.ts";
import type { EnableRequest } from "../../init/arguments.ts";
import { baseName, type Enabling, type InitAction, type LineSwitch } from "../../init/change.ts";
import { INITTAB, type InittabReader } from "../../init/inittab.ts";
import { readUnit } from "../../init/unit.ts";
import type { Bytes } from "../../text/bytes.ts";
import { isDirectory, MACHINE, textOf } from "../system/machine.ts";
import { FileTree } from "./files.ts";
import { argumentsOf } from "./occupants.ts";

/** Works out the changes to init's files, and makes none. */
export interface InitConfiguration {
  enabling(request: EnableRequest): Enabling;
  enablingAll(): Enabling[];
  /** With no lines, for all. */
  disabling(lines: readonly Bytes[]): LineSwitch[];
}

export interface Init extends InitConfiguration {
  /** Whether the machine is still booting. Gettys may then be waiting for our own caller to end. */
  isStarting(): boolean;
  /** Why a reload of init is unsafe now, and the command to run later. Null if it is safe. */
  whyNotReload(pending: ReadonlyMap<Bytes, InitAction>): { reason: string; command: string } | null;
  reload(): void;
  /** Acts on a line after a reload. Returns why that must wait, as a sentence, or null. */
  act(line: Bytes, action: InitAction): string | null;
  /** Removes what a killed run may have left in the configuration. */
  tidy(): void;
  /** Where to read why a line's getty did not start. */
  readonly log: string;
}

export type InitKind =
  | { readonly name: "systemd" }
  | { readonly name: "inittab"; readonly reader: InittabReader }
  | { readonly name: "other"; readonly init: OtherInit | null };

const UNKNOWN: InitKind = { name: "other", init: null };

const LARGEST_INIT = 8 * 1024 * 1024;

/** It is unknown too where process 1 reads another /etc, as it does from a chroot. */
export function runningInit(): InitKind {
  const [its, ours] = ["/proc/1/root/etc", "/etc"].map((path) => status(path));
  if (its && (its.inode !== ours?.inode || its.fileSystem !== ours.fileSystem)) return UNKNOWN;
  if (isDirectory("/run/systemd/system")) return { name: "systemd" };

  const executable = readLink("/proc/1/exe");
  const name = textOf("/proc/1/comm").trimEnd();
  const init = OTHER_INITS.get(baseName(executable ?? "")) ?? OTHER_INITS.get(name);
  if (init !== undefined) return { name: "other", init };

  // SIGHUP may mean anything to a program that is only named init, so look inside it.
  if (!/^(init|linuxrc)\b/.test(baseName(argumentsOf(1)[0] ?? ""))) return UNKNOWN;
  if (executable !== null) return initIn("/proc/1/exe") ?? UNKNOWN;
  // Only root may read that file. Both inits may be installed, but only sysvinit shows a runlevel.
  const dialect = /^init \[/.test(textOf("/proc/1/cmdline")) ? "sysvinit" : "busybox";
  return ["/sbin/init", "/bin/busybox"].map(initIn)
    .find((kind) => kind?.name === "inittab" && kind.reader.dialect === dialect) ?? UNKNOWN;
}

/** Goes by /sbin/init. Without one, it goes by the only kind of configuration that is there. */
export function installedInit(tree: FileTree): InitKind {
  const path = ["/sbin/init", "/usr/sbin/init"].find((path) =>
    tree.readLink(path) !== null || status(tree.outside(path)) !== null
  );
  const name = path === undefined ? "" : baseName(tree.realPath(path));
  if (name === "systemd") return { name: "systemd" };
  const init = OTHER_INITS.get(name.replace(/^runit-init$/, "runit"));
  if (init !== undefined) return { name: "other", init };
  const found = path === undefined ? null : initIn(tree.outside(path));
  if (found !== null) return found;
  if (name.startsWith("busybox")) return { name: "inittab", reader: { dialect: "busybox" } };

  const inittab = tree.read(INITTAB);
  const hasUnits = ["getty@.service", "serial-getty@.service"]
    .some((name) => readUnit(name, tree).files.length > 0);
  if (hasUnits === (inittab !== null)) return UNKNOWN;
  if (inittab === null) return { name: "systemd" };
  if (/^[^#\n]*:initdefault:/m.test(inittab)) {
    return { name: "inittab", reader: { dialect: "sysvinit" } };
  }
  // Only BusyBox takes a row with no id, or a long one.
  const isBusyBox = path === undefined && /^(|[^#:\n]{5,}):[^:\n]*:\w+:/m.test(inittab);
  return isBusyBox ? { name: "inittab", reader: { dialect: "busybox" } } : UNKNOWN;
}

function initIn(executable: Bytes): InitKind | null {
  const file = MACHINE.readFile(executable, LARGEST_INIT);
  if (!file.ok) return null;
  const [isSysvinit, major = 0, minor = 0] =
    /INIT_VERSION=sysvinit(?:-(\d+)\.(\d+))?/.exec(file.bytes) ?? [];
  if (isSysvinit) {
    return { name: "inittab", reader: { dialect: "sysvinit", version: 100 * +major + +minor } };
  }
  return file.bytes.includes("BusyBox v")
    ? { name: "inittab", reader: { dialect: "busybox" } }
    : null;
}
