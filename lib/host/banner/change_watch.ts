// Watches the files and kernel facts that the visible banners are made from. New watches are always
// followed by `announce`, so a change between composing a banner and watching it is not missed.

import { close } from "../../../ffi/descriptors.ts";
import type { Issue, Template } from "../../plan/template.ts";
import { attempt } from "../system/failure.ts";
import { Notifier, sleep, startTask, type Task, unless } from "../system/loop.ts";
import { Watch } from "../system/watch.ts";
import { issueSources, readIssue, type Warn } from "./issue_files.ts";
import { type ChangeSource, type Feed, sourcesOf } from "./sources.ts";

/** The file that agetty uses too, so `--reload` of either program reaches both. */
export const RELOAD_FILE = "/run/agetty.reload";

/** Changes come in bursts, as when a file is emptied and then written. A burst is one change. */
const SETTLE_MS = 50;

export interface Audience {
  /** `isNews` is false when watches were only set, and nothing is known to have changed. */
  announce(isNews: boolean): void;
  readonly warn: Warn;
}

export class ChangeWatch {
  readonly #issues = new Map<string, Issue>();
  readonly #sources = new Set<ChangeSource>();
  readonly #feeds = new Set<Feed>();
  /** Also notified by each Feed, and by `add` when there is more to watch. */
  readonly #files = new Watch();
  readonly #stopped = new Notifier();
  #isRunning = false;
  #additions = 0;

  constructor(private readonly audience: Audience) {}

  /** The watches are set after `SETTLE_MS`, so that they delay neither the prompt nor an echo. */
  add(parts: readonly (Template | Issue)[]): void {
    const known = this.#issues.size + this.#sources.size;
    for (const part of parts) {
      if ("paths" in part) this.#issues.set(JSON.stringify(part), part);
      else this.#addSources(part);
    }
    if (this.#issues.size + this.#sources.size === known) return;
    if (!this.#isRunning) startTask(unless(this.#stopped, this.#run(this.#files.count)));
    this.#isRunning = true;
    this.#additions++;
    this.#files.notify();
  }

  /** `#run` removes the watches on a later turn of the loop, so that an echo is not delayed. */
  stop(): void {
    for (const set of [this.#issues, this.#sources, this.#feeds]) set.clear();
    this.#isRunning = false;
    this.#stopped.notify();
  }

  #addSources(template: Template): void {
    for (const piece of template) {
      if (typeof piece !== "string") sourcesOf(piece).forEach((it) => this.#sources.add(it));
    }
  }

  *#run(seen: number): Task {
    try {
      for (;;) {
        yield* this.#files.next(seen);
        yield* sleep(SETTLE_MS);
        const isNews = this.#files.latest() - seen > this.#additions;
        [seen, this.#additions] = [this.#files.count, 0];
        this.#renew();
        this.audience.announce(isNews);
      }
    } finally {
      this.#files.clear();
    }
  }

  #renew(): void {
    const { warn } = this.audience;
    // Only a warning: the user can log in even if the banner is never redrawn.
    const failed = (subject: string, cause: string): void =>
      warn(`Cannot watch the banner's ${subject} for changes: ${cause}`);
    const issues = [...this.#issues.values()];
    for (const issue of issues) this.#addSources(readIssue(issue, warn));
    const paths = issues.flatMap((issue) => issueSources(issue, warn));
    for (const source of this.#sources) {
      if (typeof source === "string") paths.push(source);
      else if (!this.#feeds.has(source)) {
        const error = attempt(() => this.#follow(source));
        if (error !== null) failed(source.subject, error.message);
      }
    }
    this.#files.clear();
    for (const path of new Set(paths.length === 0 ? [] : [RELOAD_FILE, ...paths])) {
      this.#files.add(path, ["*.issue"]);
    }
    if (this.#files.failure !== null) failed("files", this.#files.failure);
  }

  #follow(feed: Feed): void {
    const fd = feed.open();
    const [files, stopped] = [this.#files, this.#stopped];
    const stops = stopped.count;
    this.#feeds.add(feed);
    startTask(function* (): Task {
      while (stopped.count === stops) {
        if ((yield { fd, events: feed.events, on: [stopped] }) === 0) continue;
        feed.acknowledge(fd);
        files.notify();
      }
      close(fd);
    }());
  }
}
