// Waiting for a modem's carrier. `CLOCAL` must be clear already.

import { Open, openCall } from "../../../ffi/descriptors.ts";
import { ModemSignal, modemSignalsQuery } from "../../../ffi/terminal.ts";
import type { Bytes } from "../../text/bytes.ts";
import { attempting } from "../system/failure.ts";
import { nextTick, Notifier, offLoop, startTask, type Task } from "../system/loop.ts";
import { Port } from "./port.ts";

/** True too for a line that has no carrier signal at all. */
export function* hasCarrier(port: Port): Task<boolean> {
  const signals = yield* port.ask(modemSignalsQuery(port.fd));
  return signals === null || (signals & ModemSignal.TIOCM_CD) !== 0;
}

export function* pollForCarrier(port: Port): Task {
  while (!(yield* hasCarrier(port))) yield* port.wait({ until: nextTick() });
}

/**
 * An open without O_NONBLOCK sleeps until the carrier comes, with no wake-ups. But only the end of
 * the process can cancel it, and on USB it may return with no carrier.
 */
export function* sleepInOpen(port: Port, path: Bytes): Task {
  const opened = new Notifier();
  startTask(function* (): Task {
    yield* attempting(openAndClose(path));
    opened.notify();
  }());
  while (opened.count === 0) yield* port.wait({ on: [opened] });
}

function* openAndClose(path: Bytes): Task {
  yield* new Port(yield* offLoop(openCall(path, Open.O_RDWR)), false).close();
}
