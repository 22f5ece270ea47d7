// The framing that the kernel's `console=` gives an open port.

import { status } from "../../../../ffi/files.ts";
import { deviceOf, ModemSignal, modemSignalsQuery } from "../../../../ffi/terminal.ts";
import { consolesIn, type KernelConsole } from "../../../config/kernel_consoles.ts";
import type { Framing } from "../../../plan/framing.ts";
import { type Bytes, visible } from "../../../text/bytes.ts";
import type { Task } from "../../system/loop.ts";
import { textOf } from "../../system/machine.ts";
import type { LineContext } from "../context.ts";
import type { Port } from "../port.ts";

/** Null if `console=` gives this port no framing. RTS/CTS is left out unless CTS is raised now. */
export function* kernelFramingOf(
  port: Port,
  { commandLine, context }: { commandLine: Bytes; context: LineContext },
): Task<Framing | null> {
  const device = deviceOf(port.fd);
  const isThisPort = ({ name, address }: KernelConsole): boolean =>
    name === null ? hasAddress(device, address!) : leadsTo(`/dev/${name}`, device, context.path);
  const framing = consolesIn(commandLine).find(isThisPort)?.framing ?? null;
  if (!framing?.flowControl) return framing;

  // The kernel prints its messages whatever CTS is, but getty's writes would block.
  const signals = yield* port.ask(modemSignalsQuery(port.fd));
  if (signals !== null && signals & ModemSignal.TIOCM_CTS) return framing;
  if (signals !== null) {
    const cause = `CTS is low on ${visible(context.path)}`;
    context.log({ priority: "notice", message: `${cause}; not using the RTS/CTS of console=` });
  }
  return { ...framing, flowControl: false };
}

/** Under --try the open device is a pseudo-terminal, so the command line's path is compared too. */
function leadsTo(path: Bytes, device: readonly number[], named: Bytes): boolean {
  if (path === named) return true;
  const numbers = status(path)?.device.join();
  return numbers !== undefined && [device.join(), status(named)?.device.join()].includes(numbers);
}

function hasAddress(device: readonly number[], address: number): boolean {
  return address > 0 &&
    ["port", "iomem_base"].some((file) =>
      Number(textOf(`/sys/dev/char/${device.join(":")}/${file}`)) === address
    );
}
