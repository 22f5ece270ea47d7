// Terminal devices, known by their numbers and not by their many names.

import { type FileStatus, readLink, realPath, status } from "../../../ffi/files.ts";
import type { Bytes } from "../../text/bytes.ts";
import { lastTextOf } from "./machine.ts";

/** `MAJOR.MINOR`. Each mount of devpts counts from zero, so a pseudo-terminal adds `.MOUNT`. */
export type DeviceKey = string;

export function deviceKey(
  { device, fileSystem }: Pick<FileStatus, "device" | "fileSystem">,
): DeviceKey {
  return `${device[0]}.${device[1]}${isPseudoTerminal(device) ? `.${fileSystem}` : ""}`;
}

/** Undefined if the path leads to no character device. */
export function deviceKeyAt(path: Bytes): DeviceKey | undefined {
  const file = status(path);
  return file?.type === "character-device" ? deviceKey(file) : undefined;
}

/** The path that the kernel gives a device. Undefined if /sys does not know the device. */
export function kernelPath(key: DeviceKey): Bytes | undefined {
  const [major, minor] = key.split(".").map(Number);
  return isPseudoTerminal([major, minor])
    ? `/dev/pts/${minor}`
    : readLink(`/sys/dev/char/${major}:${minor}`)?.replace(/.*\//, "/dev/");
}

export function isPseudoTerminal([major]: readonly [number, number]): boolean {
  return major >= 136 && major <= 143;
}

/** `/dev/console`, `/dev/tty` and `/dev/tty0` stand for another device. TIOCGDEV tells which. */
export function isAlias([major, minor]: readonly [number, number]): boolean {
  return major === 5 && minor <= 2 || major === 4 && minor === 0;
}

/** The names of the lines that the kernel prints its messages on. Null if they cannot be read. */
export function readConsoles(): Bytes[] | null {
  const [active, listed] = ["/sys/class/tty/console/active", "/proc/consoles"];
  const names = lastTextOf(active) ?? lastTextOf(listed)?.replace(/ .*/g, "");
  if (names !== undefined) return names.split(/[ \n]/).filter(Boolean);
  return (status(active) ?? status(listed)) === null ? [] : null;
}

/** As `readConsoles`, but none if they cannot be read. */
export function kernelConsoles(): Bytes[] {
  return readConsoles() ?? [];
}

/**
 * True in case of doubt, which keeps getty resident and careful of SysRq. A console of `tty0` means
 * the foreground virtual console, which at boot is `tty1`.
 */
export function isKernelConsole(path: Bytes): boolean {
  const name = lineName(realPath(path) ?? path);
  return name === "console" ||
    (readConsoles() ?? [name]).some((it) => it === name || it === "tty0" && name === "tty1");
}

/** The name that utmp, banners and logind use. */
export function lineName(path: Bytes): Bytes {
  return path.startsWith("/dev/") ? path.slice("/dev/".length) : path;
}
