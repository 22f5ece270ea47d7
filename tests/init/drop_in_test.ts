import assert from "node:assert/strict";
import { disableInUnit, dropInPath, enableInUnit, unitNames } from "../../lib/init/drop_in.ts";
import { assertRefuses, installationOf, PROGRAM as G, requestOf } from "./installation.ts";

const NAME = "serial-getty@ttyS1.service";
const TEMPLATE = "/lib/systemd/system/serial-getty@.service";
const STOCK = "-/sbin/agetty -o '-- \\\\u' --keep-baud 115200,9600 - ${TERM}";

function enabling(words, { command = STOCK, dropIns = {}, ...state } = {}) {
  const files = [
    { path: TEMPLATE, text: `[Unit]\nExecStart=/no\n\n[Service]\nExecStart=${command}\n` },
    ...Object.entries(dropIns).map(([name, text]) => ({
      path: `/etc/systemd/system/${NAME}.d/${name}`,
      text,
    })),
  ];
  const unit = { name: NAME, files, isRunning: true, isWanted: true, link: null, ...state };
  return enableInUnit(requestOf(words), { unit, installation: installationOf() });
}

const commandOf = ({ changes }) => changes[0].after.match(/ExecStart=(.+)\n$/)[1];

const PATH = `/etc/systemd/system/${NAME}.d/zz-getty.conf`;

const PRESENT = `#getty-enable 1 /dev/ttyS1 kept
# To undo: ${G} --disable ttyS1
[Unit]
StartLimitIntervalSec=0
[Service]
RestartSec=1
StandardError=journal
ExecStart=
ExecStart=-${G} --agetty -o '-- \\\\u' --keep-baud 115200,9600 - \${TERM}
`;

/** Machines still have this one, which sets only the command. */
const EARLIER = `#getty-enable 1 /dev/ttyS1 kept
# To undo: ${G} --disable ttyS1
[Service]
ExecStart=
ExecStart=-${G} --agetty -o '-- \\\\u' --keep-baud 115200,9600 - \${TERM}
`;

Deno.test("version 1 of the drop-in stays as it is", () => {
  assert.deepEqual(enabling("ttyS1").changes, [{ path: PATH, before: null, after: PRESENT }]);
  assert.deepEqual(enabling("ttyS1", { dropIns: { "zz-getty.conf": PRESENT } }).changes, []);
  const disabling = (text) => disableInUnit({ path: PATH, text }, { name: NAME, link: TEMPLATE });
  for (const text of [PRESENT, EARLIER]) {
    assert.deepEqual(disabling(text), {
      line: "/dev/ttyS1",
      action: "restart",
      changes: [{ path: PATH, before: text, after: null }],
    });
  }
  assert.equal(disabling("[Service]\n"), null);
  assertRefuses(() => disabling(PRESENT.replace(" 1 ", " 2 ")), /newer/);
});

Deno.test("a repeated --enable upgrades an earlier drop-in, and keeps its command and record", () => {
  for (const origin of ["kept", "new"]) {
    const [before, after] = [EARLIER, PRESENT]
      .map((text) => text.replace("kept", origin).replace("115200,9600", "2400"));
    const { changes } = enabling("ttyS1", { dropIns: { "zz-getty.conf": before }, link: TEMPLATE });
    assert.deepEqual(changes, [{ path: PATH, before, after }]);
  }
});

Deno.test("each example for systemd has the drop-in's settings, in the same sections", () => {
  const settingsOf = (text) =>
    text.split(/^(?=\[)/m).flatMap((section) =>
      (section.match(/^(StartLimit|RestartSec|StandardError).*/gm) ?? [])
        .map((row) => section.split("\n")[0] + row)
    );
  const folder = new URL("../../scripts/package/examples/", import.meta.url);
  for (const name of ["getty.conf", "serial-getty.conf", "getty-ttys.service"]) {
    const text = Deno.readTextFileSync(new URL(name, folder));
    assert.deepEqual(settingsOf(text), settingsOf(PRESENT), name);
  }
});

Deno.test("the command that counts keeps its spelling, and is checked as systemd fills it in", () => {
  // deno-fmt-ignore
  const cases = [
    [{}, `-${G} --agetty -o '-- \\\\u' --keep-baud 115200,9600 - \${TERM}`, "--agetty|-o|-- \\u|--keep-baud|115200,9600|-|"],
    [{ command: "-@/sbin/agetty name %I $TERM" }, `-${G} --agetty %I $TERM`, "--agetty|ttyS1"],
    [{ command: '/sbin/getty \\\n# why\n  -I "5%%\\s$$" -' }, `${G} --agetty    -I "5%%\\s$$" -`, "--agetty|-I|5% $|-"],
    [{ dropIns: { "autologin.conf": "\xef\xbb\xbf[Service]\r\nExecStart=\r\nExecStart = -agetty -a pi %I\r\n" } }, `-${G} --agetty -a pi %I`, "--agetty|-a|pi|ttyS1"],
    [{ command: "-/usr/local/libexec/getty 3wire" }, `-${G} 3wire`, "3wire"],
  ];
  for (const [unit, command, args] of cases) {
    const found = enabling("ttyS1", unit);
    assert.deepEqual([commandOf(found), found.arguments.join("|")], [command, args]);
  }
});

Deno.test("arguments that are given survive systemd's quoting", () => {
  const found = enabling(["ttyS1", "-o", "-p -- \\u", "-I", '5% $TERM "\xc3\xa9\n', "-H", ";"]);
  assert.equal(
    commandOf(found),
    `-${G} -o "-p -- \\\\u" -I "5%% $$TERM \\"\\xc3\\xa9\\x0a" -H ";" ttyS1`,
  );
});

Deno.test("only a unit that nothing starts gets a link, which goes before the record does", () => {
  for (const state of [{ isRunning: false }, { isWanted: false }]) {
    assert.equal(enabling("ttyS1", state).changes.length, 1);
  }
  const { action, changes: [dropIn, link] } = enabling("ttyS1", {
    isRunning: false,
    isWanted: false,
  });
  assert.equal(action, "start");
  assert.deepEqual([link.path, link.after], [
    `/etc/systemd/system/getty.target.wants/${NAME}`,
    TEMPLATE,
  ]);

  const halfDone = {
    isRunning: false,
    isWanted: false,
    dropIns: { "zz-getty.conf": dropIn.after },
  };
  assert.deepEqual(enabling("ttyS1", halfDone).changes, [link]);
  const undone = disableInUnit({ path: dropIn.path, text: dropIn.after }, {
    name: NAME,
    link: TEMPLATE,
  });
  assert.equal(undone.action, "stop");
  assert.deepEqual(undone.changes.map(({ path }) => path), [link.path, dropInPath(NAME)]);
});

Deno.test("a unit that cannot be switched safely is refused", () => {
  const cases = [
    [{ command: "/sbin/mgetty %I" }, /runs "\/sbin\/mgetty"/],
    [{ command: "/sbin/agetty - ; /bin/true" }, /cannot take over/],
    [{ dropIns: { "zzz.conf": "[Service]\nExecStart=\n" } }, /zzz.conf would override/],
    [{ dropIns: { "zz-getty.conf": "[Service]\n" } }, /not written by --enable/],
  ];
  for (const [unit, pattern] of cases) assertRefuses(() => enabling("ttyS1", unit), pattern);
});

Deno.test("each kind of line has the unit that systemd would give it", () => {
  const units = {
    tty2: "getty@tty2",
    ttyUSB0: "serial-getty@ttyUSB0",
    console: "console-getty",
    "pts/1": "container-getty@1",
    "serial/by-id/a_b": "serial-getty@serial-by\\x2did-a_b",
  };
  for (const [name, unit] of Object.entries(units)) {
    assert.equal(unitNames(`/dev/${name}`)[0], `${unit}.service`);
  }
});
