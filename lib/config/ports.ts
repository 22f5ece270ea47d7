// Operands that name a line.

import type { Bytes } from "../text/bytes.ts";
import type { Machine } from "./machine.ts";

/** How Linux and udev name terminal devices. */
const DEVICE_NAME =
  /^(\/dev\/|tty|console$|(pts|serial|vc|tts)\/|(hvc|hvsi|xvc|rfcomm|sclp_line)\d)/;

/** The device's path, or null for `-`, which is descriptor 0. */
export function portPath(word: Bytes): Bytes | null {
  if (word === "-") return null;
  return word.startsWith("/") ? word : `/dev/${word}`;
}

export function isLine(word: Bytes, machine: Machine): boolean {
  const path = portPath(word);
  return path === null || machine.isCharacterDevice(path);
}

export function namesTerminal(word: Bytes, machine: Machine): boolean {
  const path = portPath(word);
  return path !== null && machine.isTerminal(path);
}

/** Whether the word names a character device, or looks like the name of an unplugged one. */
export function mayBeLine(word: Bytes, machine: Machine): boolean {
  return DEVICE_NAME.test(word) || isLine(word, machine);
}

/** Guesses from the name, for reports, which do not open the line to ask the kernel. */
export function namesVirtualConsole(port: Bytes | null): boolean {
  return /^\/dev\/tty([1-5]?\d|6[0-3])$/.test(port ?? "");
}
