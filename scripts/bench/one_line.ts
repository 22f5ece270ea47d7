// A process for one line, as init starts it.

import { gettysOf, type Settings } from "./contenders.ts";
import { comparison, medians } from "./figures.ts";
import { pause } from "./libc.ts";
import { interleaved, serve } from "./serving.ts";
import { isHibernating, memoryOf, processorMs } from "./usage.ts";

const ROUNDS = 25;

/** Nobody answers a prompt sooner. */
const READING_MS = 300;

/** Stands in for getty's 10 s. */
const HIBERNATE_MS = 100;
const HIBERNATION_PATIENCE_MS = 2000;

const NAME = "marguerite";

export function measureStart(settings: Settings): string {
  const runs = interleaved(settings, ROUNDS, (contender) => {
    using serving = serve(contender);
    return { startUpMs: serving.startUpMs, workMs: processorMs(serving.pids[0]) };
  });
  return comparison("One line, starting", settings, {
    "Exec to prompt, ms": medians(runs, (run) => run.startUpMs),
    "Processor time in that, ms": medians(runs, (run) => run.workMs),
    "File size, MB": settings.contenders.map(({ path }) => Deno.statSync(path).size / 1e6),
  });
}

export function measureEcho(settings: Settings): string {
  const runs = interleaved(gettysOf(settings), ROUNDS, (contender) => {
    using serving = serve(contender);
    pause(READING_MS);
    return { ...memoryOf(serving.pids), ...serving.lines[0].logIn(NAME) };
  });
  return comparison("One line, awake", gettysOf(settings), {
    "Echo of a key, ms": medians(runs, (run) => run.echoMs),
    "Echo of the first key, ms": medians(runs, (run) => run.echoMs[0]),
    "Enter to login starting, ms": medians(runs, (run) => run.loginMs),
    "Memory, MiB": medians(runs, (run) => run.own),
    "RSS, MiB": medians(runs, (run) => run.resident),
  });
}

export function measureWaking(settings: Settings): string {
  const runs = interleaved(gettysOf(settings), ROUNDS, (contender) => {
    const isOurs = contender.kind === "ours";
    using serving = serve(contender, { env: isOurs ? [`GETTY_HIBERNATE_MS=${HIBERNATE_MS}`] : [] });
    const { lines: [line], pids: [pid], startUpMs } = serving;
    const deadline = performance.now() + HIBERNATION_PATIENCE_MS;
    while (isOurs && !isHibernating(pid) && performance.now() < deadline) pause(10);
    pause(READING_MS);
    return { startUpMs, hibernated: isHibernating(pid), ...memoryOf([pid]), ...line.logIn(NAME) };
  });
  return comparison("One line, woken", gettysOf(settings), {
    "Rounds that hibernated, %": runs.map((own) =>
      100 * own.filter((run) => run.hibernated).length / own.length
    ),
    "Memory before the first key, KiB": medians(runs, (run) => run.own * 1024),
    "Exec to prompt, ms": medians(runs, (run) => run.startUpMs),
    "Echo of the first key, ms": medians(runs, (run) => run.echoMs[0]),
    "Echo of a later key, ms": medians(runs, (run) => run.echoMs.slice(1)),
    "Enter to login starting, ms": medians(runs, (run) => run.loginMs),
  });
}
