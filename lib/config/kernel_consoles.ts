// The serial consoles on the kernel's command line. Its admin-guide/serial-console.rst has the
// syntax: `console=DEVICE,BBBBPNF`, for speed, parity, size and flow control.

import type { Framing } from "../plan/framing.ts";
import type { Bytes } from "../text/bytes.ts";

export interface KernelConsole {
  /** Under /dev. Null if the port is given by its address. */
  readonly name: Bytes | null;
  /** The I/O port or memory address, as in `console=uart8250,io,0x3f8,9600e7`. */
  readonly address: number | null;
  /** Null for 8N1 without flow control, which a line has anyway. */
  readonly framing: Framing | null;
}

const SETTING = /^console=(?:uart(?:8250)?,(?:(?:io|mmio\w*),)?(\w+)|([^,]+))(?:,(.*))?$/;

/** In order. Of two for one port, the kernel uses the first. */
export function consolesIn(commandLine: Bytes): KernelConsole[] {
  const quotedWords: readonly Bytes[] = commandLine.match(/(?:"[^"]*"?|[^ \t\n"])+/g) ?? [];
  const words = quotedWords.map((word) => word.replaceAll('"', ""));
  // What follows "--" is for init.
  const own = words.includes("--") ? words.slice(0, words.indexOf("--")) : words;
  return own.flatMap((word) => {
    const [setting, address, name, options = ""] = SETTING.exec(word) ?? [];
    return setting === undefined ? [] : {
      // A bare number is that of a ttyS port.
      name: name?.replace(/^(?=\d)/, "ttyS") ?? null,
      address: address === undefined ? null : Number(address),
      framing: framingIn(options),
    };
  });
}

/** As in the kernel's uart_parse_options, each letter counts by its place after the speed. */
function framingIn(options: Bytes): Framing | null {
  const [letter = "n", bits, flow] = options.replace(/^\d*/, "");
  const parity = /e/i.test(letter) ? "even" : /o/i.test(letter) ? "odd" : "none";
  const [size, flowControl] = [bits === "7" ? 7 : 8, flow === "r"] as const;
  return parity === "none" && size === 8 && !flowControl ? null : { parity, size, flowControl };
}
