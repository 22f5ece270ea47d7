import assert from "node:assert/strict";
import { dialogue, gettytab } from "../support/virtual_line.ts";

const ANSWER = String.raw`ac=RING ATA\r CONNECT`;

/** A modem that hears nothing before `wellAt`, and from then on has a call ringing every 6 s. */
function modemWellAt(wellAt) {
  let command = "";
  const far = (bytes, { time }) => {
    command += bytes;
    if (!bytes.endsWith("\r")) return "";
    const reply = command.endsWith("ATA\r") ? "\r\nCONNECT 33600\r\n" : "\r\nOK\r\n";
    command = "";
    return time < wellAt ? "" : reply;
  };
  const at = [0, 1, 2, 3].map((n) => [wellAt + 6000 * n, "\r\nRING\r\n"]);
  return dialogue("modem ttyS0", { kind: "serial", far, at, endAt: wellAt + 17_000 });
}

Deno.test("the built-in class answers within 12 s of a modem's recovery, whenever that is", () => {
  for (let wellAt = 200; wellAt < 400_000; wellAt = wellAt * 1.07 + 300) {
    const { made, output } = modemWellAt(wellAt);
    const answered = made("take-call")[0]?.at;
    assert.ok(output.includes("+++ATH\r") && output.includes("ATA\r"), `${wellAt}`);
    assert.ok(answered - wellAt <= 12_100, `${answered - wellAt} ms after ${wellAt}`);
  }
});

Deno.test("a dead modem is tried ever less often, with DTR dropped, and does not fill the log", () => {
  const { made, log } = dialogue("modem ttyS0", { kind: "serial", endAt: 3600_000 });
  const tries = made("set-modes").filter(({ modes }) => modes.ospeed === 0).length;
  assert.ok(tries > 50 && tries < 60, `${tries} tries`);
  assert.equal(log.length, 4);
});

Deno.test("only a ring from the modem, not the word in a script, ends the pause between tries", () => {
  const tries = (expected) =>
    gettytab(String.raw`np:recover-modem:ic="" AT\r ${expected}:${ANSWER}`, { endAt: 600_000 })
      .output.split("+++").length;
  assert.equal(tries("STRING"), tries("OK"));
});

Deno.test("chatter on a shared modem's port costs few wake-ups, and hides no ring", () => {
  const bytes = (ms, text) => [...text].map((byte, n) => [ms + n, byte]);
  const chatter = bytes(1000, "+CSQ: 21,99 and so on\r\n".repeat(80));
  const run = (at) => gettytab(`np:share:${ANSWER}`, { at, endAt: 4000 });
  const wakeUps = new Set(run(chatter).requests.map(({ at }) => at)).size;
  assert.ok(wakeUps < 30, `${wakeUps} wake-ups`);
  for (let lines = 1; lines < 80; lines += 7) {
    const at = [...chatter.slice(0, 23 * lines), ...bytes(1000 + 23 * lines, "\r\nRING\r\n")];
    assert.equal(run(at).output, "ATA\r");
  }
});

function call(fields, lines, after = []) {
  const rings = lines.some((line) => line.startsWith("RING")) ? lines : ["RING", ...lines];
  const at = [[1000, `\r\n${rings.join("\r\n")}\r\n`], [4000, `\r\n${rings[0]}\r\n`], ...after];
  const far = (bytes) => bytes === "\r" ? "\r\nCONNECT 9600\r\n" : "";
  return gettytab(`np:nc:rings#2:${fields}:${ANSWER}`, {
    at,
    far,
    files: { "/etc/callers": "!5550123 all\n" },
  });
}

Deno.test("a modem's word at the prompt ends the call, and is never a name", () => {
  for (
    const word of ["NO CARRIER", "RING", "BUSY", "OK", "ERROR", "RING;555;556", "CONNECT 1200"]
  ) {
    for (const fields of ["", "ig", "lc"]) {
      assert.equal(call(fields, [], [[9000, `\r\n${word}\r\n`]]).outcome.kind, "hang-up", word);
    }
  }
  assert.equal(call("", [], [[9000, "RINGO\r"]]).outcome.kind, "launch");
  assert.equal(gettytab("np:lc", { type: "BUSY\r" }).name, "BUSY");
});

// deno-fmt-ignore
const DIALECTS = [
  "NMBR = N", "NMBR=N", "NBR=N", "DDN_NMBR= N", "CALLER NUMBER: N", "CALLER'S NUMBER: N",
  "CallerID: N", "Diverting number:N", "FM:N TO:5550100", '+CLIP: "N",129', "N", "RING;N;5550100",
  "RING FM:N TO:5550100", "RING FROM N TO 5550100", "MESG = 0307HEX", "RING N",
  "RING: VOICE DN1 N X", "RING/N/5550100",
];

for (const form of DIALECTS) {
  Deno.test(`callers goes by the number in "${form}"`, () => {
    const from = (number) => {
      const line = form.replace(/\bN\b/, number).replace("HEX", number.replace(/\d/g, "3$&"));
      return call("callers=/etc/callers", [line], [[9000, "root\r"]]);
    };
    assert.equal(from("5550123").output, "");
    assert.ok(from("5550124").launch.environment.includes("CALLER_ID=5550124"));
  });
}

Deno.test("a PPP call has its caller's details, and is logged", () => {
  const { launch, log } = call("pp=/ppp", ["NMBR = 555", "NAME = ANN"], [[
    9000,
    "\x7e\xff\x03\xc0\x21",
  ]]);
  assert.deepEqual(launch.environment, ["CALLER_ID=555", "CALLER_NAME=ANN", "CONNECT=9600"]);
  assert.equal(log.at(-1), 'Starting /ppp for a call from "555" "ANN" on /dev/ttyS0');
});
