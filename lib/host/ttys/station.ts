// One line of --ttys, for as long as its row stands: the part that init would play.

import { now } from "../../../ffi/clock.ts";
import { visible } from "../../text/bytes.ts";
import type { ServedLine } from "../../cli/rows.ts";
import { markDead } from "../accounting.ts";
import { explain, Failure } from "../failure.ts";
import { heldBy } from "../line/opening.ts";
import { type Log, systemLog } from "../log.ts";
import { sleep, type Task } from "../loop.ts";
import { Backoff } from "./backoff.ts";
import { clearLine } from "./claiming.ts";
import type { SharedByLines, TurnContext } from "./context.ts";
import { keptThroughSlip } from "./keeping.ts";
import { awaitDeparture, type Occupant, occupantOf } from "./occupants.ts";
import { awaitLogout, offerLogin } from "./turn.ts";

export class Station implements TurnContext {
  log: Log;
  #task: Task | null = null;
  /** While this is set, the task must not be cancelled. */
  #hasLogin = false;
  /** Whom the task is waiting for. */
  #occupant: Occupant | null = null;
  #isRetired = false;
  #lastWarning = "";

  constructor(public row: ServedLine, readonly shared: SharedByLines) {
    this.log = systemLog(row.service.facility);
  }

  /** Starts over only if the row means something new, and never under a login. */
  serve(edited: ServedLine): void {
    const old = this.row;
    const row = this.row = keptThroughSlip(old, edited) ?? edited;
    if (row.service.facility !== old.service.facility) this.log = systemLog(row.service.facility);
    if (row !== edited) {
      const message = `${visible(row.port)} keeps its earlier class until the table is mended`;
      this.log({ priority: "warning", message });
    }
    const isNew = row.meaning !== old.meaning || row.terminalType !== old.terminalType;
    if (isNew || this.#isRetired) this.#stop();
    this.#isRetired = false;
    if (this.#task === null) this.#start(this.#serveAlways());
  }

  /** Takes the line out of service. False if that has to wait until its login ends. */
  retire(): boolean {
    if (!this.#isRetired) {
      const occupant = this.#occupant;
      this.#isRetired = true;
      this.#stop();
      // A getty has an init to clear up after it. A login from before a restart has only us.
      if (occupant && !occupant.command.includes("getty")) this.#start(this.#seeOff(occupant));
    }
    return this.#task === null;
  }

  warnOnce(message: string): void {
    if (message !== this.#lastWarning) this.log({ priority: "warning", message });
    this.#lastWarning = message;
  }

  *awaitVacancy(): Task {
    while ((this.#occupant = occupantOf(this.row.port)) !== null) {
      this.warnOnce(heldBy(this.row.port, this.#occupant));
      yield* awaitDeparture(this.#occupant);
    }
  }

  #start(task: Task): void {
    this.shared.switchboard.start(this.#task = task);
  }

  #stop(): void {
    if (this.#task === null || this.#hasLogin) return;
    this.shared.switchboard.cancel(this.#task);
    this.#task = this.#occupant = null;
  }

  *#serveAlways(): Task {
    for (const backoff = new Backoff(); !this.#isRetired;) {
      try {
        const startedAt = now();
        const wasUseful = yield* this.#takeTurn();
        if (this.#isRetired) break;
        if (!backoff.isStorm({ wasUseful, lastedMs: now() - startedAt })) continue;
        throw new Failure("The line keeps ending at once");
      } catch (error) {
        const seconds = backoff.nextSeconds();
        const message = `${explain(error)}; next try on ${visible(this.row.port)} in ${seconds} s`;
        this.log({ priority: "error", message });
        yield* sleep(seconds * 1000);
      }
    }
    yield* this.#leave();
  }

  /** Returns whether a caller gave a name, and its login ended well. */
  *#takeTurn(): Task<boolean> {
    const login = yield* offerLogin(this);
    if (login === null) return false;
    this.#hasLogin = true;
    try {
      return (yield* awaitLogout(login)) && login.wasAsked;
    } finally {
      this.#hasLogin = false;
    }
  }

  *#seeOff(occupant: Occupant): Task {
    yield* awaitDeparture(occupant);
    markDead(occupant.account, occupant.pid);
    yield* this.#leave();
  }

  *#leave(): Task {
    try {
      yield* clearLine(this);
    } finally {
      this.#task = null;
    }
  }
}
