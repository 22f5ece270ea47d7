// Undoes the settings that the last user, or a program that died, left on a line.

import { now } from "../../../../ffi/clock.ts";
import { keyboardMode, setKeyboardMode, showsGraphics, showText } from "../../../../ffi/console.ts";
import { write } from "../../../../ffi/descriptors.ts";
import {
  endExclusiveUse,
  lineDiscipline,
  resetDisciplineCall,
  restartOutput,
  setWindowSize,
  windowSize,
} from "../../../../ffi/terminal.ts";
import { getModes, hasLockedModes, unlockModes } from "../../../../ffi/termios.ts";
import type { Line } from "../../../dialogue/terminal.ts";
import { Input } from "../../../termios/flags.ts";
import { changed } from "../../../termios/modes.ts";
import type { DeviceKey } from "../../system/device.ts";
import { attempt, attempting } from "../../system/failure.ts";
import { sleep, type Task } from "../../system/loop.ts";
import { textOf } from "../../system/machine.ts";
import type { LivingProcess } from "../../system/processes.ts";
import { isConnected, openersOf, realUser } from "../../system/users_of.ts";
import type { Port } from "../port.ts";

/** Used for a line that was left at speed 0. Linux starts a port at this speed. */
const FRESH_SPEED = 9600;

const USUAL_SIZE = { rows: 24, columns: 80 };

/** How long to wait before unlocking modes. Plymouth locks them, and is usually about to quit. */
const LOCKED_MODES_MS = 1000;

/**
 * Cancels any escape sequence, and resets the character set, colours and cursor. Clears no text.
 */
const LEGIBLE = "\x18\x0f\x1b[0m\x1b[?25h\x1b[?0c";

/** Undoes a foreign line discipline, exclusive use, stopped output and locked modes. */
export function* repairLine(port: Port, warn: (trouble: string) => void): Task {
  const { fd } = port;
  endExclusiveUse(fd);
  if (lineDiscipline(fd) > 0) yield* attempting(port.call(resetDisciplineCall(fd)));
  restartOutput(fd);
  for (let until: number | undefined; hasLockedModes(fd); yield* sleep(50)) {
    if (now() < (until ??= now() + LOCKED_MODES_MS)) continue;
    const error = attempt(() => unlockModes(fd));
    return warn(`had locked modes, which ${error ? `stay: ${error.message}` : "are now unlocked"}`);
  }
}

/**
 * Resets a virtual console to text mode. If a process has it in graphics or raw mode, returns that
 * process and changes nothing.
 */
export function* repairConsole({ fd }: Port, key: DeviceKey): Task<LivingProcess | null> {
  if (isUnusable(fd)) {
    const [holder] = yield* holdersOf(key);
    if (holder !== undefined) return holder;
    showText(fd);
    if (keyboardMode(fd) === "other") setKeyboardMode(fd, defaultKeyboardMode());
  }
  attempt(() => write(fd, LEGIBLE));
  return null;
}

/**
 * The display server that a hang-up of this console would kill. Only root's counts, so that no user
 * can block the prompt. systemd-logind does not count: it keeps a console open even when unused.
 */
export function* displayServerOn({ fd }: Port, key: DeviceKey): Task<LivingProcess | null> {
  const holders = isUnusable(fd) ? yield* holdersOf(key) : [];
  return holders.find(({ pid, command }) => realUser(pid) === 0 && !/^systemd/.test(command)) ??
    null;
}

function isUnusable(fd: number): boolean {
  return showsGraphics(fd) || keyboardMode(fd) === "other";
}

function* holdersOf(key: DeviceKey): Task<LivingProcess[]> {
  const holders: LivingProcess[] = [];
  for (const opener of yield* openersOf(key)) {
    if ((yield* isConnected(opener)) !== false) holders.push(opener.process);
  }
  return holders;
}

function defaultKeyboardMode(): "unicode" | "eight-bit" {
  return textOf("/sys/module/vt/parameters/default_utf8").startsWith("0") ? "eight-bit" : "unicode";
}

/** Call this before hanging the line up, which resets a pseudo-terminal's modes. */
export function inspect({ fd, isPseudo }: Port): Pick<Line, "kind" | "found"> {
  const modes = getModes(fd);
  const ospeed = modes.ospeed || FRESH_SPEED;
  const found = { ...modes, ospeed, ispeed: modes.ispeed || ospeed };
  const keyboard = isPseudo ? null : keyboardMode(fd);
  if (keyboard === null) return { kind: isPseudo ? "pseudo-terminal" : "serial", found };
  const isUnicode = (keyboard === "other" ? defaultKeyboardMode() : keyboard) === "unicode";
  const utf8 = { iflag: Input.IUTF8 };
  return {
    kind: "virtual-console",
    found: changed(found, isUnicode ? { set: utf8 } : { clear: utf8 }),
  };
}

/** Full-screen programs cannot work with 0 rows or columns. A size that is already set is kept. */
export function ensureWindowSize(fd: number): void {
  const { rows, columns } = windowSize(fd);
  if (rows > 0 && columns > 0) return;
  setWindowSize(fd, { rows: rows || USUAL_SIZE.rows, columns: columns || USUAL_SIZE.columns });
}
