// What the kernel's `console=` changes in a line's first plan, for --dump-flags.

import { consolesIn, type KernelConsole } from "../config/kernel_consoles.ts";
import type { Machine } from "../config/machine.ts";
import { namesVirtualConsole } from "../config/ports.ts";
import { withKernelFraming } from "../plan/framing.ts";
import type { Plan } from "../plan/plan.ts";
import { Control } from "../termios/flags.ts";
import { framingOf } from "../termios/modes.ts";
import type { Bytes } from "../text/bytes.ts";
import type { Fact } from "./layout.ts";
import { word } from "./spelling.ts";

const COMMAND_LINE_LIMIT = 64 * 1024;

/** The consoles that have a framing of their own. */
export function framedConsoles(machine: Machine): KernelConsole[] {
  const file = machine.readFile("/proc/cmdline", COMMAND_LINE_LIMIT);
  const all = file.ok ? consolesIn(file.bytes) : [];
  return all.filter((it) => it.framing !== null && it === all.find(({ name }) => name === it.name));
}

export function consoleOn(
  port: Bytes | null,
  consoles: readonly KernelConsole[],
): KernelConsole | undefined {
  return consoles.find(({ name }) => name !== null && port === `/dev/${name}`);
}

/** The plan as it would run on this machine, and the step that says why it differs. */
export function underKernel(
  plan: Plan,
  { port, consoles }: { port: Bytes | null; consoles: readonly KernelConsole[] },
): { plan: Plan; facts: Fact[] } {
  const known = consoleOn(port, consoles);
  // A report opens no line, so it cannot tell which port /dev/console, a link or an address is.
  const isOwnName = /^\/dev\/(tty|hvc|pts\/)./.test(port ?? "");
  const found = known ?? consoles.find(({ name }) => !isOwnName || name === null);
  if (!found?.framing || namesVirtualConsole(port)) return { plan, facts: [] };

  const kept = withKernelFraming(plan, found.framing);
  const [before, after] = [plan.modes.login.cflag, kept.modes.login.cflag];
  const changes = [
    framingOf(before) !== framingOf(after) && framingOf(after),
    (before ^ after) & Control.CRTSCTS && "RTS/CTS if CTS is raised at the start",
  ].filter(Boolean);
  if (changes.length === 0) return { plan, facts: [] };
  const where = known ? "" : `if the line is ${word(found.name ?? "the console")}, `;
  const text = `${where}as the kernel's console= says, use ${changes.join(", and ")}`;
  return { plan: known ? kept : plan, facts: [["framing", text]] };
}
