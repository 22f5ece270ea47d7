// Login after login through one process, to show that nothing is lost or left behind.

import { TaskFailure } from "../task.ts";
import { OURS } from "./contenders.ts";
import { comparison } from "./figures.ts";
import { close, openTerminal, poll } from "./libc.ts";
import { type Line, PATIENCE_MS, PROMPT } from "./line.ts";
import { serve } from "./serving.ts";
import { childCount, descriptorCount, memoryOf, sum } from "./usage.ts";

const LINES = 64;
const STAGES = 10;
const LOGINS_PER_STAGE = 10_000;

export function measureEndurance(): string {
  using serving = serve(OURS, { count: LINES });
  const { lines, pids: [pid] } = serving;
  // With nobody at the other end, as between two logins, poll would not wait for a line.
  const slaves = lines.map(({ name }) => openTerminal(`/dev/${name}`));
  // The first login opens what is opened once.
  logInOften(lines, LINES);
  const descriptors = descriptorCount(pid);
  const startedAt = performance.now();
  const stages = Array.from({ length: STAGES }, () => ({
    lost: logInOften(lines, LOGINS_PER_STAGE),
    memory: memoryOf([pid]).own,
  }));
  for (const fd of slaves) close(fd);
  const logins = STAGES * LOGINS_PER_STAGE;
  return comparison(`${logins} logins on ${LINES} lines`, { contenders: [OURS] }, {
    "Logins a second": [logins / (performance.now() - startedAt) * 1000],
    "Names lost": [sum(stages.map(({ lost }) => lost))],
    "Stray descriptors": [descriptorCount(pid) - descriptors],
    "Zombies": [childCount(pid)],
    ...Object.fromEntries([1, STAGES / 2, STAGES].map((stage) => [
      `Memory after ${stage * LOGINS_PER_STAGE}, MiB`,
      [stages[stage - 1].memory],
    ])),
  });
}

/** Answers each prompt at once with a new name. Returns how many names login did not show. */
function logInOften(lines: readonly Line[], count: number): number {
  const awaited = new Map<Line, string>();
  let [sent, lost] = [0, 0];
  const call = (line: Line): void => {
    if (sent === count) return void awaited.delete(line);
    awaited.set(line, `user${++sent}`);
    line.send(`${awaited.get(line)}\r`);
  };
  lines.forEach(call);
  while (awaited.size > 0) {
    const busy = [...awaited.keys()];
    const isReady = poll(busy.map(({ fd }) => fd), PATIENCE_MS);
    const ready = busy.filter((_, index) => isReady[index]);
    if (ready.length === 0) throw new TaskFailure(`${busy[0].name} did not prompt again`);
    for (const line of ready) {
      const shown = line.match(PROMPT);
      if (shown === null) continue;
      if (!shown.includes(`-- ${awaited.get(line)}\r\n`)) lost++;
      call(line);
    }
  }
  return lost;
}
