// deno task bench [--against=PEER,...] [--rounds=N] [PART...]
//
// Measures getty beside other programs, and prints Markdown. docs/performance.md has the method.

import { cpus, release } from "node:os";
import { parseArgs } from "node:util";
import { findContender, OURS, PEERS, prepare, type Settings } from "./bench/contenders.ts";
import { measureCrowd } from "./bench/crowd.ts";
import { measureEndurance } from "./bench/endurance.ts";
import { measureGrowth, measureManyLines } from "./bench/growth.ts";
import { measureIdling } from "./bench/idling.ts";
import { measureEcho, measureStart, measureWaking } from "./bench/one_line.ts";
import { isInSandbox, runInSandbox } from "./bench/sandbox.ts";
import { runTask, TaskFailure } from "./task.ts";

const PARTS: Readonly<Record<string, (settings: Settings) => string>> = {
  start: measureStart,
  echo: measureEcho,
  idle: measureIdling,
  wake: measureWaking,
  many: measureManyLines,
  growth: measureGrowth,
  crowd: measureCrowd,
  endurance: measureEndurance,
};

function readArguments(): { parts: string[]; settings: Settings } {
  const { values: { against, rounds }, positionals } = parseArgs({
    args: Deno.args,
    options: { against: { type: "string" }, rounds: { type: "string" } },
    allowPositionals: true,
  });
  const names = Object.keys(PARTS);
  const unknown = positionals.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new TaskFailure(`There is no part "${unknown}". Choose from: ${names.join(", ")}`);
  }
  if (rounds !== undefined && !/^[1-9][0-9]*$/.test(rounds)) {
    throw new TaskFailure(`--rounds needs a whole number above 0, not "${rounds}"`);
  }
  const peers = against?.split(",").filter(Boolean) ?? Object.keys(PEERS);
  return {
    parts: positionals.length > 0 ? positionals : names,
    settings: {
      contenders: [OURS, ...peers.map(findContender)],
      rounds: rounds === undefined ? undefined : Number(rounds),
    },
  };
}

await runTask(async () => {
  const { parts, settings } = readArguments();
  if (isInSandbox()) return parts.forEach((name) => console.log(`\n${PARTS[name](settings)}`));
  if (Deno.uid() !== 0) throw new TaskFailure("Run this as root: a getty hangs up its line");
  console.log(`- ${cpus().length} cores of ${cpus()[0].model}, Linux ${release()}`);
  for (const contender of settings.contenders) console.log(`- ${await prepare(contender)}`);
  await runInSandbox(import.meta.filename!);
});
