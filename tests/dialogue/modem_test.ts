import assert from "node:assert/strict";
import { dialogue, gettytab, late } from "../support/virtual_line.ts";

const HAYES = 'np:ic="" ATZ\\r OK:ac=RING ATA\\r CONNECT:de#1';

/** A modem that gives these answers to commands, and may echo them too. */
function modem(answers, { echoes = false } = {}) {
  let command = "";
  return (bytes) => {
    command += bytes;
    const answer = Object.entries(answers).find(([asked]) => command.endsWith(`${asked}\r`))?.[1];
    const isOnline = /ATA\r./s.test(command);
    return (echoes && !isOnline ? bytes : "") + (answer ? `\r\n${answer}\r\n` : "");
  };
}

Deno.test("a whole call: initialise, ring, answer, connect, log in", () => {
  for (const echoes of [false, true]) {
    const far = modem({ ATZ: "OK", ATA: "CONNECT 9600/ARQ" }, { echoes });
    const result = gettytab(HAYES, { far, at: [[60_000, "\r\nRING\r\n"], [65_000, "root\r"]] });
    assert.deepEqual([result.output, result.name], ["ATZ\rATA\rlogin: root\r\n", "root"]);
    assert.deepEqual([result.modes[0].cflag & 0x800, result.lastModes.cflag & 0x800], [0x800, 0]);
    assert.equal(result.made("await-carrier").length, 0);
  }
});

Deno.test("a failed script says what it waited for and what came", () => {
  const failure = (options) => gettytab(HAYES, options).outcome.message;
  const start = 'modem init problem on /dev/ttyS0: waited 10 s for "OK", but got';
  assert.equal(failure({}), `${start} nothing`);
  assert.equal(
    failure({ far: modem({ ATZ: "ERROR" }) }),
    `modem init problem on /dev/ttyS0: waited for "OK", but got "ERROR"`,
  );
  assert.equal(failure({ far: (bytes) => bytes }), `${start} "ATZ^M"`);
  assert.match(failure({ isStopped: true }), /could not send "ATZ\^M" within 10 s/);
});

Deno.test("an expect is a true search, and a send keeps its pauses", () => {
  assert.equal(gettytab("np:ic=AAB", { type: "AAAB" }).output, "login: ");
  const writes = gettytab('np:ic="" A\\pB\\xff').made("write").slice(0, 3);
  assert.deepEqual(writes.map(({ at, bytes }) => [at, bytes]), [[10, "A"], [520, "B"], [
    530,
    "\xff",
  ]]);
});

Deno.test("an inherited line is neither chatted with nor waited on", () => {
  const files = { "/etc/gettytab": `test:${HAYES}:\n` };
  const result = dialogue("test", { files });
  assert.deepEqual([result.output, result.made("await-carrier")], ["login: ", []]);
});

Deno.test("PPP is seen in both forms, anywhere in a name, and never without pp", () => {
  for (const frame of ["\x7e\xff\x7d\x23\xc0\x21", "\x7e\xff\x03\xc0\x21"]) {
    const type = `ab\x7e\xff\x7e${frame}rest`;
    const { launch, unread } = gettytab("np:pp=/sbin/ppp:ev=A=b", { type, environment: ["X=y"] });
    const { programs, title, environment } = launch;
    assert.deepEqual([programs, title, launch.arguments], [["/sbin/ppp"], "ppplogin", [
      "/dev/ttyS0",
    ]]);
    assert.deepEqual([environment, unread], [[], "rest"]);
    assert.equal(gettytab("np", { type }).outcome.kind, "waiting");
  }
  assert.ok(gettytab("np:pp=/sbin/ppp", { type: "CLIENT" }).output.endsWith("CLIENT\r\n"));
});

const SPEED_CLASSES = [300, 1200, 2400, 4800, 9600]
  .map((speed) => `std.${speed}|${speed}-baud:np:sp#${speed}:`).join("\n");

Deno.test("autobaud tells the speed from a garbled CR", () => {
  const cases = {
    "\x80": 300,
    "\xe6": 1200,
    "\r": 2400,
    "\x8d": 2400,
    "\xf1": 4800,
    "\xff": 9600,
    "": 9600,
  };
  for (const [type, speed] of Object.entries(cases)) {
    assert.equal(gettytab("ab:sp#2400", { table: SPEED_CLASSES, type }).lastModes.ospeed, speed);
  }
});

Deno.test("a port selector names the speed, and is waited for only so long", () => {
  const table = `default:np:sp#50:\n${SPEED_CLASSES}`;
  const speed = (type) => gettytab("ps:sp#2400", { table, type }).lastModes.ospeed;
  assert.deepEqual(["junkB1200\r", "\xc2300\x8d", "B7\r", "x".repeat(19)].map(speed), [
    1200,
    300,
    50,
    50,
  ]);
  const { outcome, time } = gettytab("ps", { table });
  assert.deepEqual([outcome.kind, time], ["timeout", 300_000]);
});

Deno.test("selection always ends in a prompt", () => {
  assert.equal(gettytab("np:ab", { type: ["\r", "root\r"] }).name, "root");
  assert.equal(gettytab("", { table: "default:np:ps:", type: ["x\r", "root\r"] }).name, "root");
});

Deno.test("only a class that was named or linked to logs in without a password", () => {
  const table = "default:np:al=root:\nstd.9600|2400-baud:np:\nfree:np:";
  const type = (first) => [first, late(3000, "alice\r")];
  const args = (capabilities, first) =>
    gettytab(capabilities, { table, type: type(first) }).launch.arguments;
  assert.deepEqual(args("al@:nx=free", "\0"), ["-p", "-f", "--", "root"]);
  for (const [selection, first] of [["ps", "B9600\r"], ["ps", "junk\r"], ["ab", "\r"]]) {
    assert.deepEqual(args(`al@:${selection}`, first), ["-p", "--", "alice"]);
  }
  const files = { "/etc/gettytab": `${table}\nbroken:tc=nowhere:\n` };
  for (const name of ["typo", "broken"]) {
    const { launch } = dialogue(`${name} ttyS0`, { files, type: ["\0", "alice\r"] });
    assert.deepEqual(launch.arguments, ["-p", "--", "alice"]);
  }
});

Deno.test("an automatic user that is no name is fatal", () => {
  for (const user of ["-froot", "..."]) {
    assert.equal(gettytab(`al=${user}`).outcome.message, `invalid auto-login name: ${user}`);
  }
});

Deno.test("a CONNECT message that comes at the line's pace, or late, never becomes the name", () => {
  const paced = (start, text) => [...text].map((byte, index) => [start + index * 4, byte]);
  const call = (args, start) =>
    dialogue(args, { at: [...paced(start, "\r\nCONNECT 2400\r\n"), [9000, "bob\r"]] });
  assert.equal(call("-w ttyS0 2400", 500).name, "bob");
  for (const start of [100, 980, 1700]) {
    const { name, lastModes } = call("-m ttyS0 9600", start);
    assert.deepEqual([name, lastModes.ospeed], ["bob", 2400]);
  }
  const at = [[1000, "RING"], ...paced(2000, "CONNECT 9600\r\n"), [9000, "bob\r"]];
  assert.equal(gettytab("np:ac=RING ATA\\r CONNECT", { at }).name, "bob");
});

const RING = "\r\nRING\r\n";
const ANSWERS = { ATZ: "OK", ATA: "CONNECT 33600/V42BIS" };

/** A call whose rings are 6 s apart, with a report after the first. */
function rings(count, { start = 1000, report = "" } = {}) {
  const at = Array.from({ length: count }, (_, n) => [start + n * 6000, RING]);
  return [...at, [start + 1000, report]];
}

/** The seconds at which getty sent ATA. */
function answeredAt({ made }) {
  const writes = made("write");
  const sent = (index) => writes.slice(index, index + 3).map(({ bytes }) => bytes).join("");
  return writes.flatMap(({ at }, index) => sent(index) === "ATA" ? Math.floor(at / 1000) : []);
}

Deno.test("after a failed call the modem is reset, and the next ring answered within 3 s", () => {
  for (const result of ["NO CARRIER", "BUSY", "NO ANSWER", "NO DIALTONE", "ERROR"]) {
    const results = [result, "CONNECT 9600"];
    const far = modem({
      ATZ: "OK",
      get ATA() {
        return results[0];
      },
    });
    const at = [[1000, `NMBR = 555\r\n${RING}`], [2100, RING], [9000, "root\r"]];
    const call = gettytab(`ct#60:sp#9600:${HAYES}`, {
      kind: "serial",
      at,
      far: (bytes, line) => (line.time > 2000 && (results[0] = results[1]), far(bytes)),
    });
    assert.ok(call.output.startsWith("ATZ\rATA\rATZ\rATA\rlogin: "), call.output);
    assert.deepEqual([answeredAt(call), call.launch.caller], [[1, 2], "9600"]);
    assert.deepEqual(call.modes.slice(0, 3).map(({ ospeed }) => ospeed), [9600, 0, 9600]);
    assert.ok(call.log[0].includes(`waited for "CONNECT", but got "${result}"`));
  }
});

Deno.test("a call that never connects ends in a reset too", () => {
  const call = gettytab(HAYES, { far: modem({ ATZ: "OK" }), at: [[1000, RING]] });
  assert.deepEqual([call.outcome.kind, call.output], ["waiting", "ATZ\rATA\rATZ\r"]);
});

Deno.test("only a whole line that the script does not wait for is a failure", () => {
  const passes = (script, type) => gettytab(`np:ic=${script}`, { type }).output.endsWith("login: ");
  assert.ok(passes("OK", "ERROR CONTROL ON\r\nNAME = BUSY\r\nOK"));
  assert.ok(passes('ERROR "" OK', "\r\nERROR\r\n\r\nOK"));
  assert.ok(passes("NO\\sCARRIER\\r\\n", "\r\nNO CARRIER\r\n"));
  assert.ok(!passes("OK", "\r\nERROR\r\nOK"));
});

Deno.test("the last call's NO CARRIER does not make the set-up fail", () => {
  const call = gettytab(HAYES, {
    far: modem(ANSWERS),
    at: [[15, "\r\nNO CARRIER\r\n"], ...rings(1)],
  });
  assert.deepEqual(answeredAt(call), [1]);
});

Deno.test("rings are whole lines, and ten seconds without one forget the count and the caller", () => {
  const run = (at) => gettytab(`rings#2:${HAYES}`, { far: modem(ANSWERS), at, type: "root\r" });
  const report = "NMBR = 555\r\nNAME = SPRING CO\r\nNAME = RING\r\nRINGING\r\nA RING\r\n";
  const call = run([...rings(1, { report }), ...rings(2, { start: 12_000 })]);
  assert.deepEqual([answeredAt(call), call.made("await-caller").length], [[18], 2]);
  assert.equal(call.launch.caller, "33600/V42BIS");
});

Deno.test("every modem's way to ring is answered, by every kind of script", () => {
  const lines = ["RING 1", "RING2", "RINGA", "RING B", "+CRING: ASYNC", "RING DATA"];
  const isdn = ["RING/5551234", "RING;5551234;42", "RING 5551234 42", "RING FM:555 TO:42"];
  const calls = [
    ...[...lines, ...isdn].map((line) => ["RING", `\r\n${line}\r\n`]),
    ...["RING\r", "RING\n", "RING", "\0\xffRING\r"].map((ring) => ["RING", ring]),
    ...["RING\\r", "RING\\r\\n", "\\nRING", '""'].map((word) => [word, RING]),
    ["2\\r", "2\r"],
    ["CLIENT", "CLIENT"],
  ];
  for (const [word, ring] of calls) {
    const call = gettytab(`np:ac=${word} ATA\\r 1`, { at: [[1000, ring], [3000, "1\r"]] });
    assert.equal(call.output, "ATA\rlogin: ", `${word} for ${ring}`);
  }
});

Deno.test("no caller-ID line matches a chat, unless the script spells it out", () => {
  const greets = (script, text) =>
    gettytab(`np:ac=${script}`, { at: [[1000, text]] }).output.includes("login");
  for (const line of ["NAME = CONNECT", "NMBR=CONNECT", '+CLIP: "1",129,,,"CONNECT"']) {
    assert.ok(!greets('RING "" CONNECT', `${RING}${line}\r\n`));
    assert.ok(!greets("CONNECT\\r", `${line}\r\n`));
  }
  assert.ok(greets("NMBR\\s=\\s555", "NMBR = 555\r\n"));
  assert.ok(!greets("NMBR\\s=\\s555", "NAME = NMBR = 555\r\n"));
});

Deno.test("who called goes to the log, to utmp and to login", () => {
  const reports = [
    "\r\nDATE = 0321\r\nTIME = 1405\r\nNMBR = 5551234\r\nNAME = SPRING CO   \r\n",
    "NAME=SPRING CO\rDDN_NMBR= 5551234\r",
    '\r\n+CLIP: "5551234",129,"",0,"SPRING CO",0\r\n',
  ];
  for (const report of reports) {
    const at = rings(2, { report });
    const { launch, log } = gettytab(`rings#2:${HAYES}`, {
      far: modem(ANSWERS),
      at,
      type: "root\r",
    });
    assert.deepEqual([launch.caller, ...launch.environment, ...log], [
      "5551234 SPRING CO 33600/V42BIS",
      "CALLER_ID=5551234",
      "CALLER_NAME=SPRING CO",
      "CONNECT=33600/V42BIS",
      'Answered a call from "5551234" "SPRING CO" on /dev/ttyS0: CONNECT 33600/V42BIS',
    ]);
  }
});

Deno.test("the callers file decides by its first match, and a refusal is logged once", () => {
  const friends = "# friends\r\n!5551234, 555\t+44 # and !+44\r\n!all";
  const cases = [
    [friends, "5559999", true],
    [friends, "+4420", true],
    [friends, "5551234", false],
    [friends, "1555", false],
    [friends, null, false],
    ["\xef\xbb\xbf!555", "5551234", false],
    ["!none", null, false],
    ["!none", "P", false],
    ["!none !O", "555", true],
    ["", "555", true],
    [null, "555", false],
    ["\xff\xfe!\0a\0l\0l\0", "555", false],
    [" ".repeat(2 ** 20 + 1), "555", false],
  ];
  for (const [file, number, isAnswered] of cases) {
    const call = gettytab(`callers=/etc/callers:${HAYES}`, {
      far: modem(ANSWERS),
      at: rings(isAnswered ? 2 : 5, { report: number === null ? "" : `NMBR = ${number}\r\n` }),
      files: file === null ? {} : { "/etc/callers": file },
    });
    assert.deepEqual([number, answeredAt(call)], [number, isAnswered ? [7] : []]);
    assert.match(call.log.join("\n"), isAnswered ? /^Answered.*$/ : /^Not answering.*callers.*$/);
  }
});

Deno.test("a call right after a refused one is judged by its own number", () => {
  const call = gettytab(`callers=/etc/callers:${HAYES}`, {
    far: modem(ANSWERS),
    at: [
      ...rings(2, { report: "NMBR = 666\r\nNAME = STRANGER\r\n" }),
      ...rings(2, { start: 12_000, report: "NMBR = 555\r\n" }),
    ],
    files: { "/etc/callers": "555 !all" },
    type: "root\r",
  });
  assert.deepEqual([answeredAt(call), call.launch.caller], [[18], "555 33600/V42BIS"]);
});

Deno.test("while /etc/nologin.LINE exists, that line's calls are not answered", () => {
  for (const script of ["RING", '""']) {
    const run = (path) =>
      gettytab(`np:ac=${script} ATA\\r CONNECT`, {
        far: modem(ANSWERS),
        at: rings(3),
        files: { [path]: "" },
      });
    const { output, log } = run("/etc/nologin.ttyS0");
    assert.deepEqual([output, log], ["", [
      'Not answering a call on /dev/ttyS0: "/etc/nologin.ttyS0" exists',
    ]]);
    assert.deepEqual(answeredAt(run("/etc/nologin.ttyS1")), [1]);
  }
});

Deno.test("a modem's stray words free a shared port again at once, and noise costs little", () => {
  const stray = gettytab(`share:${HAYES}`, {
    far: modem(ANSWERS),
    at: [[5000, "\r\nNO CARRIER\r\n"]],
  });
  assert.deepEqual(stray.made("await-caller").map(({ at }) => Math.floor(at / 500)), [0, 10]);
  const at = Array.from({ length: 1000 }, (_, n) => [1000 + n * 10, "x".repeat(100)]);
  assert.ok(gettytab(HAYES, { far: modem(ANSWERS), at }).made("read").length < 25_000);
});

Deno.test("-m takes the speed from the CONNECT line that the script has read", () => {
  const files = { "/etc/gettytab": `test:${HAYES}:\n` };
  const far = modem({ ATZ: "OK", ATA: "CONNECT 2400/ARQ" });
  assert.equal(dialogue("-m test ttyS0", { files, far, at: rings(1) }).lastModes.ospeed, 2400);
});
