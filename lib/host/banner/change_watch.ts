// Watches whatever the banners on show are made from. Watches are always set before a change is
// announced, and setting them is itself announced, so nothing slips between a look and a watch.

import { closeInBackground } from "../../../ffi/background_close.ts";
import { now } from "../../../ffi/clock.ts";
import { close } from "../../../ffi/descriptors.ts";
import { Errno } from "../../../ffi/libc.ts";
import { Poll } from "../../../ffi/poll.ts";
import type { Issue, Template } from "../../plan/template.ts";
import { attempt } from "../failure.ts";
import type { Loop, Task } from "../loop.ts";
import { PathWatch } from "../path_watch.ts";
import { isIssueName, issueSources, readIssue, type Warn } from "./issue_files.ts";
import { RELOAD_FILE } from "./reload.ts";
import { type Feed, type Source, sourcesOf } from "./sources.ts";

/** Changes come in bursts, as when a file is emptied and then written. A burst is one change. */
const SETTLE_MS = 50;

/** libc's own words for these would blame the disk, or our descriptors. */
const INOTIFY_LIMITS: Partial<Record<number, string>> = {
  [Errno.EMFILE]: "Too many open files, or fs.inotify.max_user_instances is too low",
  [Errno.ENOSPC]: "fs.inotify.max_user_watches is too low",
};

export interface Audience {
  /** `isNews` is false when watches were only set, and nothing is known to have changed. */
  announce(isNews: boolean): void;
  readonly warn: Warn;
}

export class ChangeWatch {
  readonly #loop: Loop;
  readonly #audience: Audience;
  readonly #issues = new Map<string, Issue>();
  readonly #sources = new Set<Source>();
  readonly #feeds = new Map<Feed, { fd: number; task: Task }>();
  #paths: PathWatch | null = null;
  #task: Task | null = null;
  #dueAt = Infinity;
  #isNews = false;

  constructor(loop: Loop, audience: Audience) {
    this.#loop = loop;
    this.#audience = audience;
  }

  /** The work is put off a little, so that it holds up neither a prompt nor a script's answer. */
  add(issue: Issue | null, templates: readonly Template[]): void {
    const known = this.#issues.size + this.#sources.size;
    if (issue !== null) this.#issues.set(JSON.stringify(issue), issue);
    for (const template of templates) this.#addSources(template);
    if (this.#issues.size + this.#sources.size > known) this.#schedule();
  }

  stop(): void {
    if (this.#task !== null) this.#loop.cancel(this.#task);
    this.#task = null;
    this.#dueAt = Infinity;
    this.#paths?.clear();
    for (const { fd, task } of this.#feeds.values()) {
      this.#loop.cancel(task);
      close(fd);
    }
    this.#feeds.clear();
    this.#issues.clear();
    this.#sources.clear();
  }

  #addSources(template: Template): void {
    for (const piece of template) {
      if (typeof piece !== "string") sourcesOf(piece).forEach((it) => this.#sources.add(it));
    }
  }

  #schedule(): void {
    this.#dueAt = Math.min(this.#dueAt, now() + SETTLE_MS);
    this.#task ??= this.#run();
    this.#loop.start(this.#task);
  }

  *#run(): Task {
    for (;;) {
      if (this.#dueAt <= now()) this.#renew();
      // While a burst settles, its further events need not wake us.
      const fd = this.#dueAt === Infinity ? this.#paths?.fd : undefined;
      const events = yield { fd, events: Poll.POLLIN, until: this.#dueAt };
      if (events !== 0 && this.#paths?.hasNews()) this.#notice();
    }
  }

  *#follow(feed: Feed, fd: number): Task {
    for (;;) {
      if ((yield { fd, events: feed.events }) === 0) continue;
      feed.acknowledge(fd);
      this.#notice();
    }
  }

  #notice(): void {
    this.#isNews = true;
    this.#schedule();
  }

  #renew(): void {
    const { warn } = this.#audience;
    const issues = [...this.#issues.values()];
    for (const issue of issues) this.#addSources(readIssue(issue, warn));
    const paths = issues.flatMap((issue) => issueSources(issue, warn));
    for (const source of this.#sources) {
      if (typeof source === "string") paths.push(source);
      else if (!this.#feeds.has(source)) this.#attempt(source.subject, () => this.#open(source));
    }
    this.#paths?.clear();
    for (const path of new Set(paths.length === 0 ? [] : [RELOAD_FILE, ...paths])) {
      this.#attempt("files", () => (this.#paths ??= newPathWatch()).add(path, isIssueName));
    }
    this.#audience.announce(this.#isNews);
    this.#isNews = false;
    this.#dueAt = Infinity;
  }

  #open(feed: Feed): void {
    const fd = feed.open();
    const task = this.#follow(feed, fd);
    this.#feeds.set(feed, { fd, task });
    this.#loop.start(task);
  }

  /** A banner that does not redraw is no reason to keep anyone out. */
  #attempt(subject: string, work: () => void): void {
    const error = attempt(work);
    if (error === null) return;
    const cause = subject === "files" && INOTIFY_LIMITS[error.errno] || error.message;
    this.#audience.warn(`Cannot watch the banner's ${subject} for changes: ${cause}`);
  }
}

function newPathWatch(): PathWatch {
  const paths = new PathWatch();
  closeInBackground(paths.fd);
  return paths;
}
