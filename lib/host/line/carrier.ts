import { Open, openCall } from "../../../ffi/descriptors.ts";
import { ModemSignal, modemSignalsQuery } from "../../../ffi/terminal.ts";
import type { Bytes } from "../../text/bytes.ts";
import { attempting } from "../system/failure.ts";
import { nextTick, Notifier, offLoop, startTask, type Task } from "../system/loop.ts";
import type { LineContext } from "./context.ts";
import { Port } from "./port.ts";

/** True too for a line that has no carrier signal at all. */
export function* hasCarrier(port: Port): Task<boolean> {
  const signals = yield* port.ask(modemSignalsQuery(port.fd));
  return signals === null || (signals & ModemSignal.TIOCM_CD) !== 0;
}

/** `CLOCAL` must be clear already. */
export function* awaitCarrier(port: Port, { path, control, claim }: LineContext): Task {
  // An open that blocks sleeps until the carrier comes, but only the end of the process can cancel
  // it. On USB it may return with no carrier, so the modem's signals have the last word.
  if (control !== undefined && claim.share === null) {
    const opened = new Notifier();
    startTask(openAndClose(path, opened));
    while (opened.count === 0) yield* port.wait({ on: [opened] });
  }
  while (!(yield* hasCarrier(port))) yield* port.wait({ until: nextTick() });
}

function* openAndClose(path: Bytes, opened: Notifier): Task {
  yield* attempting(function* (): Task {
    yield* new Port(yield* offLoop(openCall(path, Open.O_RDWR)), false).close();
  }());
  opened.notify();
}
