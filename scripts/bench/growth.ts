// How memory and start-up grow with the number of lines.

import { ROOT } from "../files.ts";
import { gettysOf, PEERS, type Settings } from "./contenders.ts";
import { comparison, figure, medians, table } from "./figures.ts";
import { pause } from "./libc.ts";
import { plot, type Point } from "./plot.ts";
import { interleaved, serve } from "./serving.ts";
import { memoryOf, processorMs, sum } from "./usage.ts";

const COUNTS = [1, 64, 128, 256, 512, 1024];
const MANY = 512;
const ROUNDS = 5;
const SETTLING_MS = 500;

const PLOT_FILE = `${ROOT}/docs/memory.svg`;

/** Each list has a median for each contender. */
interface Step extends Point {
  readonly resident: readonly number[];
  readonly startUpMs: readonly number[];
  readonly workMs: readonly number[];
}

export function measureManyLines(settings: Settings): string {
  const { startUpMs, workMs, memory, resident } = measureStep(gettysOf(settings), MANY);
  return comparison(`${MANY} lines`, gettysOf(settings), {
    "Until all have prompted, ms": startUpMs,
    "Processor time to start, ms": workMs,
    "Memory, MiB": memory,
    "RSS, MiB": resident,
  });
}

export function measureGrowth(settings: Settings): string {
  const { contenders, rounds } = gettysOf(settings);
  const steps = COUNTS.map((lines) => measureStep({ contenders, rounds }, lines));
  const names = contenders.map(({ name }) => name);
  const isFullRun = rounds === undefined &&
    String(names.slice(1)) === String([PEERS.agetty.name, PEERS.busybox.name]);
  if (isFullRun) Deno.writeTextFileSync(PLOT_FILE, plot(steps, names));
  return [
    table([
      ["Lines", ...names.map((name) => `${name}, MiB`), ...names.map((name) => `${name}, ms`)],
      ...steps.map((step) => [step.lines, ...step.memory, ...step.startUpMs].map(figure)),
    ]),
    "",
    ...contenders.flatMap(({ name, kind }, index) =>
      kind === "peer" ? `Memory breaks even with ${name} at ${breakEven(steps, index)} lines.` : []
    ),
  ].join("\n");
}

function measureStep(settings: Settings, lines: number): Step {
  const runs = interleaved(settings, ROUNDS, (contender) => {
    using serving = serve(contender, { count: lines });
    const { pids, startUpMs } = serving;
    pause(SETTLING_MS);
    return { startUpMs, workMs: sum(pids.map(processorMs)), ...memoryOf(pids) };
  });
  return {
    lines,
    memory: medians(runs, (run) => run.own),
    resident: medians(runs, (run) => run.resident),
    startUpMs: medians(runs, (run) => run.startUpMs),
    workMs: medians(runs, (run) => run.workMs),
  };
}

/** Where the straight line between two steps crosses a peer's. */
function breakEven(steps: readonly Step[], peer: number): string {
  const excess = ({ memory }: Step): number => memory[0] - memory[peer];
  const index = steps.findIndex((step) => excess(step) <= 0);
  if (index < 0) return `more than ${COUNTS.at(-1)}`;
  if (index === 0) return String(COUNTS[0]);
  const [below, above] = [steps[index - 1], steps[index]];
  const share = excess(below) / (excess(below) - excess(above));
  return String(Math.ceil(below.lines + share * (above.lines - below.lines)));
}
