import assert from "node:assert/strict";
import { Control } from "../../lib/termios/flags.ts";
import { callAt } from "../support/caller.ts";
import { dialogue, gettytab, late } from "../support/virtual_line.ts";

const files = {
  "/etc/gettytab": 'cable:np:\nshort:np:to#5:\nfree:al=root:\nauto:np:ic="" ATS0=1\\r OK:\n',
  "/etc/gettydefs": "one# B9600 # B9600 SANE #login: #one\n",
};

const shared = (args, options) => dialogue(`--share ${args}`, { files, ...options });

for (const args of ["cable ttyS0", "-h ttyS0 one", "ttyS0 9600", "free ttyS0"]) {
  Deno.test(`${args}: a shared line says nothing, raw and without carrier, until Enter`, () => {
    const { outcome, output, made, lastModes, requests } = shared(args);
    assert.deepEqual([outcome.kind, output, requests.at(-1).kind], ["waiting", "", "await-caller"]);
    assert.deepEqual([made("await-carrier"), made("set-time-limit")], [[], []]);
    assert.deepEqual([lastModes.lflag, lastModes.cflag & Control.CLOCAL], [0, Control.CLOCAL]);
  });

  Deno.test(`${args}: a lone Enter or a ring starts the call`, () => {
    for (const key of ["\r", "\n", "\r\n", "\x8d", "\r\nRING\r\n"]) {
      assert.equal(shared(args, { type: [late(90_000, key), late(2000, "root\r")] }).name, "root");
    }
  });
}

Deno.test("a caller who gives no name has a minute, or `to`, from the start of the call", () => {
  for (
    const [args, ms] of [["cable ttyS0", 60_000], ["-w ttyS0 9600", 60_000], ["short ttyS0", 5000]]
  ) {
    const { outcome, time, made } = shared(args, { type: late(100_000, "\r") });
    assert.deepEqual([outcome.kind, time], ["timeout", made("take-call")[0].at + ms]);
  }
});

Deno.test("a modem's answer to its set-up does not wake a shared line", () => {
  const far = (bytes) => bytes.endsWith("\r") ? "\r\nOK\r\n" : "";
  assert.equal(shared("auto ttyS0", { far }).output, "ATS0=1\r");
  assert.equal(shared("-I ATZ\\015 ttyS0 9600", { far }).output, "ATZ\r");
});

Deno.test("a line that came open is not shared", () => {
  const { outcome, output } = dialogue("test", { files: { "/etc/gettytab": "test:np:share:\n" } });
  assert.deepEqual([outcome.kind, output], ["waiting", "login: "]);
});

const every = (ms, count, text) =>
  Array.from({ length: count }, (_, n) => [5000 + n * ms, text(n)]);

const DEVICES = {
  "a boot log": every(40, 500, (n) => n % 7 ? `[ ${n}.0] probing ${n}\r\n` : "\r\n"),
  "blank lines among others": every(700, 40, (n) => n % 2 ? "\r\n" : "ready\r\n"),
  "a reading every second": every(1000, 60, (n) => `${n}\r\n`),
  "a number every two seconds": every(2000, 30, (n) => `${1000 + n}\r\n`),
  "a reading every ten seconds": every(10_000, 9, (n) => `$GPGGA,${n}*4F\r\n`),
  "a blank line that text follows closely": every(5000, 9, () => "\r\n").flatMap((
    [at, text],
  ) => [[at, text], [at + 250, "U-Boot"]]),
  "binary data": every(1500, 40, (n) => String.fromCharCode(0xb5, 0x62, n, 13, 10)),
  "a stream": every(2, 10_000, () => "0123456789abcdef\r\n"),
};

for (const [device, at] of Object.entries(DEVICES)) {
  Deno.test(`${device} gets no answer and no lock, at a few wake-ups a second`, () => {
    for (const args of ["cable ttyS0", "free ttyS0", "--any-speed ttyS0 115200"]) {
      const { outcome, output, made, requests } = shared(args, { at });
      assert.deepEqual([outcome.kind, output, made("take-call")], ["waiting", "", []]);
      assert.ok(made("report").some(({ reason }) => /device is talking/.test(reason)));
      const wakeUps = new Set(requests.map(({ at }) => at)).size;
      assert.ok(wakeUps <= 10 + 5 * (at.at(-1)[0] - at[0][0]) / 1000, `${wakeUps} wake-ups`);
    }
  });
}

const WRONG_GUESSES = {
  "echoes": { far: (bytes) => bytes },
  "goes on with its boot": { more: every(300, 20, () => "Starting kernel ...\r\n") },
  "prints a word each second": { more: every(1000, 20, () => "ok\r\n") },
  "prints a number and CR each second": { more: every(1000, 20, () => "42\r") },
  "floods": { more: every(5, 2000, () => "x".repeat(60)) },
};

for (const [device, { more = [], far }] of Object.entries(WRONG_GUESSES)) {
  Deno.test(`after a lone Enter from a device that ${device}, the port is free again`, () => {
    const { outcome, made } = shared("cable ttyS0", { at: [[4400, "\r\n"], ...more], far });
    const [taken, ...again] = made("take-call");
    const freed = made("await-caller").find(({ at }) => at > taken.at);
    assert.deepEqual([outcome.kind, again], ["waiting", []]);
    assert.ok(freed.at - taken.at < 2500, `${freed.at - taken.at} ms`);
  });
}

/** What a device prints at each tick, and after how many ticks at most it must have been noticed. */
const TICKS = {
  "dots": [() => ".", 4],
  "a word and then dots": [(n) => n ? "." : "Loading", 5],
  "a spinner": [(n) => `${"|/-\\"[n % 4]}\b`, 3],
  "a spinner that starts with a backspace": [(n) => `\b${"|/-\\"[n % 4]}`, 3],
  "a spinner with CR": [(n) => `\r${"|/-\\"[n % 4]}`, 2],
  "a countdown": [(n) => n ? `\b\b\b${99 - n} ` : "Autoboot in 99 ", 4],
  "a percentage": [(n) => `\r${n}%`, 2],
};
for (const end of ["\r", "\n", "\r\n"]) {
  const lines = { "": 6, "23.5": 1, "1023": 2, "T23.5": 2, "ok": 2, "T=23": 1, "$GPGGA,1*4F": 1 };
  for (const [line, most] of Object.entries(lines)) {
    TICKS[JSON.stringify(line + end)] = [() => line + end, most];
  }
}

for (const [device, [text, most]] of Object.entries(TICKS)) {
  Deno.test(`a device that prints ${device} after a lone Enter loses the port for good`, () => {
    for (const ms of [500, 1000, 2000, 5000, 9900]) {
      const at = [[5000 - ms, "\r\n"], ...every(ms, 30, text)].map(([at, it]) => [at + 9000, it]);
      const { outcome, made } = shared("cable ttyS0", { at });
      const [taken, ...again] = made("take-call");
      const freed = made("await-caller").find(({ at }) => at > taken.at);
      assert.deepEqual([outcome.kind, again], ["waiting", []], `Every ${ms} ms`);
      assert.ok(freed.at - taken.at < most * ms + 500, `${freed.at - taken.at} ms at ${ms}`);
    }
  });
}

Deno.test("a reading is no name, even if the first one follows the prompt closely", () => {
  for (const line of ["23.5\r\n", "1023\r", "T23.5\n"]) {
    const at = [[4400, "\r\n"], ...every(10_000, 9, () => line)];
    assert.equal(shared("cable ttyS0", { at }).outcome.kind, "waiting");
  }
});

const byHand = (keys, ms = 200) => [...keys].map((key, n) => [8000 + ms * n, key]);

Deno.test("a person or a script gets in with any usual name, after a few Enters", () => {
  const enters = [2000, 2500, 3000, 3500, 4000, 7500].map((ms) => [ms, "\r"]);
  for (const name of ["dom+alice", "DOM\\al", "a", "12345", "j.doe2.0", "_apt", "jos\xc3\xa9"]) {
    const pasted = [[8000, name], [9000, "\r"]];
    const scripts = ["\r", "\n", "\r\n"].map((end) => [[8000, name + end]]);
    for (const keys of [byHand(`${name}\r`), byHand(`${name}\r`, 80), pasted, ...scripts]) {
      assert.equal(shared("cable ttyS0", { at: [...enters, ...keys] }).name, name);
    }
  }
});

Deno.test("a name that is typed by hand may have any character, and corrections", () => {
  const typed = (keys) => shared("ttyS0 9600", { at: [[2000, "\r"], ...byHand(keys)] });
  assert.equal(typed("o'neil#2\r").name, "o'neil#2");
  const { name, time } = typed("rx\box\box\btx\b\r");
  assert.deepEqual([name, time < 10_600], ["root", true]);
});

Deno.test("a person who has pressed Enter too often gets in after a pause", () => {
  const at = [...every(300, 9, () => "\r"), [9000, "\r"], [10_000, "root\r"]];
  assert.equal(shared("cable ttyS0", { at }).name, "root");
});

Deno.test("a person gets in once the device has fallen silent, and so does a script", () => {
  const log = DEVICES["a boot log"];
  const typed = [..."root\r"].map((key, n) => [28_000 + 200 * n, key]);
  for (const name of [typed, [[28_000, "root\rsecret\r"]], [[28_000, "root\n"]]]) {
    assert.equal(shared("cable ttyS0", { at: [...log, [26_500, "\r"], ...name] }).name, "root");
  }
});

Deno.test("a PPP frame starts a call at once, where the class has pp", () => {
  const at = [[5000, "\x7e\xff\x7d\x23\xc0\x21\x7d\x21\x7d\x21\x7e"]];
  const { launch, output } = gettytab("np:share:pp=/sbin/ppp", { at });
  assert.deepEqual([launch.programs, output], [["/sbin/ppp"], ""]);
  assert.deepEqual(gettytab("np:share", { at }).made("take-call"), []);
});

Deno.test("a modem's port is not taken for anything but a ring", () => {
  const taken = (text) =>
    gettytab("np:share:ac=RING", { at: [[5000, text]] }).made("take-call").length > 0;
  assert.deepEqual(["\r\nRING\r\n", "\r\n", "booting\r\n"].map(taken), [true, false, false]);
});

Deno.test("on a shared port, a lone Enter at another speed starts the search", () => {
  for (const speed of [300, 38400, 115200]) {
    const run = (options) => shared("--any-speed --nohostname ttyS0 115200", options);
    assert.equal(callAt(run, { speed }, { gapMs: 1600 }).launch.modes.ospeed, speed);
  }
});
