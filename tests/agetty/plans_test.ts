import assert from "node:assert/strict";
import { loginArguments } from "../../lib/plan/login_arguments.ts";
import { Control, Input, Local } from "../../lib/termios/flags.ts";
import { framingOf } from "../../lib/termios/modes.ts";
import { plan, ring } from "../cli/command_line.ts";

const speeds = (line) => ring(line).map(({ modes }) => modes.login.ospeed);
const MARKS = Input.PARMRK | Input.INPCK;

Deno.test("BREAK goes round the list of speeds, and back to the first", () => {
  assert.deepEqual(speeds("ttyS0 9600,250000,0300,9600"), [9600, 250000, 300]);
  assert.equal(ring("ttyS0 9600,300").at(-1).next, "9600");
  assert.equal(plan("ttyS0 9600").next, null);
});

Deno.test("no speed, and speed 0, keep the line's", () => {
  assert.deepEqual([speeds("ttyS0"), speeds("ttyS0 0"), speeds("-s ttyS0 0")], [[null], [null], [
    null,
  ]]);
});

Deno.test("with --keep-baud the line's speed leads the ring, and returns after a minute", () => {
  assert.deepEqual(speeds("-s ttyS0 115200,9600"), [null, 115200, 9600]);
  const revert = { to: plan("-s ttyS0").name, afterMs: 60_000 };
  assert.deepEqual(ring("-s ttyS0 300,600").map((at) => at.revert), [null, revert, revert]);
  assert.deepEqual(ring("ttyS0 300,600").map((at) => at.revert), [null, null]);
});

Deno.test("a ring tells BREAK from a NUL byte, unless --nul-is-break", () => {
  const reading = (line) => [plan(line).modes.name.iflag & MARKS, plan(line).editing.nulIsBreak];
  assert.deepEqual(reading("ttyS0 300,600"), [MARKS, false]);
  assert.deepEqual(reading("--nul-is-break ttyS0 300,600"), [0, true]);
  assert.deepEqual(reading("ttyS0 300"), [0, false]);
  assert.equal(plan("ttyS0 300,600").modes.login.iflag & MARKS, 0);
});

Deno.test("a framing suffix sets the hardware, and ends the guessing of parity", () => {
  const cases = [
    ["9600", "8N1", "detect", 0],
    ["9600 -8", "8N1", "eight", 0],
    ["9600n8", "8N1", "eight", 0],
    ["9600n", "8N1", "eight", 0],
    ["1200e7", "7E1", "seven", Input.INPCK | Input.ISTRIP],
    ["1200O7", "7O1", "seven", Input.INPCK | Input.ISTRIP],
    ["1200n7", "7N1", "seven", Input.ISTRIP],
    ["1200e8", "8E1", "eight", Input.INPCK],
    ["1200e7 -s -c", "7E1", "seven", Input.INPCK | Input.ISTRIP],
  ];
  for (const [speed, framing, bits, checks] of cases) {
    const { modes, editing } = plan(`ttyS0 ${speed}`);
    for (const { cflag, kept } of Object.values(modes)) {
      assert.deepEqual([framingOf(cflag), kept.cflag & Control.CSIZE], [framing, 0], speed);
    }
    const iflag = modes.login.iflag & (Input.INPCK | Input.ISTRIP);
    assert.deepEqual([editing.bits, iflag], [bits, checks], speed);
  }
});

Deno.test("each speed of a ring has its own framing and flow control", () => {
  const found = ring("ttyS0 115200n8r,1200e7").map(({ modes: { name: { cflag } } }) =>
    `${framingOf(cflag)}${cflag & Control.CRTSCTS ? "r" : ""}`
  );
  assert.deepEqual(found, ["8N1r", "7E1"]);
});

Deno.test("-L sets, clears or keeps CLOCAL, and never waits for carrier", () => {
  const local = (option) => {
    const { modes: { login: { cflag, kept } }, call } = plan(`${option} ttyS0`);
    assert.equal(call.awaitCarrier, false);
    return kept.cflag & Control.CLOCAL ? "kept" : (cflag & Control.CLOCAL) !== 0;
  };
  assert.deepEqual(["", "-L=auto", "-c"].map(local), ["kept", "kept", "kept"]);
  assert.deepEqual(["-L", "-L=always", "-L -c"].map(local), [true, true, true]);
  assert.deepEqual(["-L=never", "--local-line=never", "--local-line==never"].map(local), [
    false,
    false,
    false,
  ]);
});

Deno.test("a virtual console is cleared and sane, and has no speed or modem", () => {
  const { modes, greeting, call, next, editing } = plan("-mwh tty1 1200e7,300").onVirtualConsole;
  assert.deepEqual([modes.login.ospeed, framingOf(modes.login.cflag), next], [null, "8N1", null]);
  assert.deepEqual([call.extractSpeed, call.awaitReturn, editing.bits], [false, false, "eight"]);
  assert.ok(modes.login.lflag & Local.IEXTEN && modes.login.iflag & Input.IMAXBEL);
  assert.deepEqual(greeting.clear, ["\x1b[r\x1b[H\x1b[J"]);
  assert.deepEqual(plan("-J tty1").onVirtualConsole.greeting.clear, []);
  assert.deepEqual(plan("tty1").greeting.clear, []);
});

Deno.test("a console hints at lock keys only when a name is to be typed", () => {
  const hints = (line) => plan(line).onVirtualConsole.greeting.prompt[0].fact === "lock-keys";
  assert.deepEqual(["tty1", "--nohints tty1", "-a pi tty1"].map(hints), [true, false, false]);
});

Deno.test("login's arguments follow the options", () => {
  const cases = [
    ["", "a b", ["--", "a b"]],
    ["-a pi", null, ["-f", "pi"]],
    ["-n", null, []],
    ["-H far", "al", ["--", "al"]],
    ["-E -H far --nohostname", "al", ["-h", "far", "--", "al"]],
    ["-E --nohostname", "al", ["-H", "--", "al"]],
    ["-o ' -p\t-- \\u ' -a pi", null, ["-p", "--", "pi"]],
    ["-o 'x\xa0\\u'", "a b", ["x\xa0a b"]],
  ];
  for (const [options, typed, expected] of cases) {
    assert.deepEqual(loginArguments(plan(`${options} ttyS0`), typed), expected, options);
  }
});

Deno.test("an init string's escapes are decoded once", () => {
  const sent = (text) => plan(`-I '${text}' ttyS0`).call.initString;
  assert.equal(sent("ATE0\\015\\0\\3771\\\\015"), "ATE0\r\0\xff1\\015");
  assert.equal(sent("AT\\N3\\r\\"), "AT\\N3\r\\");
});
