// --far-end: a terminal with a speed and parity of its own. A pseudo-terminal has no wire, so what
// crosses it is garbled here as a UART would.

import type { FarTerminal } from "../../cli/command.ts";
import { LOW_BITS, withParity } from "../../dialogue/ascii.ts";
import { garble } from "../../dialogue/speed/wire.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { Wire } from "./relay.ts";

export function wireTo(terminal: FarTerminal, lineSpeed: () => number): Wire {
  return {
    toLine: (keys) =>
      garble(
        withParity(keys.replaceAll("\n", "\r"), terminal.parity),
        lineSpeed() / terminal.speed,
      ),
    toScreen(output: Bytes): Bytes {
      if (lineSpeed() !== terminal.speed) {
        // Replace control characters, which could act on the user's real terminal.
        return garble(output, terminal.speed / lineSpeed()).replace(/[^ -~]/g, "?");
      }
      if (terminal.parity === "none") return output;
      return output.replace(
        /[\x80-\xff]/g,
        (it) => String.fromCharCode(it.charCodeAt(0) & LOW_BITS),
      );
    },
    // The dialogue uses shorter waits to find the end of a burst. Send no key during those.
    leastWaitMs: 500,
  };
}
