import assert from "node:assert/strict";
import { consolesIn } from "../../lib/config/kernel_consoles.ts";
import { withParity } from "../../lib/dialogue/ascii.ts";
import { Control } from "../../lib/termios/flags.ts";
import { framingOf } from "../../lib/termios/modes.ts";
import { shown } from "../reports/run.ts";
import { dialogue } from "../support/virtual_line.ts";

const files = {
  "/etc/gettydefs": "plain# B9600 CS8 CLOCAL # B9600 CS8 CREAD CLOCAL #login: #plain\n",
};

/** Each framing that the line is given, under a kernel with these options for it. */
function framings(line, options, type = "alice\r") {
  const [{ framing }] = consolesIn(`console=ttyS0,${options}`);
  const { modes, name } = dialogue(line, { type, files, kernelFraming: framing ?? undefined });
  assert.equal(name, "alice");
  const text = ({ cflag }) => framingOf(cflag) + (cflag & Control.CRTSCTS ? "r" : "");
  return [...new Set(modes.map(text))].join(" ");
}

Deno.test("console= is read as the kernel reads it", () => {
  const found = consolesIn(
    'netconsole=1,2e7 console=tty0 console=ttyS1,9600e7 a="b console=ttyS2" console="0,300O" ' +
      "console=ttyAMA0,115200n8r console=ttyS3,9600r console=uart8250,io,0x3f8,9600n7 " +
      "-- console=ttyS4,9600e7\n",
  );
  assert.deepEqual(found.map(({ name, address, framing }) => [name ?? address, framing]), [
    ["tty0", null],
    ["ttyS1", { parity: "even", size: 7, flowControl: false }],
    ["ttyS0", { parity: "odd", size: 8, flowControl: false }],
    ["ttyAMA0", { parity: "none", size: 8, flowControl: true }],
    ["ttyS3", null],
    [0x3f8, { parity: "none", size: 7, flowControl: false }],
  ]);
});

Deno.test("where the speed is kept, so is the kernel's framing, in every form", () => {
  const lines = ["-s 115200,9600 ttyS0", "-L ttyS0", "3wire ttyS0", "-h -s ttyS0 plain"];
  for (const line of lines) {
    assert.equal(framings(line, "9600e7"), "7E1", line);
    assert.equal(framings(line, "9600o8r"), "8O1r", line);
    assert.equal(framings(line, "115200n8r"), "8N1r", line);
  }
});

Deno.test("a speed or a framing of one's own wins over the kernel's", () => {
  for (const line of ["-L ttyS0 9600", "3wire.9600 ttyS0", "-s ttyS0 9600n8", "-c -L ttyS0"]) {
    assert.equal(framings(line, "9600e7r"), "8N1", line);
  }
  assert.equal(framings("-8 ttyS0", "9600e7r"), "8N1r");
  assert.equal(framings("-s minitel ttyS0", "9600o7"), "7E1 8N1");
});

Deno.test("parity is still detected where the kernel adds only RTS/CTS", () => {
  assert.equal(framings("-L ttyS0", "9600n8r", withParity("alice\r", "even")), "8N1r 7E1r");
});

Deno.test("--dump-flags shows the kernel's framing for the port that has it", () => {
  const files = {
    "/proc/cmdline": "console=ttyS0,9600e7r console=ttyS0,9600o8\n",
    "/etc/ttys": 'ttyS1 "getty 3wire" vt100 on\nttyS0 "getty 3wire" vt100 on\n',
  };
  const step = /framing +as the kernel's console= says, use 7E1, and RTS\/CTS if CTS/;
  assert.match(shown("--dump-flags 3wire ttyS0", files), step);
  assert.match(shown("--dump-flags --ttys", files), step);
  assert.match(shown("--dump-flags -s 9600 -", files), /if the line is ttyS0, as the kernel's/);
  assert.doesNotMatch(shown("--dump-flags 3wire ttyS1", files), /console=/);
  const { modes } = JSON.parse(shown("--dump-flags --json -s 9600 ttyS0", files));
  assert.equal(framingOf(modes.login.cflag), "7E1");
});
