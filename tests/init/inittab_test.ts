import assert from "node:assert/strict";
import { changeText, combined, pendingText, readPending } from "../../lib/init/change.ts";
import { keepsProcess, whyDormant } from "../../lib/init/inittab_lines.ts";
import { disableInInittab } from "../../lib/init/inittab_record.ts";
import { enableAllInInittab, enableInInittab } from "../../lib/init/inittab_switch.ts";
import {
  assertRefuses,
  disabled,
  enabled,
  PROGRAM as G,
  requestOf,
  settingOf,
} from "./installation.ts";

const BUSYBOX = { dialect: "busybox" };

const DEBIAN = `id:2:initdefault:
~~:S:wait:/sbin/sulogin --force
z6:6:respawn:/sbin/sulogin --force
1:2345:respawn:/sbin/getty --noclear 38400 tty1
#T0:23:respawn:/sbin/getty -L ttyS0 9600 vt100
T1:23:respawn:/sbin/getty -L ttyS1 9600 vt100
`;

// The row, what follows --enable, and the row afterwards.
// deno-fmt-ignore
const ROWS = {
  sysvinit: [
    ["1:2345:respawn:/sbin/getty 38400 tty1", "tty1", `1:2345:respawn:${G} --agetty 38400 tty1`],
    ["c1::RESPAWN:+/sbin/agetty\t-J  tty1 # first", "tty1", `c1::RESPAWN:+${G} --agetty\t-J  tty1 # first`],
    ["1:2:respawn:/sbin/mingetty --noclear tty1", "tty1", `1:2:respawn:${G} --agetty --noclear tty1`],
    ["s:2:respawn:agetty -o '-p -- \\u' /dev/ttyS1 $T 2>&1", "ttyS1", `s:2:respawn:${G} --agetty -o '-p -- \\u' /dev/ttyS1 $T 2>&1`],
    ["s:2:respawn:@/sbin/agetty -I \\033c ttyS1", "ttyS1", `s:2:respawn:@${G} --agetty -I \\033c ttyS1`],
    ["s:2:respawn:/usr/local/libexec/getty 3wire ttyS1", "ttyS1", `s:2:respawn:${G} 3wire ttyS1`],
    ["co:2:respawn:/sbin/getty -s console", "ttyS0", `co:2:respawn:${G} --agetty -s console`],
    ["s:3:respawn:/sbin/getty ttyS1", "ttyS1", `s:3:respawn:${G} --agetty ttyS1`],
    ["s:2:respawn:exec agetty - 9600 <>/dev/ttyS1 >&0", "ttyS1", `s:2:respawn:${G} --agetty - 9600 <>/dev/ttyS1 >&0`],
    ["1:2:respawn:/bin/login -f alice tty1 </dev/tty1 >/dev/tty1 2>&1", "tty1 Pc", `1:2:respawn:${G} Pc tty1`],
    // A fifteenth word would be dropped, unless a quote brings in the shell.
    ["s:2:respawn:getty -8 -h -i -J -N -p -s -w -L -c ttyS1 9600 vt100", "ttyS1", `s:2:respawn:${G} '--agetty' -8 -h -i -J -N -p -s -w -L -c ttyS1 9600 vt100`],
    ["s:2:respawn:/sbin/mgetty -r -s 9600 ttyS1", "ttyS1 modem", `s:2:respawn:${G} modem ttyS1`],
    ["s:2:respawn:+@getty ttyS1", "ttyS1 -o '-p -- \\u' -f /a#b", `s:2:respawn:+${G} -o '-p -- \\u' -f '/a#b' ttyS1`],
  ],
  busybox: [
    ["tty1::respawn:/sbin/getty 38400 tty1", "tty1", `tty1::respawn:${G} --agetty 38400 tty1`],
    ["console::respawn:/sbin/getty -L console 0 vt100 # SERIAL", "console", `console::respawn:${G} --agetty -L console 0 vt100 # SERIAL`],
    ["ttyS1::respawn:/bin/busybox getty 9600 -", "ttyS1", `ttyS1::respawn:${G} --agetty 9600 -`],
    ["/dev/ttyS1::askfirst:-/bin/sh", "ttyS1 3wire", `/dev/ttyS1::askfirst:-${G} 3wire ttyS1`],
    ["::respawn:-/bin/sh", "ttyS0 -L 0", `::respawn:-${G} -L 0 ttyS0`],
    ["::respawn:/bin/start_getty 9600 ttyS1", "ttyS1 -I '$%;'", `::respawn:${G} -I '$%;' ttyS1`],
  ],
};

for (const [dialect, rows] of Object.entries(ROWS)) {
  Deno.test(`${dialect}: a row is switched in place, once, and comes back`, () => {
    for (const [row, words, wanted] of rows) {
      const before = `# top\n${row}\nx:2:respawn:/sbin/syslogd -n\n`.replace(
        "x:2",
        dialect === "busybox" ? ":" : "x:2",
      );
      const after = enabled(before, words, { dialect });
      const lines = after.split("\n");
      assert.equal(lines[2], wanted);
      assert.ok(lines[1].endsWith(` ${G} was ${row}`));
      assert.equal(enabled(after, words, { dialect }), after);
      assert.equal(disabled(after, [words.split(" ")[0]], { dialect }), before);
    }
  });
}

Deno.test("version 1 of the stored format stays as it is", () => {
  const stored = `#getty-enable 1 /dev/tty1 ${G} was 1:2:respawn:getty 38400 tty1
1:2:respawn:${G} --agetty 38400 tty1
#getty-enable 1 /dev/ttyS1 ${G} new
S1:2345:respawn:${G} 3wire ttyS1
`;
  const original = "1:2:respawn:getty 38400 tty1\n";
  assert.equal(enabled(enabled(original, "tty1"), "ttyS1 3wire"), stored);
  assert.equal(disabled(stored), original);
  assert.equal(disabled(stored.replaceAll(G, "/opt/bin/getty")), original);
  assertRefuses(() => disabled(stored.replace("enable 1", "enable 2")), /inittab:1 .* newer getty/);

  const pending = "#getty-enable 1\nstart /dev/ttyS1\nrestart /dev/tty1\n";
  assert.equal(pendingText(readPending(pending)), pending);
});

Deno.test("a line with no getty gets a row, under an id that is free", () => {
  const added = (...words) => enabled(...words).split("\n").at(-2);
  assert.equal(
    added(DEBIAN, "ttyS0"),
    `S0:2345:respawn:${G} --agetty --keep-baud 115200,57600,38400,9600 ttyS0 vt220`,
  );
  assert.equal(added(DEBIAN, "tty3"), `3:2345:respawn:${G} --agetty --noclear tty3 linux`);
  assert.equal(added("3:2:off:x\ng0:2:off:x\n", "tty3 Pc"), `g1:2345:respawn:${G} Pc tty3`);
  assert.equal(added(DEBIAN, "tty3 Pc", { runlevel: "7" }), `3:23457:respawn:${G} Pc tty3`);
  assert.equal(added("", "ttyS1 3wire", BUSYBOX), `::respawn:${G} 3wire ttyS1`);
  assert.equal(enableInInittab(requestOf("ttyS0"), settingOf(DEBIAN)).action, "start");
  assert.equal(disableInInittab([], settingOf(enabled(DEBIAN, "ttyS0")))[0].action, "stop");
});

Deno.test("new arguments for a switched line keep the first record", () => {
  const twice = enabled(enabled(DEBIAN, "ttyS1"), "ttyS1 3wire");
  assert.equal(twice, enabled(DEBIAN, "ttyS1 3wire"));
  assert.equal(enabled(twice, "ttyS1"), twice);
});

Deno.test("a file reads the same however it was saved, and comes back as it was", () => {
  const row = `T1:23:respawn:${G} --agetty -L ttyS1 9600 vt100`;
  const savings = [DEBIAN.replaceAll("\n", "\r\n"), DEBIAN.trimEnd(), `\xef\xbb\xbf${DEBIAN}\n\n`];
  for (const text of savings) {
    assert.ok(enabled(text, "ttyS1").split("\n").includes(row));
    assert.equal(disabled(enabled(enabled(text, "ttyS1"), "tty3")), text);
  }
  const first = "\xef\xbb\xbfttyS1::respawn:getty 9600 -\n";
  assert.equal(
    enabled(first, "ttyS1", BUSYBOX).split("\n")[1],
    `ttyS1::respawn:${G} --agetty 9600 -`,
  );
  assert.equal(disabled(enabled(first, "ttyS1", BUSYBOX), [], BUSYBOX), first);
  assertRefuses(() => enabled(DEBIAN.replaceAll("\n", "\r"), "tty1"), /CR alone/);
  assertRefuses(() => enabled(DEBIAN.replace(/./gs, "$&\0"), "tty1"), /UTF-16/);
});

Deno.test("--disable keeps what has been edited since", () => {
  const after = enabled(DEBIAN, "ttyS1");
  const old = "T1:23:respawn:/sbin/getty -L ttyS1 9600 vt100\n";
  const ours = /^T1:.*\n/m;
  const cases = [
    [
      after.replace("--noclear", "-J") + "x:2:once:y",
      DEBIAN.replace("--noclear", "-J") + "x:2:once:y",
    ],
    [after.replace(ours, "# note\n$&"), DEBIAN.replace(ours, "# note\n$&")],
    [after.replace(/^T1:23/m, "T1:2345"), DEBIAN.replace("T1:23", "T1:2345")],
    [after.replace(/^T1:23:respawn/m, "T1:23:off"), DEBIAN.replace("T1:23:respawn", "T1:23:off")],
    [after.replace(ours, old), DEBIAN],
    [after.replace(ours, ""), DEBIAN.replace(old, `#${old}`)],
  ];
  for (const [edited, wanted] of cases) assert.equal(disabled(edited), wanted);
  assert.equal(disabled(enabled(after, "tty1"), ["tty1"]), after);
});

Deno.test("a row in /etc/inittab.d is switched where it is", () => {
  const more = [{ path: "/etc/inittab.d/a.tab", text: "S0:2:respawn:getty ttyS0\n" }];
  const [change] = enableInInittab(requestOf("ttyS0"), settingOf(DEBIAN, { more })).changes;
  assert.equal(
    changeText(change),
    `/etc/inittab.d/a.tab
- S0:2:respawn:getty ttyS0
+ #getty-enable 1 /dev/ttyS0 ${G} was S0:2:respawn:getty ttyS0
+ S0:2:respawn:${G} --agetty ttyS0
`,
  );
});

Deno.test("a row's line is the one that its input is redirected to", () => {
  const processes = [
    "/bin/login -f alice tty1 </dev/tty1 >/dev/tty1 2>&1",
    "/bin/login -f alice ttyS0 < /dev/tty1",
    "/bin/sh 0<>/dev/tty1 1>&0 2>/dev/console",
    "/bin/bash -l >/dev/tty1 2>&1 <&1",
    `/bin/sh -c 'exec login -f alice <"/dev/tty1"'`,
    "TERM=linux setsid agetty - </dev/tty1",
    "/sbin/agetty -I '</dev/ttyS0' - $TERM </dev/tty1",
    "/bin/start_getty 38400 tty1 2>/dev/console",
  ];
  for (const process of processes) {
    for (const [head, dialect] of [["1:2345", "sysvinit"], [":", "busybox"]]) {
      const row = `${head}:respawn:${process}`;
      const rows = (words) => enabled(`${row}\n`, words, { dialect }).match(/^[^#].*/gm);
      assert.deepEqual([rows("ttyS0 3wire")[0], rows("ttyS0 3wire").length], [row, 2]);
      assert.deepEqual(rows("tty1 Pc"), [`${head}:respawn:${G} Pc tty1`], process);
    }
  }
});

Deno.test("--disable brings back no automatic login that was edited out", () => {
  const plain = "1:2:respawn:/sbin/agetty 38400 tty1\n";
  const switched = enabled(plain.replace("38400", "-a pi 38400"), "tty1");
  assert.equal(disabled(switched.replace(/ --agetty -a pi/, " --agetty")), plain);
  assert.equal(disabled(enabled(switched.replace(/^1:.*\n/m, plain), "tty1")), plain);
});

Deno.test("a row that lends a port is not its getty", () => {
  const lend = `g:2:respawn:${G} --lend ttyS1 gpsd -N /dev/ttyS1\n`;
  assert.equal(enabled(DEBIAN + lend, "ttyS1"), enabled(DEBIAN, "ttyS1") + lend);
});

Deno.test("a row that sysvinit ignores is not the line's, and gets a warning", () => {
  const row = "S1:2:respawn:getty ttyS1";
  const tab = (text) => ({ more: [{ path: "/etc/inittab.d/a.tab", text }] });
  const cases = [
    [row, { version: 314 }, /no newline/],
    [row, { version: 306 }, null],
    [`${row} #${"x".repeat(115)}\n`, { version: 306 }, /too long/],
    [`${row} #${"x".repeat(115)}\n`, { version: 314 }, null],
    [`S1:2:off:x\n${row}\n`, {}, /id of an earlier row/],
    [`tty${row}\n`, {}, /one to four/],
    ["", tab(`a:2:once:x\n${row}\n`), /not the first row/],
    ["", { ...tab(`# why\n\n${row}`), version: 314 }, null],
  ];
  for (const [text, options, pattern] of cases) {
    const { action, warnings } = enableInInittab(requestOf("ttyS1"), settingOf(text, options));
    assert.equal(action, pattern ? "start" : "restart", text);
    assert.match(warnings.join(), pattern ?? /^$/);
  }
});

Deno.test("the speed of a line that gets new arguments is kept for --disable", () => {
  const enable = (text, words, speed) =>
    enableInInittab({ ...requestOf(words), speed }, settingOf(text)).changes[0]?.after ?? text;
  const once = enable(DEBIAN, "ttyS1 3wire.1200", 115200);
  assert.ok(once.includes("\n#getty-speed 1 /dev/ttyS1 115200\n#getty-enable 1 /dev/ttyS1 "));
  assert.equal(enable(once, "ttyS1 3wire.1200", 1200), once);
  const [{ speed, changes }] = disableInInittab(
    [],
    settingOf(enable(once, "ttyS1 3wire.300", 1200)),
  );
  assert.deepEqual([speed, changes[0].after], [115200, DEBIAN]);
});

Deno.test("--all switches every row with a getty whose arguments can be kept, or none", () => {
  const all = (text) => enableAllInInittab(settingOf(text));
  const text = `${DEBIAN}m:2:respawn:/sbin/mgetty ttyS2\nr:S:respawn:getty ttyS3\n`;
  assert.deepEqual(all(text).map(({ line }) => line), ["/dev/tty1", "/dev/ttyS1"]);
  const after = all(text).at(-1).changes[0].after;
  assert.equal(after, enabled(enabled(text, "tty1"), "ttyS1"));
  assert.deepEqual(all(after).map(({ changes }) => changes), [[], []]);
  for (
    const process of [
      "/bin/start_getty 9600 ttyS2",
      "setsid agetty ttyS2",
      "ttyrun ttyS2 /bin/start_getty 9600 ttyS2",
      "agetty $LINE",
    ]
  ) {
    assertRefuses(() => all(`${DEBIAN}w:2:respawn:${process}\n`), /inittab:7/);
  }
});

Deno.test("of rows for different runlevels, the present one is switched", () => {
  const text = "a:3:respawn:getty ttyS1 300\nb:2:respawn:getty ttyS1 9600\n";
  assert.match(enabled(text, "ttyS1"), /^a:3:respawn:getty .*\n.*\nb:2:respawn:\/usr/);
  const { warnings } = enableInInittab(requestOf("ttyS1"), settingOf(text));
  assert.match(warnings.join(), /inittab:1 serves ttyS1 in other runlevels/);
  assert.equal(whyDormant("/dev/ttyS1", settingOf(text)), null);
  assert.match(whyDormant("/dev/ttyS1", settingOf(text, { runlevel: "5" })), /runlevel 5/);
});

Deno.test("what cannot be switched safely is refused", () => {
  // deno-fmt-ignore
  const cases = [
    ["s:2:respawn:/sbin/mgetty ttyS1\n", "ttyS1", {}, /inittab:1 runs "\/sbin\/mgetty".*give the arguments/],
    ["s:2:respawn:setsid agetty ttyS1\n", "ttyS1", {}, /runs "setsid"/],
    ["s:2:respawn:getty ttyS1 | logger\n", "ttyS1", {}, /cannot take over/],
    ["s:2:respawn:getty ttyS1 `cat /speed`\n", "ttyS1", {}, /cannot take over/],
    ["\ns:2:respawn:/sbin/pppd /dev/ttyS1\n", "ttyS1 3wire", {}, /inittab:2 runs "\/sbin\/pppd" on ttyS1: remove/],
    ["a:2:respawn:getty ttyS0\nb:2:respawn:getty console\n", "ttyS0", {}, /Both .*:1 and .*:2/],
    [DEBIAN, `ttyS1 -f /${"x".repeat(100)}`, {}, /sysvinit takes 127/],
    [`s:2:respawn:getty ttyS1 #${"x".repeat(200)}\n`, "ttyS1 3wire", { version: 314 }, /too long to keep/],
    [DEBIAN, `ttyS1 -f /${"x".repeat(220)}`, { version: 314 }, /sysvinit takes 240/],
    ["s:2:respawn:getty 9600 $TTY\n", "ttyS0", {}, /Cannot tell which line \/etc\/inittab:1/],
    ["s:2:respawn:getty 9600 ttyS$N\n", "ttyS1", {}, /Cannot tell/],
    ["s:2:respawn:login </dev/$(cat /etc/line)\n", "ttyS0 3wire", {}, /Cannot tell/],
    ["::respawn:/etc/start-gettys\n", "ttyS0 3wire", BUSYBOX, /Cannot tell/],
    ["s:2:respawn:/bin/start_getty 9600 ttyS1 vt102\n", "ttyS1", {}, /runs "\/bin\/start_getty"/],
    ["s:2:respawn:sh -c 'sleep 1; agetty ttyS1'\n", "ttyS1", {}, /runs "sh"/],
    ["s:2:respawn:pppd /dev/ttyS1 login\n", "ttyS1 3wire", {}, /remove it first/],
    ["s:2:respawn:/usr/bin/menu </dev/ttyS1 >&0\n", "ttyS1 3wire", {}, /remove it first/],
    [DEBIAN, "ttyS1 - 9600", {}, /standard input is "\/dev\/console": name ttyS1/],
    [DEBIAN, ["ttyS1", "-I", "a\nb"], {}, /cannot hold "a\^Jb"/],
    ["", "ttyS1 -I a#b", BUSYBOX, /cannot pass on the argument "a#b"/],
    ["::respawn:getty \\\n 9600 ttyS1\n", "ttyS1", BUSYBOX, /goes on in the next line/],
    ["::once:true \\", "ttyS1", BUSYBOX, /ends in a backslash/],
    ["ttyS1::respawn:/usr/bin/top\n", "ttyS1 3wire", BUSYBOX, /remove it first/],
  ];
  for (const [text, words, options, pattern] of cases) {
    assertRefuses(() => enabled(text, words, options), pattern);
  }
});

Deno.test("a row that init may never have read still counts as new", () => {
  assert.equal(combined(undefined, "restart"), "restart");
  assert.equal(combined("start", "restart"), "start");
  assert.equal(combined("start", "stop"), "stop");
  assert.equal(combined("stop", "restart"), "start");
});

Deno.test("a reload keeps the process of a row that is on in this runlevel, and no other", () => {
  const keeps = (head) => keepsProcess("/dev/ttyS1", settingOf(`${head}:/sbin/getty ttyS1\n`));
  const heads = ["s:23:respawn", "s::respawn", "s:3:respawn", "s:2:off", "#s:2:respawn"];
  assert.deepEqual(heads.map(keeps), [true, true, false, false, false]);
});
