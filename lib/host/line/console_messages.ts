// Detects when messages on a kernel console have followed the prompt, and have then stopped.

import { now } from "../../../ffi/clock.ts";
import { close, Open, open, read, skipToEnd } from "../../../ffi/descriptors.ts";
import { Inotify } from "../../../ffi/inotify.ts";
import { Poll } from "../../../ffi/poll.ts";
import { orNull } from "../system/failure.ts";
import { Notifier, type Task } from "../system/loop.ts";
import { textOf } from "../system/machine.ts";
import { Watch } from "../system/watch.ts";

/** The first pause. Each later one is twice as long, so that the prompt cannot fill a log. */
const FIRST_PAUSE_MS = 2000;

export class ConsoleMessages {
  /** Notified when it is time to show the prompt again. */
  readonly stopped = new Notifier();
  readonly #writes = new Watch();
  #writesSeen = 0;

  /** With `writesToConsole`, our own output goes through /dev/console. */
  constructor(private readonly writesToConsole: boolean) {}

  /** Runs until it is cancelled. */
  *follow(): Task {
    const fd = orNull(() => open("/dev/kmsg", Open.O_RDONLY | Open.O_NONBLOCK));
    try {
      if (fd !== null) skipToEnd(fd);
      this.#writes.addEvents("/dev/console", Inotify.IN_MODIFY);
      for (let pauseMs = FIRST_PAUSE_MS, until = Infinity;;) {
        const events = yield {
          fd: fd ?? undefined,
          events: Poll.POLLIN,
          on: [this.#writes],
          until,
        };
        const wasWritten = this.#writesSeen !== this.#writes.count;
        this.#writesSeen = this.#writes.count;
        if (events !== 0 && isPrinted(fd!) || wasWritten) until = now() + pauseMs;
        if (now() < until) continue;
        [until, pauseMs] = [Infinity, 2 * pauseMs];
        this.stopped.notify();
      }
    } finally {
      if (fd !== null) close(fd);
      this.#writes.clear();
    }
  }

  /** Call this before each wait. inotify does not say who wrote, so our own output would count. */
  forgetOwnWrites(): void {
    if (this.writesToConsole) this.#writesSeen = this.#writes.latest();
  }
}

/** Reads one record, and returns whether the console's log level lets the kernel print it. */
function isPrinted(fd: number): boolean {
  // The read fails with EPIPE if records were overwritten before we got to them.
  const record = orNull(() => read(fd)) ?? "";
  return record !== "" && parseInt(record) % 8 < parseInt(textOf("/proc/sys/kernel/printk"));
}
