// For --status --all: the lines that other gettys serve, and the kernel's consoles. All of it comes
// from /proc, /sys and stat(2). No terminal is opened, because open(2) raises DTR and RTS.

import { readLink, status } from "../../../ffi/files.ts";
import { portPath } from "../../config/ports.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import {
  type DeviceKey,
  deviceKeyAt,
  isPseudoTerminal,
  kernelConsoles,
  kernelPath,
} from "../system/device.ts";
import { runLoop } from "../system/loop.ts";
import { MACHINE, namesIn, textOf } from "../system/machine.ts";
import { type LivingProcess, livingProcess } from "../system/processes.ts";
import { realUser, sessionLeaders } from "../system/users_of.ts";
import { readStatusFile } from "./status_file.ts";

export interface OtherLine {
  readonly line: Bytes;
  readonly device: DeviceKey;
  readonly pid: number;
  readonly program: string;
  /** The getty has exec'd login. Nothing tells any more which getty it was. */
  readonly isLogin: boolean;
  /** When the process started, in Unix seconds. */
  readonly since: number | null;
}

export interface ConsoleLine {
  readonly line: Bytes;
  /** The keys by which a getty may know it. */
  readonly devices: readonly DeviceKey[];
  /** The leader of the session on it, such as a display server or sulogin. */
  readonly leader: LivingProcess | null;
}

/** agetty, mingetty, mgetty, uugetty and so on; but not a wrapper such as Yocto's start_getty. */
const GETTY_NAME = /^[a-z]*getty$/;

const DEV_CONSOLE: DeviceKey = "5.1";

/** The unit of the times in /proc/PID/stat (USER_HZ), on x86-64 and arm64. */
const TICKS_PER_SECOND = 100;

/** `ours` are the pids of our own gettys and of their logins. */
export function otherLines(ours: ReadonlySet<number | null>): OtherLine[] {
  const controlled = new Map<number, DeviceKey>();
  for (const [device, leaders] of runLoop(sessionLeaders())) {
    for (const { pid } of leaders) controlled.set(pid, device);
  }
  const bootedAt = Number(/^btime (\d+)/m.exec(textOf("/proc/stat"))?.[1]);
  return namesIn("/proc").map(Number).flatMap((pid) => {
    const process = pid > 0 && !ours.has(pid) ? livingProcess(pid) : null;
    const found = process && lineOf(process, controlled.get(pid));
    if (!found) return [];
    const ticks = Number(process.identity.split(" ")[1]);
    return { ...found, pid, since: Math.floor(bootedAt + ticks / TICKS_PER_SECOND) || null };
  });
}

/** `controlled` is the controlling terminal, if the process leads a session that has one. */
function lineOf(
  process: LivingProcess,
  controlled: DeviceKey | undefined,
): Omit<OtherLine, "pid" | "since"> | null {
  const { pid, command } = process;
  if (controlled === undefined && !GETTY_NAME.test(command) && command !== "busybox") return null;
  const argv = textOf(`/proc/${pid}/cmdline`).split("\0").slice(0, -1);
  const getty = gettyName(process, argv);
  const isLogin = getty === null;
  if (isLogin ? !controlled || !isLoginSession(process, argv) : isOurs(process)) return null;

  const named = (isLogin ? [] : argv.slice(1)).flatMap((word) => portPath(word) ?? [])
    .filter((path) => path.startsWith("/dev/"));
  // A getty that waits for a delay or for a call may have no controlling terminal yet.
  const device = controlled ?? named.map((path) => `/proc/${pid}/root${path}`)
    .filter(MACHINE.isTerminal).map((path) => deviceKeyAt(path)).at(0);
  if (device === undefined) return null;
  // No path of ours leads to a container's pseudo-terminal, so its getty is left out.
  const line = [...named, kernelPath(device), readLink(`/proc/${pid}/fd/0`)]
    .find((path) => path && deviceKeyAt(path) === device);
  if (!line) return null;
  // Any user can name a program "agetty". BusyBox's login becomes the shell of the line's owner.
  const uids = [0, isLogin ? status(line)?.uid : 0];
  return uids.includes(realUser(pid)) ? { line, device, isLogin, program: getty ?? command } : null;
}

/** Null if the process is no getty. /sbin/getty is often a link, so the executable's name wins. */
function gettyName({ pid, command }: LivingProcess, argv: readonly Bytes[]): string | null {
  const isApplet = command === "busybox" && argv.slice(0, 2).map(baseName).includes("getty");
  if (!isApplet && !GETTY_NAME.test(command)) return null;
  const executable = baseName(readLink(`/proc/${pid}/exe`) ?? "").replace(/ \(deleted\)$/, "");
  if (isApplet || executable.startsWith("busybox")) return "busybox getty";
  return GETTY_NAME.test(executable) ? visible(executable) : command;
}

function baseName(path: Bytes): Bytes {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** One of ours may have no line in `--status`: it is only starting, or is printing a report. */
function isOurs({ pid, identity }: LivingProcess): boolean {
  const [its, own] = [pid, "self"].map((name) => status(`/proc/${name}/exe`));
  return its !== null && its.inode === own?.inode && its.fileSystem === own.fileSystem ||
    readStatusFile(`${pid}`)?.getty === identity;
}

/**
 * Whether a session's leader is login, or a login shell. On a pseudo-terminal, a login shell is
 * sshd's or a terminal window's, and `login -h` is a network server's.
 */
function isLoginSession({ command, terminal }: LivingProcess, argv: readonly Bytes[]): boolean {
  return terminal !== null && isPseudoTerminal(terminal)
    ? command === "login" && !argv.includes("-h")
    : command === "login" || argv[0]?.startsWith("-");
}

/** As in `isKernelConsole`, `tty0` stands for `tty1`. `ttynull` leads nowhere, and is left out. */
export function consoleLines(): ConsoleLine[] {
  const names = [...new Set(kernelConsoles().map((name) => name === "tty0" ? "tty1" : name))];
  const leaders = runLoop(sessionLeaders());
  return names.filter((name) => name !== "ttynull").map((name) => {
    const line = `/dev/${name}`;
    const device = deviceKeyAt(line);
    // /dev/console leads to the last one.
    const alias = name === names.at(-1) ? [DEV_CONSOLE] : [];
    const devices = device === undefined ? alias : [device, ...alias];
    return { line, devices, leader: leaders.get(device ?? "")?.[0] ?? null };
  });
}
