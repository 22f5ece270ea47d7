// What kind of line a descriptor is open on, and the state that it was found in.

import { keyboardOf } from "../../../ffi/keyboard.ts";
import { deviceOf, setWindowSize, windowSize } from "../../../ffi/terminal.ts";
import { getModes } from "../../../ffi/termios.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { Line } from "../../dialogue/terminal.ts";
import { Input } from "../../termios/flags.ts";
import { changed } from "../../termios/modes.ts";

/** A line left at speed 0 has no speed to keep. This is the one that Linux starts a port at. */
const FRESH_SPEED = 9600;

const USUAL_SIZE = { rows: 24, columns: 80 };

export function isPseudoTerminal([major]: readonly [number, number]): boolean {
  return major >= 136 && major <= 143;
}

/** Ask before hanging the line up, which resets a pseudo-terminal's modes. */
export function inspect(fd: number): Pick<Line, "kind" | "found"> {
  const modes = getModes(fd);
  const ospeed = modes.ospeed || FRESH_SPEED;
  const found = { ...modes, ospeed, ispeed: modes.ispeed || ospeed };
  const keyboard = keyboardOf(fd);
  if (keyboard === null) {
    return { kind: isPseudoTerminal(deviceOf(fd)) ? "pseudo-terminal" : "serial", found };
  }
  const utf8 = { iflag: Input.IUTF8 };
  const asKeyboard = changed(found, keyboard.isUnicode ? { set: utf8 } : { clear: utf8 });
  return { kind: "virtual-console", found: asKeyboard };
}

/** Full-screen programs cannot work in a window of no size. A size already set is kept. */
export function ensureWindowSize(fd: number): void {
  const { rows, columns } = windowSize(fd);
  if (rows > 0 && columns > 0) return;
  setWindowSize(fd, { rows: rows || USUAL_SIZE.rows, columns: columns || USUAL_SIZE.columns });
}

/** The name that banners and utmp give a line. */
export function lineName(path: Bytes): Bytes {
  return path.replace(/^\/dev\//, "");
}
