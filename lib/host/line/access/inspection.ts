// What is noted about a line once, when it is first opened.

import { followsKernel } from "../../../plan/framing.ts";
import { imported, type Task } from "../../system/loop.ts";
import { textOf } from "../../system/machine.ts";
import type { LineContext } from "../context.ts";
import type { Port } from "../port.ts";
import type { LineAsFound } from "./access.ts";
import { inspect } from "./repair.ts";

/** Matches a `console=` with parity, 7 bits or `r`. Without a match the parser is not imported. */
const UNUSUAL_CONSOLE = /console=\S*,\d*(?:[eo]|\D7|\D.r)/i;

const loadKernelFraming = (): Promise<typeof import("./kernel_framing.ts")> =>
  import("./kernel_framing.ts");

/** Call this before hanging the line up, which resets a pseudo-terminal's modes. */
export function* firstLook(port: Port, context: LineContext): Task<LineAsFound> {
  const line = inspect(port);
  if (line.kind === "virtual-console" || !followsKernel(context.plans.first)) return line;
  const commandLine = textOf("/proc/cmdline");
  if (!UNUSUAL_CONSOLE.test(commandLine)) return line;
  const { kernelFramingOf } = yield* imported(loadKernelFraming);
  const kernelFraming = yield* kernelFramingOf(port, { commandLine, context });
  return kernelFraming === null ? line : { ...line, kernelFraming };
}
