import assert from "node:assert/strict";
import fc from "fast-check";
import { statusReport } from "../../lib/reports/status.ts";
import { fromArray } from "../../lib/text/bytes.ts";
import { holds } from "../support/property.ts";
import { assertFitsScreen, withoutColour } from "./run.ts";

const NOW = 1_000_000;
const BY_ID = "/dev/serial/by-id/usb-FTDI_FT232R_USB_UART_A50285BI-if00-port0";

function status(line, state, ago, more) {
  const fields = { pid: 412, user: null, class: "3wire.115200", speed: 115200, reason: null };
  return { line, state, since: NOW - ago, ...fields, ...more };
}

const LINES = [
  status("/dev/ttyS10", "failing", 4, { reason: "Modem init problem: no OK", class: "hayes" }),
  status("/dev/ttyS2", "no-carrier", 9000, { class: "std.9600", speed: 9600 }),
  status(BY_ID, "prompting", 200_000),
  status("/dev/tty1", "login", 300, { pid: 977, user: "alice", class: "Pc", speed: null }),
];

function report(statuses, options) {
  const result = statusReport(statuses, { lines: [], json: false, now: NOW, ...options });
  return { ...result, output: [...result.output].join("") };
}

Deno.test("--status lists the lines in natural order, and explains the silent ones", () => {
  assert.deepEqual(report(LINES), {
    errors: "",
    status: 0,
    output: `LINE    STATE       FOR    SPEED   CLASS         PID  USER
serial/by-id/usb-FTDI_FT232R_USB_UART_A50285BI-if00-port0
        prompting   2 d    115200  3wire.115200  412  -
tty1    login       5 min  -       Pc            977  alice
ttyS2   no-carrier  2 h    9600    std.9600      412  -
ttyS10  failing     4 s    115200  hayes         412  -
        Modem init problem: no OK

4 lines: 1 login, 1 prompting, 1 no-carrier, 1 failing
  no-carrier  Waiting for carrier. If the cable has no carrier wire, use -L, a
              3wire class, nc or CLOCAL.
  failing     Getty waits before it tries again. The system log has every try.
`,
  });
  assert.match(report([]).output, /^No line is served/);
});

const UART = {
  signals: { dtr: true, rts: true, cts: false, dsr: false, dcd: false, ri: false },
  errors: { framing: 12, parity: 0, overrun: 1 },
  usesCts: true,
};

Deno.test("a named line shows what its UART knows, with the likely causes", () => {
  assert.equal(
    report([LINES[0], { ...LINES[1], uart: UART }], { lines: ["/dev/ttyS2"] }).output,
    `/dev/ttyS2
  state    no-carrier for 2 h
           Waiting for carrier. If the cable has no carrier wire, use -L, a
           3wire class, nc or CLOCAL.
  class    std.9600
  speed    9600 baud
  pid      412
  signals  on: DTR RTS; off: CTS DSR DCD RI
           Nothing comes in: a three-wire cable, or the far end is off.
           Output is stopped until CTS rises. If it is not wired, drop -h or hw.
  errors   12 framing: the two ends differ in speed, or the cable was plugged in
           or is noisy
           1 overrun: bytes came faster than they were read; use RTS/CTS or a
           lower speed
`,
  );
});

Deno.test("a named port shows its traffic, and nothing received points to the cable", () => {
  const shown = (traffic, json) =>
    report([{ ...LINES[1], uart: { ...UART, traffic } }], { lines: ["/dev/ttyS2"], json }).output;
  const traffic = { received: 5, sent: 70, breaks: 1 };
  assert.match(shown(traffic), /traffic {2}5 bytes received, 70 sent, 1 BREAK\n {2}errors/);
  assert.deepEqual(JSON.parse(shown(traffic, true))[0].uart.traffic, traffic);
  const silent = shown({ received: 0, sent: 70, breaks: 0 });
  assert.match(silent, /0 bytes received[^]*check the\s+cable/);
  assert.doesNotMatch(silent, /USB/);
  assert.match(shown({ received: 0, sent: 0, breaks: 0 }), /USB\s+drivers/);
});

Deno.test("a named line that is not served fails, and the JSON has only the others", () => {
  const lines = ["/dev/ttyS2", "/dev/gone", "/dev/tty1"];
  const { output, errors, status } = report(LINES.map((line) => ({ ...line, secret: 1 })), {
    lines,
    json: true,
  });
  assert.deepEqual([JSON.parse(output), status], [[LINES[1], LINES[3]], 1]);
  assert.match(errors, /^getty: \/dev\/gone is not served/);
  assert.equal(report([], { json: true }).output, "[]\n");
});

Deno.test("any status fits the screen and is harmless, with or without colour", () => {
  const bytes = fc.uint8Array({ minLength: 1, maxLength: 200 }).map(fromArray);
  const number = fc.option(fc.nat());
  const any = fc.record({
    line: fc.oneof(bytes, fc.stringMatching(/^\/dev\/\w{1,20}$/)),
    state: fc.oneof(fc.constantFrom("login", "no-carrier", "held", "constructor"), bytes),
    since: number,
    pid: number,
    user: fc.option(bytes),
    class: fc.option(bytes),
    speed: number,
    reason: fc.option(fc.string({ unit: "binary" })),
    uart: fc.constantFrom(undefined, UART, { signals: null, errors: null }),
  });
  holds(fc.property(fc.array(any, { maxLength: 4 }), fc.boolean(), (statuses, isNamed) => {
    const lines = isNamed ? statuses.map(({ line }) => line) : [];
    const { output } = report(statuses, { lines });
    assertFitsScreen(output);
    const painted = withoutColour(report(statuses, { lines, colour: true }).output);
    assert.equal(painted.replace(/ +$/gm, ""), output);
  }));
});
