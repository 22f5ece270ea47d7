import { close, Open, open } from "../../../ffi/descriptors.ts";
import { hasCarrier } from "../../../ffi/terminal.ts";
import { visible } from "../../text/bytes.ts";
import type { Line } from "../../dialogue/terminal.ts";
import { attempt } from "../failure.ts";
import type { Log } from "../log.ts";
import { nextTick, type Task } from "../loop.ts";

/** `CLOCAL` must be clear already. */
export function* awaitCarrier(fd: number, { line, log }: { line: Line; log: Log }): Task {
  if (hasCarrier(fd)) return;
  log({ priority: "notice", message: `Waiting for carrier on ${visible(line.path)}` });
  // A getty with one line can block, and sleep until the carrier comes. Any other has to look.
  if (line.controlling && attempt(() => close(open(line.path, Open.O_RDWR))) === null) return;
  while (!hasCarrier(fd)) yield* nextTick();
}
