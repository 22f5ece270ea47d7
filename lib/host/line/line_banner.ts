import { lockKeys } from "../../../ffi/keyboard.ts";
import type { Composition } from "../../dialogue/requests.ts";
import type { Line } from "../../dialogue/terminal.ts";
import { valueIn } from "../../plan/environment.ts";
import type { Issue, Template } from "../../plan/template.ts";
import { countUsers } from "../accounting.ts";
import type { Banners } from "../banner/banners.ts";
import type { Task } from "../loop.ts";
import { lineName } from "./description.ts";

type Parts = readonly (Template | Issue)[];

/** One line's use of the banners that all lines share: what it last showed, and whether that is stale. */
export class LineBanner {
  #parts: Parts = [];
  #watched: Parts | null = null;
  #changesSeen = 0;

  constructor(private readonly context: { fd: number; line: Line; banners: Banners }) {}

  *compose(parts: Parts, speed: number): Task<Composition> {
    const { fd, line, banners } = this.context;
    this.#parts = parts;
    this.#changesSeen = banners.changes;
    return yield* banners.compose(parts, {
      name: lineName(line.path),
      speed,
      terminalType: valueIn(line.environment, "TERM"),
      lockKeys: () => lockKeys(fd),
      userCount: countUsers,
    });
  }

  /** Also starts the watch, which must wait until the prompt is up. */
  mayHaveChanged(): boolean {
    const { banners } = this.context;
    const parts = this.#parts;
    if (!this.#watched?.every((part, index) => part === parts[index])) {
      this.#watched = parts;
      const issue = parts.find((part): part is Issue => "paths" in part) ?? null;
      banners.watch(issue, parts.filter((part): part is Template => part !== issue));
    }
    return banners.changes !== this.#changesSeen;
  }

  /** Returns whether there was any. */
  loseInterest(): boolean {
    const wasWatching = this.#watched !== null;
    this.#watched = null;
    return wasWatching;
  }
}
