// The search for a speed, against a wire that is simulated apart from getty's own model.

import assert from "node:assert/strict";
import fc from "fast-check";
import { USUAL_SPEEDS } from "../../lib/plan/speed_search.ts";
import { Control } from "../../lib/termios/flags.ts";
import { FRAMING_BITS } from "../../lib/termios/modes.ts";
import { callAt, press } from "../support/caller.ts";
import { holds } from "../support/property.ts";
import { dialogue } from "../support/virtual_line.ts";
import { garbled } from "../support/waveform.ts";

const terminals = (speeds = USUAL_SPEEDS) =>
  fc.record({
    speed: fc.constantFrom(...speeds),
    framing: fc.constantFrom("8N1", "7E1", "7O1"),
    enter: fc.constantFrom("\r", "\r\n"),
    clockError: fc.integer({ min: -200, max: 200 }).map((it) => it / 10_000),
    phase: fc.integer({ min: 0, max: 99 }).map((it) => it / 100),
    restarts: fc.boolean(),
    drops: fc.boolean(),
  });

const from = (speed, more) => (options) =>
  dialogue(`--any-speed --nohostname ttyS0 ${speed}`, { ...options, ...more });

function assertFinds({ presses, name, lastModes, launch }, terminal, most) {
  assert.ok(presses <= most, `${presses} presses`);
  assert.deepEqual([name, lastModes.ospeed], ["root", terminal.speed]);
  const { CS7, CS8, PARENB, PARODD } = Control;
  const framing =
    { "8N1": CS8, "7E1": CS7 | PARENB, "7O1": CS7 | PARENB | PARODD }[terminal.framing];
  assert.equal(launch.modes.cflag & FRAMING_BITS, framing);
}

Deno.test("from 115200, four presses find any terminal", () =>
  holds(
    fc.property(terminals(), fc.constantFrom(400, 900, 12_000), (terminal, gapMs) =>
      assertFinds(callAt(from(115200), terminal, { gapMs }), terminal, 4)),
    { runs: 500 },
  ));

Deno.test("from another speed, six presses find a terminal up to four times as fast", () =>
  holds(fc.property(fc.constantFrom(...USUAL_SPEEDS), terminals(), (first, terminal) => {
    fc.pre(
      terminal.speed <= 4 * first &&
        garbled(terminal.enter, terminal, first).match(/[^ -~]/) !== null,
    );
    assertFinds(callAt(from(first), terminal, { gapMs: 700 }), terminal, 6);
  })));

Deno.test("after a name at the wrong speed, six presses do", () =>
  holds(fc.property(terminals(), fc.stringMatching(/^[a-z]{1,9}$/), (terminal, name) => {
    fc.pre(terminal.speed !== 115200);
    const before = [...name].map((key, n) => press(1000 + 250 * n, key, terminal));
    assertFinds(callAt(from(115200), terminal, { before, startMs: 4000 }), terminal, 6);
  })));

/** fast-check favours a few small and large numbers, which noise does not. */
function noise(seed, { count, meanGapMs, longest }) {
  const random = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  let ms = 500;
  return Array.from({ length: count }, () => {
    const bytes = Array.from({ length: 1 + random() * longest }, () => random() * 256);
    return [ms += 2 * meanGapMs * random(), String.fromCharCode(...bytes)];
  });
}

Deno.test("after noise, six presses do", () =>
  holds(fc.property(terminals(), fc.nat(), (terminal, seed) => {
    const before = noise(seed, { count: 8, meanGapMs: 200, longest: 12 });
    assertFinds(callAt(from(115200), terminal, { before, startMs: 5000 }), terminal, 6);
  })));

Deno.test("hours of noise start no login, and leave the line at its first speed", () => {
  const kinds = [[1000, 20], [1000, 3], [20_000, 8], [150, 200]];
  for (const [seed, [meanGapMs, longest]] of [...kinds, ...kinds].entries()) {
    const at = noise(seed + 1, {
      count: Math.min(3 * 3600_000 / meanGapMs, 3e5 / longest),
      meanGapMs,
      longest,
    });
    const args = seed < kinds.length ? "--any-speed" : "--any-speed -a root";
    const result = dialogue(`${args} ttyS0 115200`, { kind: "serial", at, wakeMs: 80 });
    assert.deepEqual([result.outcome.kind, result.lastModes.ospeed], ["waiting", 115200]);
  }
});

Deno.test("on a console, no key becomes a SysRq command once the speeds agree", () =>
  holds(
    fc.property(terminals(), fc.constantFrom(1000, 3000, 6000), (found, gapMs) => {
      const console = { hasSysRq: true, breaks: 0, isArmed: false, commands: [] };
      const terminal = { ...found, drops: false, console };
      const result = callAt(from(115200, { console, wakeMs: 0 }), terminal, { gapMs });
      const { commands } = terminal.console;
      assert.deepEqual(commands.filter((key) => /[\r\x8da-w]/.test(key)), []);
      // The manual says to press Enter once and wait.
      if (gapMs === 6000) assertFinds(result, terminal, 6);
    }),
  ));
