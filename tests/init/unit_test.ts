import assert from "node:assert/strict";
import fc from "fast-check";
import { afterChanges } from "../../lib/init/change.ts";
import { readUnit, unitNames } from "../../lib/init/unit.ts";
import {
  disableInUnits,
  enableAllUnits,
  hiddenEdits,
  unitOfLine,
} from "../../lib/init/unit_lines.ts";
import { commandOfUnit, enableInUnit } from "../../lib/init/unit_switch.ts";
import { holds } from "../support/property.ts";
import { assertRefuses, installationOf, PROGRAM as G, requestOf } from "./installation.ts";

const NAME = "serial-getty@ttyS1.service";
const [ETC, LIB] = ["/etc/systemd/system", "/lib/systemd/system"];
const TEMPLATE = `${LIB}/serial-getty@.service`;
const OVERRIDE = `${ETC}/${NAME}.d/override.conf`;
const STOCK = "-/sbin/agetty -o '-- \\\\u' --keep-baud 115200,9600 - ${TERM}";
const KEPT = STOCK.replace("/sbin/agetty", `${G} --agetty`);

const unitWith = (command) =>
  `[Unit]\nExecStart=/no\n\n[Service]\nExecStart=${command}\nTTYPath=/dev/%I\n`;
const override = (command) => `[Service]\nExecStart=\nExecStart=${command}\n`;

/** systemd's files in memory. A value that starts with "->" is a link. */
class Units {
  #times = new Map();

  constructor(files = {}, { command = STOCK, running = [NAME], inherited = [] } = {}) {
    Object.assign(this, { running: new Set(running), inherited, installation: installationOf() });
    this.texts = {};
    this.write({
      [TEMPLATE]: unitWith(command),
      [`${LIB}/getty@.service`]: unitWith(STOCK),
      ...files,
    });
  }

  write(files) {
    for (const [path, text] of Object.entries(files)) {
      this.#times.set(path, Math.max(0, ...this.#times.values()) + 1);
      if (text === null) delete this.texts[path];
      else this.texts[path] = text;
    }
    const readLink = (path) => this.texts[path]?.match(/^->(.*)/)?.[1] ?? null;
    const realPath = (path) => readLink(path) ?? path;
    const below = (directory) =>
      Object.keys(this.texts).filter((path) => path.startsWith(`${directory}/`));
    this.files = {
      ...{ readLink, realPath, modifiedAt: (path) => this.#times.get(path) },
      read: (path) => realPath(path) === "/dev/null" ? "" : this.texts[realPath(path)] ?? null,
      namesIn: (
        directory,
      ) => [...new Set(below(directory).map((path) => path.slice(directory.length).split("/")[1]))],
    };
    return this;
  }

  apply(switches) {
    for (const { path, before, after, isLink } of switches.flatMap(({ changes }) => changes)) {
      assert.equal(isLink ? this.files.readLink(path) : this.files.read(path), before);
      this.write({ [path]: isLink && after !== null ? `->${after}` : after });
    }
    return switches;
  }

  plan(words) {
    const request = requestOf(words);
    return enableInUnit(request, {
      unit: unitOfLine([request.line], this),
      setup: this,
      mayAdd: true,
    });
  }

  enable = (words) => this.apply([this.plan(words)])[0];
  enableAll = () => this.apply(enableAllUnits(this));
  disable = (...lines) => this.apply(disableInUnits(lines.map((name) => `/dev/${name}`), this));
  command = (name = NAME) => commandOfUnit(readUnit(name, this.files).files);
}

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

Deno.test("version 1 of the records stays as it is", () => {
  const path = `${ETC}/${NAME}.d/+getty.conf`;
  assert.deepEqual(new Units().plan("ttyS1").changes, [{ path, before: null, after: PRESENT }]);
  assert.deepEqual(new Units({ [path]: PRESENT }).plan("ttyS1").changes, []);
  assertRefuses(() => new Units({ [path]: PRESENT.replace(" 1 ", " 2 ") }).disable(), /newer/);

  const original = override("agetty \\\n -a bob %I");
  const stored = `[Service]
ExecStart=
#getty-enable 1 /dev/ttyS1 changed ["ExecStart=agetty \\\\\\n -a bob %I","ExecStart=${G} --agetty   -a bob %I"]
ExecStart=${G} --agetty   -a bob %I
`;
  assert.equal(new Units({ [OVERRIDE]: original }).plan("ttyS1").changes[1].after, stored);
  assert.equal(new Units({ [OVERRIDE]: stored }).disable()[0].changes[0].after, original);
  assertRefuses(() => new Units({ [OVERRIDE]: stored.replace('"]', "]") }).disable(), /edited/);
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
  const autologin = "\xef\xbb\xbf[Service]\r\nExecStart=\r\nExecStart = -agetty -a pi %I\r\n";
  // deno-fmt-ignore
  const cases = [
    [{}, STOCK, KEPT, "--agetty|-o|-- \\u|--keep-baud|115200,9600|-|"],
    [{}, "-@/sbin/agetty name %I $TERM", `-${G} --agetty %I $TERM`, "--agetty|ttyS1"],
    [{}, '/sbin/getty \\\n# why\n  -I "5%%\\s$$" -', `${G} --agetty    -I "5%%\\s$$" -`, "--agetty|-I|5% $|-"],
    [{}, ":/sbin/getty -I $X -", `:${G} --agetty -I $X -`, "--agetty|-I|$X|-"],
    [{ [OVERRIDE]: autologin }, STOCK, `-${G} --agetty -a pi %I`, "--agetty|-a|pi|ttyS1"],
    [{}, "-/usr/local/libexec/getty 3wire", `-${G} 3wire`, "3wire"],
  ];
  for (const [files, command, wanted, args] of cases) {
    const units = new Units(files, { command });
    const found = units.enable("ttyS1");
    assert.deepEqual([units.command(), found.arguments.join("|")], [wanted, args]);
  }
});

Deno.test("variables have the values that systemd will give them", () => {
  // The settings, the file that they may name, and what `$A x${A}` becomes.
  const cases = [
    ["", "", "inherited|xinherited"],
    ["Environment=A=alice", "", "alice|xalice"],
    [`Environment="A=-a 'b c'" B=2`, "", "-a|b c|x-a 'b c'"],
    ["Environment=A=1\nEnvironment=\nUnsetEnvironment=A", "", "x"],
    ["Environment=A=%I", "", "ttyS1|xttyS1"],
    ["EnvironmentFile=-/etc/default/%I\nEnvironment=A=1", "# A=2\n A = 3 \r\n", "3|x3"],
    ["EnvironmentFile=/etc/default/tty*", "A=\"-a\\\n \\$b\" 'c'\n", "-a|$bc|x-a $bc"],
    ["EnvironmentFile=-/etc/default/none\nEnvironment=A=1", "A=2", "1|x1"],
  ];
  for (const [settings, file, wanted] of cases) {
    const files = { [OVERRIDE]: `[Service]\n${settings}\n`, "/etc/default/ttyS1": file };
    const units = new Units(files, { command: "agetty %I $A x${A}", inherited: ["A=inherited"] });
    assert.equal(units.plan("ttyS1").arguments.slice(2).join("|"), wanted, settings);
  }
});

Deno.test("arguments that are given survive systemd's quoting", () => {
  const { command } = new Units().plan([
    "ttyS1",
    "-o",
    "-p -- \\u",
    "-I",
    '5% $TERM "\xc3\xa9\n',
    "-H",
    ";",
  ]);
  assert.equal(command, `-${G} -o "-p -- \\\\u" -I "5%% $$TERM \\"\\xc3\\xa9\\x0a" -H ";" ttyS1`);
});

Deno.test("only a unit that nothing starts gets a link, which goes before the record does", () => {
  const link = `${ETC}/getty.target.wants/${NAME}`;
  const generated = { [`/run/systemd/generator/getty.target.wants/${NAME}`]: `->${TEMPLATE}` };
  assert.equal(new Units(generated, { running: [] }).plan("ttyS1").changes.length, 1);

  const units = new Units({}, { running: [] });
  assert.equal(units.enable("ttyS1").action, "start");
  assert.equal(units.files.readLink(link), TEMPLATE);
  assert.deepEqual(units.write({ [link]: null }).enable("ttyS1").changes.map(({ path }) => path), [
    link,
  ]);
  const [{ action, changes }] = units.disable();
  assert.deepEqual([action, changes[0].path, changes.length], ["stop", link, 2]);
});

Deno.test("any later drop-in that would have won without ours still wins", () => {
  const vendors = `/run/systemd/generator/${NAME}.d/50-console.conf`;
  const later = ["00-a", "51-a", "autologin", "override", "zzz"];
  for (
    const files of [{}, { [vendors]: override("agetty -a root %I") }, {
      [OVERRIDE]: override("agetty -a bob %I"),
    }]
  ) {
    for (
      const path of later.flatMap((name) =>
        [NAME, "serial-getty@.service"].map((unit) => `${ETC}/${unit}.d/${name}.conf`)
      )
    ) {
      const edit = { [path]: override("agetty -J %I") };
      if (new Units({ ...files, ...edit }).command() !== "agetty -J %I") continue;
      for (const command of ["enable", "enableAll"]) {
        const units = new Units(files);
        units[command]("ttyS1");
        assert.equal(units.write(edit).command(), "agetty -J %I", `${command}, ${path}`);
      }
    }
  }
});

Deno.test("an edit that ours hides is reported, and a repeat lets it count", () => {
  for (const first of [(units) => units.enable("ttyS1 -a bob"), (units) => units.enableAll()]) {
    const units = new Units();
    first(units);
    assert.deepEqual(hiddenEdits(units), []);
    units.write({ [`${ETC}/${NAME}`]: unitWith("agetty -J %I") });
    assert.match(hiddenEdits(units)[0].message, /ttyS1.service has no effect.*--enable ttyS1$/);
    assert.match(units.enable("ttyS1").warnings.join(), /hid a later edit/);
    assert.deepEqual([units.command(), hiddenEdits(units)], [`${G} --agetty -J %I`, []]);
    units.disable();
    assert.equal(units.command(), "agetty -J %I");
  }
});

Deno.test("so is an automatic login that its generator no longer asks for", () => {
  const generated = `/run/systemd/generator/${NAME}.d/50-console.conf`;
  for (
    const edit of [{ [generated]: null }, { [`${ETC}/${NAME}.d/50-console.conf`]: "->/dev/null" }]
  ) {
    const units = new Units({ [generated]: override("agetty -a root %I") });
    units.enable("ttyS1");
    assert.equal(hiddenEdits(units.write(edit)).length, 1);
    units.enable("ttyS1");
    assert.deepEqual([units.command(), hiddenEdits(units)], [KEPT, []]);
  }
  const units = new Units();
  const { command } = units.enable("ttyS1 --agetty -J");
  assert.deepEqual([hiddenEdits(units), units.enable("ttyS1").command], [[], command]);
});

Deno.test("an upgrade does not guess whether an automatic login is still wanted", () => {
  const earlier = (args) => ({
    [`${ETC}/${NAME}.d/zz-getty.conf`]: `#getty-enable 1 /dev/ttyS1 kept\n${
      override(`${G} --agetty ${args} %I`)
    }`,
  });
  // The first has an older automatic login behind ours. The second has lost the file that asked for one.
  for (
    const files of [{ [OVERRIDE]: override("agetty -a pi %I"), ...earlier("-J") }, earlier("-a pi")]
  ) {
    const units = new Units(files);
    assert.equal(hiddenEdits(units).length, 1);
    assertRefuses(() => units.plan("ttyS1"), /Cannot tell which command[^]*-a pi/);
    assertRefuses(() => units.enableAll(), /Cannot tell which command/);
    assert.equal(units.enable("ttyS1 -J").command, `-${G} -J ttyS1`);
  }
});

Deno.test("a drop-in that was copied from another line's gets its own record", () => {
  const units = new Units({
    [`${ETC}/${NAME}.d/+getty.conf`]: PRESENT.replaceAll("ttyS1", "ttyS0"),
  });
  units.enable("ttyS1");
  assert.equal(units.disable("ttyS1").length, 1);
});

Deno.test("--disable brings back no automatic login that was removed meanwhile", () => {
  const units = new Units({ [OVERRIDE]: override("-/sbin/agetty -a bob %I") });
  units.enable("ttyS1");
  units.write({ [OVERRIDE]: units.texts[OVERRIDE].replace(/ -a bob %I\n/, " %I\n") }).disable();
  assert.equal(units.texts[OVERRIDE], override("-/sbin/agetty %I"));
});

Deno.test("a unit with another name is found by its files", () => {
  const name = "custom-getty@ttyS1.service";
  const units = new Units({ [`${LIB}/custom-getty@.service`]: unitWith("agetty %I") }, {
    running: [name],
  });
  units.enable("ttyS1");
  assert.deepEqual([units.command(name), units.command()], [`${G} --agetty %I`, STOCK]);
});

Deno.test("a unit that cannot be switched safely is refused", () => {
  const wanted = (name) => ({ [`${ETC}/getty.target.wants/${name}`]: `->${ETC}/${name}` });
  const menu = "[Service]\nExecStart=/bin/login -f pi\nStandardInput=tty\nTTYPath=/dev/ttyS1\n";
  const other = { [`${ETC}/other.service`]: "[Service]\nExecStart=/sbin/agetty ttyS1\n" };
  const cases = [
    [{}, { command: "/sbin/mgetty %I" }, /runs "\/sbin\/mgetty"/],
    [{}, { command: "/sbin/agetty - ; /bin/true" }, /cannot take over/],
    [{}, { command: "/sbin/agetty ttyS2" }, /serves ttyS2, and not ttyS1/],
    [{ [`${ETC}/${NAME}`]: "->/dev/null" }, {}, /is masked/],
    [{ [`${ETC}/${NAME}.d/+getty.conf`]: "[Service]\n" }, {}, /not written by --enable/],
    [
      { [`${ETC}/serial-getty@.service.d/a.conf`]: override("agetty %I") },
      {},
      /a.conf, which also serves other/,
    ],
    [
      { [OVERRIDE]: "->/etc/common.conf", "/etc/common.conf": override("agetty %I") },
      {},
      /also serves other/,
    ],
    [other, { running: [NAME, "other.service"] }, /Both .* and other.service/],
    [
      { ...other, ...wanted(NAME), ...wanted("other.service") },
      { running: [] },
      /Both .* and other/,
    ],
    [
      { [`${ETC}/menu.service`]: menu, ...wanted("menu.service") },
      { running: [] },
      /menu.service runs "\/bin\/login"/,
    ],
  ];
  for (const [files, options, pattern] of cases) {
    assertRefuses(() => new Units(files, options).plan("ttyS1"), pattern);
  }
});

Deno.test("--all covers later lines, keeps each line's arguments, and leaves other programs", () => {
  const units = new Units({
    [`${ETC}/getty@.service.d/clear.conf`]: override("agetty -J %I"),
    [`${ETC}/getty@tty5.service.d/override.conf`]: override("agetty -a pi %I"),
    [`${ETC}/serial-getty@ttyS2.service.d/fax.conf`]: override("mgetty %I"),
    [`${ETC}/lab.service`]: "[Service]\nExecStart=/sbin/mingetty tty9\n",
  }, { running: [NAME, "lab.service", "serial-getty@ttyS2.service", "cron.service"] });
  const before = { ...units.texts };
  assert.deepEqual(units.enableAll().map(({ line }) => line), [
    ...["getty@.service", "serial-getty@.service", "/dev/tty5", "/dev/tty9", "/dev/ttyS1"],
  ]);
  const names = ["getty@tty3", "getty@tty5", "serial-getty@hvc0", "serial-getty@ttyS2", "lab"];
  assert.deepEqual(names.map((name) => units.command(`${name}.service`)), [
    ...[`${G} --agetty -J %I`, `${G} --agetty -a pi %I`, KEPT, "mgetty %I", `${G} --agetty tty9`],
  ]);
  assert.deepEqual(units.enableAll().flatMap(({ changes }) => changes), []);
  assert.deepEqual(units.plan("ttyS1").changes, []);
  assertRefuses(() => units.disable("ttyS1"), /with every line of serial-getty@.service/);
  assert.ok(units.disable().some(({ line }) => line === "/dev/ttyS1"));
  assert.deepEqual(units.texts, before);

  // The template's drop-in would take this unit's command away.
  const fax = new Units({ [`${ETC}/serial-getty@ttyS2.service`]: unitWith("mgetty %I") });
  assertRefuses(() => fax.enableAll(), /ttyS2.service runs "mgetty"/);
});

Deno.test("any switches, each repeated or cut short, are undone byte for byte", () => {
  const places = [ETC, LIB, "/run/systemd/system"].flatMap((directory) =>
    [NAME, "serial-getty@.service"].flatMap((unit) =>
      ["", ".d/a.conf", ".d/zzz.conf"].map((end) => `${directory}/${unit}${end}`)
    )
  );
  const step = fc.tuple(
    fc.constantFrom("all", "ttyS1", "ttyS1 3wire", "ttyS2", "ttyS2 -L"),
    fc.nat(3),
  );
  return holds(
    fc.property(fc.subarray(places), fc.array(step), (paths, steps) => {
      const text = (path, n) => (path.endsWith(".conf") ? override : unitWith)(`agetty -t ${n} %I`);
      const units = new Units(Object.fromEntries(paths.map((path, n) => [path, text(path, n)])));
      const before = { ...units.texts };
      for (const [words, cut] of steps) {
        const plan = () => words === "all" ? enableAllUnits(units) : [units.plan(words)];
        let changes;
        try {
          changes = plan().flatMap(({ changes }) => changes);
        } catch (error) {
          assert.match(error.message, /also serves other lines/);
          continue;
        }
        const whole = commandOfUnit(readUnit(NAME, afterChanges(units.files, changes)).files);
        units.apply([{ changes: changes.slice(0, cut) }]);
        for (const { line, command } of units.apply(plan())) {
          if (line === "/dev/ttyS1") assert.deepEqual([units.command(), whole], [command, command]);
        }
        assert.deepEqual(plan().flatMap(({ changes }) => changes), []);
      }
      units.disable();
      assert.deepEqual(units.texts, before);
    }),
    { runs: 400 },
  );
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
