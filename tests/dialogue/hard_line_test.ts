import assert from "node:assert/strict";
import { dialogue, edit, FORMS, gettytab, late, SIGNAL } from "../support/virtual_line.ts";

const MARKED_BREAK = "\xff\0\0";
const speeds = ({ modes }) =>
  modes.map((set) => set.ospeed).filter((s, i, all) => s !== all[i - 1]);
const prompts = ({ output }) => output.split("login: ").length - 1;

function noise(length, seed) {
  let state = seed;
  const next = () => (state = Math.imul(state, 1103515245) + 12345) >>> 16 & 0xff;
  return Array.from({ length }, () => String.fromCharCode(next())).join("");
}

for (const [form, run] of Object.entries(FORMS)) {
  Deno.test(`${form}: a line that echoes starts no login, is logged once and goes quiet`, () => {
    for (
      const issue of ["", "Linux\n", "Debian GNU/Linux 12 \\n \\l\n\n", "\x1b[1mA #1 @\x1b[m\n"]
    ) {
      for (const lagMs of [0.1, 20, 80]) {
        const result = run({ files: { "/etc/issue": issue }, far: (bytes) => bytes, lagMs });
        assert.equal(result.outcome.kind, "waiting");
        assert.equal(result.log.filter((message) => /echoes/.test(message)).length, 1);
        assert.ok(prompts(result) <= 4, result.output);
      }
    }
  });

  Deno.test(`${form}: a person wakes a quiet line, but the far end's chatter starts no login`, () => {
    const far = (bytes, line) => line.time < 5000 ? bytes : "";
    const at = [[2000, "\r\nNO CARRIER\r\n"], [6000, "\r"], [7000, "root\r"]];
    const { name, log } = run({ far, at });
    assert.deepEqual([name, log.length], ["root", 1]);
  });

  Deno.test(`${form}: a far end that echoes for a moment then finds a prompt, with no key`, () => {
    for (const ms of [5, 100, 600, 2000]) {
      const far = (bytes, line) => line.time < ms ? bytes : "";
      const { name, made } = run({ far, at: [[9000, "root\r"]] });
      const last = made("write").findLast(({ at }) => at < 9000);
      assert.deepEqual([name, last.at > ms, last.bytes.endsWith("login: ")], ["root", true, true]);
    }
  });

  Deno.test(`${form}: without a login program there is a notice, and a new look at each key`, () => {
    const type = [late(5000, "x"), late(5000, "\x1b[A"), late(500, "root\r")];
    const { output, name, log } = run({ hasProgram: (time) => time > 8000, type });
    assert.match(output, /^\s*(Cannot log in: \/bin\/login is missing.*\r?\n){2}login: root/);
    assert.deepEqual([name, log.length], ["root", 1]);
    assert.match(log[0], /"\/bin\/login" is missing/);
    const echoed = run({ hasProgram: () => false, far: (bytes) => bytes });
    assert.ok(echoed.outcome.kind === "waiting" && echoed.time < 1000);
  });

  Deno.test(`${form}: telnet's negotiation stays out of the name, and is never answered`, () => {
    const commands = [
      "\xff\xfb\x27",
      "\xff\xfb\x03\xff\xfd\x03",
      "\xff\xfd\x01\xff\xfe\x22\xff\xfc\x00\xff\xfb\x04\xff\xf1",
      "\xff\xfa\x18\x00XTERM\xff\xf0",
      "\xff\xfa\x1f\x00\xff\xff\x00\x0d\xff\xf0",
      "\xff\xfa\x1f\x00\xff\xff\xf0\x0d\xff\xf0",
    ];
    const usual = run({ type: "carol\rsecret\r" });
    for (const command of commands) {
      for (const type of [`${command}carol\rsecret\r`, `ca${command}rol\rsecret\r`]) {
        const { name, output, unread } = run({ type });
        assert.deepEqual([name, output, unread], ["carol", usual.output, "secret\r"]);
      }
    }
    assert.equal(run({ type: ["\xff\xfa\x18a", late(900, "b\xff\xf0carol\r")] }).name, "carol");
  });

  Deno.test(`${form}: what only resembles telnet is keys`, () => {
    const cases = [
      ["\xff\xfcroot\r", "root"],
      [["\xff\xfb", late(200, "0day\r")], "0day"],
      [["\xff\xfa\x18ro", late(1100, "ot\r")], "root"],
      [`\xff\xfa\x18${"a".repeat(70)}\r`, "a".repeat(70)],
    ];
    for (const [type, name] of cases) assert.equal(run({ type }).name, name);
  });

  Deno.test(`${form}: another getty's greeting starts no login`, () => {
    const greetings = ["Welcome to Buildroot\r\nbox login: ", "login: \r\n", "Password: \r\n"];
    for (const greeting of [...greetings, "\r\n\r\nSome Unix 7\r\n\r\nName? "]) {
      const { outcome, log } = run({
        type: greeting,
        far: (bytes, line) => line.steps.length ? "" : bytes,
      });
      assert.equal(outcome.kind, "waiting");
      assert.match(log.join(), /runs a getty too/);
    }
    assert.equal(run({ type: "john smith\r\n" }).name, "john smith");
  });

  Deno.test(`${form}: an echoing modem's own words start no login`, () => {
    const peers = [
      { far: (bytes) => bytes, at: [[5000, "\r\nRING\r\n"], [11_000, "\r\nRING\r\n"]] },
      { far: (bytes) => bytes.replaceAll("\r", "\r\r\nERROR\r\n") },
      { far: (bytes) => bytes.replaceAll("\r", "^M") },
      { far: (bytes) => bytes, lagMs: 600 },
      { type: "Some Unix 7\r\nbox login: " },
      { far: (bytes) => bytes, lagMs: 200, files: { "/etc/issue": "Linux\n" } },
    ];
    for (const peer of peers) {
      const { outcome, log } = run(peer);
      assert.deepEqual([outcome.kind, log.length], ["waiting", 1], String(peer.far));
    }
  });

  Deno.test(`${form}: a script with an odd name, or after a glitch, is not taken for a machine`, () => {
    const secret = "a-passphrase-of-many-more-than-32-bytes\r";
    const cases = [
      ["a b;c\r", "a b;c", "secret\r"],
      ["\xe5\xbc\xa0\xe4\xbc\x9f\r", "\xe5\xbc\xa0\xe4\xbc\x9f", secret],
      ["my name\x15root\r", "root", secret],
      ["-f root\rroot\r", "root", "secret\r"],
      ["\rroot\r", "root", secret],
      ["\xff\xfcroot\r", "root", secret],
    ];
    for (const [keys, name, rest] of cases) {
      const result = run({ type: keys + rest });
      assert.deepEqual([result.name, result.unread, result.log], [name, rest, []]);
    }
  });

  Deno.test(`${form}: keep-alives do not keep the line ignored after a flood`, () => {
    const beats = Array.from({ length: 50 }, (_, i) => [200 + i * 200, "\x01"]);
    const { name } = run({ at: [[1, `${"a".repeat(20_000)}\r`], ...beats, [5000, "root\r"]] });
    assert.equal(name, "root");
  });

  Deno.test(`${form}: a noisy line starts nothing, costs little, and serves again after`, () => {
    for (let seed = 1; seed <= 20; seed++) {
      const bursts = Array.from(
        { length: 600 },
        (_, i) => [1000 + i * 10, noise(100, seed * 1000 + i)],
      );
      bursts.unshift([999, "\x01\x02"]);
      const result = run({ at: [...bursts, [9000, "root\r"]] });
      assert.equal(result.name, "root");
      assert.ok(result.made("read").length < 3000);
      assert.equal(result.log.length, 1);
    }
  });
}

Deno.test("a banner's own line is a good name when nothing of ours follows it", () => {
  assert.equal(gettytab("np:im=kali\\n", { type: "kali\r\n" }).name, "kali");
  assert.equal(gettytab("np:im=pi\\n", { type: "pi\rraspberry\r" }).unread, "raspberry\r");
  assert.equal(dialogue("ttyS0", { type: "vax\rsecret\r" }).name, "vax");
});

Deno.test("a loop is known whatever the prompt is, and whatever an empty name stands for", () => {
  const classes = ["lm=> ", "lm=Name ", "lm=login", "lm=\xe5\x90\x8d", "lm=you@here? "];
  for (const fields of [...classes, "un=guest:im=\\r\\n"]) {
    const { outcome, log } = gettytab(`np:${fields}`, { far: (bytes) => bytes });
    assert.deepEqual([outcome.kind, log.length], ["waiting", 1], fields);
  }
});

Deno.test("with parity, CR and the NUL or LF after it are one Enter", () => {
  for (const [parity, enters] of [["op", ["\r\x80", "\r\x8a"]], ["ep", ["\x8d\0", "\x8d\x8a"]]]) {
    for (const type of enters) {
      const result = gettytab(`${parity}:sp#9600:nx=slow`, { type, table: "slow:sp#300:" });
      assert.deepEqual([speeds(result), result.made("compose").length], [[9600], 2]);
    }
  }
});

Deno.test("the time limit covers an init string that the line will not take", () => {
  const { outcome, time } = dialogue("-t2 -I ATZ ttyS0", { isStopped: true });
  assert.deepEqual([outcome.kind, time], ["timeout", 2000]);
});

Deno.test("Enter after Enter cannot keep getty busy", () => {
  const at = Array.from({ length: 1000 }, (_, i) => [100 + i * 10, "\r".repeat(100)]);
  assert.ok(prompts(FORMS.agetty({ at })) < 1000);
});

Deno.test("with a list of speeds, a BREAK or a framing error steps, and a NUL does not", () => {
  const run = (type, option = []) =>
    speeds(dialogue([...option, "ttyS0", "9600,2400,300"], { type }));
  assert.deepEqual(run(["\0\0\0", "\xff\xff"]), [9600]);
  assert.deepEqual(run([MARKED_BREAK, "\xff\0x", MARKED_BREAK]), [9600, 2400, 300, 9600]);
  assert.deepEqual(run(["\0"], ["--nul-is-break"]), [9600, 2400]);
});

Deno.test("a kept speed returns a minute after a stray BREAK", () => {
  const run = (endAt) =>
    speeds(dialogue("--keep-baud ttyS0 9600,2400", { type: MARKED_BREAK, endAt }));
  assert.deepEqual(run(59_000), [57600, 9600]);
  assert.deepEqual(run(61_000), [57600, 9600, 57600]);
});

Deno.test("a NUL that ends a CR is no BREAK, but a later one is", () => {
  const table = "slow:np:sp#300:";
  assert.deepEqual(speeds(gettytab("np:sp#9600:nx=slow", { table, type: "\r\0" })), [9600]);
  const type = ["\r", late(500, "\0")];
  assert.deepEqual(speeds(gettytab("np:sp#9600:nx=slow", { table, type })), [9600, 300]);
});

Deno.test("under rw an interrupt steps, as a signal or as a byte", () => {
  const options = { table: "slow:np:sp#300:" };
  const run = (more) => gettytab("np:rw:sp#9600:nx=slow", { ...options, ...more });
  assert.deepEqual(speeds(run({ type: [SIGNAL] })), [9600, 300]);
  assert.deepEqual(speeds(run({ type: "\x03", controlling: false })), [9600, 300]);
  assert.equal(run({ controlling: false }).lastModes.lflag & 0x1, 0);
});

Deno.test("a gettydefs hunts along its labels, and stays where they end", () => {
  const files = { "/etc/gettydefs": "a# B9600 # SANE #A: #b\n\nb# B1200 # SANE #B: #none\n" };
  const result = dialogue("-h ttyS0 a", { files, type: ["ro\0", "\0", "\0", "root\r"] });
  assert.deepEqual([speeds(result), result.name], [[9600, 1200], "root"]);
  assert.equal(result.log.filter((message) => /No usable entry "none"/.test(message)).length, 1);
});

Deno.test("System V hangs a serial line up first, unless given -h", () => {
  const files = { "/etc/gettydefs": "a# B9600 # SANE #A: #a\n" };
  assert.deepEqual(speeds(dialogue("ttyS0 a", { files, kind: "serial" })), [0, 9600]);
  assert.deepEqual(speeds(dialogue("-h ttyS0 a", { files, kind: "serial" })), [9600]);
  assert.deepEqual(speeds(dialogue("ttyS0 a", { files })), [9600]);
});

Deno.test("only System V restarts its clock at each prompt", () => {
  const files = { "/etc/gettydefs": "a# B9600 # SANE #A: #a\n" };
  const type = [late(4000, "\r")];
  assert.equal(dialogue("-h -t 5 ttyS0 a", { files, type }).time, 9000);
  assert.equal(dialogue("-t 5 ttyS0 9600", { type }).time, 5000);
  assert.equal(gettytab("to#5:nx=test", { type: [late(4000, "\0")] }).time, 5000);
});

Deno.test("the time limit holds on a line that takes no output", () => {
  const { outcome, time } = gettytab("to#5:im=Hello", { isStopped: true });
  assert.deepEqual([outcome.kind, time], ["timeout", 5000]);
});

Deno.test("the banner is redrawn only when its text has changed, and never over typing", () => {
  const files = { "/etc/issue": "old \\t\n" };
  const run = (...type) => FORMS.agetty({ files, type });
  assert.match(run(edit({ "/etc/issue": "new\n" })).output, /old[^]*login: \r\nnew\nlogin: $/);
  assert.equal(prompts(run(edit({}))), 1);
  assert.equal(prompts(run("r", edit({ "/etc/issue": "new\n" }), "oot\r")), 1);
});

Deno.test("agetty's modem options: -I, -m, -w and -p", () => {
  assert.ok(dialogue(["-I", "ATZ\\015", "ttyS0"]).output.startsWith("ATZ\r"));
  const connected = (text) => dialogue("-m ttyS0 9600", { at: [[500, text]] }).lastModes.ospeed;
  assert.deepEqual(["\r\nCONNECT 2400/ARQ\r\n", "CONNECT 7", ""].map(connected), [
    2400,
    9600,
    9600,
  ]);
  assert.equal(dialogue("-w ttyS0", { type: "abc" }).output, "");
  assert.equal(dialogue("-w ttyS0", { type: ["abc\r\n", "root\r"] }).name, "root");
  const paused = dialogue("-p ttyS0", { type: ["\x1b[A", "root\r"] });
  assert.match(paused.output, /press ENTER to login]\n.*login: root/);
});

Deno.test("--nologin-message stands in for the prompt until login exists", () => {
  const options = { hasProgram: (time) => time > 1000, type: [late(2000, "\r"), "root\r"] };
  const { output, name } = dialogue("--nologin-message Soon ttyS0", options);
  assert.match(output, /^\r\nSoon\n.*login: root/);
  assert.equal(name, "root");
});

Deno.test("DEL, z and 0 with even parity still type, and leave the password alone", () => {
  const { name, unread } = gettytab("ep", { type: "\xe1\xe2\xff\xfa0\x8dsecret" });
  assert.deepEqual([name, unread], ["az0", "secret"]);
});

Deno.test("telnet is dropped where BREAKs are marked, and steps no speed", () => {
  const result = dialogue("ttyS0 9600,2400", { type: "\xff\xff\xfb\0\xff\xff\xfd\x03carol\r" });
  assert.deepEqual([result.name, speeds(result)], ["carol", [9600]]);
});

Deno.test("a missing program is named wherever it would run, and does not stop PPP", () => {
  const missing = { hasProgram: () => false };
  const files = { "/etc/gettydefs": "a# B9600 # SANE # #a # AUTO /bin/bbs\n" };
  const notices = [
    [gettytab("np:al=root:lo=/x", missing), "/x"],
    [gettytab("np:nn:lo=/x", missing), "/x"],
    [dialogue("-r /jail -C /home -l ./x ttyS0", missing), "/jail/home/./x"],
    [dialogue("-h ttyS0 a", { ...missing, files }), "/bin/bbs"],
  ];
  for (const [{ outcome, output }, path] of notices) {
    assert.deepEqual([outcome.kind, output.includes(`Cannot log in: ${path} is`)], [
      "waiting",
      true,
    ]);
    assert.doesNotMatch(output, /login:/i);
  }
  const { launch } = gettytab("np:pp=/sbin/ppp", { ...missing, type: "\x7e\xff\x03\xc0\x21" });
  assert.deepEqual(launch.programs, ["/sbin/ppp"]);
});

Deno.test("the table forms keep the service's variables from login, but not its credentials", () => {
  const kept = ["LANG=C", "CREDENTIALS_DIRECTORY=/run/c", "MY_INVOCATION_ID=1"];
  const names = "INVOCATION_ID JOURNAL_STREAM SYSTEMD_EXEC_PID MEMORY_PRESSURE_WATCH NOTIFY_SOCKET";
  const environment = [...names.split(" ").map((name) => `${name}=1`), ...kept];
  const options = { environment, type: "root\r" };
  assert.deepEqual(FORMS.gettytab(options).launch.environment, kept);
  assert.deepEqual(FORMS.gettydefs(options).launch.environment, kept);
  assert.deepEqual(FORMS.agetty(options).launch.environment, [...environment, "TERM=vt102"]);
  assert.ok(gettytab("ev=INVOCATION_ID=2", options).launch.environment.includes("INVOCATION_ID=2"));
});

Deno.test("a speed may ask for two stop bits", () => {
  const framing = (speed) => dialogue(`ttyS0 ${speed}`).lastModes.cflag & 0x170;
  assert.deepEqual(["110e72", "9600n82r", "9600n81", "9600n8"].map(framing), [
    0x160,
    0x70,
    0x30,
    0x30,
  ]);
});

Deno.test("the first prompt takes one change of modes, one discard and one write", () => {
  for (const run of [FORMS.agetty, FORMS.gettydefs]) {
    const { made } = run({ files: { "/etc/issue": "Linux\n" } });
    const counts = ["set-modes", "discard", "write", "drain"].map((kind) => made(kind).length);
    assert.deepEqual(counts, [1, 1, 1, 0]);
  }
});

Deno.test("a class without its program is logged once, and a BREAK still leads on", () => {
  const options = { missing: ["/x"], table: "b:np:", type: ["\0", late(100, "root\r")] };
  const { output, log, launch } = gettytab("np:lo=/x:nx=b", options);
  assert.match(output, /^Cannot log in: \/x is .*\r?\nlogin: root/);
  assert.deepEqual([log.length, launch.programs[0]], [1, "/bin/login"]);
});
