// How it feels to be one caller among a thousand lines.

import { gettysOf, OURS, type Settings } from "./contenders.ts";
import { comparison, medians, percentile } from "./figures.ts";
import { pause, read } from "./libc.ts";
import type { Line } from "./line.ts";
import { interleaved, serve } from "./serving.ts";

const LINES = 1024;
const ROUNDS = 3;
const CALLERS = 32;
const SETTLING_MS = 500;

const FLOODERS = 16;
const WAVES = 20;
const KEYS_PER_WAVE = 100;
const KEY_GAP_MS = 5;
const FLOOD = "abcdefghijklmnopqrstuvwxyz".repeat(160);

export function measureCrowd(settings: Settings): string {
  const runs = interleaved(gettysOf(settings), ROUNDS, (contender) => {
    using serving = serve(contender, { count: LINES });
    pause(SETTLING_MS);
    const callers = serving.lines.filter((_, index) => index % (LINES / CALLERS) === 0);
    return callers.map((line) => line.logIn("alice"));
  }).map((rounds) => rounds.flat());
  const echoMs = typeBesideFloods();
  const flooded = `Echo beside ${FLOODERS} floods`;
  return comparison(`${LINES} lines`, gettysOf(settings), {
    "Echo of a key, ms": medians(runs, (run) => run.echoMs),
    "Enter to login starting, ms": medians(runs, (run) => run.loginMs),
    [`${flooded}, median, ms`]: [percentile(echoMs, 50)],
    [`${flooded}, 99th percentile, ms`]: [percentile(echoMs, 99)],
    [`${flooded}, worst, ms`]: [percentile(echoMs, 100)],
  });
}

/** Getty soon stops reading a flood, so each wave comes on lines that it has yet to give up on. */
function typeBesideFloods(): number[] {
  using serving = serve(OURS, { count: LINES });
  const { lines } = serving;
  const echoMs: number[] = [];
  pause(SETTLING_MS);
  for (let wave = 0; wave < WAVES; wave++) {
    const [quiet, ...flooders] = lines.slice(wave * (FLOODERS + 1), (wave + 1) * (FLOODERS + 1));
    for (let key = 0; key < KEYS_PER_WAVE; key++) {
      flooders.forEach(topUp);
      pause(KEY_GAP_MS);
      flooders.forEach(topUp);
      echoMs.push(quiet.time("x", "x"));
    }
  }
  return echoMs;
}

/** Takes the echo too, or the getty would stop at a full output queue. */
function topUp(line: Line): void {
  read(line.fd);
  line.send(FLOOD);
}
