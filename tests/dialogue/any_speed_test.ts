import assert from "node:assert/strict";
import { withParity } from "../../lib/dialogue/ascii.ts";
import { speedsThatFit } from "../../lib/dialogue/speed/enter.ts";
import { bytesOf, receive } from "../../lib/dialogue/speed/wire.ts";
import { USUAL_SPEEDS } from "../../lib/plan/speed_search.ts";
import { Control } from "../../lib/termios/flags.ts";
import { FRAMING_BITS } from "../../lib/termios/modes.ts";
import { finished } from "../../lib/text/in_steps.ts";
import { callAt, press } from "../support/caller.ts";
import { dialogue, FORMS, gettytab, late } from "../support/virtual_line.ts";
import { garbled } from "../support/waveform.ts";

const hex = (bytes) =>
  [...bytes].map((it) => it.charCodeAt(0).toString(16).padStart(2, "0")).join(" ");
const modelled = (line, sender, resynchronises = false) =>
  hex(bytesOf(receive("\r", { bitLength: line / sender, resynchronises, isUncertain: false })[0]));

Deno.test("the model and the tests' wire give the known patterns of an Enter", () => {
  const known = [
    [2400, 300, "80 80 00"],
    [2400, 1200, "e6 80"],
    [9600, 2400, "78 00"],
    [9600, 2400, "78 fc 00", true],
    [115200, 9600, "00 00 00"],
    [115200, 38400, "1c 00"],
    [115200, 230400, "fe"],
  ];
  for (const [line, speed, bytes, restarts] of known) {
    assert.equal(modelled(line, speed, restarts), bytes);
    assert.equal(hex(garbled("\r", { speed, restarts }, line)), bytes);
  }
});

Deno.test("BSD's autobaud table agrees with the model", () => {
  const line = { speed: 2400, isConsole: false, mask: 0xff };
  for (
    const [bytes, speed] of [["\x80\x80\0", 300], ["\xe6\x80", 1200], ["\xfe", 4800], [
      "\xf2",
      4800,
    ], ["\xff", 9600]]
  ) {
    assert.ok(finished(speedsThatFit(bytes, USUAL_SPEEDS, line)).includes(speed), `${speed}`);
  }
});

const GETTYDEFS = { "/etc/gettydefs": "one# B115200 CLOCAL # B115200 SANE #login: #one\n" };
const ANY_SPEED = {
  "agetty": (options) => dialogue("--any-speed --nohostname ttyS0 115200", options),
  "agetty with 7E1": (options) => dialogue("--any-speed --nohostname ttyS0 115200e7", options),
  "a class": (options) =>
    gettytab("any-speed:np:nc:sp#115200:nx=open", { table: "open:al=root:", ...options }),
  "a class with parity": (options) => gettytab("any-speed:nc:rw:sp#115200", options),
  "the built-in class": (options) => dialogue("any-speed ttyS0", options),
  "a label": (options) => dialogue("--any-speed -h ttyS0 one", { files: GETTYDEFS, ...options }),
};

for (const [form, run] of Object.entries(ANY_SPEED)) {
  Deno.test(`${form} finds the speed and the parity, and asks for a password`, () => {
    for (
      const [speed, framing, cflag] of [[1200, "7E1", Control.CS7 | Control.PARENB], [
        38400,
        "8N1",
        Control.CS8,
      ]]
    ) {
      const { launch, output } = callAt(run, { speed, framing });
      assert.deepEqual(launch.arguments.slice(-2), ["--", "root"]);
      assert.deepEqual([launch.modes.ospeed, launch.modes.cflag & FRAMING_BITS], [speed, cflag]);
      assert.ok(output.includes(withParity("login: root", framing === "7E1" ? "even" : "none")));
    }
  });
}

const run = ANY_SPEED.agetty;
const SLOW = { speed: 9600 };
const presses = (terminal, count) =>
  Array.from({ length: count }, (_, n) => press(1000 + 500 * n, "\r", terminal));

Deno.test("a terminal that is right needs no extra key, whatever its parity or its keys", () => {
  for (const framing of ["8N1", "7E1", "7O1"]) {
    for (const keys of ["root\r", "lizzy\r", "rox\x7f\x7foot\r", "\x1b[Aroot\r"]) {
      const at = keys.match(/.\[A|[^]/g).map((key, n) =>
        press(1000 + 300 * n, key, { speed: 115200, framing })
      );
      assert.equal(run({ at }).name, keys === "lizzy\r" ? "lizzy" : "root", `${framing} ${keys}`);
    }
  }
});

Deno.test("nothing is sent during the search", () => {
  const { made, lastModes } = run({ at: presses({ speed: 110 }, 3), endAt: 9000 });
  assert.deepEqual([made("write").filter(({ at }) => at > 0), lastModes.ospeed], [[], 110]);
});

Deno.test("after a minute without a name the line is at its first speed again", () => {
  for (const count of [1, 2]) {
    const speedAt = (endAt) => run({ at: presses(SLOW, count), endAt }).lastModes.ospeed;
    assert.deepEqual([speedAt(60_000), speedAt(63_000)], [9600, 115200]);
  }
});

Deno.test("a speed from the list is found too", () => {
  const listed = (options) => dialogue("--any-speed ttyS0 115200,250000", options);
  assert.equal(callAt(listed, { speed: 250000 }).launch.modes.ospeed, 250000);
});

Deno.test("an automatic login waits for a clean Enter", () => {
  const after = (count) =>
    dialogue("--any-speed -a root ttyS0 115200", { at: presses(SLOW, count) });
  assert.deepEqual([0, 1, 2].map((count) => after(count).outcome.kind), [
    "waiting",
    "waiting",
    "launch",
  ]);
  assert.equal(after(2).launch.modes.ospeed, 9600);
});

Deno.test("a search goes on after an upgrade, and a shared port keeps its time limit", () => {
  const upgraded = (args, count) =>
    dialogue(`--any-speed -a root ${args}ttyS0 115200`, {
      at: [2000, 4000, 6000].slice(0, count).map((ms) => press(ms, "\r", SLOW)),
      wakeMs: 0,
      upgradeAt: "search",
      endAt: 200_000,
    });
  assert.deepEqual([upgraded("", 1).outcome.kind, upgraded("", 1).output], ["waiting", ""]);
  assert.equal(upgraded("", 2).launch.modes.ospeed, 9600);
  const at = [press(2000, "\r", SLOW), [20_000, "\0\0\0"]];
  const options = { at, wakeMs: 0, upgradeAt: "search", endAt: 200_000 };
  const { outcome, made } = dialogue("--share --any-speed -a root ttyS0 115200", options);
  assert.notEqual(outcome.kind, "launch");
  assert.equal(made("set-time-limit").filter(({ ms }) => ms < Infinity).length, 2);
});

Deno.test("a console with SysRq goes back to its first speed only 5 s after a BREAK", () => {
  const presses = [1000, 8000, 15_000].map((ms) => press(ms, "\r", SLOW));
  const call = (at, console) => run({ at, console, wakeMs: 0, endAt: 200_000 });
  const returnOf = ({ made }) => made("set-modes").findLast(({ modes }) => modes.ospeed > 9600).at;
  const found = call(presses, { hasSysRq: true, breaks: 0 }).made("write")
    .find(({ at }) => at > 1000);
  assert.ok(found.at < 16_000);
  // The kernel swallows this BREAK, so only the driver's count shows it.
  for (const afterMs of [59_000, 64_000]) {
    const [console, breakAt] = [{ hasSysRq: true, breaks: 0 }, found.at + afterMs];
    const delay = returnOf(call([...presses, [breakAt, () => (console.breaks++, [])]], console)) -
      breakAt;
    assert.ok(delay >= 5000 && delay < 11_000, `${delay} ms`);
  }
});

Deno.test("a console with SysRq changes speed 5 s after the last BREAK", () => {
  const changedAt = (hasSysRq) =>
    run({ at: presses(SLOW, 1), console: { hasSysRq, breaks: 0 } }).made("set-modes").find((
      { modes },
    ) => modes.ospeed !== 115200).at;
  assert.ok(changedAt(true) >= 6000 && changedAt(false) < 1400);
});

const stock = (options) =>
  dialogue("--keep-baud --nohostname ttyS0 115200,57600,38400,9600", {
    found: { ispeed: 9600, ospeed: 9600 },
    ...options,
  });

Deno.test("systemd's stock line finds a faster terminal", () => {
  for (const speed of [38400, 57600, 115200]) {
    const { presses, launch } = callAt(stock, { speed });
    assert.deepEqual([presses <= 4, launch.modes.ospeed], [true, speed]);
  }
  // On a console, 38400 arrives as BREAKs once the line listens at 115200.
  const console = { hasSysRq: true, breaks: 0, isArmed: false, commands: [] };
  const terminal = { speed: 38400, console };
  const at = [1000, 2000, 3000, 9500].map((ms) => press(ms, "\r", terminal));
  const { launch } = stock({ at: [...at, press(11_000, "bob\r", terminal)], console, wakeMs: 0 });
  assert.deepEqual([launch.modes.ospeed, console.commands], [38400, []]);
});

Deno.test("glitches move a list's line for 5 s at most, and one does not move it", () => {
  const speeds = (count, endAt) =>
    stock({ at: Array.from({ length: count }, (_, n) => [1000 + 500 * n, "\xff\xff"]), endAt })
      .lastModes.ospeed;
  assert.deepEqual([speeds(1, 3000), speeds(2, 3000), speeds(2, 7000)], [9600, 115200, 9600]);
});

for (const [form, fixed] of Object.entries(FORMS)) {
  Deno.test(`${form}: a fixed line stays as it is, and says what the input looks like`, () => {
    const found = { ispeed: 9600, ospeed: 9600 };
    const told = (speed, count) => fixed({ found, at: presses({ speed }, count) });
    assert.deepEqual(told(4800, 1).log, []);
    const { log, made, lastModes } = told(4800, 5);
    const reason = "input looks like 4800 baud; the line is at 9600";
    assert.deepEqual([log, made("report").at(-1).reason], [[`/dev/ttyS0: ${reason}`], reason]);
    assert.equal(lastModes.ospeed, 9600);
    assert.match(told(300, 2).log[0], /input looks like 110 to 600 baud/);
  });

  Deno.test(`${form}: Ctrl-R and Ctrl-L show the prompt again, and keep the name`, () => {
    const files = { "/etc/issue": "" };
    const typing = (key) => fixed({ files, type: ["ro", late(500, key), late(500, "ot\r")] });
    const greeting = fixed({ files }).output;
    assert.match(typing("\x12").output, /login: ro\r?\nlogin: root/);
    assert.ok(typing("\x0c").output.slice(greeting.length).includes(`${greeting.trimStart()}root`));
    assert.deepEqual([typing("\x12").name, typing("\x0c").name], ["root", "root"]);
    assert.equal(fixed({ type: "ro\x12ot\r" }).output.split("login: ").length, 2);
  });
}

Deno.test("Ctrl-L shows the banner and Ctrl-R does not, and a table's own meaning wins", () => {
  const typing = (fields, key) =>
    gettytab(`np:im=Hello:${fields}`, { type: ["ro", late(500, key), late(500, "t\r")] });
  assert.deepEqual(
    ["\x0c", "\x12"].map((key) => typing("", key).output.split("Hello").length - 1),
    [2, 1],
  );
  assert.equal(typing("er=^R", "\x12").name, "rt");
});

Deno.test("the table of presses in the docs is what the search needs", () => {
  const page = Deno.readTextFileSync(new URL("../../docs/any-speed.md", import.meta.url));
  const stated = [...page.matchAll(/^\| (\d+) +\| (\d) +\| (\d) +\|$/gm)].map((row) =>
    row.slice(1).map(Number)
  );
  const most = (speed, isConsole) => {
    const counts = [];
    for (const framing of ["8N1", "7E1"]) {
      for (const clockError of [-0.02, 0, 0.02]) {
        for (const restarts of [false, true]) {
          const console = isConsole
            ? { hasSysRq: true, breaks: 0, isArmed: false, commands: [] }
            : undefined;
          const start = (options) => run({ ...options, console, wakeMs: 0 });
          const terminal = { speed, framing, clockError, restarts, console };
          counts.push(callAt(start, terminal, { gapMs: isConsole ? 6000 : 400 }).presses);
        }
      }
    }
    return Math.max(...counts);
  };
  assert.deepEqual(
    stated,
    USUAL_SPEEDS.map((speed) => [speed, most(speed, false), most(speed, true)]),
  );
});
