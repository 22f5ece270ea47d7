// A virtual console's keyboard and display.

import { ioctlAnswer, ioctlWith } from "./terminal.ts";

export const Console = {
  KDSETMODE: 0x4b3a,
  KDGETMODE: 0x4b3b,
  KDGKBMODE: 0x4b44,
  KDSKBMODE: 0x4b45,
  KDGKBLED: 0x4b64,
  KD_TEXT: 0,
  K_XLATE: 1,
  K_UNICODE: 3,
  K_SCROLLLOCK: 1,
  K_NUMLOCK: 2,
  K_CAPSLOCK: 4,
} as const;

/** K_UNICODE and K_XLATE. In the other modes, keys arrive as raw codes or not at all. */
export type KeyboardMode = "unicode" | "eight-bit";

/** Null unless the line is a virtual console: only those have a keyboard. */
export function keyboardMode(fd: number): KeyboardMode | "other" | null {
  const mode = ioctlAnswer(fd, Console.KDGKBMODE);
  if (mode === -1) return null;
  return mode === Console.K_UNICODE ? "unicode" : mode === Console.K_XLATE ? "eight-bit" : "other";
}

export function setKeyboardMode(fd: number, mode: KeyboardMode): void {
  ioctlWith(fd, Console.KDSKBMODE, mode === "unicode" ? Console.K_UNICODE : Console.K_XLATE);
}

export function showsGraphics(fd: number): boolean {
  return ioctlAnswer(fd, Console.KDGETMODE) > Console.KD_TEXT;
}

export function showText(fd: number): void {
  ioctlWith(fd, Console.KDSETMODE, Console.KD_TEXT);
}

export function lockKeys(fd: number): { caps: boolean; num: boolean; scroll: boolean } | null {
  const flags = ioctlAnswer(fd, Console.KDGKBLED);
  return flags === -1 ? null : {
    caps: (flags & Console.K_CAPSLOCK) !== 0,
    num: (flags & Console.K_NUMLOCK) !== 0,
    scroll: (flags & Console.K_SCROLLLOCK) !== 0,
  };
}
