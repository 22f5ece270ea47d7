import { now } from "../../../ffi/clock.ts";
import type { Facts, LockKeys } from "../../banner/facts.ts";
import { fill, isSteady } from "../../banner/fill.ts";
import type { Composition } from "../../dialogue/requests.ts";
import type { Notice } from "../../plan/service.ts";
import type { Issue, Template } from "../../plan/template.ts";
import type { Bytes } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { loggedInUsers } from "../records/users.ts";
import { Notifier, type Task } from "../system/loop.ts";
import { ChangeWatch } from "./change_watch.ts";
import type { Warn } from "./issue_files.ts";
import { Lookups, type SavedLookups } from "./lookups.ts";
import { type Snapshot, takeSnapshot } from "./snapshot.ts";

/** What a banner may ask about the line that it is shown on. */
export interface LineFacts {
  /** The device's path without `/dev/`. */
  readonly name: Bytes;
  readonly speed: number;
  readonly terminalType: Bytes | null;
  lockKeys(): LockKeys | null;
}

/** Lines that prompt within this time of each other share one Snapshot. */
const SNAPSHOT_MS = 50;

/** The texts of every line's banner and prompt, and a notifier for when they may have changed. */
export class Banners {
  /** Notified whenever `compose` might give a different text. */
  readonly changes = new Notifier();
  readonly #warn: Warn;
  readonly #lookups: Lookups;
  readonly #watch: ChangeWatch;
  #latest: { snapshot: Snapshot; userCount: () => number; until: number } | null = null;

  constructor(log: (notice: Notice) => void, savedLookups: SavedLookups = []) {
    this.#warn = memoized((message) => log({ priority: "warning", message }));
    this.#lookups = new Lookups(() => this.#announce(), savedLookups);
    this.#watch = new ChangeWatch({
      warn: this.#warn,
      announce: (isNews) => {
        if (isNews) this.#lookups.expire();
        this.#announce();
      },
    });
  }

  get isLookingUp(): boolean {
    return this.#lookups.isUnderWay;
  }

  savedLookups(): SavedLookups {
    return this.#lookups.save();
  }

  *compose(parts: readonly (Template | Issue)[], line: LineFacts): Task<Composition> {
    const composition = this.#composeNow(parts, line);
    return (yield* this.#lookups.awaitAnswers()) ? this.#composeNow(parts, line) : composition;
  }

  /** Watches the sources of these parts too. It is cheap if they are all watched already. */
  watch(parts: readonly (Template | Issue)[]): void {
    this.#watch.add(parts);
  }

  stopWatching(): void {
    this.#watch.stop();
  }

  #announce(): void {
    this.#latest = null;
    this.changes.notify();
  }

  #composeNow(parts: readonly (Template | Issue)[], line: LineFacts): Composition {
    if (this.#latest === null || this.#latest.until < now()) {
      const userCount = memoized(() => loggedInUsers().length);
      this.#latest = { snapshot: takeSnapshot(this.#warn), userCount, until: now() + SNAPSHOT_MS };
    }
    const { snapshot, userCount } = this.#latest;
    const facts: Facts = {
      ...snapshot,
      line: () => line.name,
      speed: () => line.speed,
      userCount,
      lockKeys: () => line.lockKeys(),
      lookUp: (name, wanted) => this.#lookups.answer(name, wanted),
      clearString: (type) => snapshot.clearString(type ?? line.terminalType),
    };
    const templates = parts.map((part) => "paths" in part ? snapshot.issue(part) : part);
    const steady = templates.flat().filter((it) => typeof it === "string" || isSteady(it));
    return { texts: templates.map((it) => fill(it, facts)), steady: fill(steady, facts) };
  }
}
